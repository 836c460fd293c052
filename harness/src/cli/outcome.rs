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
    eprintln!("warning: {message}");
}
