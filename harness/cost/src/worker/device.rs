//! Opens the first Vulkan device that offers its compiler's statistics. It lives until the worker ends.

use ash::khr::pipeline_executable_properties as executables;
use ash::vk;

use crate::protocol::Device;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Context {
    pub device: ash::Device,
    pub executables: executables::Device,
    pub has_f16: bool,
    /// Keeps the loader in memory.
    _entry: ash::Entry,
}

impl Context {
    pub fn open() -> Result<(Self, Device)> {
        // SAFETY: this is the system's Vulkan loader.
        let entry = unsafe { ash::Entry::load() }
            .map_err(|error| format!("Vulkan's loader could not be opened: {error}"))?;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        // SAFETY: `info` is complete.
        let instance = unsafe { entry.create_instance(&info, None) }
            .map_err(|error| format!("no Vulkan driver started: {error}"))?;
        let physical =
            choose(&instance).ok_or("no GPU's driver offers its compiler's statistics")?;
        let (device, has_f16) = create(&instance, physical)?;
        let executables = executables::Device::new(&instance, &device);
        Ok((Self { device, executables, has_f16, _entry: entry }, describe(&instance, physical)?))
    }
}

/// A discrete GPU if there is one, and never a CPU.
fn choose(instance: &ash::Instance) -> Option<vk::PhysicalDevice> {
    // SAFETY: each device is this instance's.
    unsafe {
        let properties = |device| instance.get_physical_device_properties(device);
        let mut devices = instance.enumerate_physical_devices().ok()?;
        devices.retain(|&device| {
            let extensions = instance.enumerate_device_extension_properties(device);
            let mut extensions = extensions.iter().flatten();
            properties(device).device_type != vk::PhysicalDeviceType::CPU
                && properties(device).api_version >= vk::API_VERSION_1_2
                && extensions.any(|it| it.extension_name_as_c_str() == Ok(executables::NAME))
        });
        let is_discrete = |it| properties(it).device_type == vk::PhysicalDeviceType::DISCRETE_GPU;
        devices.into_iter().min_by_key(|&device| !is_discrete(device))
    }
}

/// With every feature but bounds checks, which would add instructions. Also says whether it has f16.
fn create(instance: &ash::Instance, physical: vk::PhysicalDevice) -> Result<(ash::Device, bool)> {
    let mut vulkan_1_1 = vk::PhysicalDeviceVulkan11Features::default();
    let mut vulkan_1_2 = vk::PhysicalDeviceVulkan12Features::default();
    let mut statistics = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default();
    let mut features = vk::PhysicalDeviceFeatures2::default()
        .push_next(&mut vulkan_1_1)
        .push_next(&mut vulkan_1_2)
        .push_next(&mut statistics);
    // SAFETY: the device has Vulkan 1.2 and the extension.
    unsafe { instance.get_physical_device_features2(physical, &mut features) };
    features.features.robust_buffer_access = vk::FALSE;

    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    let extensions = [executables::NAME.as_ptr()];
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .push_next(&mut features);
    // SAFETY: only what the device offers is asked for.
    let device = unsafe { instance.create_device(physical, &info, None) }
        .map_err(|error| format!("the device could not be opened: {error}"))?;
    Ok((device, vulkan_1_2.shader_float16 == vk::TRUE))
}

fn describe(instance: &ash::Instance, physical: vk::PhysicalDevice) -> Result<Device> {
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    // SAFETY: the device has Vulkan 1.2.
    unsafe { instance.get_physical_device_properties2(physical, &mut properties) };
    let name = properties.properties.device_name_as_c_str()?.to_string_lossy().trim().into();
    let [version, driver] = [driver.driver_info_as_c_str()?, driver.driver_name_as_c_str()?]
        .map(|it| it.to_string_lossy());
    Ok(Device { name, compiler: format!("{driver}, {version}") })
}
