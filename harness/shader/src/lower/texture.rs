//! Texture reads, image writes, sizes and derivatives. The function does not decide what a read gives,
//! so each is an input, which is kept with its texture and every one of its operands.

use std::rc::Rc;

use lightlab_ir::{Access, Bounds, Format, IntegerOp, NodeId, Operation, Origin, Role, Target};
use spirv::{ImageOperands, Op};

use super::context::{Context, Query};
use super::limits::{Lowered, Refusal};
use super::value::{External, Root, Value};
use crate::spirv::{Instruction, Precision, Type};

/// The level that a sample would read, and that level before it is clamped.
const LEVELS_OF_DETAIL: [(char, Bounds); 2] =
    [('x', Bounds::new(0.0, 12.0)), ('y', Bounds::new(-12.0, 12.0))];

type Operands = Vec<(Role, NodeId)>;

/// The optional operands, in the order in which they follow their mask.
const OPTIONAL: [(ImageOperands, &[Role]); 8] = [
    (ImageOperands::BIAS, &[Role::Bias]),
    (ImageOperands::LOD, &[Role::Level]),
    (ImageOperands::GRAD, &[Role::GradientX, Role::GradientY]),
    (ImageOperands::CONST_OFFSET, &[Role::Offset]),
    (ImageOperands::OFFSET, &[Role::Offset]),
    (ImageOperands::CONST_OFFSETS, &[Role::Offset]),
    (ImageOperands::SAMPLE, &[Role::Sample]),
    (ImageOperands::MIN_LOD, &[Role::LeastLevel]),
];

/// Whether an instruction reads a texture, and then how; whether it projects; and what its third
/// operand is, if it has one.
pub fn kind_of_read(op: Op) -> Option<(Access, bool, Option<Role>)> {
    use Op::*;
    let reference = Some(Role::Reference);
    Some(match op {
        ImageSampleImplicitLod | ImageSampleExplicitLod => (Access::Sample, false, None),
        ImageSampleDrefImplicitLod | ImageSampleDrefExplicitLod => {
            (Access::Sample, false, reference)
        }
        ImageSampleProjImplicitLod | ImageSampleProjExplicitLod => (Access::Sample, true, None),
        ImageSampleProjDrefImplicitLod | ImageSampleProjDrefExplicitLod => {
            (Access::Sample, true, reference)
        }
        ImageFetch | ImageRead => (Access::Fetch, false, None),
        ImageGather => (Access::Gather, false, Some(Role::Channel)),
        ImageDrefGather => (Access::Gather, false, reference),
        _ => return None,
    })
}

