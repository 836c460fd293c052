//! A shader function as straight-line code: a list of scalar operations, each on earlier ones.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::bounds::Bounds;
use crate::effect::{Effect, Read, Target};
use crate::format::Format;
use crate::node::{FALSE, Node, NodeId, TRUE};
use crate::op::Op;
use crate::site::{Call, Definition, Site, Variable};
use crate::source::Unmodelled;

/// Where an input comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Parameter,
    /// A uniform, a buffer, a stage input or another global variable.
    Global,
    Texel,
    /// The size of a texture or a buffer, or a count of levels, layers or samples.
    Size,
    Derivative,
    /// The result of an operation that is not modelled.
    Unknown,
}

/// A scalar, vector or matrix that the function reads.
#[derive(Clone, Debug, Hash)]
pub struct Input {
    /// As the source would spell it: `roughness`, `lights[0].color`. The second read of the
    /// texture `map` is `map#2`.
    pub name: String,
    /// What all reads of one array, texture or derivative have in common: `lights.color`, `map`, `dpdx`.
    pub resource: String,
    pub origin: Origin,
    /// The position of the parameter that it is, or is read from.
    pub parameter: Option<usize>,
    pub format: Format,
    /// Where its components are among the values that a program is run on. A matrix goes by column,
    /// in every language.
    pub slots: Range<usize>,
    /// 1, unless it is a matrix.
    pub columns: usize,
    /// What its declared type is sure to hold.
    pub limits: Bounds,
    /// The values that the pipeline gives it, if it is built in.
    pub built_in: Option<Bounds>,
    /// The values that it is declared with, if it has an initialiser.
    pub initial: Option<Bounds>,
    /// The range that its material gives it, as a slider has.
    pub declared: Option<Bounds>,
}

/// A dot product, kept because that of two unit vectors is smaller than its terms suggest.
#[derive(Clone, Debug, Hash)]
pub struct DotProduct {
    pub result: NodeId,
    pub vectors: [Vec<NodeId>; 2],
}

impl DotProduct {
    /// The same product, in a program whose nodes have other numbers.
    pub fn renumbered(&self, new: impl Fn(NodeId) -> NodeId) -> Self {
        let all = |ids: &Vec<NodeId>| ids.iter().map(|&id| new(id)).collect();
        Self { result: new(self.result), vectors: self.vectors.each_ref().map(all) }
    }
}

/// A function with its calls inlined, its loops unrolled and its branches turned into selects.
#[derive(Clone, Debug, Default, Hash)]
pub struct Program {
    pub nodes: Vec<Node>,
    /// Every node in which a fault does harm. The return value comes first, then what is left in
    /// parameters and variables, the rest of each effect, and what neighbouring pixels see.
    pub outputs: Vec<NodeId>,
    /// How many of the outputs are the return value; or, if there is none, parameters and variables.
    pub results: usize,
    /// True for an input on which a loop runs longer than it was unrolled: the outputs are then void.
    pub unfinished: NodeId,
    /// The scalar, vector and matrix parameters in their order, then the rest as they are first read.
    pub inputs: Arc<[Input]>,
    pub effects: Vec<Effect>,
    /// In the order of their nodes.
    pub reads: Vec<Read>,
    /// What the program does not represent. With any, it can earn no reassuring verdict.
    pub unmodelled: Vec<Unmodelled>,
    /// How the pipeline is told to feed an input or to take a result, by its name: `location 0`.
    pub bindings: BTreeMap<String, String>,
    /// Where the host is to put a resource, and in which form, by its name: `Binding 2, Offset 16`.
    pub layouts: BTreeMap<String, String>,
    pub sites: Arc<[Site]>,
    pub calls: Vec<Call>,
    pub variables: Vec<Variable>,
    pub dot_products: Vec<DotProduct>,
}

impl Program {
    /// The keys of [`bindings`](Self::bindings) that are about the function as a whole.
    pub const ENTRY_POINT: &str = "the entry point's modes";
    pub const DEFAULT_ARGUMENTS: &str = "its default arguments";

    /// How many scalars the program is run on.
    pub fn slot_count(&self) -> usize {
        self.inputs.last().map_or(0, |input| input.slots.end)
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn site(&self, id: NodeId) -> &Site {
        &self.sites[self.node(id).site as usize]
    }

    /// What the function returns, or else what it leaves in parameters and variables.
    pub fn results(&self) -> &[NodeId] {
        &self.outputs[..self.results]
    }

    /// How many numbers are in its return value.
    pub fn returned(&self) -> usize {
        let results = self.effects.iter().filter(|effect| effect.target == Target::Result);
        results.map(|effect| effect.values.len()).sum()
    }

    /// The node that gives `id` its value, past any that only add a fault to it.
    pub fn source(&self, mut id: NodeId) -> NodeId {
        while matches!(self.node(id).op, Op::After | Op::Require(_)) {
            id = self.node(id).operands[0];
        }
        id
    }

    /// What ties an input or a result of this name to the pipeline.
    pub fn binding(&self, name: &str) -> Option<&str> {
        nearest_owner(&self.bindings, name)
    }

    /// Where the host is to put an input or a written place of this name.
    pub fn layout(&self, name: &str) -> Option<&str> {
        let unindexed = name.split(['[', ']']).step_by(2).collect::<String>();
        nearest_owner(&self.layouts, unindexed.split(" (").next()?)
    }

    /// Each function that it calls, directly or not, once.
    pub fn callees(&self) -> impl Iterator<Item = &Definition> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.calls
            .iter()
            .filter(move |call| seen.insert(Arc::as_ptr(&call.callee)))
            .map(|call| &*call.callee)
    }

