//! HLSL's rule for precision: an operation on a `half` and a `float` is a `float` one.
//!
//! glslang gives `float` no precision at all, and so marks such an operation, and the `float` in it,
//! as relaxed. Only its marks on declarations are right, and the rest are derived again from those.

use std::collections::{HashMap, HashSet};

use spirv::Op;

use super::binary::{Binary, Instruction};

pub fn promote_mixed_precision(binary: &mut Binary) {
    let id = |it: &Instruction| it.word(usize::from(!it.op.is_type()));
    let mut declared: HashMap<_, _> = binary.globals().iter().map(|it| (id(it), it)).collect();
    let variables = binary.globals().iter().filter(|global| global.op == Op::Variable);
    let mut full: HashSet<_> =
        variables.map(id).filter(|id| !binary.relaxed.contains(id)).collect();
    for instruction in &binary.instructions[binary.globals().len()..] {
        if !declared.get(&instruction.word(0)).is_some_and(|ty| ty.op.is_type()) {
            continue;
        }
        let any_full = |operands: &[u32]| operands.iter().any(|operand| full.contains(operand));
        let is_marked = binary.relaxed.contains(&id(instruction));
        let is_full = match instruction.op {
            Op::AccessChain => {
                any_full(&[instruction.word(2)])
                    && !reaches_half_member(binary, &declared, instruction)
            }
            Op::Load | Op::CompositeExtract | Op::VectorShuffle => any_full(&[instruction.word(2)]),
            Op::FunctionCall => !is_marked,
            Op::ExtInst => !is_marked || any_full(instruction.words_from(4)),
            _ => !is_marked || any_full(instruction.words_from(2)),
        };
        full.extend(is_full.then(|| id(instruction)));
        declared.insert(id(instruction), instruction);
    }
    binary.relaxed.retain(|id| !full.contains(id));
}

fn reaches_half_member(
    binary: &Binary,
    declared: &HashMap<u32, &Instruction>,
    chain: &Instruction,
) -> bool {
    let word = |id: u32, index: usize| declared.get(&id).map_or(0, |it| it.word(index));
    let mut ty = word(word(chain.word(2), 0), 2);
    chain.words_from(3).iter().any(|&index| {
        let is_struct = declared.get(&ty).is_some_and(|it| it.op == Op::TypeStruct);
        let member = (ty, if is_struct { word(index, 2) } else { 0 });
        ty = word(ty, 1 + member.1 as usize);
        binary.relaxed_members.contains(&member)
    })
}
