//! What the searches find in a program. It names no place in the source, so it holds for any function that is
//! lowered to the same program, and is kept in the cache.

use std::collections::HashSet;
use std::sync::Arc;

use lightlab_common::numbers::listed;
use lightlab_ir::{Format, NodeId, Op, Program, Site};
use serde::{Deserialize, Serialize};

use super::example::{Example, ORDINARY};
use super::finding::{Fault, Kind, Likelihood, Range, number};
use super::range::{printed, range};
use super::search::{self, Witness};
use super::wording::wording;
use super::{accuracy, limit};
use crate::domain::{Domain, Variable};
use crate::search::work;

#[derive(Serialize, Deserialize)]
pub struct Evidence {
    pub(super) faults: Vec<(NodeId, Fault)>,
    pub is_proved: bool,
    /// For a program that faults in `f16`.
    pub safe: Option<Safe>,
}

/// Narrower ranges, in which there is no fault.
#[derive(Serialize, Deserialize)]
pub struct Safe {
    pub ranges: Vec<Range>,
    /// Such as "is proved safe for x in 0..1".
    pub claim: String,
}

/// All that the evidence depends on.
#[derive(Hash)]
pub struct Case<'a> {
    pub program: &'a Program,
    pub domain: &'a Domain,
    pub seed: u64,
}

