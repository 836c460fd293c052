//! Finding and opening an adapter.

use std::sync::{Arc, Mutex, PoisonError};

use pollster::block_on;
use wgpu::{Backend, DeviceType, ErrorFilter, Features};

use crate::cache::{PipelineCache, UploadCache};
use crate::limits::FEATURES;
use crate::lost::Lost;
use crate::queries::Queries;
use crate::{Error, Limit, Shaders};

/// What a report says about an adapter.
#[derive(Clone, Debug)]
pub struct Adapter {
    pub name: String,
    /// `vulkan`, `gl`, `metal` or `dx12`. Mesa's two software adapters differ only in this.
    pub api: &'static str,
    pub driver: String,
    pub software: bool,
    pub f16: bool,
}

impl Adapter {
    fn of(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        Self {
            api: info.backend.to_str(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            software: info.device_type == DeviceType::Cpu,
            f16: adapter.features().contains(Features::SHADER_F16),
            name: info.name,
        }
    }

    /// The name, with the API and the word "software" where that applies.
    pub fn label(&self) -> String {
        format!("{} on {}{}", self.name, self.api, if self.software { ", software" } else { "" })
    }

    /// Every adapter of this machine, the one used by default first.
    pub fn all() -> Vec<Self> {
        adapters().iter().map(Self::of).collect()
    }

    fn matches(&self, wanted: &str) -> bool {
        let wanted = wanted.to_lowercase();
        // An API's name must match in full: "gl" is part of many other words.
        match wanted.as_str() {
            "vulkan" | "gl" | "metal" | "dx12" => self.api == wanted,
            "lavapipe" => self.api == "vulkan" && self.name.contains("llvmpipe"),
            _ => format!("{} {}", self.label(), self.driver).to_lowercase().contains(&wanted),
        }
    }
}

fn adapters() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // A debug build must time the same work as a release build.
    descriptor.flags = wgpu::InstanceFlags::empty();
    let instance = wgpu::Instance::new(descriptor.with_env());
    let mut adapters = block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::Cpu => 3,
            _ => 2,
        };
        (rank, info.backend == Backend::Gl)
    });
    adapters
}

/// lavapipe frees megabytes after each frame, which glibc hands back to the system, and the next
/// frame then pays for the page faults. glibc keeps up to twice the largest block that was freed.
fn keep_freed_memory() {
    const LARGEST_THAT_COUNTS: usize = 31 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(LARGEST_THAT_COUNTS)));
}

/// An open device, with the shaders that it runs. Clones share both.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) shaders: Arc<Shaders>,
    pub(crate) pipelines: Arc<PipelineCache>,
    pub(crate) uploads: Arc<UploadCache>,
    pub(crate) queries: Option<Queries>,
    lost: Lost,
    adapter: Arc<Adapter>,
    /// Held for each piece of work: GL panics when a thread waits long for its context.
    turn: Arc<Mutex<()>>,
}

impl Gpu {
    /// The best adapter whose description contains `wanted`. A process opens each adapter once,
    /// because two GL devices on different threads crash.
    pub fn open(wanted: Option<&str>) -> Result<Self, Error> {
        Self::open_within(wanted, &[])
    }

    /// Like [`Self::open`], but with the device's features and limits lowered to `limits`.
    pub fn open_within(wanted: Option<&str>, limits: &[Limit]) -> Result<Self, Error> {
        type Opened = Vec<(Vec<Limit>, Gpu)>;
        static FOUND: Mutex<Vec<(wgpu::Adapter, Opened)>> = Mutex::new(Vec::new());
        let mut found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
        if found.is_empty() {
            found.extend(adapters().into_iter().map(|adapter| (adapter, Vec::new())));
        }
        let described: Vec<_> = found.iter().map(|(adapter, _)| Adapter::of(adapter)).collect();
        let index = match wanted {
            _ if found.is_empty() => return Err(Error::NoAdapter),
            None => 0,
            Some(wanted) => described.iter().position(|a| a.matches(wanted)).ok_or_else(|| {
                let found = described.iter().map(Adapter::label).collect();
                Error::NoSuchAdapter { wanted: wanted.into(), found }
            })?,
        };
        let (adapter, opened) = &mut found[index];
        if let Some((_, gpu)) = opened.iter().find(|(within, _)| within == limits) {
            return Ok(gpu.clone());
        }
        let turn = opened.first().map(|(_, gpu)| gpu.turn.clone()).unwrap_or_default();
        let mut gpu = Self { turn, ..Self::request(adapter, limits)? };
        gpu.check_execution()?;
        gpu.queries = gpu.guarded(|| Ok(Queries::new(&gpu.device)))?;
        opened.push((limits.into(), gpu.clone()));
        Ok(gpu)
    }

    fn request(adapter: &wgpu::Adapter, limits: &[Limit]) -> Result<Self, Error> {
        keep_freed_memory();
        let (required_features, required_limits) = crate::limits::granted(adapter, limits);
        let (device, queue) = block_on(adapter.request_device(&wgpu::DeviceDescriptor {
            required_features,
            required_limits,
            ..Default::default()
        }))
        .map_err(Error::device)?;
        let f16 = required_features.contains(Features::SHADER_F16);
        Ok(Self {
            queries: None,
            lost: Lost::watch(&device),
            device,
            queue,
            shaders: Arc::default(),
            pipelines: Arc::default(),
            uploads: Arc::default(),
            adapter: Arc::new(Adapter { f16, ..Adapter::of(adapter) }),
            turn: Arc::default(),
        })
    }

    pub fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    /// The same device, running other shaders.
    pub fn with_shaders(&self, shaders: Shaders) -> Self {
        Self { shaders: Arc::new(shaders), pipelines: Arc::default(), ..self.clone() }
    }

    /// Runs `work` alone on the device, and turns what wgpu would panic on into an error.
    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let filters = [ErrorFilter::Internal, ErrorFilter::Validation, ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = work();
        let errors: Vec<_> = scopes.into_iter().rev().filter_map(|s| block_on(s.pop())).collect();
        // Whatever else went wrong follows from a loss.
        self.lost.check()?;
        errors.first().map_or(result, |error| Err(Error::device(error)))
    }

    pub(crate) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub(crate) fn submit_and_wait(&self, commands: wgpu::CommandBuffer) -> Result<(), Error> {
        self.queue.submit([commands]);
        self.wait()
    }

    pub(crate) fn wait(&self) -> Result<(), Error> {
        self.lost.wait(&self.device)
    }

    /// `name` is one of [`Fallback::FEATURES`](lighting_core::scene::Fallback::FEATURES).
    pub fn has_feature(&self, name: &str) -> bool {
        FEATURES
            .iter()
            .any(|&(known, feature)| known == name && self.device.features().contains(feature))
    }
}
