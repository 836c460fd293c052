//! Expressions: each of naga's becomes a tree of scalar nodes.

use naga::{AddressSpace, Expression, Handle, Literal, RelationalFunction, TypeInner};

use super::builder::TRUE;
use super::context::{Context, Frame, State};
use super::limits::{Lowered, Refusal};
use super::names::operation_name;
use super::value::Site;
use super::value::{Value, zip};
use crate::front::Language;
use lightlab_ir::Format;
use lightlab_ir::Op;
use lightlab_ir::{FALSE, Origin};

type Id = Handle<Expression>;

impl<'a> Context<'a> {
    /// The value of an expression that was emitted, or that needs no emitting.
    pub fn value(&mut self, frame: &mut Frame<'a>, state: &State, id: Id) -> Lowered<Value> {
        if let Some(value) = &frame.expressions[id.index()] {
            return Ok(value.clone());
        }
        let value = self.nested(|this| this.expression(frame, state, id))?;
        frame.expressions[id.index()] = Some(value.clone());
        Ok(value)
    }

    pub fn values(
        &mut self,
        frame: &mut Frame<'a>,
        state: &State,
        ids: impl IntoIterator<Item = Id>,
    ) -> Lowered<Vec<Value>> {
        ids.into_iter().map(|id| self.value(frame, state, id)).collect()
    }

    /// The value of one of the module's own expressions.
    pub fn constant(&mut self, id: Id) -> Lowered<Value> {
        if let Some(value) = self.constants.get(&id) {
            return Ok(value.clone());
        }
        let expression = &self.subject.module.global_expressions[id];
        let value = self.nested(|this| {
            let operands = operands(expression).into_iter().map(|id| this.constant(id));
            let operands = operands.collect::<Lowered<Vec<_>>>()?;
            this.builder.float = Format::F32;
            this.compute(expression, &operands)
        })?;
        self.constants.insert(id, value.clone());
        Ok(value)
    }

    pub fn expression(&mut self, frame: &mut Frame<'a>, state: &State, id: Id) -> Lowered<Value> {
        let (module, expression) = (&self.subject.module, &frame.function.expressions[id]);
        let operands = self.values(frame, state, operands(expression))?;
        self.spend(1 + operands.len())?;
        let ty = frame.info[id].ty.inner_with(&module.types);
        if let Some(operation) = operation_name(expression) {
            let is_half = ty.scalar().is_some_and(|scalar| self.format(scalar) == Ok(Format::F16));
            let is_half = is_half || self.subject.is_half(frame.function.expressions.get_span(id));
            self.builder.float = if is_half { Format::F16 } else { Format::F32 };
            self.builder.enter_site(Site { function: frame.id, expression: Some(id), operation });
        }
        match *expression {
            Expression::FunctionArgument(index) => Ok(frame.arguments[index as usize].clone()),
            Expression::LocalVariable(local) => {
                Ok(Value::pointer_to(frame.base + 1 + local.index()))
            }
            Expression::GlobalVariable(global) => Ok(match module.global_variables[global].space {
                AddressSpace::Handle => state.variables[global.index()].clone(),
                _ => Value::pointer_to(global.index()),
            }),
            Expression::Load { pointer } => {
                let value = self.load(state, &operands[0])?;
                Ok(self.blame_read(frame, pointer, id, value))
            }
            Expression::ImageSample { .. }
            | Expression::ImageLoad { .. }
            | Expression::ImageQuery { .. }
            | Expression::Derivative { .. }
            | Expression::ArrayLength(_) => self.outside_read(state, expression, ty, &operands),
            _ => self.compute(expression, &operands),
        }
    }

    /// Makes this read the place where a scalar or vector that was never set is reported. A
    /// declaration has no position in SPIR-V, so anything larger is shown where it is first read.
    fn blame_read(&mut self, frame: &Frame, mut pointer: Id, read: Id, value: Value) -> Value {
        let function = frame.function;
        while let Expression::Access { base, .. } | Expression::AccessIndex { base, .. } =
            function.expressions[pointer]
        {
            pointer = base;
        }
        let name = match function.expressions[pointer] {
            Expression::LocalVariable(local) => &function.local_variables[local].name,
            Expression::FunctionArgument(index) => &function.arguments[index as usize].name,
            _ => return value,
        };
        let Some(name) = name.as_deref().filter(|_| self.subject.language != Language::Wgsl) else {
            return value;
        };
        let (builder, site) = (
            &mut self.builder,
            Site { function: frame.id, expression: None, operation: name.into() },
        );
        builder.enter_site(site.clone());
        builder.sites[builder.site as usize].expression.get_or_insert(read);
        builder.enter_site(Site { expression: Some(read), ..site });
        match (&value, value.components()) {
            (Value::Scalar(id), _) => Value::Scalar(builder.read(*id)),
            (_, Ok(components)) => Value::vector(components.into_iter().map(|id| builder.read(id))),
            (_, Err(_)) => value,
        }
    }

