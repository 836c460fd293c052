//! Whole frames.

mod choices;
mod mesh;
mod needs;
mod pipeline;
mod source;
mod target;
mod textures;
mod uniforms;

use std::collections::HashMap;

use lighting_core::image::Image;
use lighting_core::plan::{Look, Plan, Rate};
use lighting_core::scene::Scene;
use lighting_core::setup::{Draw, Setup, View};
use wgpu::{BindingResource, BufferUsages, FrontFace};

use crate::timing::Timer;
use crate::{Error, Gpu, Timing};
use mesh::MeshBuffers;
pub use needs::needs;
pub use pipeline::PipelineCache;
use source::Textures;
use target::Target;
use textures::Uploads;
use uniforms::{FRAME_ROWS, ROWS_A_LIGHT, ROWS_AN_OFFSET, Row};

/// A scene on the device: meshes, textures and pipelines. Each frame redoes everything else.
pub struct Renderer {
    gpu: Gpu,
    plan: Plan,
    meshes: Vec<MeshBuffers>,
    /// For each draw of each view.
    states: Vec<(wgpu::RenderPipeline, wgpu::BindGroup)>,
    buffers: Buffers,
    target: Target,
    timer: Timer,
}

struct Buffers {
    frame: wgpu::Buffer,
    draws: wgpu::Buffer,
    lights: wgpu::Buffer,
}

/// The host's work for one frame.
struct Prepared {
    setup: Setup,
    /// The shadow maps' layers, then the camera's depth if outlines need it.
    depth_views: Vec<View>,
}

impl Prepared {
    fn new(plan: &Plan) -> Self {
        let setup = Setup::new(plan);
        Self {
            depth_views: setup.shadow_views(plan).chain(setup.outline_view(plan)).collect(),
            setup,
        }
    }

    fn views(&self) -> impl Iterator<Item = &View> {
        self.depth_views.iter().chain([&self.setup.camera])
    }

    fn draws(&self) -> impl Iterator<Item = (&View, &Draw)> {
        self.views().flat_map(|view| view.draws.iter().map(move |draw| (view, draw)))
    }

    /// The rows of the lights, and for each draw the first of its own.
    fn lights(&self) -> (Vec<Row>, Vec<usize>) {
        let (mut rows, mut last) = (Vec::new(), (0..0, 0));
        let start = |(_, draw): (_, &Draw)| {
            if !draw.lights.is_empty() && draw.lights != last.0 {
                last = (draw.lights.clone(), rows.len());
                rows.extend(
                    self.setup.lights[draw.lights.clone()].iter().flat_map(uniforms::light),
                );
                rows.resize(rows.len().next_multiple_of(ROWS_AN_OFFSET), [0.0; 4]);
            }
            last.1
        };
        let starts = self.draws().map(start).collect();
        (rows, starts)
    }
}

fn bytes(rows: usize) -> usize {
    rows * size_of::<Row>()
}

fn window(buffer: &wgpu::Buffer, rows: usize) -> BindingResource<'_> {
    let size = wgpu::BufferSize::new(bytes(rows) as u64);
    BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })
}

impl Buffers {
    fn new(gpu: &Gpu, plan: &Plan, prepared: &Prepared) -> Self {
        let mut light_usage = BufferUsages::UNIFORM;
        if !uniforms::lights_fit_a_uniform(plan.scene.lights.len()) {
            light_usage |= BufferUsages::STORAGE;
        }
        let rows = |count: usize, usage| gpu.buffer(bytes(count.max(ROWS_AN_OFFSET)), usage);
        Self {
            frame: rows(FRAME_ROWS, BufferUsages::UNIFORM),
            draws: rows(prepared.draws().count() * ROWS_AN_OFFSET, BufferUsages::UNIFORM),
            lights: rows(prepared.lights().0.len(), light_usage),
        }
    }
}

impl Renderer {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Result<Self, Error> {
        scene.validate()?;
        let plan = Plan::new(scene);
        gpu.check_limits(&plan)?;
        let is_lit_elsewhere = |look: &Look| look.rate != Rate::Fragment && !look.lights.is_empty();
        if gpu.light_response.is_some() && plan.looks.iter().any(is_lit_elsewhere) {
            let cause = "a `light_response` runs at each pixel: it needs `technique.shading` = \
                \"fragment\", and `normal_mapping` = \"world\" or \"none\"";
            return Err(Error::Shader(cause.into()));
        }
        let prepared = Prepared::new(&plan);
        gpu.guarded(|| {
            let meshes = plan.scene.meshes.iter().zip(plan.looks_of_meshes());
            let mut renderer = Self {
                gpu: gpu.clone(),
                meshes: meshes.map(|(mesh, looks)| MeshBuffers::new(gpu, mesh, &looks)).collect(),
                states: Vec::new(),
                buffers: Buffers::new(gpu, &plan, &prepared),
                target: Target::new(gpu, &plan),
                timer: Timer::new(gpu),
                plan,
            };
            renderer.states = renderer.states(&prepared);
            Ok(renderer)
        })
    }

