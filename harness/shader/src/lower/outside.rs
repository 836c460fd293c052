//! Texture reads, sizes and derivatives. The function does not decide them, so each is an input.

use naga::{DerivativeAxis, Expression, ImageQuery, TypeInner};

use super::context::{Context, State};
use super::limits::{Lowered, Refusal};
use super::value::{Value, zip};
use lightlab_ir::Op;
use lightlab_ir::{NodeId, Origin};

impl Context<'_> {
    /// The input that stands for `expression`, whose type is `ty`.
    pub fn outside_read(
        &mut self,
        state: &State,
        expression: &Expression,
        ty: &TypeInner,
        operands: &[Value],
    ) -> Lowered<Value> {
        let Some((size, scalar)) = ty.vector_size_and_scalar() else {
            return Err(Refusal::Unsupported("an unusual texture"));
        };
        let (format, shape) = (self.format(scalar)?, [1, size.map_or(1, |size| size as usize)]);
        let mut position = Vec::new();
        operands.iter().try_for_each(|operand| self.flatten(operand, &mut position))?;
        let subject = match self.load(state, &operands[0])? {
            Value::External(of) => of.name.clone(),
            _ => self.name_of(&position).unwrap_or("…").into(),
        };
        let (name, origin) = match *expression {
            Expression::Derivative { axis, .. } => {
                let function = match axis {
                    DerivativeAxis::X => "dpdx",
                    DerivativeAxis::Y => "dpdy",
                    DerivativeAxis::Width => "fwidth",
                };
                (format!("{function}({subject})"), Origin::Derivative)
            }
            Expression::ImageQuery { query, .. } => {
                let property = match query {
                    ImageQuery::Size { .. } => "size",
                    ImageQuery::NumLevels => "levels",
                    ImageQuery::NumLayers => "layers",
                    ImageQuery::NumSamples => "samples",
                };
                (format!("{subject}.{property}"), Origin::Size)
            }
            Expression::ArrayLength(_) => (format!("{subject}.length"), Origin::Size),
            _ => (subject, Origin::Texel),
        };
        // A gather and a comparison give other shapes from the same texture and coordinates.
        let key = position.iter().copied().chain([shape[1] as NodeId]).collect();
        let name = match self.read_number(&name, key) {
            1 => name,
            number => format!("{name}#{number}"),
        };
        self.spend(16)?;
        let value = self.input(name, origin, format, shape);
        position.retain(|&id| self.builder.known(id).is_none());
        match position.into_iter().reduce(|a, b| self.builder.after(a, b)) {
            Some(cause) => zip(&[value], &mut |x| self.builder.after(x[0], cause)),
            None => Ok(value),
        }
    }

    /// The name of the input that `components` begin with, if they begin with one.
    fn name_of(&self, components: &[NodeId]) -> Option<&str> {
        let node = self.builder.nodes[*components.first()? as usize];
        let slot = (node.op == Op::Input).then_some(node.value as usize)?;
        Some(&self.inputs[self.inputs.partition_point(|input| input.slots.end <= slot)].name)
    }
}
