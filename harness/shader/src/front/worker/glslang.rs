//! Calls glslang, Khronos's compiler for GLSL and HLSL. It may crash, so only a worker does.
//!
//! The `glslang` crate's safe wrapper can keep neither uncalled functions nor line numbers.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

use glslang_sys::*;
use serde::{Deserialize, Serialize};

/// The entry point that is added to HLSL, so that the user's own is a function like any other.
pub const HLSL_ENTRY: &CStr = c"lightlab_entry";

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Stage {
    Vertex,
    TesselationControl,
    TesselationEvaluation,
    Geometry,
    Fragment,
    Compute,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Syntax {
    Glsl(Stage),
    Hlsl,
    /// HLSL with Direct3D 9's samplers, as Cg has them.
    Cg,
}

/// A text to be preprocessed, with all that it may include.
#[derive(Serialize, Deserialize, Hash)]
pub struct Sources {
    pub code: String,
    pub syntax: Syntax,
    /// The text of each header, by the name that its `#include` gives.
    pub headers: BTreeMap<String, String>,
}

/// The text with macros, conditions and includes resolved, as far as it could be; and the errors.
#[derive(Default, Serialize, Deserialize)]
pub struct Preprocessed {
    pub text: String,
    pub log: String,
}

/// Of `#include` lines followed for one file. A header without a guard may include itself.
const MOST_INCLUDES: usize = 2000;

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
        stage: match stage {
            Stage::Vertex => glslang_stage_t::Vertex,
            Stage::TesselationControl => glslang_stage_t::TesselationControl,
            Stage::TesselationEvaluation => glslang_stage_t::TesselationEvaluation,
            Stage::Geometry => glslang_stage_t::Geometry,
            Stage::Fragment => glslang_stage_t::Fragment,
            Stage::Compute => glslang_stage_t::Compute,
        },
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
struct Headers<'a> {
    sources: &'a Sources,
    texts: Vec<CString>,
    /// glslang holds a pointer to each, so they must not move.
    results: std::collections::LinkedList<glsl_include_result_t>,
}

unsafe extern "C" fn include(
    context: *mut c_void,
    name: *const c_char,
    _includer: *const c_char,
    _depth: usize,
) -> *mut glsl_include_result_t {
    // SAFETY: `preprocess` passes its `Headers`, and glslang passes C strings.
    let (headers, name) = unsafe { (&mut *context.cast::<Headers>(), string(name)) };
    let text = headers.sources.headers.get(&name).filter(|_| headers.results.len() < MOST_INCLUDES);
    let (name, text) = (c_string(&name), c_string(text.map_or("", String::as_str)));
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

pub fn preprocess(sources: &Sources) -> Preprocessed {
    let code = c_string(&sources.code);
    let mut headers = Headers { sources, texts: Vec::new(), results: Default::default() };
    let mut input = input(&code, sources.syntax);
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
        let text = string(glslang_shader_get_preprocessed_code(shader.0));
        Preprocessed { text, log: shader.log() }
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
            // glslang drops what it cannot translate, and only logs that.
            let log = glslang_program_SPIRV_get_messages(program);
            let log = if log.is_null() { String::new() } else { string(log) };
            match log.lines().find_map(|line| line.strip_prefix("Missing functionality: ")) {
                Some(what) => Err(format!("the compiler cannot translate a part of it ({what})")),
                None => Ok(words),
            }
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
