//! The blocks of one function, and the values that must be merged where its paths meet.

use std::ops::Range;
use std::sync::Arc;

use lightlab_ir::Definition;
use rustc_hash::FxHashMap;
use spirv::Op;

use super::limits::{Lowered, Refusal};
use crate::front::Module;
use crate::spirv::{FunctionInfo, Precision};

pub struct Loop {
    pub merge: u32,
    pub continuing: u32,
    /// The ids that it defines and that are used after it.
    pub escaping: Vec<u32>,
}

pub struct Body {
    /// `None` for a function that the compiler wrote itself.
    pub definition: Option<Arc<Definition>>,
    /// The type and the precision of what it returns.
    pub result: (u32, Precision),
    pub entry: u32,
    /// The indices of each block's instructions, by its label.
    pub blocks: FxHashMap<u32, Range<usize>>,
    /// By the label of the header.
    pub loops: FxHashMap<u32, Loop>,
    /// Paths that meet may bring different values for a phi, or for an id from a loop that they left in
    /// different iterations. Each of these gets a variable, and so is merged as variables are.
    pub phi_slots: FxHashMap<u32, usize>,
    pub escape_slots: FxHashMap<u32, usize>,
}

impl Body {
    pub fn new(module: &Module, function: &FunctionInfo) -> Lowered<Self> {
        let binary = &module.binary;
        let (mut blocks, mut phi_slots) = (FxHashMap::default(), FxHashMap::default());
        let mut last_use = FxHashMap::default();
        let (mut labels, mut headers) = (Vec::new(), Vec::new());
        for (index, instruction) in function.body.clone().zip(binary.body(function)) {
            match instruction.op {
                Op::Label => labels.push((instruction.word(0), index)),
                Op::LoopMerge => {
                    headers.push((*labels.last().ok_or(Refusal::Invalid)?, instruction))
                }
                Op::Phi => number(&mut phi_slots, instruction.word(1), 0),
                _ => {}
            }
            // A literal that looks like an id only gives a value a variable that it does not need.
            last_use.extend(instruction.operands.iter().map(|&word| (word, index)));
        }
        let ends = labels.iter().skip(1).map(|&(_, index)| index).chain([function.body.end - 1]);
        for (&(label, start), end) in labels.iter().zip(ends) {
            blocks.insert(label, start + 1..end);
        }
        let (mut loops, mut escape_slots) = (FxHashMap::default(), FxHashMap::default());
        for ((label, start), header) in headers {
            let (merge, continuing) = (header.word(0), header.word(1));
            // A block stands after those that dominate it, so what escapes is defined before the merge.
            let end = blocks.get(&merge).ok_or(Refusal::Invalid)?.start;
            let inside = binary.instructions.get(start..end).unwrap_or_default();
            let results = inside.iter().filter_map(|instruction| binary.result(instruction));
            let escaping: Vec<_> = results.filter(|id| last_use.get(id) >= Some(&end)).collect();
            escaping.iter().for_each(|&id| number(&mut escape_slots, id, phi_slots.len()));
            loops.insert(label, Loop { merge, continuing, escaping });
        }
        let entry = labels.first().ok_or(Refusal::Unsupported("a function with no body"))?.0;
        let definition = Some(module.definition(function)).filter(|own| own.location.is_some());
        let result = (binary.body(function)[0].word(0), binary.precision((function.id, None)));
        Ok(Self { definition, result, entry, blocks, loops, phi_slots, escape_slots })
    }

    pub fn slot_count(&self) -> usize {
        self.phi_slots.len() + self.escape_slots.len()
    }
}

fn number(slots: &mut FxHashMap<u32, usize>, id: u32, first: usize) {
    let next = first + slots.len();
    slots.entry(id).or_insert(next);
}
