//! Calls naga, to compile a linked text to SPIR-V in which each instruction leads back to its span.

use std::collections::HashMap;
use std::ops::Range;

use naga::back::spv;
use naga::{AddressSpace, Binding, Block, BuiltIn, Function, Module, Span, Statement, TypeInner};
use serde::{Deserialize, Serialize};

use crate::validate::{Fault, validate};

#[derive(Serialize, Deserialize)]
pub struct Output {
    pub words: Vec<u32>,
    /// The bytes of the text that each column of an `OpLine` stands for, from column 1.
    pub spans: Vec<Option<Range<usize>>>,
    /// Of each function's declaration, by its symbol.
    pub functions: HashMap<String, Option<Range<usize>>>,
    /// Each function or struct, its parameter or member, and what ties that to the pipeline.
    pub bindings: Vec<[String; 3]>,
    pub has_entry_point: bool,
}

/// The module, with an entry point made a function like any other.
pub fn parse(text: &str) -> Result<(Module, Vec<naga::EntryPoint>), Fault> {
    let mut module = naga::front::wgsl::parse_str(text).map_err(|error| {
        (error.labels().next().and_then(|(span, _)| span.to_range()), error.message().to_owned())
    })?;
    let entry_points = std::mem::take(&mut module.entry_points);
    for entry in &entry_points {
        let mut function = entry.function.clone();
        function.arguments.iter_mut().for_each(|argument| argument.binding = None);
        function.result.iter_mut().for_each(|result| result.binding = None);
        let name = text.find(&entry.name).unwrap_or(0);
        module.functions.append(function, (name..name + 1).into());
    }
    Ok((module, entry_points))
}

#[derive(Serialize, Deserialize)]
pub struct Failure {
    pub fault: Fault,
    /// Whether the whole text had been read by then.
    pub is_second_pass: bool,
}

pub fn compile(text: &str) -> Result<Output, Failure> {
    let (module, entry_points) =
        parse(text).map_err(|fault| Failure { fault, is_second_pass: false })?;
    write(module, &entry_points).map_err(|fault| Failure { fault, is_second_pass: true })
}

fn write(mut module: Module, entry_points: &[naga::EntryPoint]) -> Result<Output, Fault> {
    validate(&module)?;
    // naga lays a uniform's matrices out anew, through functions of its own, and a buffer's not.
    for (_, global) in module.global_variables.iter_mut() {
        if matches!(global.space, AddressSpace::Uniform | AddressSpace::Immediate) {
            global.space = AddressSpace::Storage { access: naga::StorageAccess::LOAD };
        }
    }
    let mut spans = Vec::new();
    for (_, Function { body, expressions, .. }) in module.functions.iter_mut() {
        give_spans(body, expressions, &mut |span, _| {
            spans.push(span.to_range());
            Span::from(spans.len() - 1..spans.len())
        });
    }
    let columns = " ".repeat(spans.len());
    let (language, unchecked) = (spv::SourceLanguage::WGSL, naga::valid::ValidationFlags::empty());
    // Without these, naga spells the packed 8-bit functions out in 32-bit operations.
    let is_wanted = |capability: &spv::Capability| {
        !matches!(capability, spv::Capability::Int8 | spv::Capability::DotProduct)
    };
    let options = spv::Options {
        lang_version: (1, 5),
        flags: spv::WriterFlags::DEBUG,
        fake_missing_bindings: true,
        capabilities: Some(
            (0..7000).filter_map(spv::Capability::from_u32).filter(is_wanted).collect(),
        ),
        debug_info: Some(spv::DebugInfo { source_code: &columns, file_name: "", language }),
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding: false,
        ray_query_initialization_tracking: false,
        emit_int_div_checks: false,
        ..spv::Options::default()
    };
    let info =
        naga::valid::Validator::new(unchecked, naga::valid::Capabilities::all()).validate(&module);
    let info = info.map_err(|error| (None, error.to_string()))?;
    let words = spv::write_vec(&module, &info, &options, None)
        .map_err(|error| (None, error.to_string()))?;
    let place = |(handle, function): (_, &Function)| {
        (function.name.clone().unwrap_or_default(), module.functions.get_span(handle).to_range())
    };
    Ok(Output {
        words,
        spans,
        functions: module.functions.iter().map(place).collect(),
        bindings: bindings(&module, entry_points),
        has_entry_point: !entry_points.is_empty(),
    })
}

/// Gives each expression a statement of its own, and each statement the span that `new` makes of its
/// old one, and of whether it is such an expression. naga writes an `OpLine` only for a statement.
pub fn give_spans(
    block: &mut Block,
    expressions: &naga::Arena<naga::Expression>,
    new: &mut impl FnMut(Span, bool) -> Span,
) {
    for (mut statement, span) in std::mem::take(block).span_into_iter() {
        let inner: Vec<&mut Block> = match &mut statement {
            Statement::Emit(range) => {
                for value in range.clone() {
                    let alone = Statement::Emit(naga::Range::new_from_bounds(value, value));
                    block.push(alone, new(expressions.get_span(value), true));
                }
                continue;
            }
            Statement::Block(body) => vec![body],
            Statement::If { accept, reject, .. } => vec![accept, reject],
            Statement::Loop { body, continuing, .. } => vec![body, continuing],
            Statement::Switch { cases, .. } => {
                cases.iter_mut().map(|case| &mut case.body).collect()
            }
            _ => Vec::new(),
        };
        inner.into_iter().for_each(|inner| give_spans(inner, expressions, new));
        block.push(statement, new(span, false));
    }
}

fn bindings(module: &Module, entry_points: &[naga::EntryPoint]) -> Vec<[String; 3]> {
    let mut all = Vec::new();
    let mut add = |owner: &str, name: Option<&str>, binding: &Option<Binding>| {
        let text = binding.as_ref().map(|binding| match binding {
            Binding::BuiltIn(BuiltIn::Position { .. }) => "FragCoord".into(),
            Binding::BuiltIn(other) => format!("{other:?}"),
            Binding::Location { location, interpolation, sampling, blend_src, .. } => {
                let modes = [
                    interpolation
                        .filter(|&mode| mode != naga::Interpolation::Perspective)
                        .map(|mode| format!("{mode:?}")),
                    sampling
                        .filter(|&mode| mode != naga::Sampling::Center)
                        .map(|mode| format!("{mode:?}")),
                ];
                let words = modes
                    .into_iter()
                    .flatten()
                    .chain(blend_src.map(|index| format!("Index {index}")));
                words.fold(format!("Location {location}"), |text, word| format!("{text}, {word}"))
            }
        });
        all.extend(text.map(|text| [owner.into(), name.unwrap_or_default().into(), text]));
    };
    for (_, ty) in module.types.iter() {
        if let (Some(name), TypeInner::Struct { members, .. }) = (&ty.name, &ty.inner) {
            members.iter().for_each(|member| add(name, member.name.as_deref(), &member.binding));
        }
    }
    for entry in entry_points {
        let Function { arguments, result, .. } = &entry.function;
        arguments
            .iter()
            .for_each(|argument| add(&entry.name, argument.name.as_deref(), &argument.binding));
        result.iter().for_each(|result| add(&entry.name, Some("return"), &result.binding));
    }
    let modes = |entry: &naga::EntryPoint| {
        let early = entry.early_depth_test.map_or(String::new(), |test| format!(", {test:?}"));
        [
            entry.name.clone(),
            String::new(),
            format!("{:?} {:?}{early}", entry.stage, entry.workgroup_size),
        ]
    };
    all.extend(entry_points.iter().map(modes));
    all
}
