//! Audits one function, from its compiled form to its verdict.

use std::time::Instant;

use lightlab_common::numbers::listed;
use lightlab_ir::{Format, Op, Program};
use lightlab_shader::front;
use lightlab_shader::lower::Globals;

use super::example::{Example, ORDINARY};
use super::finding::{
    Definition, Detail, Finding, Function, Kind, Likelihood, Range, Verdict, number,
};
use super::options::Options;
use super::search::{self, Witness};
use super::wording::wording;
use super::{accuracy, limit};
use crate::domain::defaults::Shape;
use crate::domain::{Domain, Variable};
use crate::lowered::Lowered;
use crate::search::shrink::shortest;
use crate::search::work;

/// The result for `function`, and which of the user's ranges it took.
pub fn examine(function: &front::Function, options: &Options) -> (Function, Vec<usize>) {
    let (start, mut given) = (Instant::now(), Vec::new());
    let mut result = match options.lower(function, Globals::Free) {
        Ok(lowered) => {
            let domain = Domain::new(&lowered.program, &function.name, &options.ranges);
            given.extend(domain.variables.iter().filter_map(|variable| variable.given));
            examine_lowered(&lowered, &domain, options.seed)
        }
        Err(reason) => Function::skipped(function, Some(reason)),
    };
    result.seconds = start.elapsed().as_secs_f64();
    (result, given)
}

pub fn examine_lowered(lowered: &Lowered, domain: &Domain, seed: u64) -> Function {
    let mut result = Function::skipped(lowered.function, None);
    let audit = Audit { lowered, source: lowered.source, program: &lowered.program, domain, seed };
    result.reason = audit.fill(&mut result).err();
    result
}

pub fn range(variable: &Variable) -> Range {
    let (stated, format) = (variable.stated, variable.format);
    let tidy = |end: f64| match variable.given {
        Some(_) => end,
        None => shortest(format.round(end), format),
    };
    let [low, high] = [stated.low, stated.high].map(tidy);
    let is_unit = variable.shape == Shape::Unit;
    Range { name: variable.name.clone(), low, high, is_unit, is_guess: variable.is_guess }
}

struct Audit<'a> {
    lowered: &'a Lowered<'a>,
    source: &'a front::Compiled,
    program: &'a Program,
    domain: &'a Domain,
    seed: u64,
}

