//! The GPU renderer: uploads a scene, makes its pipelines, and draws complete frames.

mod bindings;
mod choices;
mod lights;
mod mesh;
mod needs;
pub mod offline;
mod pipeline;
mod range;
mod resolve;
mod source;
mod target;
mod textures;
mod uniforms;

use std::collections::HashMap;

use bindings::Textures;
use bytemuck::bytes_of;
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::plan::{Plan, ShaderVariant};
use lighting_core::pipeline::setup::{Draw, LightLists, Setup, View};
use lighting_core::scene::Scene;
use mesh::MeshBuffers;
use target::{SHIPPED_FORMAT, Target, exact_format};
use textures::Uploads;
use uniforms::OFFSET_ALIGNMENT;
use wgpu::{BindingResource, BufferUsages, FrontFace};

use crate::queries::Timestamps;
use crate::{Error, Extent, Gpu, Timing};

/// The ratio of a shadow map's far plane to its near one beyond which GL's own depths cause acne.
/// The fragment shader then writes them, which is slower.
const DEEP: f64 = 1e4;

/// In one submission. wgpu makes command buffers for each pass, and a Metal queue holds only some
/// thousands.
const MOST_PASSES: usize = 512;

/// Of all the enlarged targets that are timed together: 768 MiB, with their depth.
const MOST_TIMED_PIXELS: usize = 1 << 26;

/// A scene on the device: meshes, textures and pipelines. Each frame redoes everything else.
pub struct Renderer {
    gpu: Gpu,
    /// It has a pixel for each sample.
    plan: Plan,
    samples: u32,
    meshes: Vec<MeshBuffers>,
    /// For each draw of each view.
    states: Vec<(wgpu::RenderPipeline, wgpu::BindGroup)>,
    uploads: Uploads,
    buffers: Buffers,
    target: Target,
    extent: Extent,
}

struct Buffers {
    frame: wgpu::Buffer,
    draws: wgpu::Buffer,
    lights: wgpu::Buffer,
    light_lists: Option<wgpu::Buffer>,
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

    /// The light buffer's contents, and for each draw the offset of its first light.
    fn lights(&self) -> (Vec<u8>, Vec<usize>) {
        let (mut bytes, mut last) = (Vec::new(), (0..0, 0));
        let start = |(_, draw): (_, &Draw)| {
            if !draw.lights.is_empty() && draw.lights != last.0 {
                last = (draw.lights.clone(), bytes.len());
                for light in &self.setup.lights[draw.lights.clone()] {
                    bytes.extend_from_slice(bytes_of(&uniforms::Light::new(light)));
                }
                bytes.resize(bytes.len().next_multiple_of(OFFSET_ALIGNMENT), 0);
            }
            last.1
        };
        let starts = self.draws().map(start).collect();
        (bytes, starts)
    }

    /// The starts of the lists, as indices into the result, and then their entries.
    fn light_lists(&self) -> Vec<u32> {
        let LightLists { starts, entries, .. } = &self.setup.light_lists;
        let moved = starts.iter().map(|start| start + starts.len() as u32);
        moved.chain(entries.iter().copied()).collect()
    }
}

fn window(buffer: &wgpu::Buffer, bytes: usize) -> BindingResource<'_> {
    let size = wgpu::BufferSize::new(bytes as u64);
    BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })
}

impl Buffers {
    fn new(gpu: &Gpu, plan: &Plan, prepared: &Prepared) -> Self {
        let mut light_usage = BufferUsages::UNIFORM;
        if !uniforms::lights_fit_a_uniform(plan.scene.lights.len()) {
            light_usage |= BufferUsages::STORAGE;
        }
        let buffer = |bytes: usize, usage| gpu.buffer(bytes.max(OFFSET_ALIGNMENT), usage);
        Self {
            frame: buffer(size_of::<uniforms::Frame>(), BufferUsages::UNIFORM),
            draws: buffer(
                prepared.draws().count() * size_of::<uniforms::Draw>(),
                BufferUsages::UNIFORM,
            ),
            lights: buffer(prepared.lights().0.len(), light_usage),
            light_lists: (plan.variants.iter().any(|variant| variant.listed_lights > 0))
                .then(|| buffer(size_of_val(&prepared.light_lists()[..]), BufferUsages::STORAGE)),
        }
    }
}

