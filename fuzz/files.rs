//! The coverage-guided fuzzer of the file readers, which `scripts/fuzz` builds and runs.

#![no_main]

mod sandbox;

use std::sync::LazyLock;

use sandbox::Sandbox;

static SANDBOX: LazyLock<Sandbox> = LazyLock::new(|| {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/models");
    Sandbox::new(samples.as_ref(), &std::env::var("LIGHTLAB_FUZZ_FILE").unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(Ok(loaded)) = SANDBOX.load(bytes) {
        assert!(loaded.scene.area().is_finite());
    }
});