    fn states(&self, prepared: &Prepared) -> Vec<(wgpu::RenderPipeline, wgpu::BindGroup)> {
        let (mut pipelines, mut groups, mut uploads) =
            (HashMap::new(), HashMap::new(), Uploads::default());
        let state = |(view, draw): (&View, &Draw)| {
            let (gpu, look) = (&self.gpu, &self.plan.looks[draw.look]);
            let winding = (!view.both_sides).then_some(if draw.clockwise {
                FrontFace::Cw
            } else {
                FrontFace::Ccw
            });
            let make = || gpu.pipelines.get(gpu, (&self.plan, look), winding, self.target.format());
            let pipeline = pipelines.entry((draw.look, winding)).or_insert_with(make).clone();
            (
                pipeline,
                groups.entry(draw.look).or_insert_with(|| self.bind(look, &mut uploads)).clone(),
            )
        };
        prepared.draws().map(state).collect()
    }

    fn bind(&self, look: &Look, uploads: &mut Uploads) -> wgpu::BindGroup {
        let (gpu, plan, textures) = (&self.gpu, &self.plan, Textures::of(&self.plan, look));
        let tables =
            [look.table.as_deref(), plan.fog_table.as_ref()].map(|table| uploads.table(gpu, table));
        let maps: Vec<_> = textures.maps.iter().map(|map| uploads.map(gpu, map)).collect();
        let material = gpu.buffer_of(&uniforms::material(plan, look), BufferUsages::UNIFORM);
        let mut resources = vec![
            BindingResource::TextureView(&tables[0]),
            BindingResource::TextureView(&tables[1]),
            self.buffers.frame.as_entire_binding(),
            window(&self.buffers.draws, ROWS_AN_OFFSET),
            window(&self.buffers.lights, look.lights.len().max(1) * ROWS_A_LIGHT),
            material.as_entire_binding(),
        ];
        for (picture, sampler) in &maps {
            resources
                .extend([BindingResource::TextureView(picture), BindingResource::Sampler(sampler)]);
        }
        let shadows = self.target.shadow_maps.iter().filter(|_| textures.has_shadows);
        let depths = self.target.camera_depths.iter().filter(|_| textures.has_camera_depth);
        resources.extend(shadows.chain(depths).map(BindingResource::TextureView));
        gpu.bind(&gpu.pipelines.layout(gpu, plan, look).group, resources)
    }

    /// Draws a whole frame, the per-object setup and uploads included, and waits for it.
    pub fn draw(&self) -> Result<Timing, Error> {
        self.gpu.guarded(|| {
            self.timer.time(&self.gpu, |encoder, queries| {
                let prepared = Prepared::new(&self.plan);
                let light_starts = self.upload(&prepared);
                let mut first = 0;
                for (index, view) in prepared.views().enumerate() {
                    self.record(
                        view,
                        first,
                        &light_starts,
                        &mut self.target.begin(encoder, index, queries),
                    );
                    first += view.draws.len();
                }
            })
        })
    }

    /// The last frame drawn.
    pub fn image(&self) -> Result<Image, Error> {
        self.gpu.guarded(|| self.target.read(&self.gpu))
    }

    /// Returns the row of each draw's first light.
    fn upload(&self, prepared: &Prepared) -> Vec<usize> {
        let write = |buffer, rows: &[Row]| {
            self.gpu.queue.write_buffer(buffer, 0, bytemuck::cast_slice(rows))
        };
        let draws: Vec<_> =
            prepared.draws().map(|(view, draw)| uniforms::draw(view, draw)).collect();
        let (lights, starts) = prepared.lights();
        write(&self.buffers.frame, &uniforms::frame(&prepared.setup));
        write(&self.buffers.draws, draws.as_flattened());
        write(&self.buffers.lights, &lights);
        starts
    }

    /// `first` counts the draws of the views before this one.
    fn record(
        &self,
        view: &View,
        first: usize,
        light_starts: &[usize],
        pass: &mut wgpu::RenderPass,
    ) {
        let mut bound = None;
        for (index, draw) in (first..).zip(&view.draws) {
            let (mesh, (pipeline, group)) = (&self.meshes[draw.mesh], &self.states[index]);
            if mesh.index_count == 0 {
                continue;
            }
            if bound.replace((draw.mesh, draw.look)) != Some((draw.mesh, draw.look)) {
                mesh.bind(&self.plan.looks[draw.look], pass);
            }
            let rows = [index * ROWS_AN_OFFSET, light_starts[index]];
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &rows.map(|rows| bytes(rows) as u32));
            pass.draw_indexed(0..mesh.index_count, 0, 0..1);
        }
    }
}
