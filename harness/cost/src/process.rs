//! A worker as its parent sees it: a child process that may crash or hang, and is given a time limit.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::plain;
use serde::de::DeserializeOwned;

use crate::mesa::Launch;
use crate::protocol::{ANSWER, Device, Executable, Job};

/// The argument with which the `lightlab` command becomes a worker.
pub const WORKER_ARGUMENT: &str = "cost-worker";

/// Under drm-shim, AMD's driver fails to allocate, and crashes, after several hundred pipelines.
const MOST_JOBS: usize = 200;

pub struct Process {
    child: Child,
    jobs: usize,
    /// Of its standard output and its standard error, together.
    lines: Receiver<String>,
}

/// An answer, with what the driver printed before it.
pub struct Answer<T> {
    pub value: T,
    pub printed: Vec<String>,
}

impl Process {
    pub fn start(launch: &Launch, limit: Duration) -> Result<(Self, Device)> {
        let mut process = Self::spawn(launch)
            .map_err(|error| Error::new(format_args!("the compiler did not start: {error}")))?;
        let device: Device = process.receive(limit)?.value;
        if !launch.is_meant_for(&device.name) {
            return Err(Error::new(format_args!("this Mesa compiles only for {}", device.name)));
        }
        Ok((process, device))
    }

    fn spawn(launch: &Launch) -> std::io::Result<Self> {
        let (reader, writer) = std::io::pipe()?;
        let child = (launch.command().arg(WORKER_ARGUMENT).stdin(Stdio::piped()))
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .spawn()?;
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            let mut lines = BufReader::new(reader).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into()))
        });
        Ok(Self { child, jobs: 0, lines })
    }

    /// Whether it may be given another job.
    pub fn is_fresh(&self) -> bool {
        self.jobs < MOST_JOBS
    }

    pub fn compile(&mut self, job: &Job, limit: Duration) -> Result<Answer<Vec<Executable>>> {
        self.jobs += 1;
        let line = serde_json::to_string(job).map_err(Error::new)? + "\n";
        // If the worker has died, its output says more than the broken pipe would.
        _ = self.child.stdin.as_mut().map(|input| input.write_all(line.as_bytes()));
        self.receive(limit)
    }

    fn receive<T: DeserializeOwned>(&mut self, limit: Duration) -> Result<Answer<T>> {
        let (start, mut printed) = (Instant::now(), Vec::new());
        loop {
            let line = match self.lines.recv_timeout(limit.saturating_sub(start.elapsed())) {
                Ok(line) => line,
                Err(RecvTimeoutError::Disconnected) => return Err(self.crash(&printed)),
                Err(RecvTimeoutError::Timeout) => {
                    let seconds = plain(limit.as_secs_f64());
                    return Err(Error::new(format_args!("the compiler took over {seconds} s")));
                }
            };
            let Some(json) = line.strip_prefix(ANSWER) else {
                printed.push(line);
                continue;
            };
            let answer: Result<T, String> = serde_json::from_str(json).map_err(Error::new)?;
            return Ok(Answer { value: answer.map_err(Error::new)?, printed });
        }
    }

    fn crash(&mut self, printed: &[String]) -> Error {
        let status = self.child.wait().map_or_else(|it| it.to_string(), |it| it.to_string());
        let last = printed.iter().map(|line| line.trim()).rfind(|line| !line.is_empty());
        let last = last.map_or(String::new(), |line| format!(", after printing: {line:.200}"));
        Error::new(format_args!("the compiler crashed ({status}){last}"))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
