//! Turns a naga module with its entry points into a job for a worker: SPIR-V, and the layout it needs.

use ash::vk::{DescriptorType, Format};
use lightlab_common::error::{Error, Result};
use naga::back::{pipeline_constants, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, ArraySize, Binding, ImageClass, Module, ShaderStage, Span, TypeInner};
use spirv::Op;

use crate::protocol::{Job, Stage};

/// Of an array of textures that states none.
const BINDING_ARRAY_LENGTH: u32 = 16;

/// naga has no `mediump`, but it writes an `OpLine` for each statement. So a module is given this
/// source, and what is computed on its second line is decorated with `RelaxedPrecision`.
const PRECISIONS: &str = "f\nh";

/// The span to give a statement, which says whether it may be computed in half precision.
pub fn precision_span(is_half: bool) -> Span {
    if is_half { Span::new(2, 3) } else { Span::new(0, 1) }
}

/// A whole pipeline: WGSL with one compute entry point, or a vertex and perhaps a fragment one.
#[derive(Clone, Debug, PartialEq)]
pub struct Wgsl {
    /// The text.
    pub source: String,
    /// The values of its overrides.
    pub constants: Vec<(&'static str, f64)>,
}

impl Wgsl {
    pub(crate) fn job(&self) -> Result<Job> {
        let mut module = naga::front::wgsl::parse_str(&self.source).map_err(Error::new)?;
        // Overrides are resolved on a valid module, which a pruned one is only once it is compacted.
        if module.overrides.is_empty() {
            crate::prune::constant_branches(&mut module);
        }
        let constants = self.constants.iter().map(|&(name, value)| (name.into(), value));
        job(module, &constants.collect(), false)
    }
}

/// `has_precisions` says that each statement has a [`precision_span`].
pub fn job(
    mut module: Module,
    constants: &naga::back::PipelineConstants,
    has_precisions: bool,
) -> Result<Job> {
    if !module.overrides.is_empty() {
        // naga validates the result in full, bindings and all.
        bind(&mut module);
        let info = validate(&module)?;
        let processed = pipeline_constants::process_overrides(&module, &info, None, constants);
        module = processed.map_err(Error::new)?.0.into_owned();
    }
    // Without its unused parts, a shader is seen to be the same as one that is compiled already.
    naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
    let bindings = bind(&mut module);
    module.entry_points.iter_mut().for_each(|entry| entry.name = "main".into());
    let info = validate(&module)?;
    let shader = |entry: &naga::EntryPoint| {
        let stage = match entry.stage {
            ShaderStage::Vertex => Stage::Vertex,
            ShaderStage::Fragment => Stage::Fragment,
            _ => Stage::Compute,
        };
        Ok((stage, write(&module, &info, entry.stage, has_precisions)?))
    };
    let shaders: Vec<_> = module.entry_points.iter().map(shader).collect::<Result<_>>()?;
    let all = || shaders.iter().flat_map(|(_, words)| instructions(words));
    let needs_f16 = all().any(|(op, words)| op == Op::TypeFloat && words[2] == 16);
    let wants_listings = all().any(|(op, _)| matches!(op, Op::TypeImage | Op::LoopMerge));
    Ok(Job { attributes: attributes(&module), shaders, bindings, needs_f16, wants_listings })
}

/// Layouts are not checked: a uniform that a GLSL front end has read no longer has its own.
fn validate(module: &Module) -> Result<ModuleInfo> {
    let flags =
        ValidationFlags::all() - ValidationFlags::BINDINGS - ValidationFlags::STRUCT_LAYOUTS;
    // These need extensions that the worker does not enable.
    let rays = Capabilities::RAY_QUERY | Capabilities::RAY_TRACING_PIPELINE;
    Validator::new(flags, spv::supported_capabilities() - rays).validate(module).map_err(|error| {
        let causes =
            std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |it| {
                it.source()
            });
        let cause = causes.last().map(ToString::to_string).unwrap_or_default();
        Error::new(format_args!("it cannot be compiled for Vulkan: {cause}"))
    })
}

