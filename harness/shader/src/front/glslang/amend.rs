//! Puts right what glslang's SPIR-V says differently from the language, or cannot say.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use spirv::Op;

use crate::spirv::{Binary, Instruction, Type};

pub fn hlsl(binary: &mut Binary) {
    // In HLSL `fmod` and `%` have the sign of the dividend. glslang gives them GLSL's meaning.
    for instruction in &mut binary.instructions {
        match instruction.op {
            Op::FMod => instruction.op = Op::FRem,
            Op::SMod => instruction.op = Op::SRem,
            _ => {}
        }
    }
    promote_mixed_precision(binary);
}

/// In HLSL an operation on a `half` and a `float` is a `float` one. glslang gives `float` no precision
/// at all, and so marks such an operation as relaxed. Only its marks on declarations are right, and the
/// rest are derived again from those.
fn promote_mixed_precision(binary: &mut Binary) {
    let (mut full, mut types) = (HashSet::new(), HashMap::new());
    for instruction in &binary.instructions {
        let Some(id) = binary.result(instruction).filter(|_| !instruction.op.is_constant()) else {
            continue;
        };
        let any_full =
            |from, to| instruction.operands.iter().take(to).skip(from).any(|id| full.contains(id));
        let is_marked = binary.relaxed.contains(&(id, None));
        let is_full = match instruction.op {
            Op::Variable | Op::Function | Op::FunctionParameter => !is_marked,
            Op::FunctionCall => !binary.relaxed.contains(&(instruction.word(2), None)),
            Op::AccessChain => any_full(2, 3) && !reaches_half_member(binary, &types, instruction),
            Op::Load | Op::CompositeExtract | Op::VectorShuffle => any_full(2, 3),
            // An integer takes the precision of the float that it meets.
            Op::ConvertSToF | Op::ConvertUToF => false,
            Op::ExtInst => !is_marked || any_full(4, usize::MAX),
            _ => !is_marked || any_full(2, usize::MAX),
        };
        full.extend(is_full.then_some(id));
        types.insert(id, instruction.word(0));
    }
    binary.relaxed.retain(|(id, member)| member.is_some() || !full.contains(id));
}

fn reaches_half_member(binary: &Binary, types: &HashMap<u32, u32>, chain: &Instruction) -> bool {
    let mut ty = binary.pointee(types.get(&chain.word(2)).copied().unwrap_or(0));
    chain.words_from(3).iter().any(|&index| match binary.ty(ty) {
        Type::Struct(members) => {
            let position = binary.definition(index).map_or(0, |constant| constant.word(2));
            let member = (ty, Some(position));
            ty = members.get(position as usize).copied().unwrap_or(0);
            binary.relaxed.contains(&member)
        }
        Type::Array { element, .. } => {
            ty = element;
            false
        }
        _ => false,
    })
}

/// In HLSL `*` multiplies two matrices element by element, and glslang takes it for `mul`. `only_mul` is the
/// same text compiled with `/` for `*`, so each product that it lacks came from one. False if the two do
/// not make their matrices in step.
pub fn elementwise_products(binary: &mut Binary, only_mul: &Binary) -> bool {
    let matrices = |binary: &Binary| {
        let is_matrix = |made: &Instruction| {
            binary.result(made).is_some()
                && !made.op.is_constant()
                && matches!(binary.ty(made.word(0)), Type::Matrix { .. })
        };
        binary.instructions.iter().positions(is_matrix).collect_vec()
    };
    let (ours, theirs) = (matrices(binary), matrices(only_mul));
    for (&ours, &theirs) in ours.iter().zip(&theirs) {
        let made = &mut binary.instructions[ours];
        if is_matrix_product(made) && !is_matrix_product(&only_mul.instructions[theirs]) {
            made.op = Op::FMul;
        }
    }
    ours.len() == theirs.len()
}

pub fn is_matrix_product(instruction: &Instruction) -> bool {
    instruction.op == Op::MatrixTimesMatrix
}

/// Marks what is `lowp`. SPIR-V has one word for it and for `mediump`, so `only_low` is the same text
/// compiled with `highp` for every `mediump`. Each token has a line of its own, by which the
/// instructions of the two are matched.
pub fn mark_low(binary: &mut Binary, only_low: &Binary) {
    let keys = |binary: &Binary| {
        let (mut counts, mut keys) = (HashMap::new(), HashMap::new());
        for instruction in &binary.instructions {
            let id = binary.result(instruction).unwrap_or(instruction.word(0));
            let symbol = binary.symbols.get(&(id, None)).filter(|_| instruction.op != Op::Store);
            let line = if symbol.is_some() { 0 } else { instruction.line.line };
            let key = (instruction.op, symbol.cloned(), line);
            let count = counts.entry(key.clone()).and_modify(|count| *count += 1).or_insert(0);
            if instruction.op.is_type() || binary.result(instruction).is_some() {
                keys.insert(id, (key, *count));
            }
        }
        keys
    };
    let theirs = keys(only_low);
    let ours: HashMap<_, _> = keys(binary).into_iter().map(|(id, key)| (key, id)).collect();
    let low = only_low
        .relaxed
        .iter()
        .filter_map(|(id, member)| Some((*ours.get(theirs.get(id)?)?, *member)));
    binary.low = low.collect();
}