impl Context<'_> {
    /// A texture, and a query of it that has the indices which chose it and its sampler.
    fn texture(&mut self, id: u32, access: Access) -> Lowered<(Rc<External>, Query)> {
        let value = self.value(id)?;
        let (image, sampler) = match &value {
            Value::Composite(both) => (both.first(), both.get(1)),
            alone => (Some(alone), None),
        };
        let Some(Value::External(image)) = image else {
            return Err(Refusal::Unsupported("a texture variable that holds no texture"));
        };
        let mut query = Query::of(image, access);
        if let Some(Value::External(sampler)) = sampler {
            let position = sampler.parameter.map(|position| format!("parameter {position}"));
            query.sampler = position.or(Some(sampler.resource.clone()));
            query.operands.extend(sampler.indices.iter().map(|&index| (Role::Index, index)));
        }
        Ok((image.clone(), query))
    }

    /// The axes and the layer of a coordinate, and the component after them.
    fn coordinate(&mut self, image: &External, id: u32) -> Lowered<(Operands, Option<NodeId>)> {
        let Type::Image { axes, is_cube, is_arrayed } = self.binary.ty(image.ty) else {
            return Err(Refusal::Invalid);
        };
        let role = if is_cube { Role::Direction } else { Role::Coordinate };
        let roles = std::iter::repeat_n(role, axes).chain(is_arrayed.then_some(Role::Layer));
        let components = self.value(id)?.components()?;
        let operands: Vec<_> = roles.zip(components.iter().copied()).collect();
        let next = components.get(operands.len()).copied();
        Ok((operands, next))
    }

    /// Adds the operands that follow a mask. What changes nothing is left out, so that two spellings
    /// of one read are equal.
    fn add_optional(&mut self, query: &mut Query, words: &[u32]) -> Lowered<()> {
        let Some((&mask, mut ids)) = words.split_first() else { return Ok(()) };
        let mask = ImageOperands::from_bits_retain(mask);
        for &role in
            OPTIONAL.iter().filter(|(bit, _)| mask.contains(*bit)).flat_map(|(_, roles)| *roles)
        {
            let components = self.scalars_of(ids.split_off(..1).ok_or(Refusal::Invalid)?)?;
            let is_zero = components.iter().all(|&id| self.builder.known(id) == Some(0.0));
            match (role, query.access) {
                (Role::Offset | Role::Bias, _) | (Role::Level, Access::Fetch) if is_zero => {}
                (Role::Offset, Access::Fetch) => {
                    let axes =
                        query.operands.iter_mut().filter(|(role, _)| *role == Role::Coordinate);
                    for ((_, axis), offset) in axes.zip(components) {
                        *axis = self.builder.integer(IntegerOp::Add, *axis, offset);
                    }
                }
                _ => query.operands.extend(components.into_iter().map(|id| (role, id))),
            }
        }
        if mask.contains(ImageOperands::OFFSETS) {
            self.leave_out("the offsets of a gather".into());
        }
        Ok(())
    }

    pub fn read_texture(
        &mut self,
        instruction: &Instruction,
        (access, projects, third): (Access, bool, Option<Role>),
    ) -> Lowered<Value> {
        let (image, mut query) = self.texture(instruction.word(2), access)?;
        let (mut operands, divisor) = self.coordinate(&image, instruction.word(3))?;
        if let Some(role) = third {
            operands.push((role, self.value(instruction.word(4))?.scalar()?));
        }
        if projects {
            let divisor = divisor.ok_or(Refusal::Invalid)?;
            self.enter(Operation::Operator("division"));
            self.builder.float = self.format(Format::F32, Precision::High);
            for (_, operand) in &mut operands {
                *operand = self.builder.apply(lightlab_ir::Op::Div, &[*operand, divisor]);
            }
        }
        query.operands.extend(operands);
        self.add_optional(&mut query, instruction.words_from(4 + usize::from(third.is_some())))?;
        if self.writes.contains_key(&format!("{}.x", image.resource))
            || self.writes.contains_key(&image.resource)
        {
            self.leave_out(format!("what `{}` holds after it has been written", image.resource));
        }
        let precision = self.binary.precision((instruction.word(1), None));
        self.answer(
            query,
            &External::new(&image.name, instruction.word(0), Origin::Texel, precision),
        )
    }

    pub fn write_image(&mut self, instruction: &Instruction) -> Lowered<()> {
        let (image, mut query) = self.texture(instruction.word(0), Access::Fetch)?;
        query.operands.extend(self.coordinate(&image, instruction.word(1))?.0);
        self.add_optional(&mut query, instruction.words_from(3))?;
        let indices: Vec<_> = query.operands.iter().map(|&(_, id)| id).collect();
        let reached = self.reached();
        for (value, letter) in
            self.value(instruction.word(2))?.components()?.into_iter().zip("xyzw".chars())
        {
            let name = format!("{}.{letter}", image.resource);
            self.record(Target::Memory, &name, reached, indices.clone(), vec![value]);
        }
        Ok(())
    }

    /// A pointer to a texel, for an atomic operation.
    pub fn texel_pointer(&mut self, instruction: &Instruction, image: &Value) -> Lowered<Value> {
        let Value::External(image) = image else { return Err(Refusal::Invalid) };
        let ty = self.binary.pointee(instruction.word(0));
        let mut texel = External { ty, ..(**image).clone() };
        texel.indices.extend(self.scalars_of(instruction.words_from(3))?);
        Ok(Value::pointer(Root::Memory(Rc::new(texel)), ty, Precision::High))
    }

    /// A texture's size, or another of its properties.
    pub fn query_texture(&mut self, instruction: &Instruction, property: &str) -> Lowered<Value> {
        let (image, mut query) = self.texture(instruction.word(2), Access::Query)?;
        let role = if instruction.op == Op::ImageQueryLod { Role::Value } else { Role::Level };
        let operands = self.scalars_of(instruction.words_from(3))?;
        if role == Role::Value || operands.iter().any(|&id| self.builder.known(id) != Some(0.0)) {
            query.operands.extend(operands.into_iter().map(|id| (role, id)));
        }
        if role == Role::Level {
            return self.property(query, &image, property, instruction.word(0));
        }
        let level = |(letter, bounds)| {
            let name = format!("{}.{property}.{letter}", image.name);
            let resource = format!("{}.{property}.{letter}", image.resource);
            let subject = External::new(&name, instruction.word(0), Origin::Size, Precision::High);
            let subject = External { built_in: Some(bounds), ..subject };
            let query = Query { resource, origin: Origin::Size, ..query.clone() };
            self.answer_in(query, &subject, Format::F32, [1, 1])?.scalar()
        };
        LEVELS_OF_DETAIL.into_iter().map(level).collect::<Lowered<_>>().map(Value::of)
    }

    pub fn property(
        &mut self,
        mut query: Query,
        of: &External,
        property: &str,
        ty: u32,
    ) -> Lowered<Value> {
        (query.resource, query.origin) = (format!("{}.{property}", of.resource), Origin::Size);
        let name = format!("{}.{property}", of.name);
        self.answer(query, &External::new(&name, ty, Origin::Size, Precision::High))
    }

    /// A derivative, by its function's name. Each component is a read of its own, since it depends on no
    /// other.
    pub fn derivative(
        &mut self,
        instruction: &Instruction,
        function: &str,
        of: &Value,
    ) -> Lowered<Value> {
        let declared = self.binary.scalar(instruction.word(0)).ok_or(Refusal::Invalid)?;
        let precision = self.binary.precision((instruction.word(1), None));
        let mut components = of.components()?;
        for component in &mut components {
            if self.builder.known(*component).is_some() {
                *component = self.builder.constant(declared, 0.0);
                continue;
            }
            let name = match self.input_of(*component) {
                Some((name, letter)) => format!("{function}({name}){letter}"),
                None => format!("{function}(…)"),
            };
            let subject = External::new(&name, instruction.word(0), Origin::Derivative, precision);
            let mut query =
                Query { resource: function.into(), ..Query::of(&subject, Access::Derivative) };
            query.operands.push((Role::Value, *component));
            *component = self.answer_in(query, &subject, declared, [1, 1])?.scalar()?;
        }
        Ok(Value::of(components))
    }

    /// The name of the input that a node is, and which component, as `.x`.
    fn input_of(&self, id: NodeId) -> Option<(&str, &'static str)> {
        let node = self.builder.nodes[id as usize];
        let slot = (node.op == lightlab_ir::Op::Input).then_some(node.value as usize)?;
        let input = &self.inputs[self.inputs.partition_point(|input| input.slots.end <= slot)];
        let letter = [".x", ".y", ".z", ".w"].get(slot - input.slots.start);
        Some((&input.name, letter.filter(|_| input.slots.len() > 1).unwrap_or(&"")))
    }
}
