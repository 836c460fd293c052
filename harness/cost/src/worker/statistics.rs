//! Reads a pipeline's statistics and listings through `VK_KHR_pipeline_executable_properties`.

use ash::khr::pipeline_executable_properties::Device;
use ash::vk;

use super::device::Result;
use crate::protocol::{Executable, Job, Stage};

pub fn flag(stage: Stage) -> vk::ShaderStageFlags {
    match stage {
        Stage::Vertex => vk::ShaderStageFlags::VERTEX,
        Stage::Fragment => vk::ShaderStageFlags::FRAGMENT,
        Stage::Compute => vk::ShaderStageFlags::COMPUTE,
    }
}

/// One for each of the job's shaders. A driver may compile a stage again, for binning or for a wider
/// SIMD, and then the first counts.
pub fn of(device: &Device, pipeline: vk::Pipeline, job: &Job) -> Result<Vec<Executable>> {
    let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
    // SAFETY: the pipeline is this device's.
    let all = unsafe { device.get_pipeline_executable_properties(&info) }?;
    let executable = |&(stage, _): &(Stage, _)| {
        let index = all.iter().position(|executable| executable.stages.contains(flag(stage)));
        let index =
            index.ok_or_else(|| format!("the driver reports no {} shader", stage.name()))?;
        let info = vk::PipelineExecutableInfoKHR::default();
        let info = info.pipeline(pipeline).executable_index(index as u32);
        // SAFETY: the pipeline was made to capture its statistics.
        let statistics = unsafe { device.get_pipeline_executable_statistics(&info) }?;
        Ok(Executable {
            stage,
            statistics: statistics.iter().filter_map(number).collect(),
            listings: if job.wants_listings { listings(device, &info)? } else { Vec::new() },
        })
    };
    job.shaders.iter().map(executable).collect()
}

fn number(statistic: &vk::PipelineExecutableStatisticKHR) -> Option<(String, f64)> {
    use vk::PipelineExecutableStatisticFormatKHR as Format;
    // SAFETY: the format says which field is set.
    let value = unsafe {
        match statistic.format {
            Format::INT64 => statistic.value.i64 as f64,
            Format::UINT64 => statistic.value.u64 as f64,
            Format::FLOAT64 => statistic.value.f64,
            _ => return None,
        }
    };
    let name = statistic.name_as_c_str().ok()?.to_string_lossy();
    value.is_finite().then(|| (name.into(), value))
}

fn listings(
    device: &Device,
    info: &vk::PipelineExecutableInfoKHR,
) -> Result<Vec<(String, String)>> {
    // SAFETY: the pipeline was made to capture them. With no buffers, only their sizes are written.
    let mut all = unsafe { device.get_pipeline_executable_internal_representations(info) }?;
    let mut buffers: Vec<_> = all.iter().map(|listing| vec![0u8; listing.data_size]).collect();
    for (listing, buffer) in all.iter_mut().zip(&mut buffers) {
        listing.p_data = buffer.as_mut_ptr().cast();
    }
    let fill = device.fp().get_pipeline_executable_internal_representations_khr;
    // SAFETY: each buffer has the size that the driver asked for.
    unsafe { fill(device.device(), info, &mut (all.len() as u32), all.as_mut_ptr()) }.result()?;
    let texts = all.iter().zip(&buffers).filter(|(listing, _)| listing.is_text == vk::TRUE);
    let named =
        |(listing, buffer): (&vk::PipelineExecutableInternalRepresentationKHR, &Vec<u8>)| {
            let text = String::from_utf8_lossy(buffer).trim_end_matches('\0').into();
            Ok((listing.name_as_c_str()?.to_string_lossy().into(), text))
        };
    texts.map(named).collect()
}
