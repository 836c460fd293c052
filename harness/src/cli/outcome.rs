//! What a command returns: its text, its JSON and its exit status.

use lightlab_check::diagnostic::{Examination, Status};

pub const CHECK_FAILED: u8 = 1;

pub const BAD_INPUT: u8 = 2;

pub const NO_ADAPTER: u8 = 3;

pub const NO_FUNCTION: &str =
    "there is no function: the shaders define none, or lightlab.toml excludes them";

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

    /// For a command that examines the functions of shaders.
    pub fn of_functions(text: String, json: serde_json::Value, examination: &Examination) -> Self {
        if examination.is_empty() {
            warn(NO_FUNCTION);
        }
        let status = match examination.status() {
            Status::Passed => 0,
            Status::Failed => CHECK_FAILED,
            Status::NothingExamined => {
                lightlab_common::stderr::line("error: every function was skipped");
                BAD_INPUT
            }
        };
        Self { text, json, status }
    }
}

pub fn warn(message: &str) {
    lightlab_common::stderr::line(format_args!("warning: {message}"));
}