impl Audit<'_> {
    /// An error is the reason to skip the function.
    fn fill(&self, result: &mut Function) -> Result<(), String> {
        let Self { program, domain, seed, .. } = self;
        result.ranges = domain.variables.iter().map(range).collect();
        result.assumed = [&self.source.assumed[..], &self.source.unknowns].concat();
        result.borrowed =
            self.source.borrowed.iter().map(|path| path.display().to_string()).collect();
        let outcome = search::search(program, domain, *seed, work::AUDIT_FAULTS);
        if !outcome.has_finished && !outcome.is_proved {
            return Err("it is endless or too long: a loop did not end on any input tried".into());
        }
        let mut witnesses = self.distinct(outcome.witnesses);
        let is_half = witnesses.iter().any(|witness| program.node(witness.node).format.is_half());
        // Near a fault its operands have few digits left: that is the same cause.
        let cone = program.cone(witnesses.iter().map(|witness| witness.node));
        let mut explained = vec![false; program.sites.len()];
        program
            .nodes
            .iter()
            .zip(cone)
            .for_each(|(node, is_in)| explained[node.site as usize] |= is_in);
        let has_undefined = witnesses.iter().any(|witness| witness.kind == Kind::Undefined);
        witnesses.extend(accuracy::search(
            program,
            domain,
            &explained,
            *seed,
            work::AUDIT_ACCURACY,
        ));
        let work = work::AUDIT_EXAMPLES / witnesses.len().max(3);
        result.findings = (witnesses.into_iter())
            .filter_map(|witness| Example::new(program, domain, witness, work / 2))
            .filter(|example| !self.is_noise(example, has_undefined))
            .map(|example| self.finding(example, work))
            .collect();
        result.findings.sort_by_key(Finding::rank);
        let mut causes = std::collections::HashSet::new();
        result.findings.retain(|finding| causes.insert(finding.cause()));
        if is_half {
            self.add_safe_ranges(result);
        }
        result.callees = program.callees().map(|callee| self.definition(callee)).collect();
        let claim = match (result.findings.is_empty(), outcome.is_proved) {
            (false, _) => Verdict::Hazard,
            (true, true) => Verdict::Proved,
            (true, false) => Verdict::Pass,
        };
        result.conclude(claim, self.lowered.left_out());
        Ok(())
    }

    /// Keeps the first of the witnesses that have the same bad operand.
    fn distinct(&self, mut witnesses: Vec<Witness>) -> Vec<Witness> {
        let mut operands = std::collections::HashSet::new();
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
        let is_same = |other: &lightlab_ir::Site| {
            std::sync::Arc::ptr_eq(&other.function, &site.function)
                && other.operation == site.operation
        };
        self.program.sites.iter().position(is_same).unwrap_or_default() as u32
    }

    fn definition(&self, function: &lightlab_ir::Definition) -> Definition {
        let file = function.location.as_ref().map(|at| at.file.path.display().to_string());
        (file.unwrap_or_default(), function.name.clone())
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

    fn finding(&self, mut example: Example, work: usize) -> Finding {
        let Self { program, domain, .. } = self;
        let limits = self.limits(&mut example, work).unwrap_or_default();
        let (words, site) =
            (wording(program, &example.witness), program.site(example.witness.node));
        let (location, holder) =
            (self.lowered.locate(example.witness.node), self.definition(&site.function));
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
        Finding {
            kind: example.witness.kind,
            likelihood: self.likelihood(&example),
            file: location.file.path.display().to_string(),
            line: location.line as u32,
            column: location.column() as u32,
            function: holder.1.clone(),
            operation: words.operation,
            code: location.line_text().trim().into(),
            message: words.message,
            advice: words.guard + &limits,
            input: domain.variables.iter().map(|of| printed(of, &example.witness.point)).collect(),
            accepted: None,
            defines: Vec::new(),
            fix: None,
            location,
            detail: Detail {
                audited: self.lowered.function.name.clone(),
                holder,
                label: words.label,
                involved,
                rests_on_guess,
                needs_points_to_meet: example.needs_points_to_meet(domain),
                notes: share.into_iter().collect(),
                is_guarded_by_callers: false,
            },
        }
    }

    fn add_safe_ranges(&self, result: &mut Function) {
        let Some((safe, is_proved)) =
            limit::safe_domain(self.program, self.domain, self.seed, work::AUDIT_FAULTS)
        else {
            return;
        };
        result.safe_ranges = safe.variables.iter().map(range).collect();
        let changed =
            safe.variables.iter().zip(&self.domain.variables).filter(|(a, b)| a.bounds != b.bounds);
        let limits: Vec<_> =
            changed.map(|(safe, _)| Range { is_guess: false, ..range(safe) }.to_string()).collect();
        if limits.is_empty() {
            return result.safe_ranges.clear();
        }
        let claim = if is_proved { "is proved safe" } else { "was found safe" };
        let sentence = format!(". In f16, `{}` {claim} for {}", result.function, listed(&limits));
        let faults = result.findings.iter_mut().filter(|finding| finding.kind != Kind::Inaccurate);
        faults.for_each(|finding| finding.advice += &sentence);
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

/// A variable's name and components, each as the shortest decimal that reads as its value.
pub fn printed(variable: &Variable, point: &[f64]) -> (String, Vec<f64>) {
    let decimal = |&value: &f64| {
        let short = shortest(value, variable.format);
        let inside = short.clamp(variable.stated.low, variable.stated.high);
        if variable.given.is_some() && variable.format.round(inside) == value {
            inside
        } else {
            short
        }
    };
    (variable.name.clone(), point[variable.slots.clone()].iter().map(decimal).collect())
}
