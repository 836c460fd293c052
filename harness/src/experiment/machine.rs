//! Where, and by which build, results are measured.

use std::process::Command;

use gpu_impl::Gpu;
use lightlab_report::records::{self, Build, Machine, Results};

use crate::backend::Backend;

/// Results that hold nothing yet but the machine and the build.
pub fn blank_results(scene: &str, effort: &str, cpu: &Backend, gpu: Option<&Gpu>) -> Results {
    Results {
        version: records::VERSION,
        revision: records::REVISION,
        lightlab: env!("CARGO_PKG_VERSION").into(),
        build: Build {
            profile: env!("LIGHTLAB_PROFILE").into(),
            compiler: env!("LIGHTLAB_COMPILER").into(),
            target: env!("LIGHTLAB_TARGET").into(),
        },
        scene: scene.into(),
        effort: effort.into(),
        machine: Machine {
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            processor: processor().unwrap_or_default().trim().into(),
            cpu: cpu.device(),
            adapter: gpu.map(|gpu| adapter_record(gpu.adapter())),
        },
        ..Results::default()
    }
}

pub fn adapter_record(adapter: &gpu_impl::Adapter) -> records::Adapter {
    let gpu_impl::Adapter { name, api, driver, software, f16 } = adapter.clone();
    records::Adapter { name, api: api.into(), driver, software, f16, label: adapter.label() }
}

fn processor() -> Option<String> {
    if cfg!(windows) {
        return std::env::var("PROCESSOR_IDENTIFIER").ok();
    }
    if cfg!(target_os = "macos") {
        let output =
            Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output().ok()?;
        return String::from_utf8(output.stdout).ok();
    }
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    // Arm has no name there, only a number.
    let line =
        info.lines().find(|line| line.starts_with("model name") || line.starts_with("CPU part"))?;
    Some(line.split_once(':')?.1.into())
}