    /// Whether any of it is computed with the digits of an `f16`.
    pub fn has_half(&self) -> bool {
        self.nodes.iter().any(|node| node.format.is_half())
    }

    /// For each input, whether it is read.
    pub fn inputs_read(&self) -> Vec<bool> {
        self.inputs_among(&vec![true; self.nodes.len()])
    }

    /// For each input, whether one of the chosen nodes is a component of it.
    pub fn inputs_among(&self, chosen: &[bool]) -> Vec<bool> {
        let mut is_read = vec![false; self.slot_count()];
        for (node, _) in self.nodes.iter().zip(chosen).filter(|(_, is_chosen)| **is_chosen) {
            if node.op == Op::Input {
                is_read[node.value as usize] = true;
            }
        }
        self.inputs.iter().map(|input| is_read[input.slots.clone()].contains(&true)).collect()
    }

    /// The slots that are read, in order.
    pub fn slots_read(&self) -> Vec<usize> {
        let inputs = self.nodes.iter().filter(|node| node.op == Op::Input);
        inputs.map(|node| node.value as usize).collect()
    }

    /// For each node, whether one of `roots` is computed from it.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        for root in roots.into_iter().chain([FALSE, TRUE]) {
            needed[root as usize] = true;
        }
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if needed[id] {
                node.operands.iter().for_each(|&operand| needed[operand as usize] = true);
            }
        }
        needed
    }

    /// Only the operations that compute `outputs`, from the same inputs.
    pub fn slice(&self, outputs: &[NodeId], unfinished: NodeId) -> Self {
        let needed = self.cone(outputs.iter().copied().chain([unfinished]));
        self.keep(&needed, outputs, unfinished).0
    }

    /// The whole program, without the nodes that bear on no output and no effect.
    pub fn pruned(self) -> Self {
        let mut roots: Vec<_> = self.effects.iter().flat_map(Effect::nodes).collect();
        roots.extend(self.outputs.iter().chain([&self.unfinished]));
        // A read that is used needs its operands, which may use another.
        let (mut is_used, mut needed) = (Vec::new(), self.cone(roots.iter().copied()));
        while is_used != self.inputs_among(&needed) {
            is_used = self.inputs_among(&needed);
            let reads = self.reads.iter().filter(|read| is_used[read.input]);
            let operands = reads.flat_map(|read| read.nodes().chain([read.reached]));
            needed = self.cone(roots.iter().copied().chain(operands));
        }
        let (kept, numbers) = self.keep(&needed, &self.outputs, self.unfinished);
        let new = |id: NodeId| numbers[id as usize];
        let reads = self.reads.iter().filter(|read| is_used[read.input]);
        let mut calls = self.calls;
        let arguments = calls.iter_mut().flat_map(|call| &mut call.arguments);
        for component in arguments.flat_map(|(_, components)| components) {
            *component = component.filter(|&id| needed[id as usize]).map(new);
        }
        Self {
            effects: self.effects.iter().map(|effect| effect.renumbered(new)).collect(),
            reads: reads.map(|read| read.renumbered(new)).collect(),
            unmodelled: self.unmodelled,
            bindings: self.bindings,
            layouts: self.layouts,
            calls,
            variables: self.variables,
            ..kept
        }
    }

    /// The program of the needed nodes, and the new number of each.
    fn keep(&self, needed: &[bool], outputs: &[NodeId], unfinished: NodeId) -> (Self, Vec<NodeId>) {
        let (mut nodes, mut numbers) = (Vec::new(), vec![FALSE; self.nodes.len()]);
        for (id, node) in self.nodes.iter().enumerate().filter(|&(id, _)| needed[id]) {
            numbers[id] = nodes.len() as NodeId;
            nodes.push(Node { operands: node.operands.map(|id| numbers[id as usize]), ..*node });
        }
        let new = |id: NodeId| numbers[id as usize];
        let dot_products = self.dot_products.iter().filter(|dot| needed[dot.result as usize]);
        let kept = Self {
            nodes,
            outputs: outputs.iter().map(|&id| new(id)).collect(),
            results: self.results.min(outputs.len()),
            unfinished: new(unfinished),
            inputs: self.inputs.clone(),
            sites: self.sites.clone(),
            dot_products: dot_products.map(|dot| dot.renumbered(new)).collect(),
            ..Self::default()
        };
        (kept, numbers)
    }
}

/// The entry of `name`, or else of the innermost thing that it is a part of.
fn nearest_owner<'a>(entries: &'a BTreeMap<String, String>, name: &str) -> Option<&'a str> {
    let mut owners =
        std::iter::successors(Some(name), |name| Some(&name[..name.rfind(['.', '[', '#'])?]));
    owners.find_map(|owner| entries.get(owner)).map(String::as_str)
}
