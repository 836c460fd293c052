//! Reads SPIR-V: a `.spv` file from any compiler, or what glslang makes of GLSL and HLSL.
//!
//! naga's reader drops lines and precisions. Its spans are offsets of instructions, though, and a
//! source map over those offsets brings both back.

mod binary;
mod precision;
mod rewrite;

use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use binary::Instruction;
pub(super) use binary::{Binary, FunctionInfo};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
pub(super) use precision::promote_mixed_precision;
use rewrite::Rewriter;
use spirv::{GlslStd450Op, Op};

use super::compiled::{self, Compiled, HalfDeclarations, Parameter, Passing};
use super::function::{Function, Skip};
use super::library::LARGEST_FILE;
use super::settings::Settings;
use super::source::{Language, Location, Piece, SourceFile, SourceMap};

/// What an instruction does, as far as that helps to find it on its line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Function,
    Division,
    /// A built-in function, by its names in GLSL and HLSL.
    Call(&'static [&'static str]),
    Other,
}

impl Operation {
    fn of(instruction: &Instruction) -> Self {
        use GlslStd450Op::*;
        match (instruction.op, GlslStd450Op::from_u32(instruction.word(3))) {
            (Op::Function | Op::FunctionParameter, _) => Self::Function,
            (Op::FDiv | Op::SDiv | Op::UDiv, _) => Self::Division,
            (Op::FMod | Op::FRem, _) => Self::Call(&["mod", "fmod"]),
            (Op::ExtInst, Some(function)) => Self::Call(match function {
                Pow => &["pow"],
                Sqrt => &["sqrt"],
                InverseSqrt => &["inversesqrt", "rsqrt"],
                Normalize => &["normalize"],
                Exp => &["exp"],
                Exp2 => &["exp2"],
                Log => &["log"],
                Log2 => &["log2", "log10"],
                Asin => &["asin"],
                Acos => &["acos"],
                Atan2 => &["atan", "atan2"],
                Tan => &["tan"],
                SmoothStep => &["smoothstep"],
                FClamp => &["clamp"],
                Length => &["length"],
                MatrixInverse => &["inverse"],
                _ => return Self::Other,
            }),
            _ => Self::Other,
        }
    }
}

/// From a file's id, a line and an operation to the user's text.
pub(super) type Locate<'a> = dyn Fn(u32, u32, Operation) -> Option<Location> + 'a;

/// The functions of a `.spv` file. Their operations have lines if it has debug information.
pub(super) fn read(path: &Path, settings: &Settings) -> Result<Vec<Function>> {
    let bytes = files::read(path, LARGEST_FILE)?;
    let words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let binary = Binary::new(words).map_err(|skip| Error::in_file(path, skip))?;
    let source = |(name, text): &(String, String)| {
        // glslang puts its own options before the text that it embeds.
        let text = text
            .split_once("#line 1\n")
            .filter(|_| text.starts_with("// OpModule"))
            .map_or(&text[..], |(_, own)| own);
        SourceFile::new(name, text)
    };
    let sources: HashMap<_, _> =
        binary.files.iter().map(|(&id, file)| (id, source(file))).collect();
    let nowhere = Location::whole_line(&SourceFile::new(path, ""), 0);
    let locate = |file, line, _| {
        let place = sources.get(&file).map(|file| Location::whole_line(file, line as usize));
        place.or_else(|| Some(nowhere.clone()))
    };
    let wanted = binary.functions.iter().filter(|function| settings.wants(&function.name));
    let function = |function: &FunctionInfo| {
        let program = program(&binary, function, Language::SpirV, &locate);
        Function::new(&function.name, nowhere.clone(), program)
    };
    Ok(wanted.map(function).collect())
}

pub(super) fn program(
    binary: &Binary,
    root: &FunctionInfo,
    language: Language,
    locate: &Locate,
) -> Result<Compiled, Skip> {
    let (words, map) = assemble(binary, &Rewriter::new(binary, &binary.with_callees(root)), locate);
    let options = naga::front::spv::Options {
        adjust_coordinate_space: false,
        strict_capabilities: false,
        block_ctx_dump_prefix: None,
    };
    // naga trusts SPIR-V to be valid, and may panic on what is not.
    let parse = || naga::front::spv::Frontend::new(words.iter().copied(), &options).parse();
    let mut module = catch_unwind(AssertUnwindSafe(parse))
        .map_err(|_| Skip::new("it is not valid SPIR-V", None))?
        .map_err(|error| {
            Skip::new(format!("it uses what the audit cannot evaluate: {error}"), None)
        })?;
    // Functions are put in order of use, so the one that calls the rest is last.
    let (function, own) = module.functions.iter().next_back().ok_or_else(Skip::switched_off)?;
    let declared =
        binary.body(root).iter().filter(|instruction| instruction.op == Op::FunctionParameter);
    let parameter =
        |(index, (argument, declared)): (usize, (&naga::FunctionArgument, &Instruction))| {
            Parameter {
                name: argument.name.clone().unwrap_or_else(|| format!("parameter_{}", index + 1)),
                passing: passing(binary.body(root), declared.word(1)),
                is_half: binary.relaxed.contains(&declared.word(1)),
            }
        };
    let parameters = own.arguments.iter().zip(declared).enumerate().map(parameter).collect();
    complete(&mut module);
    let info = compiled::validate(&module, &map)?;
    let (assumed, borrowed) = Default::default();
    Ok(Compiled {
        module,
        info,
        function,
        language,
        parameters,
        assumed,
        borrowed,
        map,
        half: half_declarations(binary),
    })
}