impl Renderer {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Result<Self, Error> {
        scene.validate()?;
        let (plan, samples) = (Plan::new(&scene.supersampled()), scene.samples);
        gpu.check_limits(&plan)?;
        if scene.custom_lighting.is_some() {
            plan.require_lights_at_pixels().map_err(|error| Error::Shader(error.to_string()))?;
        }
        let prepared = Prepared::new(&plan);
        gpu.guarded(|| {
            let meshes = plan.scene.meshes.iter().zip(plan.variants_of_meshes());
            let mut renderer = Self {
                gpu: gpu.clone(),
                meshes: meshes
                    .map(|(mesh, variants)| MeshBuffers::new(gpu, mesh, &variants))
                    .collect(),
                states: Vec::new(),
                uploads: Uploads::default(),
                buffers: Buffers::new(gpu, &plan, &prepared),
                target: Target::new(
                    gpu,
                    &plan,
                    samples,
                    exact_format(gpu, &plan),
                    Extent::Scaled(1),
                ),
                samples,
                extent: Extent::Scaled(1),
                plan,
            };
            renderer.bind_all(&prepared);
            Ok(renderer)
        })
    }

    /// From now on, draws into a target like a shipped renderer's. That is for timing: its picture
    /// has only the precision of halves.
    pub fn use_shipped_format(&mut self) -> Result<(), Error> {
        self.retarget(SHIPPED_FORMAT, self.extent)
    }

    pub fn resize(&mut self, extent: Extent) -> Result<(), Error> {
        self.retarget(self.target.format(), extent)
    }

    /// Moves the targets and the uniforms to newly allocated memory.
    pub fn reallocate(&mut self) -> Result<(), Error> {
        self.resize(self.extent)
    }

    /// The most by which each side may grow, if the device must hold so many renderers at once.
    pub fn largest_scale(&self, renderers: usize) -> u32 {
        let Scene { width, height, .. } = self.plan.scene;
        let by_memory = (MOST_TIMED_PIXELS / renderers / width as usize / height as usize).isqrt();
        let by_side = self.gpu.device.limits().max_texture_dimension_2d / width.max(height);
        by_side.min(by_memory as u32).max(1)
    }

    fn retarget(&mut self, format: wgpu::TextureFormat, extent: Extent) -> Result<(), Error> {
        let (gpu, prepared) = (self.gpu.clone(), Prepared::new(&self.plan));
        gpu.guarded(|| {
            self.buffers = Buffers::new(&gpu, &self.plan, &prepared);
            self.target = Target::new(&gpu, &self.plan, self.samples, format, extent);
            self.extent = extent;
            self.bind_all(&prepared);
            // New memory is mapped when it is first written, which no timed frame should pay for.
            let mut encoder = gpu.encoder();
            self.upload(&prepared);
            for view in 0..self.target.views() {
                self.target.begin(&mut encoder, view, Timestamps::default());
            }
            self.target.finish(&mut encoder, Timestamps::default());
            gpu.submit_and_wait(encoder.finish())
        })
    }

    fn bind_all(&mut self, prepared: &Prepared) {
        let mut uploads = std::mem::take(&mut self.uploads);
        // Binding lists the pictures anew, and these keep them uploaded until it has.
        let _earlier = std::mem::take(&mut uploads.pictures);
        self.states = self.states(prepared, &mut uploads);
        self.uploads = uploads;
    }

    /// Whether every mesh and texture of this renderer is the same upload as one of `other`'s.
    pub fn shares_uploads_with(&self, other: &Self) -> bool {
        let buffers: Vec<_> = other.meshes.iter().flat_map(MeshBuffers::buffers).collect();
        let pictures = &other.uploads.pictures;
        self.meshes.iter().flat_map(MeshBuffers::buffers).all(|own| buffers.contains(&own))
            && self.uploads.pictures.iter().all(|own| pictures.iter().any(|it| **it == **own))
    }

    fn states(
        &self,
        prepared: &Prepared,
        uploads: &mut Uploads,
    ) -> Vec<(wgpu::RenderPipeline, wgpu::BindGroup)> {
        let (mut pipelines, mut groups) = (HashMap::new(), HashMap::new());
        let state = |(view, draw): (&View, &Draw)| {
            let (gpu, variant) = (&self.gpu, &self.plan.variants[draw.variant]);
            let winding = (!view.both_sides).then_some(if draw.clockwise {
                FrontFace::Cw
            } else {
                FrontFace::Ccw
            });
            let is_deep = view.both_sides && !view.orthographic && view.far > DEEP * view.near;
            let (writes_depth, format) =
                (is_deep && gpu.adapter().api == "gl", self.target.format());
            let make =
                || gpu.pipelines.get(gpu, (&self.plan, variant), winding, format, writes_depth);
            let key = (draw.variant, winding, writes_depth);
            let pipeline = pipelines.entry(key).or_insert_with(make).clone();
            (
                pipeline,
                groups.entry(draw.variant).or_insert_with(|| self.bind(variant, uploads)).clone(),
            )
        };
        prepared.draws().map(state).collect()
    }

