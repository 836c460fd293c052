//! What every test that needs an adapter goes through.

use std::io::Write;

use gpu_impl::Gpu;

/// The adapter. With none the test fails, unless `LIGHTLAB_SKIP_GPU=1` asks to skip it.
pub fn gpu() -> Option<Gpu> {
    if std::env::var("LIGHTLAB_SKIP_GPU").is_ok_and(|value| value == "1") {
        // Past the test runner's capture, so that a skip is never silent.
        let line = format!(
            "SKIPPED by LIGHTLAB_SKIP_GPU=1: {}\n",
            std::thread::current().name().unwrap_or("a GPU test")
        );
        std::io::stderr().write_all(line.as_bytes()).unwrap();
        return None;
    }
    let advice = "`scripts/test` installs a driver; LIGHTLAB_SKIP_GPU=1 skips the GPU tests.";
    Some(Gpu::open(None).unwrap_or_else(|error| panic!("{error} {advice}")))
}
