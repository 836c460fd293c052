//! Puts right what glslang's SPIR-V says differently from the language, or cannot say.

use std::collections::HashMap;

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
    derive_precisions(binary);
}

/// In HLSL an operation is a `half` one if it has such an operand and no `float` one. Only glslang's marks on
/// declarations are right, so the rest are derived again from those.
fn derive_precisions(binary: &mut Binary) {
    // What is absent, such as a literal or an integer, takes the precision of what it meets.
    let (mut is_half, mut types) = (HashMap::<u32, bool>::new(), HashMap::new());
    for instruction in &binary.instructions {
        let Some(id) = binary.result(instruction).filter(|_| !instruction.op.is_constant()) else {
            continue;
        };
        types.insert(id, instruction.word(0));
        let of_operands = |from, to| {
            let operands = instruction.operands.iter().take(to).skip(from);
            operands.filter_map(|id| is_half.get(id).copied()).min()
        };
        let is_marked = |id| Some(binary.relaxed.contains(&(id, None)));
        let scalar = binary.scalar(binary.pointee(instruction.word(0)));
        let own = match instruction.op {
            _ if scalar.is_some_and(|format| !format.is_float()) => None,
            Op::Variable | Op::Function | Op::FunctionParameter => is_marked(id),
            Op::FunctionCall => is_marked(instruction.word(2)),
            Op::AccessChain if reaches_half_member(binary, &types, instruction) => Some(true),
            Op::AccessChain | Op::Load | Op::CompositeExtract => of_operands(2, 3),
            Op::VectorShuffle | Op::CompositeInsert => of_operands(2, 4),
            Op::ConvertSToF | Op::ConvertUToF | Op::CompositeConstruct | Op::Select => {
                of_operands(2, usize::MAX)
            }
            Op::ExtInst => of_operands(4, usize::MAX).or(Some(false)),
            _ => of_operands(2, usize::MAX).or(Some(false)),
        };
        is_half.extend(own.map(|own| (id, own)));
    }
    binary.relaxed.retain(|(id, member)| member.is_some() || !is_half.contains_key(id));
    binary
        .relaxed
        .extend(is_half.into_iter().filter(|(_, is_half)| *is_half).map(|(id, _)| (id, None)));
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
