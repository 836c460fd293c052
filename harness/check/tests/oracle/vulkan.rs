//! WGSL's witness: wgpu on lavapipe. It also draws the SPIR-V of HLSL's witness, untouched by naga.

use bytemuck::{cast_slice, pod_collect_to_vec};
use pollster::block_on;
use wgpu::util::DeviceExt;
use wgpu::{
    BindingResource, BindingType, BufferBindingType, BufferUsages, TextureFormat, TextureUsages,
};

use crate::scene::{CLEARED, KNOB, PIXELS, Picture, SCENE, SIDE, Scene, Shape, Witness};

const VERTEX_SHADER: &str = "
    struct Out {
        @builtin(position) position: vec4f, @location(0) p: vec4f, @location(1) q: vec4f,
        @location(2) @interpolate(flat) id: vec4i, @location(3) @interpolate(flat) hash: vec4u,
    }
    @vertex fn main(
        @location(0) position: vec4f, @location(1) p: vec4f, @location(2) q: vec4f,
        @location(3) id: vec4i, @location(4) hash: vec4u,
    ) -> Out { return Out(position * vec4f(1, -1, 1, 1), p, q, id, hash); }";

const FORMATS: [TextureFormat; 2] = [TextureFormat::Rgba32Float, TextureFormat::Rgba32Uint];

pub struct Vulkan {
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    vertex_shader: wgpu::ShaderModule,
    vertices: wgpu::Buffer,
    sink: wgpu::Buffer,
    layout: wgpu::PipelineLayout,
    bindings: wgpu::BindGroup,
    targets: [wgpu::Texture; 2],
}

fn buffer(device: &wgpu::Device, contents: &[u8], usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

fn describe(
    size: [usize; 3],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    let [width, height, depth_or_array_layers] = size.map(|size| size as u32);
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

impl Vulkan {
    pub fn open() -> Result<Self, Box<dyn std::error::Error>> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        (descriptor.backends, descriptor.flags) =
            (wgpu::Backends::VULKAN, wgpu::InstanceFlags::empty());
        let adapters =
            block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::VULKAN));
        let lavapipe = adapters.iter().find(|adapter| adapter.get_info().name.contains("llvmpipe"));
        let required_features = wgpu::Features::PASSTHROUGH_SHADERS;
        let wanted = wgpu::DeviceDescriptor { required_features, ..Default::default() };
        let (device, queue) =
            block_on(lavapipe.ok_or("there is no lavapipe")?.request_device(&wanted))?;

        let host = buffer(&device, cast_slice(&SCENE.host_words()), BufferUsages::UNIFORM);
        let source = buffer(&device, cast_slice(&SCENE.source), BufferUsages::STORAGE);
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let sink = buffer(&device, cast_slice(&SCENE.sink), usage);
        let samplers = [None, Some(wgpu::CompareFunction::LessEqual)].map(|compare| {
            let [address_mode_u, address_mode_v, address_mode_w] = [wgpu::AddressMode::Repeat; 3];
            device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u,
                address_mode_v,
                address_mode_w,
                compare,
                ..Default::default()
            })
        });
        let views: Vec<_> =
            SCENE.textures.iter().map(|texture| upload(&device, &queue, texture)).collect();
        let of_buffer =
            |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let mut resources = vec![
            (of_buffer(BufferBindingType::Uniform), host.as_entire_binding()),
            (of_buffer(BufferBindingType::Storage { read_only: true }), source.as_entire_binding()),
            (of_buffer(BufferBindingType::Storage { read_only: false }), sink.as_entire_binding()),
            (
                BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
                BindingResource::Sampler(&samplers[0]),
            ),
            (
                BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
                BindingResource::Sampler(&samplers[1]),
            ),
        ];
        resources.extend(views.iter().map(|(ty, view)| (*ty, BindingResource::TextureView(view))));
        let (mut kinds, mut entries) = (Vec::new(), Vec::new());
        for (binding, (ty, resource)) in (0..).zip(resources) {
            let visibility = wgpu::ShaderStages::FRAGMENT;
            kinds.push(wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None });
            entries.push(wgpu::BindGroupEntry { binding, resource });
        }
        let layout = &device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &kinds,
        });
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        Ok(Self {
            bindings: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &entries,
            }),
            layout: device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(layout)],
                ..Default::default()
            }),
            vertex_shader: compile(&device, VERTEX_SHADER),
            vertices: buffer(&device, cast_slice(&SCENE.vertices()), BufferUsages::VERTEX),
            targets: FORMATS
                .map(|format| device.create_texture(&describe([SIDE, SIDE, 1], format, usage))),
            sink,
            device,
            queue,
        })
    }

    pub fn pipeline(
        &self,
        module: &wgpu::ShaderModule,
        entry: &str,
        constants: &[(&str, f64)],
    ) -> wgpu::RenderPipeline {
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&self.layout),
            vertex: wgpu::VertexState {
                module: &self.vertex_shader,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: 4 * Scene::VERTEX_WORDS as u64,
                    step_mode: wgpu::VertexStepMode::Vertex,
                    attributes: &wgpu::vertex_attr_array![
                        0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Sint32x4, 4 => Uint32x4
                    ],
                })],
            },
            primitive: wgpu::PrimitiveState {
                front_face: wgpu::FrontFace::Cw,
                ..Default::default()
            },
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants,
                    ..Default::default()
                },
                targets: &FORMATS.map(|format| Some(format.into())),
            }),
            multiview_mask: None,
            cache: None,
        })
    }

    pub fn picture(&self, pipeline: &wgpu::RenderPipeline) -> Picture {
        const TARGET_BYTES: usize = 16 * PIXELS;
        self.queue.write_buffer(&self.sink, 0, cast_slice(&SCENE.sink));
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let views = self.targets.each_ref().map(|target| target.create_view(&Default::default()));
        let [r, g, b, a] = [CLEARED.into(); 4];
        let ops = wgpu::Operations {
            load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
            store: wgpu::StoreOp::Store,
        };
        let color_attachments = &views.each_ref().map(|view| {
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops,
            })
        });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments,
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.draw(0..Scene::VERTICES as u32, 0..1);
        drop(pass);

        let zeros = vec![0; 2 * TARGET_BYTES + self.sink.size() as usize];
        let staging = buffer(&self.device, &zeros, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        for (offset, target) in [0, TARGET_BYTES as u64].into_iter().zip(&self.targets) {
            let layout = wgpu::TexelCopyBufferLayout {
                offset,
                bytes_per_row: Some(16 * SIDE as u32),
                rows_per_image: None,
            };
            let destination = wgpu::TexelCopyBufferInfo { buffer: &staging, layout };
            encoder.copy_texture_to_buffer(target.as_image_copy(), destination, target.size());
        }
        encoder.copy_buffer_to_buffer(&self.sink, 0, &staging, 2 * TARGET_BYTES as u64, None);
        self.queue.submit([encoder.finish()]);
        staging.map_async(wgpu::MapMode::Read, .., drop);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        let bytes = staging.get_mapped_range(..).unwrap();
        Picture {
            colour: pod_collect_to_vec(&bytes[..TARGET_BYTES]),
            bits: pod_collect_to_vec(&bytes[TARGET_BYTES..2 * TARGET_BYTES]),
            sink: pod_collect_to_vec(&bytes[2 * TARGET_BYTES..]),
        }
    }
}

