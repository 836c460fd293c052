//! Two functions as one program on shared inputs. What both compute alike is one node, so a function
//! that has not changed is seen not to have, with no search.

use std::collections::HashMap;

use itertools::Itertools;
use lightlab_ir::{DotProduct, FALSE, Format, Input, Node, NodeId, Op, Origin, Program};

use super::angles::Angle;
use super::matching::Matching;
use crate::domain::defaults::implied;

pub struct Joint {
    /// Its outputs are the new function's, and then as many of the old one's. Its sites begin with the
    /// new function's.
    pub program: Program,
    /// For each input, its names in the old function and in the new.
    pub names: Vec<[Option<String>; 2]>,
    /// Whether the new function has `f16` in it, and the old one none.
    pub lowers_precision: bool,
    /// An input outside one of these is not compared.
    pub angles: Vec<Angle>,
}

#[derive(Default)]
struct Builder {
    nodes: Vec<Node>,
    known: HashMap<(Op, Format, [NodeId; 3], u64), NodeId>,
    dot_products: Vec<DotProduct>,
}

impl Builder {
    fn add(&mut self, node: Node) -> NodeId {
        let value = if node.op == Op::Unset { 0 } else { node.value.to_bits() };
        *self.known.entry((node.op, node.format, node.operands, value)).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as NodeId - 1
        })
    }

    /// Copies a function, and gives the new number of each of its nodes.
    fn copy(&mut self, program: &Program, slots: &[usize], first_site: usize) -> Vec<NodeId> {
        let mut ids = vec![FALSE; program.nodes.len()];
        for (id, node) in program.nodes.iter().enumerate() {
            let value =
                if node.op == Op::Input { slots[node.value as usize] as f64 } else { node.value };
            let operands = node.operands.map(|id| ids[id as usize]);
            ids[id] =
                self.add(Node { operands, value, site: node.site + first_site as u32, ..*node });
        }
        self.dot_products.extend(program.dot_products.iter().map(|dot| {
            DotProduct {
                result: ids[dot.result as usize],
                vectors: dot
                    .vectors
                    .clone()
                    .map(|vector| vector.iter().map(|&id| ids[id as usize]).collect()),
            }
        }));
        ids
    }
}

/// What decides a texel or a derivative. Its value is an input, so a change to these would not show.
fn coordinates(program: &Program, input: &Input) -> Vec<NodeId> {
    let is_its_read = |node: &&Node| {
        let first = program.node(node.operands[0]);
        node.op == Op::After
            && first.op == Op::Input
            && input.slots.contains(&(first.value as usize))
    };
    let is_outside = matches!(input.origin, Origin::Texel | Origin::Derivative);
    let read = is_outside.then(|| program.nodes.iter().find(is_its_read)).flatten();
    let (mut pending, mut found) = (Vec::from_iter(read.map(|node| node.operands[1])), Vec::new());
    while let Some(id) = pending.pop() {
        match *program.node(id) {
            Node { op: Op::After, operands: [a, b, _], .. } => pending.extend([a, b]),
            _ => found.push(id),
        }
    }
    found
}

/// The nodes to compare, of the old function and of the new. An error is why there are none.
fn results(old: &Program, new: &Program, matching: &Matching) -> Result<[Vec<NodeId>; 2], String> {
    let (only_old, only_new) = matching.unmatched_and_read(old, new);
    let parameters = |program: &Program, indices: Vec<usize>| {
        let inputs = indices.into_iter().map(|at| &program.inputs[at]);
        inputs
            .filter(|of| of.origin == Origin::Parameter)
            .map(|of| format!("`{}`", of.name))
            .join(", ")
    };
    let (only_old, only_new) = (parameters(old, only_old), parameters(new, only_new));
    if !only_old.is_empty() && !only_new.is_empty() {
        return Err(format!(
            "the old takes {only_old}, and the new {only_new}; call one from a function with the other's parameters"
        ));
    }
    let [mut olds, mut news] = [old, new].map(|program| program.outputs.clone());
    if olds.len() != news.len() {
        return Err(format!("the old gives {} numbers, and the new {}", olds.len(), news.len()));
    }
    for (input, other) in old.inputs.iter().zip(&matching.0) {
        let Some(other) = other else { continue };
        olds.extend(coordinates(old, input));
        news.extend(coordinates(new, &new.inputs[*other]));
        if olds.len() != news.len() {
            return Err(format!("they read `{}` with different kinds of coordinate", input.name));
        }
    }
    Ok([olds, news])
}

