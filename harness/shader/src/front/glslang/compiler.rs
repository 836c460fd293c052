//! Calls glslang, Khronos's compiler for GLSL and HLSL. All of this crate's unsafe code is here.
//!
//! The `glslang` crate's safe wrapper can keep neither uncalled functions nor line numbers.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

pub use glslang_sys::glslang_stage_t as Stage;
use glslang_sys::*;

/// The entry point that is added to HLSL, so that the user's own is a function like any other.
pub const HLSL_ENTRY: &CStr = c"lightlab_entry";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Glsl(Stage),
    Hlsl,
    /// HLSL with Direct3D 9's samplers, as Cg has them.
    Cg,
}

/// From the name in an `#include` and the includer's name, to the header's name and text.
pub type Includer<'a> = dyn FnMut(&str, &str) -> (String, String) + 'a;

/// The same generous limit on every resource: what a device allows is not the audit's affair.
static LIMITS: LazyLock<glslang_resource_t> = LazyLock::new(|| {
    const INTEGERS: usize = std::mem::offset_of!(glslang_resource_t, limits) / size_of::<c_int>();
    // SAFETY: the struct is C's, and holds integers up to `limits`, and booleans from there on.
    // Initialising the process is safe from any thread.
    let mut limits = unsafe {
        glslang_initialize_process();
        let mut limits: glslang_resource_t = std::mem::zeroed();
        (&raw mut limits).cast::<[c_int; INTEGERS]>().write([1024; INTEGERS]);
        limits
    };
    limits.min_program_texel_offset = -1024;
    limits.limits = glslang_limits_t::default();
    limits
});

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// # Safety
/// `text` ends in a zero byte.
unsafe fn string(text: *const c_char) -> String {
    // SAFETY: as the caller promises.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

fn input(code: &CStr, syntax: Syntax) -> glslang_input_t {
    type Messages = glslang_messages_t;
    let common = Messages::SPV_RULES
        | Messages::VULKAN_RULES
        | Messages::KEEP_UNCALLED
        | Messages::DEBUG_INFO
        | Messages::SUPPRESS_WARNINGS;
    let hlsl = (glslang_source_t::HLSL, Stage::Fragment);
    let ((language, stage), messages) = match syntax {
        Syntax::Glsl(stage) => ((glslang_source_t::GLSL, stage), common),
        Syntax::Hlsl => (hlsl, common | Messages::READ_HLSL),
        Syntax::Cg => (hlsl, common | Messages::READ_HLSL | Messages::HLSL_DX9_COMPATIBLE),
    };
    glslang_input_t {
        language,
        stage,
        client: glslang_client_t::Vulkan,
        client_version: glslang_target_client_version_t::Vulkan1_1,
        target_language: glslang_target_language_t::SPIRV,
        target_language_version: glslang_target_language_version_t::SPIRV1_3,
        code: code.as_ptr(),
        default_version: 460,
        default_profile: glslang_profile_t::None,
        force_default_version_and_profile: 0,
        forward_compatible: 0,
        messages,
        resource: &raw const *LIMITS,
        callbacks: glsl_include_callbacks_t {
            include_system: None,
            include_local: None,
            free_include_result: None,
        },
        callbacks_ctx: null_mut(),
    }
}

struct Shader(*mut glslang_shader_t);

impl Shader {
    /// # Safety
    /// `input`, and all that it points to, outlives the shader.
    unsafe fn new(input: &glslang_input_t) -> Self {
        type Options = glslang_shader_options_t;
        let mut options = Options::AUTO_MAP_BINDINGS | Options::AUTO_MAP_LOCATIONS;
        // SAFETY: as the caller promises. The entry point's name is static.
        unsafe {
            let shader = glslang_shader_create(input);
            match input.language {
                glslang_source_t::HLSL => {
                    glslang_shader_set_entry_point(shader, HLSL_ENTRY.as_ptr())
                }
                // Lets OpenGL's loose uniforms through.
                _ => options |= Options::VULKAN_RULES_RELAXED,
            }
            glslang_shader_set_options(shader, options.0);
            Self(shader)
        }
    }

    fn log(&self) -> String {
        // SAFETY: the shader is alive, and owns its log.
        unsafe { string(glslang_shader_get_info_log(self.0)) }
    }
}

impl Drop for Shader {
    fn drop(&mut self) {
        // SAFETY: made in `new`, and deleted only here.
        unsafe { glslang_shader_delete(self.0) }
    }
}

/// The headers handed to glslang, kept until it has finished.
struct Headers<'a, 'b> {
    includer: &'a mut Includer<'b>,
    texts: Vec<CString>,
    /// glslang holds a pointer to each, so they must not move.
    results: std::collections::LinkedList<glsl_include_result_t>,
}

unsafe extern "C" fn include(
    context: *mut c_void,
    name: *const c_char,
    includer: *const c_char,
    _depth: usize,
) -> *mut glsl_include_result_t {
    // SAFETY: `preprocess` passes its `Headers`, and glslang passes C strings.
    let (headers, name, includer) =
        unsafe { (&mut *context.cast::<Headers>(), string(name), string(includer)) };
    let (name, text) = (headers.includer)(&name, &includer);
    let (name, text) = (c_string(&name), c_string(&text));
    headers.results.push_back(glsl_include_result_t {
        header_name: name.as_ptr(),
        header_data: text.as_ptr(),
        header_length: text.count_bytes(),
    });
    headers.texts.extend([name, text]);
    headers.results.back_mut().map_or(null_mut(), std::ptr::from_mut)
}

extern "C" fn keep(_: *mut c_void, _: *mut glsl_include_result_t) -> c_int {
    0
}

/// The text with macros, conditions and includes resolved, as far as it could be; and the errors.
pub fn preprocess(code: &str, syntax: Syntax, includer: &mut Includer) -> (String, String) {
    let code = c_string(code);
    let mut headers = Headers { includer, texts: Vec::new(), results: Default::default() };
    let mut input = input(&code, syntax);
    input.messages |= glslang_messages_t::CASCADING_ERRORS;
    input.callbacks_ctx = (&raw mut headers).cast();
    input.callbacks = glsl_include_callbacks_t {
        include_system: Some(include),
        include_local: Some(include),
        free_include_result: Some(keep),
    };
    // SAFETY: `code`, `headers` and `input` are declared before the shader, and so outlive it.
    unsafe {
        let shader = Shader::new(&input);
        glslang_shader_preprocess(shader.0, &input);
        (string(glslang_shader_get_preprocessed_code(shader.0)), shader.log())
    }
}

/// Unoptimised SPIR-V, with names and lines, from preprocessed text; or else glslang's errors.
pub fn compile(code: &str, syntax: Syntax) -> Result<Vec<u32>, String> {
    let code = c_string(code);
    let input = input(&code, syntax);
    // SAFETY: `code` and `input` outlive the shader, which outlives the program. The options are
    // booleans and pointers, for which zero is false and null. `words` has the size asked for.
    unsafe {
        let shader = Shader::new(&input);
        glslang_shader_set_preprocessed_code(shader.0, code.as_ptr());
        if glslang_shader_parse(shader.0, &input) == 0 {
            return Err(shader.log());
        }
        let program = glslang_program_create();
        glslang_program_add_shader(program, shader.0);
        let words = if glslang_program_link(program, input.messages.0) == 0 {
            Err(string(glslang_program_get_info_log(program)))
        } else {
            let mut options = glslang_spv_options_t {
                generate_debug_info: true,
                disable_optimizer: true,
                compiler_signature: null(),
                ..std::mem::zeroed()
            };
            glslang_program_set_source_file(program, input.stage, c"shader".as_ptr());
            glslang_program_SPIRV_generate_with_options(program, input.stage, &mut options);
            let mut words = vec![0; glslang_program_SPIRV_get_size(program)];
            glslang_program_SPIRV_get(program, words.as_mut_ptr());
            Ok(words)
        };
        glslang_program_delete(program);
        words
    }
}

/// One error of a log.
pub struct Complaint<'a> {
    pub file: &'a str,
    pub line: usize,
    /// The token that glslang quotes, if any.
    pub token: &'a str,
    pub message: &'a str,
}

/// Reads the lines `ERROR: FILE:LINE: 'TOKEN' : MESSAGE`.
pub fn complaints(log: &str) -> impl Iterator<Item = Complaint<'_>> {
    log.lines().filter_map(|line| {
        let (file, rest) = line.strip_prefix("ERROR: ")?.split_once(':')?;
        let (line, rest) = rest.split_once(": '")?;
        let (token, message) = rest.split_once("' :")?;
        Some(Complaint { file, line: line.parse().ok()?, token, message: message.trim() })
    })
}
