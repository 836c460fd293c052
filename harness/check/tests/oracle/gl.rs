//! GLSL's witness: Mesa's own compiler and llvmpipe, through EGL with no window.

use bytemuck::{cast_slice, cast_slice_mut};
use glow::{HasContext, PixelPackData, PixelUnpackData};
use khronos_egl as egl;

use crate::scene::{CLEARED, KNOB, PIXELS, Picture, SCENE, SIDE, Scene, Shape, Witness};

const VERTEX_SHADER: &str = "#version 450
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 p0; layout(location = 0) out vec4 p;
    layout(location = 2) in vec4 q0; layout(location = 1) out vec4 q;
    layout(location = 3) in ivec4 id0; layout(location = 2) flat out ivec4 id;
    layout(location = 4) in uvec4 hash0; layout(location = 3) flat out uvec4 hash;
    void main() { gl_Position = position; p = p0; q = q0; id = id0; hash = hash0; }";

/// It belongs to the thread that opened it.
pub struct Gl {
    gl: glow::Context,
    vertex_shader: glow::Shader,
}

impl Gl {
    pub fn open() -> Result<Self, Box<dyn std::error::Error>> {
        const PLATFORM_SURFACELESS: egl::Enum = 0x31DD;
        // SAFETY: the library is never unloaded, the context stays current on this thread, and each
        // slice has the size that its call states.
        unsafe {
            let egl = Box::leak(egl::DynamicInstance::<egl::EGL1_5>::load_required()?.into());
            let egl: &egl::DynamicInstance<egl::EGL1_5> = egl;
            let display = egl.get_platform_display(
                PLATFORM_SURFACELESS,
                egl::DEFAULT_DISPLAY,
                &[egl::ATTRIB_NONE],
            )?;
            egl.initialize(display)?;
            egl.bind_api(egl::OPENGL_API)?;
            let wanted = [
                egl::SURFACE_TYPE,
                egl::PBUFFER_BIT,
                egl::RENDERABLE_TYPE,
                egl::OPENGL_BIT,
                egl::NONE,
            ];
            let config = egl.choose_first_config(display, &wanted)?.ok_or("EGL has no OpenGL")?;
            let version = [egl::CONTEXT_MAJOR_VERSION, 4, egl::CONTEXT_MINOR_VERSION, 5, egl::NONE];
            let context = egl.create_context(display, config, None, &version)?;
            egl.make_current(display, None, None, Some(context))?;
            let gl = glow::Context::from_loader_function(|name| {
                egl.get_proc_address(name).map_or(std::ptr::null(), |function| function as _)
            });
            bind_buffers(&gl)?;
            bind_textures(&gl)?;
            bind_targets(&gl)?;
            let vertex_shader = gl.create_shader(glow::VERTEX_SHADER)?;
            gl.shader_source(vertex_shader, VERTEX_SHADER);
            gl.compile_shader(vertex_shader);
            Ok(Self { gl, vertex_shader })
        }
    }

    fn draw_one(&self, text: &str) -> Result<Picture, String> {
        let gl = &self.gl;
        let mut picture = Picture {
            colour: vec![0.0; 4 * PIXELS],
            bits: vec![0; 4 * PIXELS],
            sink: SCENE.sink.clone(),
        };
        // SAFETY: as in `open`.
        unsafe {
            let (shader, program) =
                (gl.create_shader(glow::FRAGMENT_SHADER)?, gl.create_program()?);
            gl.shader_source(shader, text);
            gl.compile_shader(shader);
            gl.attach_shader(program, self.vertex_shader);
            gl.attach_shader(program, shader);
            gl.link_program(program);
            if !gl.get_program_link_status(program) {
                return Err(gl.get_shader_info_log(shader) + &gl.get_program_info_log(program));
            }
            gl.use_program(Some(program));
            gl.uniform_1_f32(gl.get_uniform_location(program, "knob").as_ref(), KNOB);
            gl.buffer_sub_data_u8_slice(glow::SHADER_STORAGE_BUFFER, 0, cast_slice(&SCENE.sink));
            gl.clear_buffer_f32_slice(glow::COLOR, 0, &[CLEARED as f32; 4]);
            gl.clear_buffer_u32_slice(glow::COLOR, 1, &[CLEARED; 4]);
            gl.draw_arrays(glow::TRIANGLES, 0, Scene::VERTICES as i32);
            gl.finish();
            let targets = [
                (glow::RGBA, glow::FLOAT, cast_slice_mut(&mut picture.colour)),
                (glow::RGBA_INTEGER, glow::UNSIGNED_INT, cast_slice_mut(&mut picture.bits)),
            ];
            for (attachment, (format, kind, bytes)) in (glow::COLOR_ATTACHMENT0..).zip(targets) {
                gl.read_buffer(attachment);
                gl.read_pixels(
                    0,
                    0,
                    SIDE as i32,
                    SIDE as i32,
                    format,
                    kind,
                    PixelPackData::Slice(Some(bytes)),
                );
            }
            gl.get_buffer_sub_data(
                glow::SHADER_STORAGE_BUFFER,
                0,
                cast_slice_mut(&mut picture.sink),
            );
            gl.delete_shader(shader);
            gl.delete_program(program);
            assert_eq!(gl.get_error(), glow::NO_ERROR);
        }
        Ok(picture)
    }
}

