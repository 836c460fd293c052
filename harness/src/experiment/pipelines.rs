//! The pipelines that a frame needs, as WGSL, with the vertices and the pixels that each one shades.

use std::collections::{HashMap, HashSet};

use gpu_impl::offline;
use lighting_core::pipeline::plan::{Pass, Plan, ShaderVariant};
use lighting_core::pipeline::setup::Setup;
use lighting_core::scene::Scene;
use lightlab_common::error::{Error, Result};
use lightlab_cost::{Stage, Wgsl};
use lightlab_truth::reference::Reference;

use super::case::{Subject, Variant};
use super::kernel::REPEATS;

/// Each takes each compiler about 0.1 s.
const MOST_PIPELINES: usize = 256;

pub struct Pipeline {
    /// The first material that it draws, and its pass.
    name: String,
    /// How many further materials and passes it draws.
    others: usize,
    pub wgsl: Wgsl,
    pub vertices: usize,
    pub triangles: usize,
    /// Those that show in the picture, or the elements of a kernel. A depth pass has none.
    pub pixels: usize,
}

impl Pipeline {
    pub fn name(&self) -> String {
        match self.others {
            0 => self.name.clone(),
            others => format!("{} and {others} more", self.name),
        }
    }

    /// How often a frame runs this stage.
    pub fn invocations(&self, stage: Stage) -> usize {
        if stage == Stage::Vertex { self.vertices } else { self.pixels }
    }
}

pub fn of_variant(variant: &Variant) -> Result<Vec<Pipeline>> {
    match &variant.subject {
        Subject::Frame(scene) => of_frame(scene),
        Subject::Kernel(kernel) => {
            let job = kernel.job(REPEATS);
            let (source, constants) = offline::kernel_wgsl(&job, kernel.float);
            let (name, wgsl) = ("kernel".into(), Wgsl { source, constants });
            Ok(vec![Pipeline {
                name,
                others: 0,
                wgsl,
                vertices: 0,
                triangles: 0,
                pixels: job.bases.len(),
            }])
        }
    }
}

/// Materials with the same shaders share a pipeline.
pub fn of_frame(scene: &Scene) -> Result<Vec<Pipeline>> {
    scene.validate()?;
    let scene = &*scene.supersampled();
    let pixels = visible_pixels(scene)?;
    let plan = Plan::new(scene);
    let setup = Setup::new(&plan);
    let depth_views: Vec<_> = setup.shadow_views(&plan).chain(setup.outline_view(&plan)).collect();
    let draws = [&setup.camera].into_iter().chain(&depth_views).flat_map(|view| &view.draws);

    let (mut pipelines, mut indices) = (Vec::<Pipeline>::new(), HashMap::new());
    let mut counted = HashSet::new();
    for draw in draws {
        let variant = &plan.variants[draw.variant];
        let index = *indices.entry(draw.variant).or_insert_with(|| {
            let source = offline::frame_wgsl(&plan, variant);
            if let Some(index) = pipelines.iter().position(|known| known.wgsl.source == source) {
                pipelines[index].others += 1;
                return index;
            }
            let (name, wgsl) = (name(variant), Wgsl { source, constants: Vec::new() });
            pipelines.push(Pipeline {
                name,
                others: 0,
                wgsl,
                vertices: 0,
                triangles: 0,
                pixels: 0,
            });
            pipelines.len() - 1
        });
        if index == MOST_PIPELINES {
            return Err(Error::new(format_args!(
                "the scene has over {MOST_PIPELINES} pipelines, which is the most that are compiled"
            )));
        }
        pipelines[index].vertices += plan.scene.meshes[draw.mesh].positions().len();
        pipelines[index].triangles += plan.scene.meshes[draw.mesh].triangles().len();
        // The two sides of an object are two draws, and share its pixels.
        if variant.pass != Pass::Depth && counted.insert((draw.object, draw.variant)) {
            pipelines[index].pixels += pixels[draw.object];
        }
    }
    Ok(pipelines)
}

fn name(variant: &ShaderVariant) -> String {
    let material = &variant.material.name;
    match variant.pass {
        Pass::AllLights => material.clone(),
        Pass::Base => format!("{material}, base pass"),
        Pass::Light(index) => format!("{material}, light {index}"),
        Pass::Depth => format!("{material}, depth pass"),
    }
}

/// For each object, the pixels in which it shows.
fn visible_pixels(scene: &Scene) -> Result<Vec<usize>> {
    let mut unshadowed = scene.for_reference().into_owned();
    unshadowed.lights.iter_mut().for_each(|light| light.shadow = false);
    let reference = Reference::new(&unshadowed)?;
    let (screen, mut pixels) = (reference.screen(), vec![0; scene.objects.len()]);
    for (face, _) in (0..screen.pixel_count()).flat_map(|pixel| reference.hits(pixel)) {
        pixels[screen.draw(face).object] += 1;
    }
    Ok(pixels)
}
