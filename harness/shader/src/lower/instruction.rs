//! One step of a block: finds its operands, and hands it to the module that knows its kind.

use lightlab_ir::{Access, Format, NodeId, Operation, Origin, Rule};
use spirv::{GlslStd450Op, Op};

use super::context::{Context, Query, State};
use super::limits::{Lowered, Refusal};
use super::options::Globals;
use super::texture::kind_of_read;
use super::value::{External, Root, Value, zip};
use crate::front::Language;
use crate::spirv::{Instruction, Precision, Type};

pub const OTHER_NUMBERS: &str = "64-bit numbers or 16-bit integers";

impl Context<'_> {
    /// What an id stands for. A constant is made when it is first used.
    pub fn value(&mut self, id: u32) -> Lowered<Value> {
        if self.binary.other_numbers.contains(&id) {
            self.leave_out(OTHER_NUMBERS.into());
        }
        if let Some(value) = self.values.get(&id) {
            return Ok(value.clone());
        }
        let declaration = self.binary.definition(id).ok_or(Refusal::Invalid)?;
        let value = self.nested(|this| this.constant(declaration))?;
        self.values.insert(id, value.clone());
        Ok(value)
    }

    pub fn values_of(&mut self, ids: &[u32]) -> Lowered<Vec<Value>> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    pub fn scalars_of(&mut self, ids: &[u32]) -> Lowered<Vec<NodeId>> {
        let mut scalars = Vec::new();
        self.values_of(ids)?.iter().for_each(|value| value.flatten(&mut scalars));
        Ok(scalars)
    }

    pub fn array_length(&mut self, id: u32) -> Lowered<usize> {
        let length = self.value(id)?.scalar()?;
        self.builder.known(length).map(|length| length as usize).ok_or(Refusal::Invalid)
    }

    fn constant(&mut self, declaration: &Instruction) -> Lowered<Value> {
        let [ty, id, bits] = [0, 1, 2].map(|index| declaration.word(index));
        let number = match (declaration.op, self.binary.scalar(ty)) {
            (Op::Constant | Op::SpecConstant, _) if self.binary.other_numbers.contains(&id) => 0.0,
            (Op::ConstantTrue | Op::SpecConstantTrue, _) => 1.0,
            (Op::ConstantFalse | Op::SpecConstantFalse, _) => 0.0,
            (Op::Constant | Op::SpecConstant, Some(Format::F32)) => f32::from_bits(bits).into(),
            (Op::Constant | Op::SpecConstant, Some(Format::F16)) => {
                half::f16::from_bits(bits as u16).into()
            }
            (Op::Constant | Op::SpecConstant, Some(Format::I32)) => (bits as i32).into(),
            (Op::Constant | Op::SpecConstant, _) => bits.into(),
            (Op::ConstantNull, _) => return self.blank(ty, Precision::High, None),
            (Op::Undef, _) => return self.undefined(ty),
            (Op::ConstantComposite | Op::SpecConstantComposite, _) => {
                return Ok(Value::Composite(self.values_of(declaration.words_from(2))?.into()));
            }
            (Op::SpecConstantOp, _) => {
                let op = Op::from_u32(bits).ok_or(Refusal::Invalid)?;
                let inner = Instruction::new(op, [&[ty, id], declaration.words_from(3)].concat());
                return self
                    .compute(&inner)?
                    .ok_or(Refusal::Unsupported("an unusual specialisation constant"));
            }
            _ => return Err(Refusal::Invalid),
        };
        let value =
            Value::Scalar(self.literal(self.binary.scalar(ty).ok_or(Refusal::Invalid)?, number));
        let is_special = matches!(
            declaration.op,
            Op::SpecConstant | Op::SpecConstantTrue | Op::SpecConstantFalse
        );
        if !is_special || self.options.globals == Globals::Initial {
            return Ok(value);
        }
        let name = self.variable_name(id).map_or_else(|| format!("constant{id}"), String::from);
        if self.sizes_an_array(id) {
            self.leave_out(format!("other values of `{name}`, which is the length of an array"));
            return Ok(value);
        }
        let initial = self.declare_initial(&name, &value);
        let mut external =
            External { initial, ..External::new(&name, ty, Origin::Global, Precision::High) };
        self.lay_out(&mut external, "", (id, None));
        self.settle(external)
    }

    /// Whether the length of an array depends on this specialisation constant.
    fn sizes_an_array(&self, id: u32) -> bool {
        let mut derived = vec![id];
        self.binary.globals().iter().any(|global| {
            let uses = |from| global.words_from(from).iter().any(|word| derived.contains(word));
            match global.op {
                Op::TypeArray => return uses(2),
                Op::SpecConstantOp | Op::SpecConstantComposite if uses(2) => {
                    derived.push(global.word(1))
                }
                _ => {}
            }
            false
        })
    }

    /// A compiler folds an undefined operation on constants into a NaN. An infinity is mostly meant, as
    /// a first minimum, and the largest finite value does that job too.
    fn literal(&mut self, format: Format, number: f64) -> NodeId {
        if number.is_nan() {
            self.enter(Operation::Operator("constant"));
            let [zero, one] = [0.0, 1.0].map(|end| self.builder.constant(format, end));
            return self.builder.require(Rule::IsNumber, zero, [one, zero]);
        }
        if number.is_infinite() {
            self.leave_out("an infinite constant".into());
        }
        self.builder.constant(format, number)
    }

    /// glslang returns this from the end of a function that has no `return` there.
    fn undefined(&mut self, ty: u32) -> Lowered<Value> {
        let zeros = self.blank(ty, Precision::High, None)?;
        self.enter(Operation::NoReturn);
        let graph = &mut self.builder.graph;
        Ok(zeros
            .map(&mut |id| graph.leaf(lightlab_ir::Op::Unset, graph.format(id), graph.site.into())))
    }

    /// Does an instruction that does not jump.
    pub fn execute(&mut self, instruction: &Instruction, state: &mut State) -> Lowered<()> {
        use Op::*;
        let [first, second, third] = [0, 1, 2].map(|index| instruction.word(index));
        let value = match instruction.op {
            Variable => self.local(instruction, state)?,
            Undef => self.undefined(first)?,
            Load => self.load_from(state, third)?,
            Store | CopyMemory => {
                let value = if instruction.op == Store {
                    self.value(second)?
                } else {
                    self.load_from(state, second)?
                };
                let pointer = self.value(first)?;
                return self.store(state, pointer.as_pointer()?, &value);
            }
            AccessChain | InBoundsAccessChain => {
                let (base, indices) =
                    (self.value(third)?, self.values_of(instruction.words_from(3))?);
                self.access(base.as_pointer()?, &indices)?
            }
            ArrayLength => {
                let (block, member) = (self.load_from(state, third)?, instruction.word(3).into());
                let member = self.builder.constant(Format::U32, member);
                let Value::External(array) = self.part(&block, member)? else {
                    return Err(Refusal::Invalid);
                };
                self.property(Query::of(&array, Access::Query), &array, "length", first)?
            }
            op if let Some(kind) = kind_of_read(op) => self.read_texture(instruction, kind)?,
            ImageWrite => return self.write_image(instruction),
            ImageTexelPointer => {
                let image = self.load_from(state, third)?;
                self.texel_pointer(instruction, &image)?
            }
            ImageQuerySize | ImageQuerySizeLod => self.query_texture(instruction, "size")?,
            ImageQueryLevels => self.query_texture(instruction, "levels")?,
            ImageQuerySamples => self.query_texture(instruction, "samples")?,
            ImageQueryLod => self.query_texture(instruction, "lod")?,
            op if let Some(function) = derivative_name(op) => {
                let operand = self.value(third)?;
                self.derivative(instruction, function, &operand)?
            }
            AtomicLoad
            | AtomicStore
            | AtomicExchange
            | AtomicCompareExchange
            | AtomicIIncrement
            | AtomicIDecrement
            | AtomicIAdd
            | AtomicISub
            | AtomicSMin
            | AtomicUMin
            | AtomicSMax
            | AtomicUMax
            | AtomicAnd
            | AtomicOr
            | AtomicXor
            | AtomicFAddEXT
            | AtomicFMinEXT
            | AtomicFMaxEXT => self.atomic(instruction)?,
            ControlBarrier | MemoryBarrier => return self.barrier(instruction),
            EmitVertex | EmitStreamVertex | EndPrimitive | EndStreamPrimitive => {
                return self.emit(instruction, state);
            }
            _ => match self.with_pointer(instruction, state)? {
                Some(value) => value,
                None => match self.compute(instruction)? {
                    Some(value) => value,
                    None => self.unknown(instruction, state)?,
                },
            },
        };
        self.values.extend(self.binary.result(instruction).map(|id| (id, value)));
        Ok(())
    }

    fn load_from(&mut self, state: &State, pointer: u32) -> Lowered<Value> {
        let pointer = self.value(pointer)?;
        self.load(state, pointer.as_pointer()?)
    }

    fn local(&mut self, declaration: &Instruction, state: &mut State) -> Lowered<Value> {
        let id = declaration.word(1);
        let (ty, precision) =
            (self.binary.pointee(declaration.word(0)), self.binary.precision((id, None)));
        let name = self.variable_name(id).unwrap_or("out");
        state.variables.push(match declaration.words_from(3) {
            [initialiser] => self.value(*initialiser)?,
            _ => self.blank(
                ty,
                precision,
                Some(name).filter(|_| self.compiled.language != Language::Wgsl),
            )?,
        });
        Ok(Value::pointer(Root::Variable(state.variables.len() - 1, id), ty, precision))
    }

    fn standard(&self, instruction: &Instruction) -> Option<GlslStd450Op> {
        let is_standard =
            instruction.op == Op::ExtInst && instruction.word(2) == self.binary.standard_set;
        GlslStd450Op::from_u32(instruction.word(3)).filter(|_| is_standard)
    }

    /// A built-in function that takes a pointer. `None` for any other instruction.
    fn with_pointer(
        &mut self,
        instruction: &Instruction,
        state: &mut State,
    ) -> Lowered<Option<Value>> {
        use GlslStd450Op::*;
        let function = match self.standard(instruction) {
            Some(Modf | Frexp) => {
                let both = self.compute(instruction)?.ok_or(Refusal::Invalid)?;
                let (both, pointer) = (self.parts(&both)?, self.value(instruction.word(5))?);
                let pointer = pointer.as_pointer()?;
                let declared = self.binary.scalar(pointer.ty).ok_or(Refusal::Invalid)?;
                let second = both[1].map(&mut |id| self.builder.convert(id, declared));
                self.store(state, pointer, &second)?;
                return Ok(Some(both[0].clone()));
            }
            Some(InterpolateAtCentroid) => "interpolateAtCentroid",
            Some(InterpolateAtSample) => "interpolateAtSample",
            Some(InterpolateAtOffset) => "interpolateAtOffset",
            _ => return Ok(None),
        };
        let place = self.scalars_of(instruction.words_from(5))?;
        let input = match self.value(instruction.word(4))? {
            Value::Pointer(pointer) => self.load(state, &pointer)?,
            value => value,
        };
        self.leave_out(format!("`{function}`"));
        Ok(Some(input.map(&mut |id| place.iter().fold(id, |id, &at| self.builder.after(id, at)))))
    }

    /// An instruction that depends on nothing but its operands. `None` if it is not known.
    pub fn compute(&mut self, instruction: &Instruction) -> Lowered<Option<Value>> {
        if let Some(moved) = self.rearrange(instruction)? {
            return Ok(Some(moved));
        }
        let (ty, precision) =
            (instruction.word(0), self.binary.precision((instruction.word(1), None)));
        let (function, operator) = (
            self.standard(instruction),
            super::operator::name(instruction.op, self.compiled.language),
        );
        let (operation, first) = match (function, operator) {
            (Some(function), _) => (Operation::BuiltIn(super::math::name(function)), 4),
            (None, Some(operator)) => (operator, 2),
            (None, None) => return Ok(None),
        };
        if instruction
            .words_from(first)
            .iter()
            .chain([&ty])
            .any(|id| self.binary.other_numbers.contains(id))
        {
            return Ok(None);
        }
        let operands = self.values_of(instruction.words_from(first))?;
        let declared = match self.binary.ty(ty) {
            Type::Struct(members) => members.first().and_then(|&first| self.binary.scalar(first)),
            _ => self.binary.scalar(ty),
        };
        let declared = declared.ok_or(Refusal::Invalid)?;
        // The steps inside a built-in function need more range than lowp has, and are given it.
        let format = self.format(declared, precision.max(Precision::Medium));
        self.builder.float = if format.is_float() { format } else { Format::F32 };
        self.enter(operation);
        let value = match function {
            Some(function) => self.builder.math(function, &operands, format)?,
            None => self.builder.operator(instruction.op, &operands, format, self.binary.ty(ty))?,
        };
        Ok(value.map(|value| {
            value.map(&mut |id| match self.builder.format(id).is_float() == declared.is_float() {
                true => self.fit(id, declared, precision),
                false => id,
            })
        }))
    }

    /// An instruction that only moves values around. `None` for any other.
    fn rearrange(&mut self, instruction: &Instruction) -> Lowered<Option<Value>> {
        use Op::*;
        let [first, second, third] = [2, 3, 4].map(|index| instruction.word(index));
        let mut literals = |from: usize| -> Vec<_> {
            let words = instruction.words_from(from).iter();
            words.map(|&index| self.builder.constant(Format::U32, index.into())).collect()
        };
        Ok(Some(match instruction.op {
            CompositeExtract => {
                let path = literals(3);
                let whole = self.value(first)?;
                path.into_iter().try_fold(whole, |value, index| self.part(&value, index))?
            }
            CompositeInsert => {
                let path = literals(4);
                let (part, whole) = (self.value(first)?, self.value(second)?);
                self.replace(&whole, &path, &part)?
            }
            CopyObject | CopyLogical => self.value(first)?,
            CompositeConstruct
                if matches!(self.binary.ty(instruction.word(0)), Type::Vector { .. }) =>
            {
                Value::vector(self.scalars_of(instruction.words_from(2))?)
            }
            CompositeConstruct | SampledImage => {
                Value::Composite(self.values_of(instruction.words_from(2))?.into())
            }
            Image => match self.value(first)? {
                Value::Composite(both) => both.first().cloned().ok_or(Refusal::Invalid)?,
                combined => combined,
            },
            VectorShuffle => {
                let all = self.scalars_of(&[first, second])?;
                // The last index of all stands for a component that nothing uses.
                let component = |&index: &u32| {
                    all.get(if index == u32::MAX { 0 } else { index as usize }).copied()
                };
                let components: Option<Vec<_>> =
                    instruction.words_from(4).iter().map(component).collect();
                Value::vector(components.ok_or(Refusal::Invalid)?)
            }
            VectorExtractDynamic | VectorInsertDynamic => {
                let (vector, is_read) =
                    (self.value(first)?, instruction.op == VectorExtractDynamic);
                let index = self.value(if is_read { second } else { third })?.scalar()?;
                let index = self.checked_index(index, vector.components()?.len());
                match is_read {
                    true => self.part(&vector, index)?,
                    false => {
                        self.value(second).and_then(|new| self.replace(&vector, &[index], &new))?
                    }
                }
            }
            Select => match &self.values_of(&[first, second, third])?[..] {
                [Value::Scalar(condition), accept, reject] => {
                    match self.builder.known(*condition) {
                        Some(known) => if known != 0.0 { accept } else { reject }.clone(),
                        None => self.merge(*condition, accept, reject)?,
                    }
                }
                all => zip(all, &mut |[condition, accept, reject]| {
                    self.builder.select(condition, accept, reject)
                })?,
            },
            _ => return Ok(None),
        }))
    }
}

fn derivative_name(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::DPdx => "dpdx",
        Op::DPdy => "dpdy",
        Op::Fwidth => "fwidth",
        Op::DPdxFine => "dpdxFine",
        Op::DPdyFine => "dpdyFine",
        Op::FwidthFine => "fwidthFine",
        Op::DPdxCoarse => "dpdxCoarse",
        Op::DPdyCoarse => "dpdyCoarse",
        Op::FwidthCoarse => "fwidthCoarse",
        _ => return None,
    })
}
