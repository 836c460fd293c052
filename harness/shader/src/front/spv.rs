//! Reads a `.spv` file, from any compiler. Its functions have lines if it has debug information.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use spirv::Op;

use super::compiled::{Compiled, Module, Passing, Supply};
use super::function::Function;
use super::settings::Settings;
use super::source::{LARGEST_FILE, Language, Location, SourceFile};
use crate::spirv::{Binary, FunctionInfo, Instruction};

pub(super) fn read(path: &Path, settings: &Settings) -> Result<Vec<Function>> {
    let bytes = files::read(path, LARGEST_FILE)?;
    let words: Vec<_> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let compiler = generator(&words);
    let binary = Binary::new(words).map_err(|cause| Error::in_file(path, cause))?;
    let source = |(name, text): &(String, String)| {
        // glslang puts its own options before the text that it embeds.
        let own = text.split_once("#line 1\n").filter(|_| text.starts_with("// OpModule"));
        SourceFile::new(name, own.map_or(&text[..], |(_, own)| own))
    };
    let sources: HashMap<_, _> =
        binary.files.iter().map(|(&id, file)| (id, source(file))).collect();
    let nowhere = Location::whole_line(&SourceFile::new(path, ""), 0);
    let module = Module::new(binary, |_, Instruction { line, .. }| {
        let place =
            sources.get(&line.file).map(|file| Location::whole_line(file, line.line as usize));
        place.or_else(|| Some(nowhere.clone()))
    });
    let (binary, written) = (&module.binary, written_globals(&module.binary));
    let function = |function: &FunctionInfo| {
        let compiled = Compiled { compiler, ..compiled(&module, function, &written) };
        Function::new(binary.name((function.id, None)), nowhere.clone(), Ok(compiled))
    };
    let wanted = binary.functions.iter().filter(|own| settings.wants(binary.name((own.id, None))));
    Ok(wanted.map(function).collect())
}

/// By the number that Khronos has given it, in the header.
fn generator(words: &[u32]) -> &'static str {
    match words.get(2).map(|word| word >> 16) {
        Some(8 | 13) => "glslang",
        Some(14) => "dxc",
        Some(28) => "naga",
        Some(40) => "slangc",
        _ => "another compiler",
    }
}

pub(super) fn written_globals(binary: &Binary) -> HashSet<u32> {
    let variables = binary.globals().iter().filter(|global| global.op == Op::Variable);
    uses(&binary.instructions, variables.map(|variable| variable.word(1))).1
}

pub(super) fn compiled(
    module: &Arc<Module>,
    function: &FunctionInfo,
    written: &HashSet<u32>,
) -> Compiled {
    let binary = &module.binary;
    let passing = |_, parameter: &Instruction| passing(binary.body(function), parameter.word(1));
    Compiled {
        is_entry_point: binary.entry_points.contains(&function.id),
        supplied: written.iter().map(|&id| (id, Supply::Assigned)).collect(),
        ..Compiled::new(Language::SpirV, module, function, passing)
    }
}

/// Which of these pointers are read through, and which may be written through.
fn uses(code: &[Instruction], pointers: impl Iterator<Item = u32>) -> (HashSet<u32>, HashSet<u32>) {
    let mut roots: HashMap<_, _> = pointers.map(|id| (id, id)).collect();
    let (mut read, mut written) = (HashSet::new(), HashSet::new());
    for instruction in code {
        let root = |index| roots.get(&instruction.word(index)).copied();
        match instruction.op {
            Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject => {
                roots.extend(root(2).map(|root| (instruction.word(1), root)));
            }
            Op::Load => read.extend(root(2)),
            Op::Store => written.extend(root(0)),
            Op::FunctionCall | Op::CopyMemory | Op::ExtInst => {
                let passed: Vec<_> = (0..instruction.operands.len()).filter_map(root).collect();
                read.extend(&passed);
                written.extend(passed);
            }
            _ => {}
        }
    }
    (read, written)
}

/// SPIR-V does not say which way a pointer parameter passes, so its use must.
fn passing(body: &[Instruction], parameter: u32) -> Passing {
    let (read, written) = uses(body, [parameter].into_iter());
    match (read.is_empty(), written.is_empty()) {
        (_, true) => Passing::In,
        (true, false) => Passing::Out,
        (false, false) => Passing::InOut,
    }
}