impl Witness for Gl {
    fn draw(&self, shaders: &[String]) -> Vec<Result<Picture, String>> {
        shaders.iter().map(|text| self.draw_one(text)).collect()
    }
}

/// `sink` is bound last, and so is the storage buffer that later calls fill and read.
unsafe fn bind_buffers(gl: &glow::Context) -> Result<(), String> {
    // SAFETY: as in `Gl::open`.
    unsafe {
        gl.bind_vertex_array(Some(gl.create_vertex_array()?));
        gl.bind_buffer(glow::ARRAY_BUFFER, Some(gl.create_buffer()?));
        gl.buffer_data_u8_slice(
            glow::ARRAY_BUFFER,
            cast_slice(&SCENE.vertices()),
            glow::STATIC_DRAW,
        );
        let kinds = [glow::FLOAT, glow::FLOAT, glow::FLOAT, glow::INT, glow::UNSIGNED_INT];
        for (index, kind) in (0..).zip(kinds) {
            let (stride, offset) = (4 * Scene::VERTEX_WORDS as i32, 16 * index as i32);
            gl.enable_vertex_attrib_array(index);
            match kind {
                glow::FLOAT => gl.vertex_attrib_pointer_f32(index, 4, kind, false, stride, offset),
                _ => gl.vertex_attrib_pointer_i32(index, 4, kind, stride, offset),
            }
        }
        let host = SCENE.host_words();
        let buffers = [
            (glow::UNIFORM_BUFFER, cast_slice(&host)),
            (glow::SHADER_STORAGE_BUFFER, cast_slice(&SCENE.source)),
            (glow::SHADER_STORAGE_BUFFER, cast_slice(&SCENE.sink)),
        ];
        for (binding, (target, bytes)) in (0..).zip(buffers) {
            gl.bind_buffer_base(target, binding, Some(gl.create_buffer()?));
            gl.buffer_data_u8_slice(target, bytes, glow::DYNAMIC_DRAW);
        }
    }
    Ok(())
}

unsafe fn bind_textures(gl: &glow::Context) -> Result<(), String> {
    for texture in &SCENE.textures {
        let target = match texture.shape {
            Shape::Flat | Shape::Depth => glow::TEXTURE_2D,
            Shape::Volume => glow::TEXTURE_3D,
            Shape::Cube => glow::TEXTURE_CUBE_MAP,
            Shape::Array => glow::TEXTURE_2D_ARRAY,
        };
        let (stored, format, kind) = match texture.shape {
            Shape::Depth => (glow::DEPTH_COMPONENT16, glow::DEPTH_COMPONENT, glow::UNSIGNED_SHORT),
            _ => (glow::RGBA32F, glow::RGBA, glow::FLOAT),
        };
        // SAFETY: as in `Gl::open`.
        unsafe {
            gl.active_texture(glow::TEXTURE0 + texture.binding);
            gl.bind_texture(target, Some(gl.create_texture()?));
            for level in 0..texture.levels.len() {
                let [width, height, depth] = texture.size(level).map(|size| size as i32);
                let (bytes, level, stored) = (texture.bytes(level), level as i32, stored as i32);
                gl.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, level);
                if matches!(texture.shape, Shape::Volume | Shape::Array) {
                    let data = PixelUnpackData::Slice(Some(&bytes));
                    gl.tex_image_3d(
                        target, level, stored, width, height, depth, 0, format, kind, data,
                    );
                    continue;
                }
                let first = if depth == 6 { glow::TEXTURE_CUBE_MAP_POSITIVE_X } else { target };
                for (face, bytes) in (first..).zip(bytes.chunks(bytes.len() / depth as usize)) {
                    let data = PixelUnpackData::Slice(Some(bytes));
                    gl.tex_image_2d(face, level, stored, width, height, 0, format, kind, data);
                }
            }
            gl.tex_parameter_i32(
                target,
                glow::TEXTURE_MIN_FILTER,
                glow::NEAREST_MIPMAP_NEAREST as i32,
            );
            gl.tex_parameter_i32(target, glow::TEXTURE_MAG_FILTER, glow::NEAREST as i32);
            if texture.shape == Shape::Depth {
                gl.tex_parameter_i32(
                    target,
                    glow::TEXTURE_COMPARE_MODE,
                    glow::COMPARE_REF_TO_TEXTURE as i32,
                );
            }
        }
    }
    Ok(())
}

unsafe fn bind_targets(gl: &glow::Context) -> Result<(), String> {
    let attachments = [glow::COLOR_ATTACHMENT0, glow::COLOR_ATTACHMENT1];
    // SAFETY: as in `Gl::open`.
    unsafe {
        gl.bind_framebuffer(glow::FRAMEBUFFER, Some(gl.create_framebuffer()?));
        for (attachment, format) in attachments.into_iter().zip([glow::RGBA32F, glow::RGBA32UI]) {
            let target = Some(gl.create_renderbuffer()?);
            gl.bind_renderbuffer(glow::RENDERBUFFER, target);
            gl.renderbuffer_storage(glow::RENDERBUFFER, format, SIDE as i32, SIDE as i32);
            gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, attachment, glow::RENDERBUFFER, target);
        }
        gl.draw_buffers(&attachments);
        gl.viewport(0, 0, SIDE as i32, SIDE as i32);
    }
    Ok(())
}
