//! The CPU renderer's entry point: loads a scene, and runs each frame's phases for every view.

use std::time::{Duration, Instant};

use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::plan::Plan;
use lighting_core::pipeline::setup::Setup;
use lighting_core::scene::{Scene, SceneError};
use lighting_core::technique::OutlineKind;
use rayon::prelude::*;

use crate::raster::bin::Bins;
use crate::raster::mesh::MeshColumns;
use crate::raster::tile::{Binned, Scratch};
use crate::raster::vertices::Vertices;
use crate::raster::{Frame, PerThread};
use crate::shade::DepthMaps;
use crate::shade::run::VaryingColumns;
use crate::simd::SimdLevel;

/// A loaded scene. A frame reuses the memory of the last one, and none of its results.
pub struct Renderer {
    level: SimdLevel,
    plan: Plan,
    varyings: Vec<VaryingColumns>,
    setup: Setup,
    phases: Phases,
    shadows: Vec<f32>,
    outline_depths: Vec<f32>,
    /// A pixel for each sample.
    image: Image,
    /// The samples along a side of a pixel, and with more than one, their means.
    samples: u32,
    resolved: Option<Image>,
}

struct Phases {
    meshes: Vec<MeshColumns>,
    vertices: Vertices,
    bins: Bins,
    tiles: PerThread<Scratch>,
}

impl Phases {
    fn bin<'a>(&'a mut self, frame: &'a Frame) -> Binned<'a> {
        self.vertices.process(frame, &self.meshes);
        self.bins.fill(frame, &self.vertices);
        self.tiles.fit_to_pool();
        Binned { frame, vertices: &self.vertices, bins: &self.bins, scratch: &self.tiles }
    }
}

impl Renderer {
    pub fn new(level: SimdLevel, scene: &Scene) -> Result<Self, SceneError> {
        scene.validate()?;
        Ok(Self::of_plan(level, Plan::new(&scene.supersampled()), scene.samples))
    }

    fn of_plan(level: SimdLevel, plan: Plan, samples: u32) -> Self {
        let scene = &plan.scene;
        let image = Image::filled(scene.width, scene.height, [0.0; 4]);
        let finds_outlines = scene.technique.outline == OutlineKind::Image;
        let (vertices, bins, tiles) = Default::default();
        Self {
            level,
            varyings: plan.variants.iter().map(VaryingColumns::of).collect(),
            setup: Setup::default(),
            phases: Phases { meshes: MeshColumns::all(&plan), vertices, bins, tiles },
            shadows: vec![
                0.0;
                plan.shadow_layers() * (scene.technique.shadow_size as usize).pow(2)
            ],
            outline_depths: vec![0.0; if finds_outlines { image.pixels.len() } else { 0 }],
            resolved: (samples > 1).then(|| image.resolved(samples)),
            samples,
            image,
            plan,
        }
    }

    /// Moves to newly allocated working memory, and draws a frame to fill it.
    pub fn reallocate(&mut self) {
        let mut moved = Self::of_plan(self.level, self.plan.clone(), self.samples);
        moved.draw();
        *self = moved;
    }

    /// Draws a whole frame on the current rayon pool. Returns the time that its first part took:
    /// the per-object setup.
    pub fn draw(&mut self) -> Duration {
        let start = Instant::now();
        self.setup.redo(&self.plan);
        let setup_time = start.elapsed();
        let (plan, setup, phases) = (&self.plan, &self.setup, &mut self.phases);
        let (level, varyings, depth_maps) = (self.level, &self.varyings[..], DepthMaps::default());
        let frame = Frame { level, plan, setup, view: &setup.camera, varyings, depth_maps };
        // Entering the pool once saves each phase a hand-over from this thread.
        rayon::scope(|_| {
            let layers =
                self.shadows.chunks_mut((plan.scene.technique.shadow_size as usize).pow(2));
            for (view, layer) in setup.shadow_views(plan).zip(layers) {
                phases.bin(&Frame { view: &view, ..frame }).draw_inverse_depths(layer);
            }
            if let Some(view) = &setup.outline_view(plan) {
                phases.bin(&Frame { view, ..frame }).draw_inverse_depths(&mut self.outline_depths);
            }
            let depth_maps = DepthMaps { shadows: &self.shadows, camera: &self.outline_depths };
            phases.bin(&Frame { depth_maps, ..frame }).draw_colors(&mut self.image.pixels);
            if let Some(Image { width, pixels, .. }) = &mut self.resolved {
                let (width, side) = (*width as usize, self.samples as usize);
                let rows = pixels.par_chunks_mut(width);
                rows.zip(self.image.pixels.par_chunks(width * side * side))
                    .for_each(|(row, samples)| Image::resolve_row(samples, side, row));
            }
        });
        setup_time
    }

    /// The last frame drawn.
    pub fn image(&self) -> &Image {
        self.resolved.as_ref().unwrap_or(&self.image)
    }
}
