//! For work that runs beside a driver's, on a thread of its own.

use std::thread::ScopedJoinHandle;

/// What the thread returned. If it panicked, so does the caller.
pub fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
