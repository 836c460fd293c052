//! Audits one function, from its compiled form to its verdict.

use std::collections::HashSet;
use std::convert::Infallible;
use std::time::Instant;

use lightlab_ir::Op;
use lightlab_shader::front;
use lightlab_shader::lower::Globals;

use super::evidence::{Case, Evidence, Safe};
use super::finding::{Definition, Finding, Function, Kind, Verdict};
use super::options::Options;
use super::range::range;
use crate::domain::Domain;
use crate::lowered::Lowered;

/// The result for `function`, and which of the user's ranges it took.
pub fn examine(function: &front::Function, options: &Options) -> (Function, Vec<usize>) {
    let (start, mut given) = (Instant::now(), Vec::new());
    let mut result = match options.lower(function, Globals::Free) {
        Ok(lowered) => {
            let domain = Domain::new(&lowered.program, &function.name, &options.ranges);
            given.extend(domain.variables.iter().filter_map(|variable| variable.given));
            let case = Case { program: &lowered.program, domain: &domain, seed: options.seed };
            let Ok(evidence) =
                options.settings.cached(&case, || Ok::<_, Infallible>(case.evidence()));
            conclude(&lowered, &domain, evidence)
        }
        Err(reason) => Function::skipped(function, Some(reason)),
    };
    result.seconds = start.elapsed().as_secs_f64();
    (result, given)
}

pub fn examine_lowered(lowered: &Lowered, domain: &Domain, seed: u64) -> Function {
    conclude(lowered, domain, Case { program: &lowered.program, domain, seed }.evidence())
}

fn conclude(lowered: &Lowered, domain: &Domain, evidence: Option<Evidence>) -> Function {
    let (mut result, source) = (Function::skipped(lowered.function, None), lowered.source);
    result.ranges = domain.variables.iter().map(range).collect();
    result.assumed = [&source.assumed[..], &source.unknowns].concat();
    result.borrowed = source.borrowed.iter().map(|path| path.display().to_string()).collect();
    let Some(Evidence { faults, is_proved, safe }) = evidence else {
        result.reason =
            Some("it is endless or too long: a loop did not end on any input tried".into());
        return result;
    };
    let finding = |(node, fault)| {
        Finding::new(
            fault,
            lowered.locate(node),
            definition(&lowered.program.site(node).function),
            &result.function,
        )
    };
    let may_be_set = |node| source.has_unknown_call && lowered.program.node(node).op == Op::Unset;
    result.findings =
        faults.into_iter().filter(|&(node, _)| !may_be_set(node)).map(finding).collect();
    result.findings.sort_by_key(Finding::rank);
    let mut causes = HashSet::new();
    result.findings.retain(|finding| causes.insert(finding.cause()));
    if let Some(Safe { ranges, claim }) = safe {
        let sentence = format!(". In f16, `{}` {claim}", result.function);
        let faults = result.findings.iter_mut().filter(|finding| finding.kind != Kind::Inaccurate);
        faults.for_each(|finding| finding.advice += &sentence);
        result.safe_ranges = ranges;
    }
    result.callees = lowered.program.callees().map(definition).collect();
    let claim = match (result.findings.is_empty(), is_proved) {
        (false, _) => Verdict::Hazard,
        (true, true) => Verdict::Proved,
        (true, false) => Verdict::Pass,
    };
    result.conclude(claim, lowered.left_out());
    result
}

fn definition(function: &lightlab_ir::Definition) -> Definition {
    let file = function.location.as_ref().map(|at| at.file.path.display().to_string());
    (file.unwrap_or_default(), function.name.clone())
}
