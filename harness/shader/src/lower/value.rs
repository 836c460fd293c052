//! The values that instructions have while a function is lowered: trees with nodes as leaves.

use std::rc::Rc;

use lightlab_ir::{Bounds, NodeId, Origin};

use super::limits::{Lowered, Refusal};
use crate::spirv::Precision;

#[derive(Clone, Debug)]
pub enum Value {
    /// What a function has not returned yet, or a texture variable that was not assigned.
    Void,
    Scalar(NodeId),
    /// A vector, a matrix by SPIR-V's columns, an array, a struct, or a texture with its sampler.
    Composite(Rc<[Value]>),
    External(Rc<External>),
    Pointer(Rc<Pointer>),
}

/// Something from outside the function. Its parts become inputs only when they are read.
#[derive(Clone, Debug)]
pub struct External {
    /// With its indices: `lights[i].color`.
    pub name: String,
    /// Without them: `lights.color`.
    pub resource: String,
    pub indices: Vec<NodeId>,
    pub ty: u32,
    pub origin: Origin,
    pub precision: Precision,
    /// The position of the parameter that it is, or is a part of.
    pub parameter: Option<usize>,
    pub binding: Option<String>,
    /// Where the host is to put it, if the host does.
    pub layout: Option<String>,
    pub built_in: Option<Bounds>,
    /// Whether the other invocations of a workgroup write to it.
    pub is_shared: bool,
    pub initial: Option<Bounds>,
    /// For memory, how many effects and barriers there had been when it was loaded.
    pub loaded_at: Option<(usize, NodeId)>,
}

impl External {
    pub fn new(name: &str, ty: u32, origin: Origin, precision: Precision) -> Self {
        Self {
            name: name.into(),
            resource: name.into(),
            indices: Vec::new(),
            ty,
            origin,
            precision,
            parameter: None,
            binding: None,
            layout: None,
            built_in: None,
            is_shared: false,
            initial: None,
            loaded_at: None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Root {
    /// An index into the state's variables, and the id that declares it.
    Variable(usize, u32),
    /// A uniform, a buffer, shared memory, a texture or a stage's input.
    Memory(Rc<External>),
}

/// A place, as the indices that lead to it.
#[derive(Clone, Debug)]
pub struct Pointer {
    pub root: Root,
    pub path: Vec<NodeId>,
    /// Of what it points to.
    pub ty: u32,
    pub precision: Precision,
}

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

    pub fn pointer(root: Root, ty: u32, precision: Precision) -> Self {
        Self::Pointer(Rc::new(Pointer { root, path: Vec::new(), ty, precision }))
    }

    pub fn as_pointer(&self) -> Lowered<&Pointer> {
        match self {
            Self::Pointer(pointer) => Ok(pointer),
            _ => Err(Refusal::Unsupported("a pointer that is kept in memory")),
        }
    }

    pub fn scalar(&self) -> Lowered<NodeId> {
        match self {
            Self::Scalar(id) => Ok(*id),
            // HLSL has vectors of one component.
            Self::Composite(parts) if parts.len() == 1 => parts[0].scalar(),
            _ => Err(Refusal::Invalid),
        }
    }

    /// The components of a scalar or a vector. There is at least one.
    pub fn components(&self) -> Lowered<Vec<NodeId>> {
        match self {
            Self::Composite(parts) if !parts.is_empty() => parts.iter().map(Self::scalar).collect(),
            _ => Ok(vec![self.scalar()?]),
        }
    }

    /// The columns of a matrix. There is at least one, and they are of one length.
    pub fn columns(&self) -> Lowered<Vec<Vec<NodeId>>> {
        let Self::Composite(columns) = self else { return Ok(vec![self.components()?]) };
        let columns: Vec<_> = columns.iter().map(Self::components).collect::<Lowered<_>>()?;
        let is_even = columns.iter().all(|column| column.len() == columns[0].len());
        (is_even && (1..=4).contains(&columns.len())).then_some(columns).ok_or(Refusal::Invalid)
    }

    /// Appends its scalars. What is still outside the function has none.
    pub fn flatten(&self, scalars: &mut Vec<NodeId>) {
        match self {
            Self::Scalar(id) => scalars.push(*id),
            Self::Composite(parts) => parts.iter().for_each(|part| part.flatten(scalars)),
            Self::Void | Self::External(_) | Self::Pointer(_) => {}
        }
    }

    /// The same shape, with each scalar changed.
    pub fn map(&self, change: &mut dyn FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Scalar(id) => Self::Scalar(change(*id)),
            Self::Composite(parts) => {
                Self::Composite(parts.iter().map(|part| part.map(change)).collect())
            }
            Self::Void | Self::External(_) | Self::Pointer(_) => self.clone(),
        }
    }

    /// Whether the two are known to be equal without looking inside.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Void, Self::Void) => true,
            (Self::Scalar(a), Self::Scalar(b)) => a == b,
            (Self::Composite(a), Self::Composite(b)) => Rc::ptr_eq(a, b),
            (Self::Pointer(a), Self::Pointer(b)) => Rc::ptr_eq(a, b),
            (Self::External(a), Self::External(b)) => {
                let is_handle = a.origin == Origin::Texel;
                (&a.name, a.origin) == (&b.name, b.origin)
                    && (is_handle || a.loaded_at == b.loaded_at)
            }
            _ => false,
        }
    }
}

/// Applies `function` to the matching components of `N` values. A scalar stands for every component.
pub fn zip<const N: usize>(
    values: &[Value],
    function: &mut dyn FnMut([NodeId; N]) -> NodeId,
) -> Lowered<Value> {
    let values = values.get(..N).ok_or(Refusal::Invalid)?;
    let length = values.iter().find_map(|value| match value {
        Value::Composite(parts) => Some(parts.len()),
        _ => None,
    });
    let Some(length) = length else {
        let mut scalars = [0; N];
        for (scalar, value) in scalars.iter_mut().zip(values) {
            *scalar = value.scalar()?;
        }
        return Ok(Value::Scalar(function(scalars)));
    };
    let part = |index: usize| {
        let parts = values.iter().map(|value| match value {
            Value::Composite(parts) => parts.get(index).cloned().ok_or(Refusal::Invalid),
            other => Ok(other.clone()),
        });
        zip(&parts.collect::<Lowered<Vec<_>>>()?, function)
    };
    (0..length).map(part).collect::<Lowered<_>>().map(Value::Composite)
}
