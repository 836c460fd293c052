//! The state of a lowering, and the count of its work against the limits.

use naga::valid::FunctionInfo;
use naga::{Expression, Function, Handle, Scalar, ScalarKind};
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::limits::{Limits, Lowered, Refusal};
use super::value::Site;
use super::value::Value;
use crate::front;
use lightlab_ir::Format;
use lightlab_ir::{FALSE, Input, NodeId, Origin};

pub struct Context<'a> {
    pub subject: &'a front::Compiled,
    /// Takes every float that is declared or read next as an `f16`.
    pub all_half: bool,
    pub limits: Limits,
    pub builder: Builder,
    pub inputs: Vec<Input>,
    /// The inputs made so far, by name.
    pub named: FxHashMap<(Origin, String), Value>,
    /// For each texture or array, the different coordinates or indices that it was read at.
    pub reads: FxHashMap<String, FxHashMap<Vec<NodeId>, usize>>,
    pub constants: FxHashMap<Handle<Expression>, Value>,
    /// What was written to a texture or a large buffer, and the condition under which it was.
    pub written: Vec<(NodeId, Value)>,
    pub discarded: NodeId,
    pub unfinished: NodeId,
    steps: usize,
    depth: usize,
}

/// The variables at one point of the function, for the inputs that get there.
#[derive(Clone)]
pub struct State {
    /// True for those inputs, given that the function was called.
    pub path: NodeId,
    /// The globals by handle, then for each call in progress its result and its locals.
    pub variables: Vec<Value>,
}

/// One call in progress.
pub struct Frame<'a> {
    pub id: Handle<Function>,
    pub function: &'a Function,
    pub info: &'a FunctionInfo,
    pub arguments: Vec<Value>,
    pub expressions: Vec<Option<Value>>,
    /// Where its result is among the variables. Its locals follow.
    pub base: usize,
    /// True for the inputs on which the call is made.
    pub called: NodeId,
    /// The states that have left by each kind of jump, and wait at its target.
    pub breaks: Vec<State>,
    pub continues: Vec<State>,
    pub returns: Vec<State>,
}

impl<'a> Context<'a> {
    pub fn new(subject: &'a front::Compiled, all_half: bool, limits: Limits) -> Self {
        let site = Site { function: subject.function, expression: None, operation: "".into() };
        Self {
            subject,
            all_half,
            limits,
            builder: Builder::new(site),
            inputs: Vec::new(),
            named: FxHashMap::default(),
            reads: FxHashMap::default(),
            constants: FxHashMap::default(),
            written: Vec::new(),
            discarded: FALSE,
            unfinished: FALSE,
            steps: 0,
            depth: 0,
        }
    }

    pub fn format(&self, scalar: Scalar) -> Lowered<Format> {
        Ok(match (scalar.kind, scalar.width) {
            (ScalarKind::Bool, _) => Format::Bool,
            (ScalarKind::Sint, 4) => Format::I32,
            (ScalarKind::Uint, 4) => Format::U32,
            (ScalarKind::Float, 4) if !self.all_half => Format::F32,
            (ScalarKind::Float, 2 | 4) => Format::F16,
            _ => return Err(Refusal::Unsupported("64-bit numbers or 16-bit integers")),
        })
    }

    pub fn spend(&mut self, steps: usize) -> Lowered<()> {
        self.steps += steps;
        if self.builder.nodes.len() > self.limits.nodes {
            Err(Refusal::TooManyNodes(self.limits.nodes))
        } else if self.steps > self.limits.steps {
            Err(Refusal::TooManySteps(self.limits.steps))
        } else {
            Ok(())
        }
    }

    /// Does `work` one level deeper.
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth >= self.limits.nesting {
            return Err(Refusal::TooDeep(self.limits.nesting));
        }
        self.spend(1)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
