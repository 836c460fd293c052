//! The function's own variables: making values of a type, and reading, writing and merging their parts.

use std::rc::Rc;

use lightlab_ir::{Format, NodeId, Op, Operation, Rule};

use super::context::{Context, State};
use super::limits::{Lowered, Refusal};
use super::value::{External, Pointer, Root, Value};
use crate::front::Language;
use crate::spirv::{NEVER_SET, Precision, Type};

/// The variables that glslang adds, to pass arguments through and to index constants.
const TEMPORARIES: [&str; 3] = ["param", "arg", "indexable"];

impl<'a> Context<'a> {
    /// `None` for a variable of the compiler's own.
    pub fn variable_name(&self, id: u32) -> Option<&'a str> {
        Some(self.binary.name((id, None))).filter(|name| {
            !name.is_empty() && !TEMPORARIES.contains(name) && !name.ends_with(NEVER_SET)
        })
    }

    /// How many parts a type has. `None` for a scalar, and for an array whose length the host decides.
    pub fn count(&mut self, ty: u32) -> Lowered<Option<usize>> {
        Ok(match self.binary.ty(ty) {
            Type::Vector { count, .. } | Type::Matrix { count, .. } => Some(count),
            Type::Struct(members) => Some(members.len()),
            Type::Array { length: Some(id), .. } => Some(self.array_length(id)?),
            _ => None,
        })
    }

    /// The name and the type of one part of something that is called `name`.
    pub fn part_of(&self, name: &str, ty: u32, index: usize) -> Lowered<(String, u32)> {
        Ok(match self.binary.ty(ty) {
            Type::Struct(members) => {
                let member = (ty, Some(index as u32));
                let symbol = self.binary.symbols.get(&member).map_or("", String::as_str);
                let name = match (name, self.binary.name(member)) {
                    // A compiler wraps a buffer's contents in a struct, which the user never sees.
                    _ if members.len() == 1 && matches!(symbol, "" | "@data") => name.into(),
                    (_, "") => format!("{name}._{index}"),
                    ("", member) => member.into(),
                    (_, member) => format!("{name}.{member}"),
                };
                (name, *members.get(index).ok_or(Refusal::Invalid)?)
            }
            Type::Vector { component, .. } => (
                format!("{name}.{}", "xyzw".get(index..=index).ok_or(Refusal::Invalid)?),
                component,
            ),
            Type::Matrix { column: part, .. } | Type::Array { element: part, .. } => {
                (format!("{name}[{index}]"), part)
            }
            _ => return Err(Refusal::Invalid),
        })
    }

    /// The type and the precision of a part. Only a struct's parts depend on the index.
    pub fn inner(&self, ty: u32, precision: Precision, index: usize) -> Lowered<(u32, Precision)> {
        Ok(match self.binary.ty(ty) {
            Type::Struct(members) => {
                let own = self.binary.precision((ty, Some(index as u32)));
                (*members.get(index).ok_or(Refusal::Invalid)?, precision.min(own))
            }
            Type::Vector { component: part, .. }
            | Type::Matrix { column: part, .. }
            | Type::Array { element: part, .. } => (part, precision),
            _ => return Err(Refusal::Invalid),
        })
    }

    /// A value of a type that is zero throughout, or never set if a variable is named.
    pub fn blank(
        &mut self,
        ty: u32,
        precision: Precision,
        variable: Option<&str>,
    ) -> Lowered<Value> {
        self.nested(|this| match this.binary.ty(ty) {
            Type::Scalar(declared) => {
                let format = this.format(declared, precision);
                Ok(Value::Scalar(match variable {
                    Some(name) => {
                        this.enter(Operation::Read(name.into()));
                        this.builder.unset(format)
                    }
                    None => this.builder.constant(format, 0.0),
                }))
            }
            Type::Struct(members) => {
                let member = |index| {
                    let (part, precision) = this.inner(ty, precision, index)?;
                    let name = variable.map(|name| this.part_of(name, ty, index)).transpose()?;
                    this.blank(part, precision, name.as_ref().map(|(name, _)| &name[..]))
                };
                (0..members.len()).map(member).collect::<Lowered<_>>().map(Value::Composite)
            }
            Type::Vector { component: part, .. }
            | Type::Matrix { column: part, .. }
            | Type::Array { element: part, .. } => {
                let count = this.count(ty)?.ok_or(Refusal::Invalid)?;
                // Each element is counted at its own size, since a change will copy it.
                let before = this.steps;
                let element = this.blank(part, precision, variable)?;
                this.spend((8 + this.steps - before).saturating_mul(count))?;
                Ok(Value::Composite(vec![element; count].into()))
            }
            Type::Void | Type::Pointer { .. } | Type::Image { .. } | Type::Opaque => {
                Ok(Value::Void)
            }
        })
    }

    /// What a variable of this type and precision holds, once `value` is put into it.
    pub fn narrow(&mut self, value: &Value, ty: u32, precision: Precision) -> Lowered<Value> {
        if self.binary.relaxed.is_empty()
            || precision == Precision::High && self.binary.scalar(ty).is_some()
        {
            return Ok(value.clone());
        }
        match (value, self.binary.ty(ty)) {
            (&Value::Scalar(id), Type::Scalar(declared)) => {
                self.enter(Operation::Operator("assignment"));
                Ok(Value::Scalar(self.fit(id, declared, precision)))
            }
            (
                Value::Composite(parts),
                Type::Struct(_) | Type::Array { .. } | Type::Matrix { .. } | Type::Vector { .. },
            ) => self.nested(|this| {
                let part = |(index, part)| {
                    let (ty, precision) = this.inner(ty, precision, index)?;
                    this.narrow(part, ty, precision)
                };
                parts.iter().enumerate().map(part).collect::<Lowered<_>>().map(Value::Composite)
            }),
            _ => Ok(value.clone()),
        }
    }

    /// A scalar as a reduced precision holds it.
    pub fn fit(&mut self, id: NodeId, declared: Format, precision: Precision) -> NodeId {
        let ((low, high), format) =
            (self.range(declared, precision), self.format(declared, precision));
        match declared {
            _ if precision == Precision::High => id,
            Format::I32 | Format::U32 => self
                .builder
                .shared(|builder| builder.require_within(Rule::FitsPrecision, id, low, high)),
            _ => self.builder.narrow(id, format),
        }
    }

    /// An index into something of `count` parts, which is at fault if it is out of range. It is one node
    /// wherever the source repeats it, so that a test of an element guards a later use of it.
    pub fn checked_index(&mut self, index: NodeId, count: usize) -> NodeId {
        if self.compiled.has_guessed_length {
            return index;
        }
        self.enter(Operation::Operator("index"));
        let last = count as f64 - 1.0;
        self.builder.shared(|builder| builder.require_within(Rule::IndexInRange, index, 0.0, last))
    }

    /// A pointer to a part of what `base` points to.
    pub fn access(&mut self, base: &Pointer, indices: &[Value]) -> Lowered<Value> {
        let mut pointer = base.clone();
        for index in indices {
            let index = index.scalar()?;
            let position = self.builder.known(index).unwrap_or(0.0) as usize;
            let checked = self.count(pointer.ty)?.map(|count| self.checked_index(index, count));
            pointer.path.push(checked.unwrap_or(index));
            (pointer.ty, pointer.precision) =
                self.inner(pointer.ty, pointer.precision, position)?;
        }
        Ok(Value::Pointer(Rc::new(pointer)))
    }

    pub fn load(&mut self, state: &State, pointer: &Pointer) -> Lowered<Value> {
        let whole = match &pointer.root {
            Root::Variable(index, _) => {
                let held = state.variables.get(*index).ok_or(Refusal::Invalid)?;
                match self.hosted.get(index).cloned() {
                    Some(hosted) => {
                        self.settle(External { initial: self.builder.bounds_of(held), ..hosted })?
                    }
                    None => held.clone(),
                }
            }
            Root::Memory(memory) => {
                let loaded_at = Some((self.effects.len(), self.barriers));
                self.settle(External { loaded_at, ..(**memory).clone() })?
            }
        };
        let value =
            pointer.path.iter().try_fold(whole, |value, &index| self.part(&value, index))?;
        // A scalar or a vector that was never set is reported here, where it is read.
        if let Root::Variable(_, id) = pointer.root
            && let Some(name) =
                self.variable_name(id).filter(|_| self.compiled.language != Language::Wgsl)
            && matches!(self.binary.ty(pointer.ty), Type::Scalar(_) | Type::Vector { .. })
        {
            self.enter(Operation::Read(name.into()));
            return Ok(value.map(&mut |id| self.builder.read(id)));
        }
        Ok(value)
    }

    /// The components of an argument that is a scalar or a vector, or a whole variable of one.
    pub fn peek(&self, variables: &[Value], argument: &Value) -> Option<Vec<NodeId>> {
        match argument.as_pointer() {
            Ok(Pointer { root: Root::Variable(index, _), path, .. }) if path.is_empty() => {
                variables.get(*index)?.components().ok()
            }
            _ => argument.components().ok(),
        }
    }

    pub fn store(&mut self, state: &mut State, pointer: &Pointer, value: &Value) -> Lowered<()> {
        let value = self.narrow(value, pointer.ty, pointer.precision)?;
        match &pointer.root {
            Root::Variable(index, _) => {
                let whole = state.variables.get_mut(*index).ok_or(Refusal::Invalid)?;
                *whole = self.replace(whole, &pointer.path, &value)?;
                Ok(())
            }
            Root::Memory(memory) => self.write(memory, &pointer.path, &value),
        }
    }

    /// All members or elements.
    pub fn parts(&mut self, value: &Value) -> Lowered<Vec<Value>> {
        match value {
            Value::Composite(parts) => self.spend(parts.len()).map(|()| parts.to_vec()),
            Value::External(external) => {
                let refusal = Refusal::Unsupported("a choice between textures or buffers");
                let part = |position: usize, this: &mut Self| {
                    let index = this.builder.constant(Format::U32, position as f64);
                    this.part(value, index)
                };
                let count = self.count(external.ty)?.ok_or(refusal)?;
                (0..count).map(|position| part(position, self)).collect()
            }
            Value::Pointer(_) => Err(Refusal::Unsupported("a choice between pointers")),
            Value::Void | Value::Scalar(_) => Err(Refusal::Invalid),
        }
    }

    /// Whether `index` selects `position`.
    pub fn selects(&mut self, index: NodeId, position: usize) -> NodeId {
        let format = self.builder.format(index);
        let here = self.builder.constant(format, position as f64);
        self.builder.compare(Op::Equal, index, here)
    }

    /// The member, element or component of `value` at `index`.
    pub fn part(&mut self, value: &Value, index: NodeId) -> Lowered<Value> {
        match (value, self.builder.known(index)) {
            (Value::External(external), _) => {
                let part = self.child(external, index)?;
                self.settle(part)
            }
            (Value::Composite(parts), Some(index)) => {
                parts.get(index as usize).cloned().ok_or(Refusal::Invalid)
            }
            (Value::Composite(parts), None) => {
                let mut chosen = Value::Void;
                for (position, part) in parts.iter().enumerate().rev() {
                    let is_here = self.selects(index, position);
                    chosen = self.merge(is_here, part, &chosen)?;
                }
                // A select between equal elements would drop a fault in the index.
                Ok(chosen.map(&mut |id| self.builder.after(id, index)))
            }
            (Value::Void, _) => Ok(Value::Void),
            (Value::Scalar(_) | Value::Pointer(_), _) => Err(Refusal::Invalid),
        }
    }

    /// `whole` with `new` at `path`.
    pub fn replace(&mut self, whole: &Value, path: &[NodeId], new: &Value) -> Lowered<Value> {
        let Some((&index, rest)) = path.split_first() else { return Ok(new.clone()) };
        let mut parts = self.parts(whole)?;
        if let Some(position) = self.builder.known(index) {
            let part = parts.get_mut(position as usize).ok_or(Refusal::Invalid)?;
            *part = self.nested(|this| this.replace(part, rest, new))?;
        } else {
            for (position, part) in parts.iter_mut().enumerate() {
                let changed = self.nested(|this| this.replace(part, rest, new))?;
                let is_here = self.selects(index, position);
                *part = self.merge(is_here, &changed, part)?;
            }
        }
        Ok(Value::Composite(parts.into()))
    }

    /// `accept` where `condition` holds, and else `reject`.
    pub fn merge(&mut self, condition: NodeId, accept: &Value, reject: &Value) -> Lowered<Value> {
        match (accept, reject) {
            (Value::Void, only) | (only, Value::Void) => Ok(only.clone()),
            _ if accept.is(reject) => Ok(accept.clone()),
            (&Value::Scalar(accept), &Value::Scalar(reject)) => {
                self.spend(1)?;
                Ok(Value::Scalar(self.builder.select(condition, accept, reject)))
            }
            _ => self.nested(|this| {
                let (accept, reject) = (this.parts(accept)?, this.parts(reject)?);
                let merged = accept.iter().zip(&reject).map(|(a, b)| this.merge(condition, a, b));
                merged.collect::<Lowered<_>>().map(Value::Composite)
            }),
        }
    }
}