impl Joint {
    /// An error is the reason why they cannot be compared.
    pub fn new(old: &Program, new: &Program) -> Result<Self, String> {
        let matching = Matching::new(old, new);
        let [old_results, new_results] = results(old, new, &matching)?;
        let mut inputs = new.inputs.to_vec();
        let mut names: Vec<_> =
            inputs.iter().map(|input| [None, Some(input.name.clone())]).collect();
        let mut old_slots = Vec::new();
        for (input, other) in old.inputs.iter().zip(matching.0) {
            let at = other.unwrap_or_else(|| {
                let end = inputs.last().map_or(0, |last| last.slots.end);
                inputs.push(Input { slots: end..end + input.slots.len(), ..input.clone() });
                names.push([None, None]);
                inputs.len() - 1
            });
            // The name gives the range, and values come in the finer of the two formats.
            if !implied(input).is_guess || implied(&inputs[at]).is_guess {
                inputs[at].name.clone_from(&input.name);
            }
            if inputs[at].format == Format::F16 {
                inputs[at].format = input.format;
            }
            names[at][0] = Some(input.name.clone());
            old_slots.extend(inputs[at].slots.clone());
        }
        let mut builder = Builder::default();
        let new_ids = builder.copy(new, &(0..new.slot_count()).collect_vec(), 0);
        let old_ids = builder.copy(old, &old_slots, new.sites.len());
        let unfinished = match [new_ids[new.unfinished as usize], old_ids[old.unfinished as usize]]
        {
            [FALSE, FALSE] => FALSE,
            [a, b] => builder.add(Node { op: Op::Or, operands: [a, b, FALSE], ..builder.nodes[0] }),
        };
        let outputs = new_results.iter().map(|&id| new_ids[id as usize]);
        let program = Program {
            outputs: outputs.chain(old_results.iter().map(|&id| old_ids[id as usize])).collect(),
            nodes: builder.nodes,
            returned: new.returned,
            unfinished,
            inputs: inputs.into(),
            sites: new.sites.iter().chain(old.sites.iter()).cloned().collect(),
            callees: new.callees.clone(),
            dot_products: builder.dot_products,
        };
        Ok(Self {
            program,
            names,
            lowers_precision: new.has_half() && !old.has_half(),
            angles: Vec::new(),
        })
    }

    /// The old function's outputs, and the new one's.
    pub fn sides(&self) -> [&[NodeId]; 2] {
        let (new, old) = self.program.outputs.split_at(self.program.outputs.len() / 2);
        [old, new]
    }

    pub fn admits(&self, point: &[f64]) -> bool {
        self.angles.iter().all(|angle| angle.holds(point))
    }

    pub fn is_identical(&self) -> bool {
        self.sides()[0] == self.sides()[1]
    }

    /// The new function, giving 0 wherever the old one is at fault. Its faults are the new one's alone.
    pub fn new_where_old_is_sound(&self) -> Program {
        let (mut program, [old, new]) = (self.program.clone(), self.sides());
        let mut add = |op, format, operands| {
            program.nodes.push(Node { op, format, operands, site: 0, value: 0.0 });
            program.nodes.len() as NodeId - 1
        };
        let is_faulty = old.iter().fold(FALSE, |any, &id| {
            let this = add(Op::IsFaulty, Format::Bool, [id, FALSE, FALSE]);
            add(Op::Or, Format::Bool, [any, this, FALSE])
        });
        let outputs = new.iter().map(|&id| {
            let format = self.program.node(id).format;
            let zero = add(Op::Constant, format, [FALSE; 3]);
            add(Op::Select, format, [is_faulty, zero, id])
        });
        program.outputs = outputs.collect();
        program
    }
}
