//! The instructions whose order matters to others: atomics, barriers and emitted vertices. An
//! instruction that is not modelled is taken as one too, since it may be.

use itertools::Itertools;
use lightlab_ir::{Access, Format, IntegerOp, NodeId, Origin, Role, Target};
use spirv::{MemorySemantics, Op};

use super::context::{Context, Query, State};
use super::limits::{Lowered, Refusal};
use super::value::{External, Pointer, Root, Value};
use crate::spirv::{Instruction, Precision, Type};

/// The memories whose writes a barrier may order.
const MEMORIES: [(MemorySemantics, &str); 3] = [
    (MemorySemantics::UNIFORM_MEMORY, "buffers"),
    (MemorySemantics::WORKGROUP_MEMORY, "shared memory"),
    (MemorySemantics::IMAGE_MEMORY, "images"),
];

impl Context<'_> {
    /// `count`, and one more for the inputs on which the current instruction runs.
    fn counted(&mut self, count: NodeId) -> NodeId {
        let reached = self.reached();
        let step = self.builder.convert(reached, Format::U32);
        self.builder.integer(IntegerOp::Add, count, step)
    }

    fn event(&mut self, name: &str, indices: Vec<NodeId>, values: Vec<NodeId>) {
        let reached = self.reached();
        self.record(Target::Event, name, reached, indices, values);
        self.events = self.counted(self.events);
    }

    pub fn barrier(&mut self, instruction: &Instruction) -> Lowered<()> {
        let is_control = instruction.op == Op::ControlBarrier;
        let semantics = self.value(instruction.word(1 + usize::from(is_control)))?.scalar()?;
        let semantics =
            MemorySemantics::from_bits_retain(self.builder.known(semantics).unwrap_or(0.0) as u32);
        let memories = MEMORIES.iter().filter(|(bit, _)| semantics.contains(*bit));
        let name = if is_control { "barrier" } else { "memory barrier" };
        self.event(
            &format!("{name} (for {})", memories.map(|(_, name)| name).join(", ")),
            Vec::new(),
            Vec::new(),
        );
        if is_control {
            self.barriers = self.counted(self.barriers);
        }
        Ok(())
    }

    /// How many barriers have been passed, and atomic operations on the memory of this name.
    pub fn order_of_write(&mut self, name: &str) -> NodeId {
        let mut count = self.barriers;
        // An image is written by components, and an atomic takes the whole texel.
        let names = [Some(name), name.strip_suffix(".x")];
        let earlier = names.into_iter().flatten().filter_map(|name| self.atomics.get(name));
        for &reached in earlier.flatten() {
            let step = self.builder.convert(reached, Format::U32);
            count = self.builder.integer(IntegerOp::Add, count, step);
        }
        count
    }

    /// A geometry shader's outputs are used up by each vertex.
    pub fn emit(&mut self, instruction: &Instruction, state: &mut State) -> Lowered<()> {
        let stream = self.scalars_of(&instruction.operands)?;
        if matches!(instruction.op, Op::EndPrimitive | Op::EndStreamPrimitive) {
            self.event("end of primitive", stream, Vec::new());
            return Ok(());
        }
        let (first, reached) = (self.effects.len(), self.reached());
        for (index, name, ty) in self.stage_outputs.clone() {
            let before = self.start[index].clone();
            let after = std::mem::replace(&mut state.variables[index], before.clone());
            self.leave_behind(Target::Event, &name, ty, [&before, &after], false)?;
        }
        self.effects[first..].iter_mut().for_each(|effect| effect.reached = reached);
        self.event("vertex", stream, Vec::new());
        Ok(())
    }

    /// Other invocations decide what an atomic holds, so its result is one more input.
    pub fn atomic(&mut self, instruction: &Instruction) -> Lowered<Value> {
        let first = if instruction.op == Op::AtomicStore { 0 } else { 2 };
        // Its scope and its memory semantics stand between the pointer and the operands.
        let skipped = if instruction.op == Op::AtomicCompareExchange { 4 } else { 3 };
        let values = self.scalars_of(instruction.words_from(first + skipped))?;
        let pointer = self.value(instruction.word(first))?;
        let Pointer { root: Root::Memory(memory), path, .. } = pointer.as_pointer()? else {
            return Err(Refusal::Unsupported("an atomic operation on a local variable"));
        };
        let (mut memory, components) = self.descend(memory, path)?;
        memory.indices.extend(components);
        let mut names = vec![memory.resource.clone()];
        for position in 0..self.count(memory.ty)?.unwrap_or(0) {
            names.push(self.part_of(&memory.resource, memory.ty, position)?.0);
        }
        let reached = self.reached();
        for name in names {
            self.atomics.entry(name.clone()).or_default().push(reached);
            self.writes.entry(name).or_default().push(self.effects.len());
        }
        let mut query = Query::of(&memory, Access::Atomic);
        query.operands.push((Role::Order, self.events));
        self.event(
            &format!("{} ({:?})", memory.resource, instruction.op),
            memory.indices.clone(),
            values,
        );
        if first == 0 {
            return Ok(Value::Void);
        }
        self.answer(query, &External { ty: instruction.word(0), ..memory })
    }

    /// An instruction that is not modelled. It keeps all its operands, and gives a value of its own.
    pub fn unknown(&mut self, instruction: &Instruction, state: &mut State) -> Lowered<Value> {
        let opcode = format!("{:?}", instruction.op);
        self.leave_out(match opcode.as_str() {
            _ if instruction.operands.iter().any(|id| self.binary.other_numbers.contains(id)) => {
                super::instruction::OTHER_NUMBERS.into()
            }
            name if name.starts_with("Group") || name.starts_with("Subgroup") => {
                "a subgroup operation".into()
            }
            name if name.starts_with("RayQuery") => "a ray query".into(),
            name => format!("the SPIR-V instruction Op{name}"),
        });
        let has_result = self.binary.result(instruction).is_some();
        let (mut operands, mut name) = (Vec::new(), opcode.clone());
        for &word in instruction.words_from(if has_result { 2 } else { 0 }) {
            // A literal cannot be told from an id, so it is kept as both.
            let is_constant = self.binary.definition(word).is_some_and(|own| own.op.is_constant());
            match (self.values.contains_key(&word) || is_constant).then(|| self.value(word)) {
                Some(Ok(Value::Pointer(pointer))) => {
                    self.load(state, &pointer)?.flatten(&mut operands)
                }
                Some(Ok(Value::External(resource))) => name += &format!(" {}", resource.resource),
                Some(Ok(value)) => value.flatten(&mut operands),
                Some(Err(_)) | None => {}
            }
        }
        let order = self.events;
        self.event(&name, Vec::new(), operands.clone());
        if !has_result {
            return Ok(Value::Void);
        }
        let ty = instruction.word(0);
        if let Some(own) = self.as_if_uniform(instruction) {
            return self.value(own);
        }
        let subject = External {
            indices: vec![order],
            ..External::new(&opcode, ty, Origin::Unknown, Precision::High)
        };
        match self.binary.ty(ty) {
            Type::Scalar(_) | Type::Vector { .. } | Type::Matrix { .. } => {
                let mut query = Query::of(&subject, Access::Unknown);
                query.operands.extend(operands.into_iter().map(|id| (Role::Value, id)));
                self.answer(query, &subject)
            }
            _ => self.settle(subject),
        }
    }

    /// The operand that a subgroup operation gives back when every invocation has the same values. A
    /// finding that rests on this is real, since they may have.
    fn as_if_uniform(&self, instruction: &Instruction) -> Option<u32> {
        use Op::*;
        let is_reduction = instruction.word(3) == spirv::GroupOperation::Reduce as u32;
        match instruction.op {
            GroupNonUniformBroadcast
            | GroupNonUniformBroadcastFirst
            | GroupNonUniformShuffle
            | GroupNonUniformShuffleXor
            | GroupNonUniformQuadBroadcast
            | GroupNonUniformQuadSwap
            | GroupNonUniformAll
            | GroupNonUniformAny => Some(instruction.word(3)),
            GroupNonUniformFMin
            | GroupNonUniformFMax
            | GroupNonUniformSMin
            | GroupNonUniformSMax
            | GroupNonUniformUMin
            | GroupNonUniformUMax
            | GroupNonUniformBitwiseAnd
            | GroupNonUniformBitwiseOr
                if is_reduction =>
            {
                Some(instruction.word(4))
            }
            _ => None,
        }
    }
}
