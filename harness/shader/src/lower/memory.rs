//! Variables and inputs: making values of a type, and reading, writing and merging their parts.

use std::rc::Rc;

use naga::{ArraySize, Handle, Type, TypeInner};

use super::context::Context;
use super::limits::{Lowered, Refusal};
use super::value::{External, Value};
use lightlab_ir::Format;
use lightlab_ir::Op;
use lightlab_ir::{Input, NodeId, Origin};

/// The longest outside array whose elements are tracked when one of them is written.
const LONGEST_TRACKED: usize = 64;

impl Context<'_> {
    /// The input of this name, which is made on first use.
    pub fn input(
        &mut self,
        name: String,
        origin: Origin,
        format: Format,
        [columns, rows]: [usize; 2],
    ) -> Value {
        let key = (origin, name);
        if let Some(value) = self.named.get(&key) {
            return value.clone();
        }
        let start = self.inputs.last().map_or(0, |input| input.slots.end);
        let slots = start..start + columns * rows;
        let nodes: Vec<_> = slots.clone().map(|slot| self.builder.input(format, slot)).collect();
        let value = match columns {
            1 => Value::of(nodes),
            _ => Value::matrix(nodes.chunks(rows).map(<[_]>::to_vec)),
        };
        self.inputs.push(Input { name: key.1.clone(), origin, format, slots, columns });
        self.named.insert(key, value.clone());
        value
    }

    /// A value that comes from outside the function.
    pub fn external(&mut self, name: String, ty: Handle<Type>, origin: Origin) -> Lowered<Value> {
        let (scalar, shape) = match self.subject.module.types[ty].inner {
            TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => (scalar, [1, 1]),
            TypeInner::Vector { size, scalar } => (scalar, [1, size as usize]),
            TypeInner::Matrix { columns, rows, scalar } => {
                (scalar, [columns as usize, rows as usize])
            }
            _ => return Ok(Value::External(Rc::new(External { name, ty, origin }))),
        };
        Ok(self.input(name, origin, self.format(scalar)?, shape))
    }

    /// Which of the different reads of `name` the one at `position` is, from 1.
    pub fn read_number(&mut self, name: &str, position: Vec<NodeId>) -> usize {
        let reads = self.reads.entry(name.into()).or_default();
        let next = reads.len() + 1;
        *reads.entry(position).or_insert(next)
    }

    /// A value of type `ty` that is zero throughout, or never set if a variable is named.
    pub fn blank(&mut self, ty: Handle<Type>, variable: Option<&str>) -> Lowered<Value> {
        let repeated = |value, count| Value::Composite(vec![value; count].into());
        let scalar = |this: &mut Self, scalar| {
            let format = this.format(scalar)?;
            Ok(Value::Scalar(match variable {
                Some(variable) => this.builder.unset(format, variable),
                None => this.builder.constant(format, 0.0),
            }))
        };
        self.nested(|this| match this.subject.module.types[ty].inner {
            TypeInner::Scalar(of) | TypeInner::Atomic(of) => scalar(this, of),
            TypeInner::Vector { size, scalar: of } => {
                Ok(repeated(scalar(this, of)?, size as usize))
            }
            TypeInner::Matrix { columns, rows, scalar: of } => {
                Ok(repeated(repeated(scalar(this, of)?, rows as usize), columns as usize))
            }
            TypeInner::Array { base, size: ArraySize::Constant(length), .. } => {
                this.spend(8 * length.get() as usize)?;
                Ok(repeated(this.blank(base, variable)?, length.get() as usize))
            }
            TypeInner::Struct { ref members, .. } => {
                let members = members.iter().map(|member| this.blank(member.ty, variable));
                members.collect::<Lowered<_>>().map(Value::Composite)
            }
            _ => Err(Refusal::Unsupported("a variable of an opaque type")),
        })
    }

    /// A member or element of an outside value, at a known index or else at the node `index`.
    fn external_part(&mut self, of: &External, index: Result<usize, NodeId>) -> Lowered<Value> {
        let (name, ty) = match (&self.subject.module.types[of.ty].inner, index) {
            (TypeInner::Struct { members, .. }, Ok(index)) => {
                let member = members[index].name.clone().unwrap_or_else(|| format!("_{index}"));
                let dot = if of.name.is_empty() { "" } else { "." };
                (format!("{}{dot}{member}", of.name), members[index].ty)
            }
            (TypeInner::Array { base, .. } | TypeInner::BindingArray { base, .. }, _) => {
                let index = match index.map_err(|node| self.read_number(&of.name, vec![node])) {
                    Ok(index) => index.to_string(),
                    Err(1) => "i".into(),
                    Err(number) => format!("i{number}"),
                };
                (format!("{}[{index}]", of.name), *base)
            }
            _ => return Err(Refusal::Unsupported("a part of an opaque value")),
        };
        self.spend(4 + name.len() / 8)?;
        self.external(name, ty, of.origin)
    }

    /// All members or elements. `None` for a scalar, a texture or a long outside array.
    fn parts(&mut self, value: &Value) -> Lowered<Option<Vec<Value>>> {
        let of = match value {
            Value::Composite(parts) => {
                return self.spend(parts.len()).map(|()| Some(parts.to_vec()));
            }
            Value::External(of) => of,
            _ => return Ok(None),
        };
        let count = match self.subject.module.types[of.ty].inner {
            TypeInner::Struct { ref members, .. } => members.len(),
            TypeInner::Array { size: ArraySize::Constant(length), .. }
                if length.get() as usize <= LONGEST_TRACKED =>
            {
                length.get() as usize
            }
            _ => return Ok(None),
        };
        (0..count).map(|index| self.external_part(of, Ok(index))).collect::<Lowered<_>>().map(Some)
    }

    /// Whether `index` selects `position` of `count`. An index out of range is clamped.
    fn selects(&mut self, index: NodeId, position: usize, count: usize) -> NodeId {
        let here = self.builder.constant(self.builder.format(index), position as f64);
        match position {
            0 => self.builder.compare(Op::LessEqual, index, here),
            _ if position + 1 == count => self.builder.compare(Op::LessEqual, here, index),
            _ => self.builder.compare(Op::Equal, index, here),
        }
    }

    /// The member, element or component of `value` at `index`.
    pub fn part(&mut self, value: &Value, index: NodeId) -> Lowered<Value> {
        match (value, self.builder.known(index)) {
            (Value::Pointer(pointer), _) => {
                let mut pointer = (**pointer).clone();
                pointer.path.push(index);
                Ok(Value::Pointer(Rc::new(pointer)))
            }
            (Value::External(of), known) => {
                self.external_part(of, known.map(|index| index as usize).ok_or(index))
            }
            (Value::Composite(parts), Some(index)) => {
                Ok(parts[(index as usize).min(parts.len() - 1)].clone())
            }
            (Value::Composite(parts), None) => {
                let mut chosen = Value::Void;
                for (position, part) in parts.iter().enumerate().rev() {
                    let is_here = self.selects(index, position, parts.len());
                    chosen = self.merge(is_here, part, &chosen)?;
                }
                Ok(chosen)
            }
            _ => Err(Refusal::Unsupported("a part of a scalar")),
        }
    }

    /// `whole` with `new` at `path`, or `None` if that lies in an array that is not tracked.
    pub fn replace(
        &mut self,
        whole: &Value,
        path: &[NodeId],
        new: &Value,
    ) -> Lowered<Option<Value>> {
        let Some((&index, rest)) = path.split_first() else { return Ok(Some(new.clone())) };
        let Some(mut parts) = self.parts(whole)? else { return Ok(None) };
        let count = parts.len();
        let known = self.builder.known(index).map(|index| (index as usize).min(count - 1));
        for position in known.map_or(0..count, |index| index..index + 1) {
            let old = &parts[position];
            let Some(changed) = self.nested(|this| this.replace(old, rest, new))? else {
                return Ok(None);
            };
            parts[position] = if known.is_some() {
                changed
            } else {
                let is_here = self.selects(index, position, count);
                self.merge(is_here, &changed, old)?
            };
        }
        Ok(Some(Value::Composite(parts.into())))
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
                let (Some(accept), Some(reject)) = (this.parts(accept)?, this.parts(reject)?)
                else {
                    return Err(Refusal::Unsupported("a choice between textures or long arrays"));
                };
                let merged = accept.iter().zip(&reject).map(|(a, b)| this.merge(condition, a, b));
                merged.collect::<Lowered<_>>().map(Value::Composite)
            }),
        }
    }

    /// Appends the scalars of `value`, but for outside values that are passed on whole.
    pub fn flatten(&mut self, value: &Value, scalars: &mut Vec<NodeId>) -> Lowered<()> {
        self.nested(|this| match value {
            Value::Composite(parts) => {
                parts.iter().try_for_each(|part| this.flatten(part, scalars))
            }
            _ => {
                scalars.extend(value.scalar());
                Ok(())
            }
        })
    }
}
