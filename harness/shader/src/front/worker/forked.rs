//! The child processes that run the compilers on Unix.
//!
//! A worker is a fork of this process, so it needs no executable and serves a user's `cargo test`
//! too. Requests and answers are lines of JSON on a socket. glslang is slow to start, so a worker
//! that has answered is kept for the next request, and there are as many as threads have asked at
//! once. A worker ends when its socket closes, which happens however this process ends.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// What a worker is started with.
#[derive(Clone, Copy)]
pub struct Service {
    /// From a request to its answer. Neither has a line break.
    pub answer: fn(&str) -> io::Result<String>,
    pub stack_bytes: usize,
    /// What a worker may allocate, on systems that say how large a process is.
    pub memory_bytes: u64,
    /// After so long on one request, a worker ends by itself.
    pub lifetime: Duration,
}

pub enum Failure {
    NotStarted(io::Error),
    TimedOut,
    Crashed,
}

struct Worker {
    id: libc::pid_t,
    socket: UnixStream,
}

fn idle() -> MutexGuard<'static, Vec<Worker>> {
    static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The answer. A worker that gives none is ended.
pub fn ask(service: Service, request: String, limit: Duration) -> Result<String, Failure> {
    let waiting = idle().pop();
    let worker = waiting.map_or_else(|| Worker::start(service), Ok).map_err(Failure::NotStarted)?;
    match worker.ask(request, limit) {
        Ok(answer) if answer.ends_with('\n') => {
            idle().push(worker);
            Ok(answer)
        }
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
            Err(Failure::TimedOut)
        }
        Ok(_) | Err(_) => Err(Failure::Crashed),
    }
}

impl Worker {
    fn start(service: Service) -> io::Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        // SAFETY: the child has only this thread, and never returns from it. It shares no lock with
        // the threads that it lacks but the allocator's, which the C library resets in a fork.
        let fork = move || match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => live(service, &theirs),
            id => Ok(Self { id, socket }),
        };
        // The child goes on with the stack of the thread that forks.
        let thread = std::thread::Builder::new().stack_size(service.stack_bytes).spawn(fork)?;
        thread.join().map_err(|_| ErrorKind::Other)?
    }

    fn ask(&self, request: String, limit: Duration) -> io::Result<String> {
        self.socket.set_write_timeout(Some(limit))?;
        self.socket.set_read_timeout(Some(limit))?;
        (&self.socket).write_all((request + "\n").as_bytes())?;
        let mut answer = String::new();
        BufReader::new(&self.socket).read_line(&mut answer)?;
        Ok(answer)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // SAFETY: the id is that of our own child, and stays so until it is waited for here.
        unsafe {
            libc::kill(self.id, libc::SIGKILL);
            libc::waitpid(self.id, std::ptr::null_mut(), 0);
        }
    }
}

/// The whole life of the child.
fn live(service: Service, socket: &UnixStream) -> ! {
    // SAFETY: nothing that owns one of the closed descriptors runs again in this process.
    unsafe {
        // A copy of the parent's files and pipes would keep them open. Without standard output and
        // standard error, a failed assertion prints nothing.
        libc::dup2(socket.as_raw_fd(), 0);
        close_fds::close_open_fds(1, &[]);
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        if let Some(most) = size().map(|size| size + service.memory_bytes) {
            libc::setrlimit(
                libc::RLIMIT_AS,
                &libc::rlimit { rlim_cur: most as _, rlim_max: most as _ },
            );
        }
        // The parent's handlers, such as a crash reporter's, are not for this process.
        for signal in [libc::SIGALRM, libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS] {
            libc::signal(signal, libc::SIG_DFL);
        }
        _ = std::panic::catch_unwind(|| serve(service, &UnixStream::from_raw_fd(0)));
        libc::_exit(0)
    }
}

/// The bytes of this process's address space, most of which it has from its parent.
fn size() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmSize:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}

fn serve(service: Service, mut socket: &UnixStream) -> io::Result<()> {
    // SAFETY: it only sets this process's timer.
    let end_after = |seconds| unsafe { libc::alarm(seconds) };
    for line in BufReader::new(socket).lines() {
        // If the parent is killed while the compiler hangs, nobody else will end it.
        end_after(service.lifetime.as_secs() as u32);
        let answer = (service.answer)(&line?)? + "\n";
        end_after(0);
        socket.write_all(answer.as_bytes())?;
    }
    Ok(())
}
