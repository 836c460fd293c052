//! The state of a lowering, and the count of its work against the limits.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use lightlab_ir::{
    Access, Call, Definition, Effect, FALSE, Format, Input, NodeId, Operation, Origin, Read, Role,
    Site, TRUE, Unmodelled,
};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::builder::Builder;
use super::limits::{DEEPEST, Limits, Lowered, MOST_STEPS, Refusal};
use super::options::{Arithmetic, Lowering};
use super::value::{External, Value};
use crate::front::{Compiled, Location};
use crate::spirv::{Binary, Precision};

/// All that decides what a read gives.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Query {
    pub resource: String,
    pub origin: Origin,
    pub parameter: Option<usize>,
    pub access: Access,
    pub sampler: Option<String>,
    pub operands: Vec<(Role, NodeId)>,
}

impl Query {
    /// Its operands so far are the indices that lead to the subject.
    pub fn of(subject: &External, access: Access) -> Self {
        let External { origin, parameter, .. } = *subject;
        let operands = subject.indices.iter().map(|&index| (Role::Index, index)).collect();
        Self {
            resource: subject.resource.clone(),
            origin,
            parameter,
            access,
            sampler: None,
            operands,
        }
    }
}

/// The variables at one point of the function, for the inputs that get there.
#[derive(Clone)]
pub struct State {
    /// True for those inputs, given that the function was called.
    pub path: NodeId,
    /// The shader's own globals, then for each call in progress its result and its locals.
    pub variables: Vec<Value>,
}

pub struct Context<'a> {
    pub compiled: &'a Compiled,
    pub binary: &'a Binary,
    pub options: Lowering,
    pub limits: Limits,
    pub builder: Builder,
    /// What each id stands for. Shaders have no recursion, so one table serves every call.
    pub values: FxHashMap<u32, Value>,
    pub bodies: FxHashMap<u32, Rc<Body>>,
    pub inputs: Vec<Input>,
    pub reads: Vec<Read>,
    /// The answer to each query so far, and which read it is, if it is one.
    pub answers: FxHashMap<Query, (Value, Option<usize>)>,
    /// For each name, the different things that it has stood for, numbered from 1.
    pub numbers: FxHashMap<String, FxHashMap<Vec<NodeId>, usize>>,
    pub effects: Vec<Effect>,
    /// The effects that wrote to each scalar of memory, by its name.
    pub writes: FxHashMap<String, Vec<usize>>,
    /// By the same names, where each atomic operation on it runs.
    pub atomics: FxHashMap<String, Vec<NodeId>>,
    /// The stage's outputs: each one's place among the variables, its name and its type.
    pub stage_outputs: Vec<(usize, String, u32)>,
    /// While the globals get their initial values: each that the host may have set instead, by its place.
    pub hosted: FxHashMap<usize, External>,
    /// The variables as the function starts.
    pub start: Vec<Value>,
    pub unmodelled: Vec<Unmodelled>,
    pub bindings: BTreeMap<String, String>,
    pub layouts: BTreeMap<String, String>,
    pub calls: Vec<Call>,
    pub sites: Vec<Site>,
    /// The user's function that is being lowered, and the index of its current instruction.
    pub function: Arc<Definition>,
    pub instruction: usize,
    /// True for the inputs on which that instruction runs, were no pixel discarded.
    pub here: NodeId,
    pub discarded: NodeId,
    /// How many barriers, and how many events of any kind, have been passed.
    pub barriers: NodeId,
    pub events: NodeId,
    pub unfinished: NodeId,
    /// The first loop that was cut short.
    pub long_loop: Option<Location>,
    site_ids: FxHashMap<(usize, Operation), u32>,
    pub steps: usize,
    depth: usize,
}

