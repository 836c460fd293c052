//! The GPUs that Mesa can compile for with no hardware, and how its drivers are told which.

use lightlab_common::error::{Error, Result, suggestion};

/// One of Mesa's Vulkan drivers.
pub struct Driver {
    /// Chooses all of its GPUs.
    pub vendor: &'static str,
    /// Its manifest is `{manifest}_icd.json`, perhaps with an architecture before the ending.
    pub manifest: &'static str,
    /// Its stand-in for the kernel's driver is `lib{shim}_noop_drm_shim.so`.
    pub shim: &'static str,
    /// Set whichever GPU it compiles for.
    pub environment: &'static [(&'static str, &'static str)],
    /// What its figures count.
    pub units: &'static str,
    /// Whether its cycles are a throughput, and not one wave's latency.
    pub cycles_add_up: bool,
}

const AMD: Driver = Driver {
    vendor: "amd",
    manifest: "radeon",
    shim: "amdgpu",
    // Otherwise some vertex shaders gain 200 instructions that cull triangles.
    environment: &[("RADV_DEBUG", "nonggc")],
    units: "cycles are inverse throughput for a wave of 64; registers are VGPRs; occupancy is waves per SIMD",
    cycles_add_up: true,
};

const ADRENO: Driver = Driver {
    vendor: "adreno",
    manifest: "freedreno",
    shim: "freedreno",
    environment: &[],
    units: "instructions include nops; registers are full vec4s; occupancy is waves per core",
    cycles_add_up: false,
};

const APPLE: Driver = Driver {
    vendor: "apple",
    manifest: "asahi",
    shim: "asahi",
    // It gives no listings through Vulkan, but can print them.
    environment: &[("AGX_MESA_DEBUG", "shaders")],
    units: "cycles are the ALU's; registers have 16 bits; occupancy is threads per core",
    cycles_add_up: true,
};

const NVIDIA: Driver = Driver {
    vendor: "nvidia",
    manifest: "nouveau",
    shim: "nouveau",
    environment: &[],
    units: "cycles are one warp's, with its stalls; registers are GPRs; occupancy is warps per SM",
    cycles_add_up: false,
};

pub struct Model {
    pub name: &'static str,
    pub description: &'static str,
    pub driver: &'static Driver,
    /// The variable that chooses it under the shim, and its value.
    pub shim_id: Option<(&'static str, &'static str)>,
    /// Its `RADV_FORCE_FAMILY`, with which Mesa before 26.0 needs no shim: each name that it has had.
    pub null_families: &'static [&'static str],
}

const fn amd(
    name: &'static str,
    description: &'static str,
    chip: &'static str,
    null_families: &'static [&'static str],
) -> Model {
    Model { name, description, driver: &AMD, shim_id: Some(("AMDGPU_GPU_ID", chip)), null_families }
}

pub const MODELS: [Model; 7] = [
    amd("gcn", "AMD GCN 5 (Radeon RX Vega)", "vega10", &["vega10"]),
    amd("rdna2", "AMD RDNA 2 (Radeon RX 6800)", "navi21", &["navi21"]),
    amd("rdna3", "AMD RDNA 3 (Radeon RX 7900)", "navi31", &["gfx1100", "navi31"]),
    amd("rdna4", "AMD RDNA 4 (Radeon RX 9070)", "gfx1201", &[]),
    Model {
        name: "adreno740",
        description: "Qualcomm Adreno 740",
        driver: &ADRENO,
        shim_id: Some(("FD_GPU_ID", "740")),
        null_families: &[],
    },
    Model {
        name: "m1",
        description: "Apple M1",
        driver: &APPLE,
        shim_id: None,
        null_families: &[],
    },
    Model {
        name: "ampere",
        description: "NVIDIA Ampere (GeForce RTX 30)",
        driver: &NVIDIA,
        shim_id: Some(("NOUVEAU_CHIPSET", "174")),
        null_families: &[],
    },
];

/// The name of the machine's own GPU, whose driver may offer statistics.
pub const INSTALLED: &str = "installed";

/// The names of the GPUs that a name or a vendor stands for.
pub fn named(name: &str) -> Result<Vec<&'static str>> {
    let name = name.to_lowercase();
    let is_meant = |model: &&Model| model.name == name || model.driver.vendor == name;
    let models = MODELS.iter().filter(is_meant).map(|model| model.name);
    let names: Vec<_> = models.chain((name == INSTALLED).then_some(INSTALLED)).collect();
    if names.is_empty() {
        let vendors = [AMD, ADRENO, APPLE, NVIDIA].map(|driver| driver.vendor);
        let hint = suggestion(&name, all_names().chain(vendors));
        return Err(Error::new(format_args!("no GPU is called `{name}`; {hint}")));
    }
    Ok(names)
}

pub fn all_names() -> impl Iterator<Item = &'static str> {
    MODELS.iter().map(|model| model.name).chain([INSTALLED])
}
