//! What a command returns: its text, its JSON and its exit status.

pub const CHECK_FAILED: u8 = 1;

pub const BAD_INPUT: u8 = 2;

pub const NO_ADAPTER: u8 = 3;

/// What a command has to say, for people and for scripts.
pub struct Outcome {
    pub text: String,
    pub json: serde_json::Value,
    pub status: u8,
}

impl Outcome {
    pub fn fine(text: String, json: serde_json::Value) -> Self {
        Self { text, json, status: 0 }
    }
}

pub fn warn(message: &str) {
    lightlab_common::stderr::line(format_args!("warning: {message}"));
}

/// The status of a command that examines the functions of shaders. It says why, if there was none.
pub fn status_of_functions(found: usize, examined: usize, is_fine: bool) -> u8 {
    let cause = match (found, examined) {
        (_, 1..) => return if is_fine { 0 } else { CHECK_FAILED },
        (0, _) => "no function was found in WGSL, GLSL, HLSL or SPIR-V",
        _ => "every function was skipped",
    };
    lightlab_common::stderr::line(format_args!("error: {cause}"));
    BAD_INPUT
}
