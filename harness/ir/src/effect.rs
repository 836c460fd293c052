//! What a function does to the world outside it, and what it fetches from there.

use std::sync::Arc;

use crate::node::NodeId;

/// Where an effect lands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// The return value, or one of its members.
    Result,
    /// What the caller sees in an `out` parameter, or behind a pointer, afterwards.
    Parameter,
    /// What a global or a stage's output holds afterwards.
    Variable,
    /// One scalar written to a buffer, to shared memory or to an image.
    Memory,
    /// An atomic operation, a barrier or an emitted vertex: something whose order matters.
    Event,
    /// Whether the pixel is discarded. Every result and variable is then 0.
    Discard,
    /// The value that a global is declared with, where the program takes that global as an input.
    Initial,
}

/// One thing that a function returns or writes.
#[derive(Clone, Debug, Hash)]
pub struct Effect {
    pub target: Target,
    /// As the source would spell it: `color`, `o.haze`. The return value is `return`. For memory it has
    /// no indices, and ends in the component: `particles.position.x`.
    pub name: Arc<str>,
    /// True for the inputs on which it happens.
    pub reached: NodeId,
    /// For memory, the barriers and the atomics on it that came before. For an event, the events before it.
    pub order: NodeId,
    /// The indices into each array on the way to it, or an image's coordinates.
    pub indices: Vec<NodeId>,
    /// A matrix goes by column.
    pub values: Vec<NodeId>,
    /// For a parameter or a variable, what it held before the call.
    pub before: Vec<NodeId>,
}

impl Effect {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let lists = self.indices.iter().chain(&self.values).chain(&self.before);
        lists.copied().chain([self.reached, self.order])
    }

    /// The same effect, in a program whose nodes have other numbers.
    pub fn renumbered(&self, new: impl Fn(NodeId) -> NodeId) -> Self {
        let all = |ids: &[NodeId]| ids.iter().map(|&id| new(id)).collect();
        Self {
            target: self.target,
            name: self.name.clone(),
            reached: new(self.reached),
            order: new(self.order),
            indices: all(&self.indices),
            values: all(&self.values),
            before: all(&self.before),
        }
    }
}

/// How a resource is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// An element of an array.
    Element,
    /// A filtered texel, or a comparison with one.
    Sample,
    /// An unfiltered texel, at integer coordinates.
    Fetch,
    Gather,
    /// A size, a count or a level of detail.
    Query,
    Derivative,
    /// What an atomic held, which other invocations decide.
    Atomic,
    /// The result of an operation that is not modelled.
    Unknown,
}

/// What an operand of a read stands for. A vector is an operand for each component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Index,
    /// After any projective division.
    Coordinate,
    /// A cube map's coordinate.
    Direction,
    Layer,
    Level,
    LeastLevel,
    Bias,
    GradientX,
    GradientY,
    Offset,
    /// The depth to compare with.
    Reference,
    /// The channel to gather.
    Channel,
    /// Which sample of a multisampled texel.
    Sample,
    /// The barriers or events that came before.
    Order,
    /// What a derivative or an unknown operation is taken of.
    Value,
}

impl Role {
    /// As a message spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Index => "index",
            Self::Coordinate => "coordinate",
            Self::Direction => "direction",
            Self::Layer => "layer",
            Self::Level => "level",
            Self::LeastLevel => "least level",
            Self::Bias => "bias",
            Self::GradientX | Self::GradientY => "gradient",
            Self::Offset => "offset",
            Self::Reference => "depth",
            Self::Channel => "channel",
            Self::Sample => "sample",
            Self::Order => "count of earlier barriers and atomics",
            Self::Value => "operand",
        }
    }
}

/// A value that the world gives in answer to some operands. It is an input of the program; two reads
/// of one resource with equal operands are known to give the same.
#[derive(Clone, Debug, Hash)]
pub struct Read {
    /// An index into [`Program::inputs`](crate::Program::inputs), which names the resource.
    pub input: usize,
    pub access: Access,
    /// Its name, where the language keeps it apart from the texture.
    pub sampler: Option<String>,
    /// They all come before the nodes of the input.
    pub operands: Vec<(Role, NodeId)>,
    /// True for the inputs on which the read is made.
    pub reached: NodeId,
}

impl Read {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.operands.iter().map(|&(_, id)| id)
    }

    /// Whether neighbouring pixels use its operands too, for a derivative or a level of detail.
    pub fn takes_derivatives(&self) -> bool {
        let has = |role| self.operands.iter().any(|&(own, _)| own == role);
        match self.access {
            Access::Sample => !has(Role::Level) && !has(Role::GradientX),
            Access::Derivative | Access::Query => has(Role::Value),
            Access::Element | Access::Fetch | Access::Gather => false,
            Access::Atomic | Access::Unknown => false,
        }
    }

    /// The same read, in a program whose nodes have other numbers.
    pub fn renumbered(&self, new: impl Fn(NodeId) -> NodeId) -> Self {
        let operands = self.operands.iter().map(|&(role, id)| (role, new(id))).collect();
        Self { operands, reached: new(self.reached), sampler: self.sampler.clone(), ..*self }
    }
}
