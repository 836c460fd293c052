//! The child process: opens the Vulkan driver that its environment names, and compiles what it is sent.

mod device;
mod pipeline;
mod statistics;

use std::io::Write;

use device::Context;
use serde::Serialize;

use crate::protocol::{ANSWER, Job};

unsafe extern "C" {
    fn fflush(stream: *mut std::ffi::c_void) -> std::ffi::c_int;
}

/// Answers each job on standard input, until that ends.
pub fn serve() -> std::io::Result<()> {
    let opened = Context::open();
    answer(opened.as_ref().map(|(_, device)| device).map_err(ToString::to_string))?;
    let Ok((context, _)) = opened else { return Ok(()) };
    for line in std::io::stdin().lines() {
        let job: Job = serde_json::from_str(&line?)?;
        answer(pipeline::compile(&context, &job).map_err(|error| error.to_string()))?;
    }
    Ok(())
}

fn answer(value: Result<impl Serialize, String>) -> std::io::Result<()> {
    // What the driver printed about a job must come before the answer to it.
    // SAFETY: a null stream means all streams.
    unsafe { fflush(std::ptr::null_mut()) };
    writeln!(std::io::stdout(), "\n{ANSWER}{}", serde_json::to_string(&value)?)
}
