//! Runs the shader compilers where they can do no harm.
//!
//! A compiler may fail an assertion, overflow its stack or never end. So on Unix each request goes
//! to a child process with a time limit, and such a failure skips only the function that caused it.
//! Other systems cannot fork, and a library has no executable to start again. There the compiler
//! runs in this process, and only a panic is survived.

#[cfg(unix)]
mod forked;
#[cfg(feature = "glslang")]
pub mod glslang;
#[cfg(feature = "glslang")]
pub mod reader;
pub mod wgsl;

use std::fmt::Display;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::skip::{Cause, Skip};

/// The compilers recurse over the syntax tree, within the limits in `tokens`.
pub const STACK_BYTES: usize = 256 << 20;

/// For one request. The largest functions of real engines take under a second.
pub const TIME_LIMIT: Duration = Duration::from_secs(60);

/// A job for a compiler. Each names the type of its answer.
#[derive(Serialize, Deserialize, Hash)]
pub enum Request {
    /// Answered with a `glslang::Preprocessed`.
    #[cfg(feature = "glslang")]
    Preprocess(glslang::Sources),
    /// Answered with a `Result<Vec<u32>, String>`: SPIR-V, or glslang's log.
    #[cfg(feature = "glslang")]
    Compile(String, glslang::Syntax),
    /// Answered with a `Result<wgsl::Output, wgsl::Failure>`.
    CompileWgsl(String),
    /// Answered with a `Result<(), String>`: whether naga can read this SPIR-V.
    #[cfg(feature = "glslang")]
    TrySpirv(Vec<u32>),
    /// Answered with `()`, after so long.
    #[cfg(test)]
    Sleep(Duration),
    #[cfg(test)]
    Panic,
    /// Answered with a `bool`: whether so many bytes can be had.
    #[cfg(test)]
    Reserve(usize),
}

impl Request {
    /// Does the job in this process, and gives the answer as JSON.
    fn answer(&self) -> serde_json::Result<String> {
        match self {
            #[cfg(feature = "glslang")]
            Self::Preprocess(sources) => serde_json::to_string(&glslang::preprocess(sources)),
            #[cfg(feature = "glslang")]
            Self::Compile(code, syntax) => serde_json::to_string(&glslang::compile(code, *syntax)),
            Self::CompileWgsl(text) => serde_json::to_string(&wgsl::compile(text)),
            #[cfg(feature = "glslang")]
            Self::TrySpirv(words) => serde_json::to_string(&reader::read(words).map(drop)),
            #[cfg(test)]
            Self::Sleep(time) => {
                std::thread::sleep(*time);
                serde_json::to_string(&())
            }
            #[cfg(test)]
            Self::Panic => panic!("the test asked for it"),
            #[cfg(test)]
            Self::Reserve(bytes) => {
                let mut room = Vec::<u8>::new();
                let is_there = room.try_reserve(*bytes).is_ok();
                std::hint::black_box(room);
                serde_json::to_string(&is_there)
            }
        }
    }
}

/// The answer to the request, or why the compiler gave none.
pub fn run<T: DeserializeOwned>(request: &Request) -> Result<T, Skip> {
    serde_json::from_str(&ask(request, TIME_LIMIT)?).map_err(|_| crashed())
}

#[cfg(unix)]
fn ask(request: &Request, limit: Duration) -> Result<String, Skip> {
    use forked::{Failure, Service};
    let service = Service {
        answer: |line| Ok(serde_json::from_str::<Request>(line)?.answer()?),
        stack_bytes: STACK_BYTES,
        memory_bytes: 2 << 30,
        lifetime: 2 * TIME_LIMIT,
    };
    let request = serde_json::to_string(request).map_err(stopped)?;
    forked::ask(service, request, limit).map_err(|failure| match failure {
        Failure::NotStarted(error) => {
            stopped(format_args!("no process could be started for the shader compiler: {error}"))
        }
        Failure::TimedOut => {
            stopped(format_args!("the shader compiler took over {} s on it", limit.as_secs_f64()))
        }
        Failure::Crashed => crashed(),
    })
}

#[cfg(not(unix))]
fn ask(request: &Request, _: Duration) -> Result<String, Skip> {
    std::panic::catch_unwind(|| request.answer().ok()).ok().flatten().ok_or_else(crashed)
}

fn stopped(message: impl Display) -> Skip {
    Skip::because(Cause::CompilerStopped, message, None)
}

/// A compiler that crashes does so on every run.
pub const CRASHED: &str = "the shader compiler crashed on it; reword it, or compile it to SPIR-V with another compiler and give the .spv file";

fn crashed() -> Skip {
    stopped(CRASHED)
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use super::*;

    #[test]
    fn a_request_that_hangs_or_panics_spoils_no_other() {
        let hung = ask(&Request::Sleep(Duration::from_secs(1000)), Duration::from_millis(200));
        assert_eq!(hung.unwrap_err().message, "the shader compiler took over 0.2 s on it");
        assert!(run::<()>(&Request::Panic).unwrap_err().message.contains("crashed"));
        run::<()>(&Request::Sleep(Duration::ZERO)).unwrap();
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_worker_s_memory_is_limited() {
        assert_eq!(
            [1 << 30, 3 << 30].map(|bytes| run::<bool>(&Request::Reserve(bytes)).unwrap()),
            [true, false]
        );
    }
}