/// Adds what naga's validator asks for, and its reader leaves out.
fn complete(module: &mut naga::Module) {
    use naga::MathFunction::*;
    use naga::VectorSize::*;
    use naga::{PredeclaredType, Scalar};
    for (index, (_, global)) in module.global_variables.iter_mut().enumerate() {
        let binding = naga::ResourceBinding { group: 0, binding: index as u32 };
        global.binding = (global.space == naga::AddressSpace::Handle).then_some(binding);
    }
    let mut expressions =
        module.functions.iter().flat_map(|(_, function)| function.expressions.iter());
    if expressions.any(|(_, it)| matches!(it, naga::Expression::Math { fun: Modf | Frexp, .. })) {
        drop(expressions);
        for size in [None, Some(Bi), Some(Tri), Some(Quad)] {
            module.generate_predeclared_type(PredeclaredType::ModfResult {
                size,
                scalar: Scalar::F32,
            });
            module.generate_predeclared_type(PredeclaredType::FrexpResult {
                size,
                scalar: Scalar::F32,
            });
        }
    }
}

/// The words of the module, and where each of its functions' instructions came from.
fn assemble(binary: &Binary, rewritten: &Rewriter, locate: &Locate) -> (Vec<u32>, SourceMap) {
    let mut words = vec![spirv::MAGIC_NUMBER, 0x1_0300, 0, rewritten.bound, 0];
    let (mut map, mut uncounted) = (SourceMap::default(), 0);
    for instruction in rewritten.header().iter().chain(&rewritten.globals).chain(&rewritten.code) {
        let (file, line) = instruction.line;
        let from = (line > 0 || instruction.op == Op::Function)
            .then(|| locate(file, line, Operation::of(instruction)));
        if let Some(from) = from.flatten().or_else(|| Some(map.0.last()?.from.clone())) {
            let is_half =
                binary.relaxed.contains(&instruction.word(1)) && instruction.op != Op::Store;
            map.0.push(Piece {
                start: 4 * (words.len() - uncounted),
                from,
                is_copy: false,
                is_half,
            });
        }
        // naga's offsets leave out the parameters of function types.
        if instruction.op == Op::TypeFunction {
            uncounted += instruction.words_from(2).len();
        }
        words.push((instruction.operands.len() as u32 + 1) << 16 | instruction.op as u32);
        words.extend(&instruction.operands);
    }
    (words, map)
}

/// SPIR-V does not say which way a pointer parameter passes, so its use must.
fn passing(body: &[Instruction], parameter: u32) -> Passing {
    let (mut pointers, mut is_read, mut is_written) = (HashSet::from([parameter]), false, false);
    for instruction in body {
        match instruction.op {
            Op::AccessChain if pointers.contains(&instruction.word(2)) => {
                _ = pointers.insert(instruction.word(1))
            }
            Op::Load => is_read |= pointers.contains(&instruction.word(2)),
            Op::Store => is_written |= pointers.contains(&instruction.word(0)),
            _ => {}
        }
    }
    match (is_read, is_written) {
        (_, false) => Passing::In,
        (false, true) => Passing::Out,
        (true, true) => Passing::InOut,
    }
}

fn half_declarations(binary: &Binary) -> HalfDeclarations {
    let variables = binary.globals().iter().filter(|global| global.op == Op::Variable);
    let relaxed =
        variables.map(|variable| variable.word(1)).filter(|id| binary.relaxed.contains(id));
    let member = |member: &(u32, u32)| {
        binary.names.get(&member.0).cloned().zip(binary.member_names.get(member).cloned())
    };
    HalfDeclarations {
        globals: relaxed.filter_map(|id| binary.names.get(&id).cloned()).collect(),
        members: binary.relaxed_members.iter().filter_map(member).collect(),
    }
}