impl Case<'_> {
    /// Nothing, if a loop did not end on any input.
    pub fn evidence(&self) -> Option<Evidence> {
        let Self { program, domain, seed } = *self;
        let outcome = search::search(program, domain, seed, work::AUDIT_FAULTS);
        (outcome.has_finished || outcome.is_proved).then_some(())?;
        let mut witnesses = self.distinct(outcome.witnesses);
        let is_half = witnesses.iter().any(|witness| program.node(witness.node).format.is_half());
        // Near a fault its operands have few digits left: that is the same cause.
        let cone = program.cone(witnesses.iter().map(|witness| witness.node));
        let mut explained = vec![false; program.sites.len()];
        for (node, is_in) in program.nodes.iter().zip(cone) {
            explained[node.site as usize] |= is_in;
        }
        let has_undefined = witnesses.iter().any(|witness| witness.kind == Kind::Undefined);
        witnesses.extend(accuracy::search(program, domain, &explained, seed, work::AUDIT_ACCURACY));
        let work = work::AUDIT_EXAMPLES / witnesses.len().max(3);
        let faults = (witnesses.into_iter())
            .filter_map(|witness| Example::new(program, domain, witness, work / 2))
            .filter(|example| !self.is_noise(example, has_undefined))
            .map(|example| (example.witness.node, self.fault(example, work)))
            .collect();
        Some(Evidence {
            faults,
            is_proved: outcome.is_proved,
            safe: is_half.then(|| self.safe()).flatten(),
        })
    }

    /// Keeps the first of the witnesses that have the same bad operand.
    fn distinct(&self, mut witnesses: Vec<Witness>) -> Vec<Witness> {
        let mut operands = HashSet::new();
        witnesses.sort_by_key(|witness| (witness.kind, witness.node));
        witnesses.retain(|witness| {
            let node = self.program.node(witness.node);
            operands.insert(match node.op {
                Op::Div | Op::Unit | Op::Rem => (Op::Div, node.operands[1]),
                Op::Sqrt | Op::Pow => (Op::Sqrt, node.operands[0]),
                Op::Unset => (Op::Unset, self.first_site_of_variable(witness.node)),
                op => (op, witness.node),
            })
        });
        witnesses
    }

    /// The same for every read of one variable, since one initial value mends them all.
    fn first_site_of_variable(&self, read: u32) -> u32 {
        let site = self.program.site(read);
        let is_same = |other: &Site| {
            Arc::ptr_eq(&other.function, &site.function) && other.operation == site.operation
        };
        self.program.sites.iter().position(is_same).unwrap_or_default() as u32
    }

    /// Whether an example only shows the edge of another fault, or digits lost on a contrived input.
    fn is_noise(&self, example: &Example, has_undefined: bool) -> bool {
        let (domain, Witness { kind, node, .. }) = (self.domain, &example.witness);
        let is_given = example.involved.iter().any(|&at| domain.variables[at].given.is_some());
        let is_degenerate = example.likelihood(domain) == Likelihood::Degenerate;
        match kind {
            _ if self.program.node(*node).format.is_half() || is_given => false,
            Kind::Undefined => false,
            Kind::Overflow => has_undefined && example.needs_tiny_input(domain),
            Kind::Inaccurate => is_degenerate,
        }
    }

    /// Any formula in `f32` loses digits somewhere, so that ranks low unless it is common.
    fn likelihood(&self, example: &Example) -> Likelihood {
        let Witness { kind, node, .. } = example.witness;
        let is_slight = kind == Kind::Inaccurate && self.program.node(node).format == Format::F32;
        match example.likelihood(self.domain) {
            Likelihood::Edge if is_slight => Likelihood::Degenerate,
            likelihood => likelihood,
        }
    }

    /// Limits on inputs that remove the fault, in words. None removes a coincidence of vectors.
    fn limits(&self, example: &mut Example, work: usize) -> Option<String> {
        let Self { program, domain, .. } = self;
        let mut involved = example.involved.iter().map(|&at| &domain.variables[at]);
        let has_scalar = involved.any(|of| of.slots.len() == 1 && of.format != Format::Bool);
        match example.witness.kind {
            Kind::Inaccurate => return None,
            Kind::Undefined if !has_scalar => return None,
            Kind::Undefined | Kind::Overflow => (),
        }
        let limited = limit::without(program, domain, example, work)?;
        let pairs = domain.variables.iter().zip(&limited.variables);
        let limits: Vec<_> = pairs.filter_map(|(old, new)| limit_in_words(old, new)).collect();
        Some(format!("; or keep {}", listed(&limits)))
    }

    fn fault(&self, mut example: Example, work: usize) -> Fault {
        let Self { program, domain, .. } = self;
        let limits = self.limits(&mut example, work).unwrap_or_default();
        let words = wording(program, &example.witness);
        // The operands of a short formula are all worth showing, needed just so or not.
        let mut others = domain.read_by(&example.target.slice);
        let is_short = others.len() <= 4;
        others.retain(|at| is_short && !example.involved.contains(at));
        let shown = example.involved.iter().chain(&others);
        let involved: Vec<_> = shown.map(|&at| range(&domain.variables[at])).collect();
        let rests_on_guess = example.rests_on_guess(program, domain);
        let share = (example.frequency >= ORDINARY && !involved.is_empty()).then(|| {
            format!("about {:.0}% of the inputs in these ranges show it", 100.0 * example.frequency)
        });
        Fault {
            kind: example.witness.kind,
            likelihood: self.likelihood(&example),
            operation: words.operation,
            message: words.message,
            label: words.label,
            advice: words.guard + &limits,
            input: domain.variables.iter().map(|of| printed(of, &example.witness.point)).collect(),
            involved,
            rests_on_guess,
            needs_points_to_meet: example.needs_points_to_meet(domain),
            notes: share.into_iter().collect(),
        }
    }

    fn safe(&self) -> Option<Safe> {
        let (safe, is_proved) =
            limit::safe_domain(self.program, self.domain, self.seed, work::AUDIT_FAULTS)?;
        let changed =
            safe.variables.iter().zip(&self.domain.variables).filter(|(a, b)| a.bounds != b.bounds);
        let limits: Vec<_> =
            changed.map(|(safe, _)| Range { is_guess: false, ..range(safe) }.to_string()).collect();
        let claim = if is_proved { "is proved safe" } else { "was found safe" };
        let (ranges, claim) = (
            safe.variables.iter().map(range).collect(),
            format!("{claim} for {}", listed(&limits)),
        );
        (!limits.is_empty()).then_some(Safe { ranges, claim })
    }
}

/// How the range of `new` is narrower than that of `old`, if it is.
fn limit_in_words(old: &Variable, new: &Variable) -> Option<String> {
    let (name, low, high) = (&new.name, number(range(new).low), number(range(new).high));
    match (new.bounds.low > old.bounds.low, new.bounds.high < old.bounds.high) {
        (false, false) => None,
        (true, false) => Some(format!("`{name}` at {low} or more")),
        (false, true) => Some(format!("`{name}` at {high} or less")),
        (true, true) => Some(format!("`{name}` within {low}..{high}")),
    }
}