    fn bind(&self, variant: &ShaderVariant, uploads: &mut Uploads) -> wgpu::BindGroup {
        let (gpu, plan, textures) = (&self.gpu, &self.plan, Textures::of(&self.plan, variant));
        let tables = [variant.table.as_deref(), plan.fog_table.as_ref()]
            .map(|table| uploads.table(gpu, table));
        let maps: Vec<_> = textures.maps.iter().map(|map| uploads.map(gpu, map)).collect();
        let material =
            gpu.buffer_of(&[uniforms::Material::new(plan, variant)], BufferUsages::UNIFORM);
        let mut resources = vec![
            BindingResource::TextureView(&tables[0]),
            BindingResource::TextureView(&tables[1]),
            self.buffers.frame.as_entire_binding(),
            window(&self.buffers.draws, size_of::<uniforms::Draw>()),
            window(
                &self.buffers.lights,
                variant.lights.len().max(1) * size_of::<uniforms::Light>(),
            ),
            material.as_entire_binding(),
        ];
        for (picture, sampler) in &maps {
            resources
                .extend([BindingResource::TextureView(picture), BindingResource::Sampler(sampler)]);
        }
        let shadows = self.target.shadow_maps.iter().filter(|_| textures.has_shadows);
        let depths = self.target.camera_depths.iter().filter(|_| textures.has_camera_depth);
        resources.extend(shadows.chain(depths).map(BindingResource::TextureView));
        let table_sampler = textures.has_table_sampler.then(|| gpu.table_sampler());
        resources.extend(table_sampler.iter().map(BindingResource::Sampler));
        let lists = self.buffers.light_lists.iter().filter(|_| variant.listed_lights > 0);
        resources.extend(lists.map(wgpu::Buffer::as_entire_binding));
        gpu.bind(&gpu.pipelines.layout(gpu, plan, variant).group, resources)
    }

    /// Draws a whole frame, the per-object setup and uploads included, and waits for it.
    pub fn draw(&self) -> Result<Timing, Error> {
        self.draw_many(1)
    }

    /// Draws up to so many whole frames in one submission.
    pub fn draw_many(&self, frames: u32) -> Result<Timing, Error> {
        let frames = frames.min((MOST_PASSES / self.target.passes()) as u32).max(1);
        self.gpu.guarded(|| {
            self.gpu.time(frames, |encoder, timestamps| {
                let prepared = Prepared::new(&self.plan);
                let light_starts = self.upload(&prepared);
                let mut first = 0;
                for (index, view) in prepared.views().enumerate() {
                    self.record(
                        view,
                        first,
                        &light_starts,
                        &mut self.target.begin(encoder, index, timestamps),
                    );
                    first += view.draws.len();
                }
                self.target.finish(encoder, timestamps);
            })
        })
    }

    /// The last frame drawn.
    pub fn image(&self) -> Result<Image, Error> {
        self.gpu.guarded(|| self.target.read(&self.gpu))
    }

    /// Returns the offset of each draw's first light.
    fn upload(&self, prepared: &Prepared) -> Vec<usize> {
        let write = |buffer, bytes: &[u8]| self.gpu.queue.write_buffer(buffer, 0, bytes);
        let draws: Vec<_> =
            prepared.draws().map(|(view, draw)| uniforms::Draw::new(view, draw)).collect();
        let (lights, starts) = prepared.lights();
        write(&self.buffers.frame, bytes_of(&uniforms::Frame::new(&prepared.setup)));
        write(&self.buffers.draws, bytemuck::cast_slice(&draws));
        write(&self.buffers.lights, &lights);
        if let Some(buffer) = &self.buffers.light_lists {
            write(buffer, bytemuck::cast_slice(&prepared.light_lists()));
        }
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
            if bound.replace((draw.mesh, draw.variant)) != Some((draw.mesh, draw.variant)) {
                mesh.bind(&self.plan.variants[draw.variant], pass);
            }
            let offsets = [index * size_of::<uniforms::Draw>(), light_starts[index]];
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &offsets.map(|offset| offset as u32));
            pass.draw_indexed(0..mesh.index_count, 0, 0..u32::from(self.extent != Extent::Empty));
        }
    }
}