impl<'a> Context<'a> {
    pub fn new(compiled: &'a Compiled, options: Lowering, limits: Limits) -> Self {
        let mut builder = Builder::new(compiled.language);
        let none = builder.constant(Format::U32, 0.0);
        let mut context = Self {
            compiled,
            binary: &compiled.module.binary,
            options,
            limits,
            builder,
            values: FxHashMap::default(),
            bodies: FxHashMap::default(),
            inputs: Vec::new(),
            reads: Vec::new(),
            answers: FxHashMap::default(),
            numbers: FxHashMap::default(),
            effects: Vec::new(),
            writes: FxHashMap::default(),
            atomics: FxHashMap::default(),
            stage_outputs: Vec::new(),
            hosted: FxHashMap::default(),
            start: Vec::new(),
            unmodelled: compiled.unmodelled.clone(),
            bindings: BTreeMap::new(),
            layouts: BTreeMap::new(),
            calls: Vec::new(),
            sites: Vec::new(),
            function: compiled.module.definition(&compiled.root),
            instruction: compiled.root.body.start,
            here: TRUE,
            discarded: FALSE,
            barriers: none,
            events: none,
            unfinished: FALSE,
            long_loop: None,
            site_ids: FxHashMap::default(),
            steps: 0,
            depth: 0,
        };
        context.enter(Operation::Operator("input"));
        context
    }

    /// Where the current instruction stands, or else its function.
    pub fn place(&self) -> Option<Location> {
        self.compiled.module.places[self.instruction].clone().or(self.function.location.clone())
    }

    /// Puts the nodes that are added next down to this operation of the current instruction.
    pub fn enter(&mut self, operation: Operation) {
        let key = (self.instruction, operation);
        self.builder.site = self.site_ids.get(&key).copied().unwrap_or_else(|| {
            let (function, location) = (self.function.clone(), self.place());
            self.sites.push(Site { function, location, operation: key.1.clone() });
            *self.site_ids.entry(key).or_insert(self.sites.len() as u32 - 1)
        });
    }

    /// Lists something at the current instruction as not modelled, once.
    pub fn leave_out(&mut self, what: String) {
        let (location, line) =
            (self.place(), |at: &Option<Location>| at.as_ref().map(|at| at.line));
        let is_known =
            |known: &Unmodelled| known.what == what && line(&known.location) == line(&location);
        if !self.unmodelled.iter().any(is_known) {
            self.unmodelled.push(Unmodelled { what, location });
        }
    }

    /// True for the inputs on which the current instruction runs.
    pub fn reached(&mut self) -> NodeId {
        let is_alive = self.builder.not(self.discarded);
        self.builder.and(self.here, is_alive)
    }

    /// The format that a number of this type and precision is computed in.
    pub fn format(&self, declared: Format, precision: Precision) -> Format {
        match (declared, precision, self.options.arithmetic) {
            (Format::F32, Precision::High, Arithmetic::Half) => Format::F16,
            (Format::F32, Precision::High, _) | (Format::F32, _, Arithmetic::Desktop) => {
                Format::F32
            }
            (Format::F32, ..) if self.binary.is_from_hlsl => Format::F16,
            (Format::F32, Precision::Medium, _) => Format::Mediump,
            (Format::F32, Precision::Low, _) => Format::Lowp,
            (other, ..) => other,
        }
    }

    /// The least and the greatest value that a number of this type and precision is sure to hold.
    pub fn range(&self, declared: Format, precision: Precision) -> (f64, f64) {
        match (declared, precision) {
            _ if self.options.arithmetic == Arithmetic::Desktop => declared.limits(),
            (Format::I32, Precision::Medium) => (-32768.0, 32767.0),
            (Format::U32, Precision::Medium) => (0.0, 65535.0),
            (Format::I32, Precision::Low) => (-256.0, 255.0),
            (Format::U32, Precision::Low) => (0.0, 511.0),
            _ => self.format(declared, precision).limits(),
        }
    }

    pub fn spend(&mut self, steps: usize) -> Lowered<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.builder.nodes.len() > self.limits.nodes {
            Err(Refusal::TooManyNodes(self.limits.nodes))
        } else if self.steps > MOST_STEPS {
            Err(Refusal::TooManySteps(MOST_STEPS))
        } else {
            Ok(())
        }
    }

    /// Does `work` one level deeper.
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth >= DEEPEST {
            return Err(Refusal::TooDeep(DEEPEST));
        }
        self.spend(1)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
