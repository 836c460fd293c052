//! What the function shares with the world: its inputs, and its writes to buffers and shared memory.
//!
//! A write is an effect. A later read of that memory is a choice between each earlier write, if its
//! indices are equal, and a new input. So an array of any length costs only what is done with it.

use std::rc::Rc;

use lightlab_ir::{
    Access, Bounds, Effect, FALSE, Format, Input, NodeId, Origin, Read, Role, TRUE, Target,
};

use super::context::{Context, Query};
use super::geometry::transposed;
use super::limits::{Lowered, Refusal};
use super::value::{External, Value};
use crate::spirv::{Declared, Type};

/// The centres of the pixels of any usual target, the depth, and a `w` or its reciprocal.
const PIXEL_POSITION: [(&str, usize, Bounds); 3] = [
    ("xy", 2, Bounds::new(0.5, 4095.5)),
    ("z", 1, Bounds::new(0.0, 1.0)),
    ("w", 1, Bounds::new(1e-4, 1e4)),
];

/// The bindings of a thread's place in the whole dispatch, in each language.
const THREAD_POSITIONS: [&str; 2] = ["GlobalInvocationId", "SV_DISPATCHTHREADID"];

impl Context<'_> {
    /// What ties a global or a member to the pipeline.
    pub fn binding(&self, declared: Declared) -> Option<String> {
        let words = self.binary.bindings.get(&declared)?.iter().map(String::as_str);
        Some(words.collect::<Vec<_>>().join(", "))
    }

    pub fn member_binding(&self, ty: u32, index: usize) -> Option<String> {
        let member = (ty, Some(index as u32));
        let names = [(ty, None), member].map(|declared| self.binary.name(declared));
        self.binding(member).or_else(|| self.compiled.binding(names[0], names[1]))
    }

    /// Gives something of the host's the layout of what holds it, followed by its own.
    pub fn lay_out(&mut self, external: &mut External, outer: &str, declared: Declared) {
        let own = self.binary.layouts.get(&declared).into_iter().flatten().cloned();
        let words = own.chain(self.binary.image_layout(external.ty));
        let layout = words.fold(outer.to_owned(), |text, word| format!("{text}, {word}"));
        // An array and its elements are one resource, and theirs says more.
        let known = self.layouts.entry(external.resource.clone()).or_default();
        if layout.len() > known.len() {
            known.clone_from(&layout);
        }
        external.layout = Some(layout);
    }

    /// Which of the different things that `name` has stood for this is, from 1.
    pub fn number(&mut self, name: &str, key: Vec<NodeId>) -> usize {
        let known = self.numbers.entry(name.into()).or_default();
        let next = known.len() + 1;
        *known.entry(key).or_insert(next)
    }

    /// A member or an element of something outside the function.
    pub fn child(&mut self, parent: &External, index: NodeId) -> Lowered<External> {
        let (mut child, known) = (parent.clone(), self.builder.known(index));
        let position = known.unwrap_or(0.0) as usize;
        (child.ty, child.precision) = self.inner(parent.ty, parent.precision, position)?;
        child.name = self.part_of(&parent.name, parent.ty, position)?.0;
        if let Type::Struct(_) = self.binary.ty(parent.ty) {
            child.resource = self.part_of(&parent.resource, parent.ty, position)?.0;
            child.binding = self.member_binding(parent.ty, position).or(child.binding);
        } else {
            child.indices.push(match known {
                Some(position) => self.builder.constant(Format::I32, position),
                None => index,
            });
            match known.is_none().then(|| self.number(&parent.name, vec![index])) {
                Some(1) => child.name = format!("{}[i]", parent.name),
                Some(number) => child.name = format!("{}[i{number}]", parent.name),
                None => {}
            }
        }
        if let Some(outer) = &parent.layout {
            let is_member = matches!(self.binary.ty(parent.ty), Type::Struct(_));
            self.lay_out(&mut child, outer, (parent.ty, is_member.then_some(position as u32)));
        }
        self.spend(4 + child.name.len() / 8)?;
        Ok(child)
    }

    /// The value of something outside the function: an input if it is a scalar, a vector or a matrix.
    pub fn settle(&mut self, mut external: External) -> Lowered<Value> {
        match self.binary.ty(external.ty) {
            Type::Scalar(_) | Type::Vector { .. } | Type::Matrix { .. } => {}
            Type::Void => return Ok(Value::Void),
            Type::Struct(_) | Type::Array { .. } => return Ok(Value::External(Rc::new(external))),
            Type::Image { .. } | Type::Opaque | Type::Pointer { .. } => {
                external.origin = Origin::Texel;
                return Ok(Value::External(Rc::new(external)));
            }
        }
        let binding = external.binding.clone();
        self.bindings.extend(binding.clone().map(|binding| (external.resource.clone(), binding)));
        if binding.is_some_and(|binding| binding.contains("FragCoord")) {
            return self.pixel_position(&external);
        }
        let mut query = Query::of(&external, Access::Element);
        let barriers = external.loaded_at.map(|(_, barriers)| barriers);
        let barriers =
            barriers.filter(|&count| external.is_shared && self.builder.known(count) != Some(0.0));
        query.operands.extend(barriers.map(|count| (Role::Order, count)));
        let value = self.answer(query, &external)?;
        match external.loaded_at {
            Some(loaded_at) if !self.writes.is_empty() => {
                self.forward(&external, &external.resource, external.ty, &value, loaded_at)
            }
            _ => Ok(value),
        }
    }

    fn pixel_position(&mut self, position: &External) -> Lowered<Value> {
        let (mut components, count) = (Vec::new(), self.count(position.ty)?.unwrap_or(1));
        for (letters, rows, bounds) in PIXEL_POSITION {
            let name = format!("{}.{letters}", position.name);
            let resource = format!("{}.{letters}", position.resource);
            let part = External { name, resource, built_in: Some(bounds), ..position.clone() };
            let query = Query::of(&part, Access::Element);
            components.extend(self.answer_in(query, &part, Format::F32, [1, rows])?.components()?);
        }
        components.truncate(count);
        Ok(Value::of(components))
    }

    /// The input that answers a query. `subject` gives its name, its type and its precision.
    pub fn answer(&mut self, query: Query, subject: &External) -> Lowered<Value> {
        let declared = self.binary.scalar(subject.ty).ok_or(Refusal::Invalid)?;
        let shape = match self.binary.ty(subject.ty) {
            Type::Matrix { column, count } => [count, self.count(column)?.unwrap_or(1)],
            _ => [1, self.count(subject.ty)?.unwrap_or(1)],
        };
        let value = self.answer_in(query, subject, declared, shape)?;
        Ok(match (self.binary.ty(subject.ty), value) {
            (Type::Vector { count: 1, .. }, only) => Value::Composite([only].into()),
            (_, value) => value,
        })
    }

    /// As [`answer`](Self::answer), for a matrix of this shape in SPIR-V, or a vector if it has one column.
    pub fn answer_in(
        &mut self,
        query: Query,
        subject: &External,
        declared: Format,
        [columns, rows]: [usize; 2],
    ) -> Lowered<Value> {
        let reached = if query.access == Access::Element { TRUE } else { self.reached() };
        if let Some((value, read)) = self.answers.get(&query) {
            if let Some(read) = read.map(|index| &mut self.reads[index]) {
                read.reached = self.builder.or(read.reached, reached);
            }
            return Ok(value.clone());
        }
        self.spend(16)?;
        let start = self.inputs.last().map_or(0, |input| input.slots.end);
        let (slots, format) =
            (start..start + columns * rows, self.format(declared, subject.precision));
        let operands = query.operands.iter().map(|&(_, id)| id);
        let unknown: Vec<_> = operands.filter(|&id| self.builder.known(id).is_none()).collect();
        let cause = unknown.into_iter().reduce(|a, b| self.builder.after(a, b)).unwrap_or(FALSE);
        let component = |slot: usize| {
            let input = self.builder.leaf(lightlab_ir::Op::Input, format, slot as f64);
            self.builder.after(input, cause)
        };
        let nodes: Vec<_> = slots.clone().map(component).collect();
        let is_transposed = self.binary.is_from_hlsl && columns > 1;
        let chunks = nodes.chunks(if is_transposed { columns } else { rows }).map(<[_]>::to_vec);
        let value = match columns {
            1 => Value::of(nodes.clone()),
            _ if is_transposed => Value::matrix(transposed(&chunks.collect::<Vec<_>>())),
            _ => Value::matrix(chunks),
        };
        let name = match self.number(&format!("{}#", subject.name), vec![start as NodeId]) {
            number if number == 1 || query.operands.is_empty() => subject.name.clone(),
            number => format!("{}#{number}", subject.name),
        };
        let is_thread =
            subject.binding.as_deref().is_some_and(|own| THREAD_POSITIONS.contains(&own));
        let (low, high) = self.range(declared, subject.precision);
        self.inputs.push(Input {
            name,
            resource: query.resource.clone(),
            origin: query.origin,
            parameter: query.parameter,
            format,
            slots,
            columns: if is_transposed { rows } else { columns },
            limits: Bounds::new(low, high),
            built_in: subject.built_in.or(is_thread.then_some(Bounds::new(0.0, 4095.0))),
            initial: subject.initial,
            declared: self
                .compiled
                .ranges
                .get(&query.resource)
                .copied()
                .filter(|_| query.origin == Origin::Global),
        });
        let is_read = !query.operands.is_empty() || query.access != Access::Element;
        if is_read {
            let Query { access, sampler, operands, .. } = query.clone();
            self.reads.push(Read {
                input: self.inputs.len() - 1,
                access,
                sampler,
                operands,
                reached,
            });
        }
        self.answers.insert(query, (value.clone(), is_read.then(|| self.reads.len() - 1)));
        Ok(value)
    }

    /// The scalars of a scalar, a vector or a matrix, in the order that inputs and effects have them.
    pub fn by_column(&self, value: &Value, ty: u32) -> Lowered<Vec<NodeId>> {
        Ok(match (value, self.binary.ty(ty)) {
            (Value::Void, _) => Vec::new(),
            (_, Type::Matrix { .. }) if self.binary.is_from_hlsl => {
                transposed(&value.columns()?).concat()
            }
            (_, Type::Matrix { .. }) => value.columns()?.concat(),
            _ => value.components()?,
        })
    }

    /// What memory holds after the function's own writes, where it held `value` before them.
    fn forward(
        &mut self,
        memory: &External,
        name: &str,
        ty: u32,
        value: &Value,
        (effects, barriers): (usize, NodeId),
    ) -> Lowered<Value> {
        let Value::Scalar(mut held) = *value else {
            let mut parts = self.parts(value)?;
            for (index, part) in parts.iter_mut().enumerate() {
                let (name, ty) = self.part_of(name, ty, index)?;
                *part = self.forward(memory, &name, ty, part, (effects, barriers))?;
            }
            return Ok(Value::Composite(parts.into()));
        };
        let writes = self.writes.get(name).cloned().unwrap_or_default();
        self.spend(writes.len())?;
        for index in writes.into_iter().take_while(|&index| index < effects) {
            let write = self.effects[index].clone();
            if write.target == Target::Event || write.order != barriers {
                self.leave_out(format!("what other invocations write to `{}`", memory.resource));
            }
            if write.target == Target::Memory {
                let is_here = self.builder.all_equal(&write.indices, &memory.indices);
                let is_written = self.builder.and(write.reached, is_here);
                held = self.builder.select(is_written, write.values[0], held);
            }
        }
        Ok(Value::Scalar(held))
    }

    /// The last struct or array on a path into memory, and the rest of the path, within a vector or a matrix.
    pub fn descend<'p>(
        &mut self,
        memory: &External,
        mut path: &'p [NodeId],
    ) -> Lowered<(External, &'p [NodeId])> {
        let mut memory = memory.clone();
        while let (Type::Struct(_) | Type::Array { .. }, [index, rest @ ..]) =
            (self.binary.ty(memory.ty), path)
        {
            (memory, path) = (self.child(&memory, *index)?, rest);
        }
        Ok((memory, path))
    }

    pub fn write(&mut self, memory: &External, path: &[NodeId], value: &Value) -> Lowered<()> {
        let (memory, rest) = self.descend(memory, path)?;
        if let Type::Struct(_) | Type::Array { .. } = self.binary.ty(memory.ty) {
            for (position, part) in self.parts(value)?.iter().enumerate() {
                let index = self.builder.constant(Format::U32, position as f64);
                self.nested(|this| this.write(&memory, &[index], part))?;
            }
            return Ok(());
        }
        let reached = self.reached();
        self.write_scalars(&memory, (&memory.resource, memory.ty), rest, value, reached)
    }

    fn write_scalars(
        &mut self,
        memory: &External,
        (name, ty): (&str, u32),
        path: &[NodeId],
        value: &Value,
        reached: NodeId,
    ) -> Lowered<()> {
        let Some(count) = self.count(ty)? else {
            self.record(
                Target::Memory,
                name,
                reached,
                memory.indices.clone(),
                vec![value.scalar()?],
            );
            return self.spend(8);
        };
        for position in 0..count {
            let (name, ty) = self.part_of(name, ty, position)?;
            let (rest, part, reached) = match path {
                [index, rest @ ..] => {
                    let is_here = self.selects(*index, position);
                    (rest, value.clone(), self.builder.and(reached, is_here))
                }
                [] => (
                    path,
                    self.parts(value)?.get(position).cloned().ok_or(Refusal::Invalid)?,
                    reached,
                ),
            };
            if reached != FALSE {
                self.write_scalars(memory, (&name, ty), rest, &part, reached)?;
            }
        }
        Ok(())
    }

    pub fn record(
        &mut self,
        target: Target,
        name: &str,
        reached: NodeId,
        indices: Vec<NodeId>,
        values: Vec<NodeId>,
    ) -> &mut Effect {
        let (index, before) = (self.effects.len(), Vec::new());
        let order = match target {
            Target::Event => self.events,
            Target::Memory => {
                self.writes.entry(name.into()).or_default().push(index);
                self.order_of_write(name)
            }
            _ => FALSE,
        };
        self.effects.push(Effect {
            target,
            name: name.into(),
            reached,
            order,
            indices,
            values,
            before,
        });
        &mut self.effects[index]
    }
}
