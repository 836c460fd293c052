//! Proves that no input gives a fault, by splitting the domain until intervals clear every part.
//!
//! Where a part cannot be cleared, the splitting closes in on the fault, so the middle of each
//! part is also an input worth trying.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use lightlab_ir::{Assumption, Bounds, Enclosure, Node, NodeId, Op, Program};

use super::split::{Case, Splitter};
use crate::domain::Domain;
use crate::domain::defaults::Shape;

/// What running a node on intervals and splitting costs, against running it on numbers.
const INTERVAL_COST: usize = 8;

/// The whole domain, as one case.
pub fn whole(program: &Program, domain: &Domain) -> Case {
    let cosines = program.dot_products.iter().filter_map(|dot| -> Option<Assumption> {
        let [a, b] = [0, 1].map(|side| unit_error(program, domain, &dot.vectors[side]));
        let limit = 1.0 + a? + b? + 8.0 * program.node(dot.result).format.epsilon();
        Some((dot.result, Bounds::new(-limit, limit)))
    });
    let mut assumptions: Vec<_> = cosines.collect();
    assumptions.sort_by_key(|(node, _)| *node);
    Case { input: domain.bounds(), assumptions }
}

/// By how much a vector may be longer than 1, if it is a unit input or comes from `normalize`.
fn unit_error(program: &Program, domain: &Domain, vector: &[NodeId]) -> Option<f64> {
    let vector: Vec<_> = vector.iter().map(|&id| program.source(id)).collect();
    let first = program.node(vector[0]);
    let are_siblings = |node: &Node| match (first.op, node.op) {
        (Op::Unit, Op::Unit) => (node.site, node.operands[1]) == (first.site, first.operands[1]),
        (Op::Input, Op::Input) => {
            let variable = &domain.variables[domain.owner(first.value as usize)];
            variable.unit_slots().contains(&(node.value as usize))
        }
        _ => false,
    };
    let are_distinct = (1..vector.len()).all(|at| !vector[..at].contains(&vector[at]));
    let is_unit = are_distinct && vector.iter().all(|&id| are_siblings(program.node(id)));
    is_unit.then(|| 14.0 * first.format.epsilon())
}

/// Whether every direction in the box can have length 1.
fn meets_spheres(domain: &Domain, input: &[Bounds]) -> bool {
    domain.variables.iter().filter(|variable| variable.shape == Shape::Unit).all(|variable| {
        let squares = input[variable.unit_slots()].iter().map(|bounds| bounds.squared());
        let (low, high) = squares.fold((0.0, 0.0), |sum, of| (sum.0 + of.low, sum.1 + of.high));
        let margin = 20.0 * variable.format.epsilon();
        low <= 1.0 + margin && high >= 1.0 - margin
    })
}

fn middle(domain: &Domain, input: &[Bounds], point: &mut [f64]) {
    for variable in domain.variables.iter().filter(|variable| variable.shape != Shape::Transform) {
        variable.slots.clone().for_each(|at| point[at] = (input[at].low + input[at].high) / 2.0);
        variable.settle(point);
    }
}

/// True if no input in `domain` can give a fault that reaches an output. It gives up after about
/// `work` operations, or when `try_input` says to.
pub fn prove(
    program: &Program,
    domain: &Domain,
    work: usize,
    mut try_input: impl FnMut(&[f64]) -> ControlFlow<()>,
) -> bool {
    let (mut enclosure, mut point) = (Enclosure::default(), domain.typical());
    let mut cases = VecDeque::from([whole(program, domain)]);
    let (mut is_provable, mut starts_afresh) = (true, false);
    let cost = INTERVAL_COST * (program.nodes.len() + 16) + point.len();
    for _ in 0..=work / cost {
        // After a dead end its neighbours are dead ends too: go on from the largest case left.
        let next = if starts_afresh { cases.pop_front() } else { cases.pop_back() };
        let Some(case) = next else { break };
        starts_afresh = false;
        if !meets_spheres(domain, &case.input)
            || !enclosure.run(program, &case.input, &case.assumptions)
        {
            continue;
        }
        is_provable &= enclosure.bounds(program.unfinished).high == 0.0;
        let Some(&suspect) = enclosure.suspects(program).first() else { continue };
        middle(domain, &case.input, &mut point);
        if try_input(&point).is_break() {
            return false;
        }
        let parts = Splitter { program, domain, enclosure: &enclosure, case: &case }.split(suspect);
        starts_afresh = parts.is_empty();
        is_provable &= !starts_afresh;
        cases.extend(parts);
    }
    is_provable && cases.is_empty()
}