    /// An expression that depends on nothing but its operands.
    fn compute(&mut self, expression: &Expression, operands: &[Value]) -> Lowered<Value> {
        let module = &self.subject.module;
        match *expression {
            Expression::Literal(literal) => self.literal(literal),
            Expression::Constant(constant) => self.constant(module.constants[constant].init),
            Expression::Override(handle) => match &module.overrides[handle] {
                naga::Override { init: Some(init), .. } => self.constant(*init),
                naga::Override { name, ty, .. } => {
                    let name = name.clone().unwrap_or_else(|| format!("_{}", handle.index()));
                    self.external(name, *ty, Origin::Global)
                }
            },
            Expression::ZeroValue(ty) => self.blank(ty, None),
            Expression::Compose { ty, .. } => match module.types[ty].inner {
                TypeInner::Vector { .. } => {
                    let parts = operands.iter().map(Value::components);
                    Ok(Value::vector(parts.collect::<Lowered<Vec<_>>>()?.concat()))
                }
                _ => Ok(Value::Composite(operands.into())),
            },
            Expression::Access { .. } => self.part(&operands[0], operands[1].scalar()?),
            Expression::AccessIndex { index, .. } => {
                let index = self.builder.constant(Format::U32, index.into());
                self.part(&operands[0], index)
            }
            Expression::Splat { size, .. } => {
                Ok(Value::vector(vec![operands[0].scalar()?; size as usize]))
            }
            Expression::Swizzle { size, pattern, .. } => {
                let components = operands[0].components()?;
                Ok(Value::vector(
                    pattern[..size as usize].iter().map(|&at| components[at as usize]),
                ))
            }
            Expression::Unary { op, .. } => zip(operands, &mut |x| self.builder.unary(op, x[0])),
            Expression::Binary { op, .. } => {
                self.builder.binary(op, operands, self.subject.language)
            }
            Expression::Select { .. } => match operands[0] {
                Value::Scalar(condition) => self.merge(condition, &operands[1], &operands[2]),
                _ => zip(operands, &mut |x| self.builder.select(x[0], x[1], x[2])),
            },
            Expression::Relational { fun, .. } => self.relational(fun, operands),
            Expression::Math { fun, .. } => self.builder.math(fun, operands, self.subject.language),
            Expression::As { target, .. } => {
                let format = self.format(target)?;
                zip(operands, &mut |x| self.builder.cast(x[0], format))
            }
            Expression::Bitcast { ty, .. } => {
                let scalar = module.types[ty].inner.scalar();
                let scalar = scalar.filter(|scalar| scalar.width == 4);
                let format =
                    self.format(scalar.ok_or(Refusal::Unsupported("a 16-bit bitcast"))?)?;
                zip(operands, &mut |x| self.builder.bitcast(x[0], format))
            }
            _ => Err(Refusal::Unsupported("a ray query or a subgroup operation")),
        }
    }

    fn literal(&mut self, literal: Literal) -> Lowered<Value> {
        let (format, value) = match literal {
            Literal::F32(value) => (Format::F32, value.into()),
            Literal::F16(value) => (Format::F16, value.into()),
            Literal::AbstractFloat(value) => (Format::F32, value),
            Literal::U32(value) => (Format::U32, value.into()),
            Literal::I32(value) => (Format::I32, value.into()),
            Literal::AbstractInt(value) => (Format::I32, value as f64),
            Literal::Bool(value) => (Format::Bool, value.into()),
            other => (self.format(other.scalar())?, 0.0),
        };
        Ok(Value::Scalar(self.builder.constant(format, value)))
    }

    fn relational(&mut self, function: RelationalFunction, operands: &[Value]) -> Lowered<Value> {
        let (builder, components) = (&mut self.builder, operands[0].components()?.into_iter());
        Ok(match function {
            RelationalFunction::All => {
                Value::Scalar(components.fold(TRUE, |a, b| builder.and(a, b)))
            }
            RelationalFunction::Any => {
                Value::Scalar(components.fold(FALSE, |a, b| builder.or(a, b)))
            }
            RelationalFunction::IsNan | RelationalFunction::IsInf => {
                Value::of(components.map(|x| builder.compare(Op::IsFaulty, x, FALSE)).collect())
            }
        })
    }
}

/// The expressions that one is computed from. A texture comes first, and its sampler is left out.
fn operands(expression: &Expression) -> Vec<Id> {
    use naga::SampleLevel::{Auto, Bias, Exact, Gradient, Zero};
    let some = |ids: &[Option<Id>]| ids.iter().flatten().copied().collect();
    match *expression {
        Expression::Compose { ref components, .. } => components.clone(),
        Expression::Access { base: a, index: b } | Expression::Binary { left: a, right: b, .. } => {
            vec![a, b]
        }
        Expression::AccessIndex { base: a, .. }
        | Expression::Splat { value: a, .. }
        | Expression::Swizzle { vector: a, .. }
        | Expression::Load { pointer: a }
        | Expression::ImageQuery { image: a, .. }
        | Expression::Unary { expr: a, .. }
        | Expression::Derivative { expr: a, .. }
        | Expression::Relational { argument: a, .. }
        | Expression::As { expr: a, .. }
        | Expression::Bitcast { expr: a, .. }
        | Expression::ArrayLength(a) => vec![a],
        Expression::Select { condition, accept, reject } => vec![condition, accept, reject],
        Expression::Math { arg, arg1, arg2, arg3, .. } => some(&[Some(arg), arg1, arg2, arg3]),
        Expression::ImageLoad { image, coordinate, array_index, sample, level } => {
            some(&[Some(image), Some(coordinate), array_index, sample, level])
        }
        Expression::ImageSample {
            image,
            coordinate,
            array_index,
            offset,
            level,
            depth_ref,
            ..
        } => {
            let [x, y] = match level {
                Auto | Zero => [None, None],
                Exact(level) | Bias(level) => [Some(level), None],
                Gradient { x, y } => [Some(x), Some(y)],
            };
            some(&[Some(image), Some(coordinate), array_index, offset, depth_ref, x, y])
        }
        _ => Vec::new(),
    }
}