/// Numbers the resources from 0, in one set, and returns the type and the count of each.
fn bind(module: &mut Module) -> Vec<(i32, u32)> {
    let mut bindings = Vec::new();
    for (_, global) in module.global_variables.iter_mut() {
        let (ty, count) = match module.types[global.ty].inner {
            TypeInner::BindingArray { base, size: ArraySize::Constant(size) } => (base, size.get()),
            TypeInner::BindingArray { base, .. } => (base, BINDING_ARRAY_LENGTH),
            _ => (global.ty, 1),
        };
        let kind = match (global.space, &module.types[ty].inner) {
            (AddressSpace::Uniform, _) => DescriptorType::UNIFORM_BUFFER,
            (AddressSpace::Storage { .. }, _) => DescriptorType::STORAGE_BUFFER,
            (_, TypeInner::Sampler { .. }) => DescriptorType::SAMPLER,
            (_, TypeInner::Image { class: ImageClass::Storage { .. }, .. }) => {
                DescriptorType::STORAGE_IMAGE
            }
            (_, TypeInner::Image { .. }) => DescriptorType::SAMPLED_IMAGE,
            _ => continue,
        };
        global.binding = Some(naga::ResourceBinding { group: 0, binding: bindings.len() as u32 });
        bindings.push((kind.as_raw(), count));
    }
    bindings
}

/// The vertex shader's parameters, as vectors of f32.
fn attributes(module: &Module) -> Vec<(u32, i32)> {
    let formats = [
        Format::R32_SFLOAT,
        Format::R32G32_SFLOAT,
        Format::R32G32B32_SFLOAT,
        Format::R32G32B32A32_SFLOAT,
    ];
    let attribute = |argument: &naga::FunctionArgument| {
        let Some(Binding::Location { location, .. }) = argument.binding else { return None };
        let size = module.types[argument.ty].inner.components().unwrap_or(1);
        Some((location, formats[size as usize - 1].as_raw()))
    };
    let vertex = module.entry_points.iter().filter(|entry| entry.stage == ShaderStage::Vertex);
    vertex.flat_map(|entry| &entry.function.arguments).filter_map(attribute).collect()
}

/// The checks that WebGPU adds for safety are left out, as a native engine leaves them out.
fn write(
    module: &Module,
    info: &ModuleInfo,
    shader_stage: ShaderStage,
    has_precisions: bool,
) -> Result<Vec<u32>> {
    let language = spv::SourceLanguage::Unknown;
    let source = spv::DebugInfo { source_code: PRECISIONS, file_name: "", language };
    let options = spv::Options {
        lang_version: (1, 3),
        flags: if has_precisions { spv::WriterFlags::DEBUG } else { spv::WriterFlags::empty() },
        debug_info: has_precisions.then_some(source),
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding: false,
        emit_int_div_checks: false,
        ..spv::Options::default()
    };
    let entry = spv::PipelineOptions { shader_stage, entry_point: "main".into() };
    let words = spv::write_vec(module, info, &options, Some(&entry))
        .map_err(|error| Error::new(format_args!("it cannot be written as SPIR-V: {error}")))?;
    Ok(if has_precisions { relax_precision(&words) } else { words })
}

const HEADER_WORDS: usize = 5;

/// Each instruction's opcode, with all of its words.
fn instructions(words: &[u32]) -> impl Iterator<Item = (Op, &[u32])> {
    let mut rest = &words[HEADER_WORDS..];
    std::iter::from_fn(move || {
        let own = rest.split_off(..(*rest.first()? >> 16) as usize)?;
        Some((Op::from_u32(own[0] & 0xffff)?, own))
    })
}

/// Replaces the lines with the decorations that they stand for: see [`PRECISIONS`].
fn relax_precision(words: &[u32]) -> Vec<u32> {
    use Op::*;
    let (mut kept, mut decorations) = (words[..HEADER_WORDS].to_vec(), Vec::new());
    let (mut first_type, mut is_half) = (None, false);
    for (op, own) in instructions(words) {
        match op {
            Line => is_half = own[2] == 2,
            Label => is_half = false,
            FNegate
            | FAdd
            | FSub
            | FMul
            | FDiv
            | FRem
            | FMod
            | Dot
            | ExtInst
            | Select
            | VectorTimesScalar
            | MatrixTimesScalar
            | MatrixTimesVector
            | VectorTimesMatrix
            | ImageSampleImplicitLod
            | ImageSampleExplicitLod
                if is_half =>
            {
                let relaxed = spirv::Decoration::RelaxedPrecision as u32;
                decorations.extend([3 << 16 | Decorate as u32, own[2], relaxed]);
            }
            _ if op.is_type() => _ = first_type.get_or_insert(kept.len()),
            _ => {}
        }
        if !matches!(op, Line | Name | MemberName) {
            kept.extend(own);
        }
    }
    let at = first_type.unwrap_or(kept.len());
    kept.splice(at..at, decorations);
    kept
}
