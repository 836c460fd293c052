//! Whole frames.

mod pipeline;
mod target;
mod uniforms;

use lighting_core::image::Image;
use lighting_core::model::Model;
use lighting_core::scene::{Mesh, Scene};
use lighting_core::setup::Setup;
use lighting_core::table::Tables;
use lighting_core::technique::Space;
use wgpu::{BindingResource, BufferUsages};

use crate::timing::Timer;
use crate::{Error, Gpu, Timing};
pub use pipeline::PipelineCache;
use target::Target;
use uniforms::{ROWS_A_LIGHT, ROWS_AN_OFFSET, Row};

/// A scene on the device: meshes, tables and pipelines. Each frame redoes everything else.
pub struct Renderer {
    gpu: Gpu,
    scene: Scene,
    tables: Tables,
    meshes: Vec<MeshBuffers>,
    /// One for each draw.
    pipelines: Vec<wgpu::RenderPipeline>,
    /// One for each power table.
    bindings: Vec<wgpu::BindGroup>,
    frame_buffer: wgpu::Buffer,
    draw_buffer: wgpu::Buffer,
    light_buffer: wgpu::Buffer,
    target: Target,
    timer: Timer,
}

struct MeshBuffers {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    index_count: u32,
}

impl MeshBuffers {
    fn new(gpu: &Gpu, mesh: &Mesh) -> Self {
        let vertices = mesh.positions().iter().zip(mesh.normals());
        let vertices: Vec<_> = vertices.map(|(p, n)| [p.to_array(), n.to_array()]).collect();
        Self {
            vertices: gpu.buffer_of(&vertices, BufferUsages::VERTEX),
            indices: gpu.buffer_of(mesh.triangles(), BufferUsages::INDEX),
            index_count: 3 * mesh.triangles().len() as u32,
        }
    }
}

/// The rows from one set of lights to the next.
fn light_stride(scene: &Scene) -> usize {
    (scene.lights.len().max(1) * ROWS_A_LIGHT).next_multiple_of(ROWS_AN_OFFSET)
}

fn bytes(rows: usize) -> usize {
    rows * size_of::<Row>()
}

fn window(buffer: &wgpu::Buffer, rows: usize) -> BindingResource<'_> {
    let size = wgpu::BufferSize::new(bytes(rows) as u64);
    BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })
}

impl Renderer {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Result<Self, Error> {
        scene.validate()?;
        let (tables, setup) = (Tables::new(scene), Setup::new(scene));
        gpu.guarded(|| {
            let light_sets =
                if scene.technique.space == Space::Object { scene.objects.len().max(1) } else { 1 };
            let fits = pipeline::lights_fit_a_uniform(scene.lights.len());
            let light_usage = if fits { BufferUsages::UNIFORM } else { BufferUsages::STORAGE };
            let light_buffer = gpu.buffer(bytes(light_sets * light_stride(scene)), light_usage);
            let draw_rows = setup.draws.len().max(1) * ROWS_AN_OFFSET;
            let draw_buffer = gpu.buffer(bytes(draw_rows), BufferUsages::UNIFORM);
            let frame_buffer = gpu.buffer(bytes(ROWS_AN_OFFSET), BufferUsages::UNIFORM);

            let fog_table = gpu.table_texture(tables.fog.as_ref());
            let bind = |table: usize| {
                let power_table = gpu.table_texture(tables.powers.get(table));
                let resources = vec![
                    BindingResource::TextureView(&power_table),
                    BindingResource::TextureView(&fog_table),
                    frame_buffer.as_entire_binding(),
                    window(&draw_buffer, ROWS_AN_OFFSET),
                    window(&light_buffer, light_stride(scene)),
                ];
                gpu.bind(&gpu.pipelines.layout(gpu, scene.lights.len()).group, resources)
            };
            let pipeline = |draw| gpu.pipelines.get(gpu, &Model::new(scene, &tables, &setup, draw));
            Ok(Self {
                gpu: gpu.clone(),
                scene: scene.clone(),
                meshes: scene.meshes.iter().map(|mesh| MeshBuffers::new(gpu, mesh)).collect(),
                pipelines: (0..setup.draws.len()).map(pipeline).collect(),
                bindings: (0..tables.powers.len().max(1)).map(bind).collect(),
                tables,
                frame_buffer,
                draw_buffer,
                light_buffer,
                target: Target::new(gpu, scene),
                timer: Timer::new(gpu),
            })
        })
    }

    /// Draws a whole frame, the per-object setup and uploads included, and waits for it.
    pub fn draw(&self) -> Result<Timing, Error> {
        self.gpu.guarded(|| {
            self.timer.time(&self.gpu, |encoder, queries| {
                let setup = Setup::new(&self.scene);
                self.upload(&setup);
                self.record(&setup, &mut self.target.begin(encoder, queries));
            })
        })
    }

    /// The last frame drawn.
    pub fn image(&self) -> Result<Image, Error> {
        self.gpu.guarded(|| self.target.read(&self.gpu))
    }

    fn upload(&self, setup: &Setup) {
        let scene = &self.scene;
        let write = |buffer, rows: &[Row]| {
            self.gpu.queue.write_buffer(buffer, 0, bytemuck::cast_slice(rows))
        };
        write(&self.frame_buffer, &uniforms::frame(scene, setup.fog.as_ref()));

        let draw = |index| uniforms::draw(&Model::new(scene, &self.tables, setup, index));
        write(
            &self.draw_buffer,
            (0..setup.draws.len()).map(draw).collect::<Vec<_>>().as_flattened(),
        );

        let mut lights = Vec::with_capacity(self.light_buffer.size() as usize / bytes(1));
        for set in setup.lights.chunks(scene.lights.len().max(1)) {
            lights.extend(set.iter().flat_map(uniforms::light));
            lights.resize(lights.len().next_multiple_of(ROWS_AN_OFFSET), [0.0; 4]);
        }
        write(&self.light_buffer, &lights);
    }

    fn record(&self, setup: &Setup, pass: &mut wgpu::RenderPass) {
        let mut bound_mesh = None;
        for (index, (draw, pipeline)) in setup.draws.iter().zip(&self.pipelines).enumerate() {
            let mesh = &self.meshes[draw.mesh];
            if mesh.index_count == 0 {
                continue;
            }
            if bound_mesh.replace(draw.mesh) != Some(draw.mesh) {
                pass.set_vertex_buffer(0, mesh.vertices.slice(..));
                pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
            }
            let light_set = draw.lights.start / draw.lights.len().max(1);
            let rows = [index * ROWS_AN_OFFSET, light_set * light_stride(&self.scene)];
            let table = self.tables.of_material.get(draw.material).copied().unwrap_or(0);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &self.bindings[table], &rows.map(|rows| bytes(rows) as u32));
            pass.draw_indexed(0..mesh.index_count, 0, 0..1);
        }
    }
}