impl Witness for Vulkan {
    fn draw(&self, shaders: &[String]) -> Vec<Result<Picture, String>> {
        let draw = |text: &String| {
            let filters = [wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::Validation];
            let [internal, validation] = filters.map(|filter| self.device.push_error_scope(filter));
            let constants = Vec::from_iter(text.contains("knob").then_some(("knob", KNOB.into())));
            let pipeline = self.pipeline(&compile(&self.device, text), "main", &constants);
            match block_on(validation.pop()).or(block_on(internal.pop())) {
                Some(error) => Err(error.to_string()),
                None => Ok(self.picture(&pipeline)),
            }
        };
        shaders.iter().map(draw).collect()
    }
}

fn compile(device: &wgpu::Device, text: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(text.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

fn upload(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &crate::scene::Texture,
) -> (BindingType, wgpu::TextureView) {
    let (format, sample_type) = match texture.shape {
        Shape::Depth => (TextureFormat::Depth16Unorm, wgpu::TextureSampleType::Depth),
        _ => (TextureFormat::Rgba32Float, wgpu::TextureSampleType::Float { filterable: false }),
    };
    let view_dimension = match texture.shape {
        Shape::Flat | Shape::Depth => wgpu::TextureViewDimension::D2,
        Shape::Volume => wgpu::TextureViewDimension::D3,
        Shape::Cube => wgpu::TextureViewDimension::Cube,
        Shape::Array => wgpu::TextureViewDimension::D2Array,
    };
    let descriptor = wgpu::TextureDescriptor {
        mip_level_count: texture.levels.len() as u32,
        dimension: view_dimension.compatible_texture_dimension(),
        ..describe(texture.size(0), format, TextureUsages::TEXTURE_BINDING)
    };
    let bytes: Vec<_> = (0..texture.levels.len()).flat_map(|level| texture.bytes(level)).collect();
    let view = device
        .create_texture_with_data(
            queue,
            &descriptor,
            wgpu::util::TextureDataOrder::MipMajor,
            &bytes,
        )
        .create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(view_dimension),
            ..Default::default()
        });
    (BindingType::Texture { sample_type, view_dimension, multisampled: false }, view)
}
