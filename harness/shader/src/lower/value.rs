//! The values that expressions have while a function is lowered: trees with nodes as leaves.

use std::rc::Rc;

use naga::{Handle, Type};

use super::limits::{Lowered, Refusal};
use lightlab_ir::{NodeId, Origin};

#[derive(Clone, Debug)]
pub enum Value {
    /// The result of a function that has not returned one.
    Void,
    Scalar(NodeId),
    /// A vector, a matrix by columns, an array or a struct.
    Composite(Rc<[Value]>),
    /// A struct, array or texture from outside. Its parts become inputs only when they are read.
    External(Rc<External>),
    Pointer(Rc<Pointer>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub function: Handle<naga::Function>,
    pub expression: Option<Handle<naga::Expression>>,
    pub operation: std::sync::Arc<str>,
}

#[derive(Debug)]
pub struct External {
    pub name: String,
    pub ty: Handle<Type>,
    pub origin: Origin,
}

/// A variable, and the indices that lead to a part of it.
#[derive(Clone, Debug)]
pub struct Pointer {
    pub variable: usize,
    pub path: Vec<NodeId>,
}

const MISSHAPEN: Refusal = Refusal::Unsupported("an operand of an unusual type");

impl Value {
    pub fn vector(components: impl IntoIterator<Item = NodeId>) -> Self {
        Self::Composite(components.into_iter().map(Self::Scalar).collect())
    }

    /// A scalar for one component, and a vector for more.
    pub fn of(components: Vec<NodeId>) -> Self {
        if let [only] = components[..] { Self::Scalar(only) } else { Self::vector(components) }
    }

    pub fn matrix(columns: impl IntoIterator<Item = Vec<NodeId>>) -> Self {
        Self::Composite(columns.into_iter().map(Self::vector).collect())
    }

    pub fn pointer_to(variable: usize) -> Self {
        Self::Pointer(Rc::new(Pointer { variable, path: Vec::new() }))
    }

    pub fn scalar(&self) -> Lowered<NodeId> {
        if let Self::Scalar(id) = self { Ok(*id) } else { Err(MISSHAPEN) }
    }

    /// The components of a scalar or a vector.
    pub fn components(&self) -> Lowered<Vec<NodeId>> {
        match self {
            Self::Composite(parts) => parts.iter().map(Self::scalar).collect(),
            _ => Ok(vec![self.scalar()?]),
        }
    }

    /// The columns of a matrix.
    pub fn columns(&self) -> Lowered<Vec<Vec<NodeId>>> {
        match self {
            Self::Composite(columns) => columns.iter().map(Self::components).collect(),
            _ => Err(MISSHAPEN),
        }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::Composite(parts) if matches!(parts[0], Self::Composite(_)))
    }

    /// Whether the two are known to be equal without looking inside.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(a), Self::Scalar(b)) => a == b,
            (Self::Composite(a), Self::Composite(b)) => Rc::ptr_eq(a, b),
            (Self::External(a), Self::External(b)) => a.name == b.name && a.origin == b.origin,
            _ => false,
        }
    }
}

/// Applies `function` to matching components. A scalar stands for every component.
pub fn zip(values: &[Value], function: &mut dyn FnMut(&[NodeId]) -> NodeId) -> Lowered<Value> {
    let length = values.iter().find_map(|value| match value {
        Value::Composite(parts) => Some(parts.len()),
        _ => None,
    });
    let Some(length) = length else {
        let scalars: Vec<_> = values.iter().map(Value::scalar).collect::<Lowered<_>>()?;
        return Ok(Value::Scalar(function(&scalars)));
    };
    let part = |index: usize| {
        let parts = values.iter().map(|value| match value {
            Value::Composite(parts) => parts.get(index).cloned().ok_or(MISSHAPEN),
            other => Ok(other.clone()),
        });
        zip(&parts.collect::<Lowered<Vec<_>>>()?, function)
    };
    (0..length).map(part).collect::<Lowered<_>>().map(Value::Composite)
}
