//! Tells the program how it was built, which `results.json` records.

use std::env::var;
use std::process::Command;

fn main() {
    let [profile, level, target, rustc] =
        ["PROFILE", "OPT_LEVEL", "TARGET", "RUSTC"].map(|name| var(name).unwrap_or_default());
    let version = Command::new(rustc).arg("--version").output().map(|output| output.stdout);
    let compiler = String::from_utf8(version.unwrap_or_default()).unwrap_or_default();
    println!("cargo::rustc-env=LIGHTLAB_PROFILE={profile}, opt-level {level}");
    println!("cargo::rustc-env=LIGHTLAB_COMPILER={}", compiler.trim());
    println!("cargo::rustc-env=LIGHTLAB_TARGET={target}");
    println!("cargo::rerun-if-changed=harness/build.rs");
}
