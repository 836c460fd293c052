//! Makes the Vulkan pipeline that a job describes, reads its statistics, and destroys it.
//!
//! After an error the parent ends the worker, so nothing is destroyed on that path.

use ash::vk;

use super::device::{Context, Result};
use super::statistics;
use crate::protocol::{Executable, Job, Stage};

/// As a shipped renderer's.
const COLOR_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

pub fn compile(context: &Context, job: &Job) -> Result<Vec<Executable>> {
    if job.needs_f16 && !context.has_f16 {
        return Err("it uses f16, which this GPU lacks".into());
    }
    let device = &context.device;
    let mut flags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
    if job.wants_listings {
        flags |= vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR;
    }
    let (set, layout) = layouts(device, job)?;
    let stages: Vec<_> =
        job.shaders.iter().map(|(it, code)| shader(device, *it, code)).collect::<Result<_>>()?;
    let pass = render_pass(device)?;
    let created = if job.shaders[0].0 == Stage::Compute {
        let info = vk::ComputePipelineCreateInfo::default();
        let info = info.flags(flags).layout(layout).stage(stages[0]);
        // SAFETY: the layout has every binding of the shader, which naga has validated.
        unsafe { device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }
    } else {
        let info = vk::GraphicsPipelineCreateInfo::default();
        graphics(device, job, info.flags(flags).layout(layout).stages(&stages).render_pass(pass))
    };
    let pipeline = created.map_err(|(_, error)| {
        format!("the compiler refused it, perhaps for a feature that this GPU lacks ({error:?})")
    })?[0];
    let executables = statistics::of(&context.executables, pipeline, job);
    // SAFETY: nothing was ever submitted, so none of these is in use.
    unsafe {
        device.destroy_pipeline(pipeline, None);
        device.destroy_render_pass(pass, None);
        stages.iter().for_each(|stage| device.destroy_shader_module(stage.module, None));
        device.destroy_pipeline_layout(layout, None);
        device.destroy_descriptor_set_layout(set, None);
    }
    executables
}

fn shader(
    device: &ash::Device,
    stage: Stage,
    code: &[u32],
) -> Result<vk::PipelineShaderStageCreateInfo<'static>> {
    let info = vk::ShaderModuleCreateInfo::default().code(code);
    // SAFETY: naga wrote the code from a validated module.
    let module = unsafe { device.create_shader_module(&info, None) }?;
    let info = vk::PipelineShaderStageCreateInfo::default();
    Ok(info.stage(statistics::flag(stage)).module(module).name(c"main"))
}

fn layouts(
    device: &ash::Device,
    job: &Job,
) -> Result<(vk::DescriptorSetLayout, vk::PipelineLayout)> {
    let binding = |(index, &(kind, count)): (u32, _)| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(index)
            .descriptor_type(vk::DescriptorType::from_raw(kind))
            .descriptor_count(count)
            .stage_flags(vk::ShaderStageFlags::ALL)
    };
    let bindings: Vec<_> = (0..).zip(&job.bindings).map(binding).collect();
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: each binding has a number of its own.
    let sets = [unsafe { device.create_descriptor_set_layout(&info, None) }?];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
    // SAFETY: the set is this device's.
    Ok((sets[0], unsafe { device.create_pipeline_layout(&info, None) }?))
}

fn render_pass(device: &ash::Device) -> Result<vk::RenderPass> {
    let layout = vk::ImageLayout::GENERAL;
    let attachments = [COLOR_FORMAT, DEPTH_FORMAT].map(|format| {
        let description = vk::AttachmentDescription::default().format(format);
        description
            .samples(vk::SampleCountFlags::TYPE_1)
            .initial_layout(layout)
            .final_layout(layout)
    });
    let [color, depth] = [0, 1].map(|attachment| vk::AttachmentReference { attachment, layout });
    let subpasses = [vk::SubpassDescription::default()
        .color_attachments(std::slice::from_ref(&color))
        .depth_stencil_attachment(&depth)];
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    // SAFETY: the subpass refers to those two attachments.
    Ok(unsafe { device.create_render_pass(&info, None) }?)
}

/// Adds the fixed-function state: opaque triangles, and a buffer for each attribute.
fn graphics(
    device: &ash::Device,
    job: &Job,
    info: vk::GraphicsPipelineCreateInfo,
) -> std::result::Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)> {
    let input = |&(location, format): &(u32, i32)| {
        let (binding, format) = (location, vk::Format::from_raw(format));
        (
            vk::VertexInputBindingDescription::default().binding(binding).stride(16),
            vk::VertexInputAttributeDescription { location, binding, format, offset: 0 },
        )
    };
    let (buffers, attributes): (Vec<_>, Vec<_>) = job.attributes.iter().map(input).unzip();
    let vertices = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&buffers)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(true)
        .depth_compare_op(vk::CompareOp::GREATER);
    let targets = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&targets);
    let info = info
        .vertex_input_state(&vertices)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .dynamic_state(&dynamic)
        .rasterization_state(&raster)
        .multisample_state(&samples)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend);
    // SAFETY: the layout and the attributes were read from the shaders, which naga has validated.
    unsafe { device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) }
}
