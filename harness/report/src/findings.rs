//! Findings in words. Every sentence is computed from the rows, and none claims a cause.

use lightlab_common::numbers::{count, listed, plain};

use super::rows::{
    amount, backend_label, by_backend, by_sweep, by_variant, challengers, distinct, ratio_range,
    short_name,
};
use crate::cost::show::disagreements;
use crate::parity;
use crate::records::{CONTROL, PictureCheck, Results, Row};
use crate::section::Emphasis;
use crate::statistics::Verdict;

/// What a study's advice and its table of ranges leave unsaid.
pub fn answer(results: &Results, study: &str) -> Vec<String> {
    let mut sentences = results.section(study).map_or(Vec::new(), |it| it.findings.clone());
    for rows in by_sweep(&results.rows_of(study)).iter().flat_map(|rows| by_backend(rows)) {
        match results.emphasis(rows[0]).filter(|_| !rows[0].software_adapter) {
            Some(Emphasis::Crossing) => sentences.extend(crossings(&rows)),
            Some(Emphasis::HostWork) => sentences.extend(host_work(&rows)),
            None => {}
        }
    }
    [sentences, disagreements(&results.costs_of(study))].concat()
}

/// For each variant on one backend.
fn crossings(rows: &[&Row]) -> Vec<String> {
    let sentence = |variant: &Vec<&Row>| {
        let (name, baseline) = (short_name(variant[0]), short_name(rows[0]));
        Some(format!("On {}, {name} against {baseline}: {}.", rows[0].backend, crossing(variant)?))
    };
    challengers(rows).iter().filter_map(sentence).collect()
}

/// Where the costs cross, for a sweep over triangles. Only measured differences bracket it.
fn crossing(variant: &[&Row]) -> Option<String> {
    let decided: Vec<_> = variant.iter().filter(|row| row.verdict.is_different()).collect();
    let changes: Vec<_> =
        decided.windows(2).filter(|pair| pair[0].verdict != pair[1].verdict).collect();
    let between = |before: &Row, after: &Row| {
        let per_pixel = |row: &Row| plain(row.x / row.pixels as f64);
        let (from, to) = (plain(before.x), plain(after.x));
        format!(
            "between {from} and {to} triangles, which is {} to {} a pixel",
            per_pixel(before),
            per_pixel(after)
        )
    };
    let last_decided = variant.iter().rposition(|row| row.verdict.is_different());
    Some(match changes[..] {
        _ if variant.len() < 2 => return None,
        [] if variant.iter().any(|row| row.verdict == Verdict::Undecided) => return None,
        [] => match last_decided.and_then(|last| variant.get(last..last + 2)) {
            Some(pair) => format!(
                "the difference sinks into the noise {}, and no crossing shows beyond that",
                between(pair[0], pair[1])
            ),
            None => "no crossing shows in the range measured".into(),
        },
        [[before, after]] => format!("the costs cross {}", between(before, after)),
        _ => "the costs cross more than once".into(),
    })
}

fn host_work(rows: &[&Row]) -> Option<String> {
    let last = rows.last()?;
    let largest = rows.iter().filter(|row| row.x == last.x && row.variant != CONTROL);
    let part = |row: &&Row| {
        Some(format!(
            "{} of {} ms for {}",
            plain(row.host_ms?),
            plain(row.median_ms),
            short_name(row)
        ))
    };
    let parts = largest.map(part).collect::<Option<Vec<_>>>()?;
    Some(format!(
        "On {} at {}, the host's per-object work is {}.",
        backend_label(last),
        amount(&last.axis, &plain(last.x)),
        listed(&parts)
    ))
}

/// What makes a run's advice void, and so goes before it.
pub fn failures(results: &Results) -> Vec<String> {
    let parity = (!results.parity.passed()).then(|| parity::summary(&results.parity));
    parity.into_iter().chain(wrong_pictures(results)).collect()
}

/// How far the machine's noise went, by the control rows.
pub fn noise(results: &Results) -> Option<String> {
    let rows: Vec<_> = results.rows.iter().collect();
    let controls = by_variant(&rows).into_iter().find(|rows| rows[0].variant == CONTROL)?;
    let false_alarms = controls.iter().filter(|row| row.verdict.is_different()).count();
    if let [only] = controls[..] {
        let Row { ratio, ratio_low, ratio_high, rounds, .. } = only;
        let warning = ", so this machine is too noisy to trust a difference of that size";
        return Some(format!(
            "The control, which times the first variant against itself, came out at {ratio:.2}× \
             (95%: {ratio_low:.2} to {ratio_high:.2}) in {rounds} rounds{}.",
            if false_alarms > 0 { warning } else { "" }
        ));
    }
    let held =
        controls.iter().filter(|row| (row.ratio_low..=row.ratio_high).contains(&1.0)).count();
    Some(format!(
        "The controls, which time a variant against itself and should be 1×, came out at {}. \
         {held} of the {} have 1× within their 95% interval. Noise made {} seem faster or slower.",
        ratio_range(&controls),
        count(controls.len()),
        if false_alarms == 0 { "none".into() } else { count(false_alarms) }
    ))
}

pub fn stored_advice(results: &Results) -> Option<String> {
    results.has_stored_advice().then(|| {
        "The advice is shown as it was stored. It is for no target or shipping size; a new run's is."
            .into()
    })
}

pub const SOFTWARE_NOTICE: &str = "The gpu backend ran on a software adapter, that is, on \
    the CPU. Its times say nothing about a hardware GPU.";

/// The timed variants that did not draw what they should have.
pub fn wrong_pictures(results: &Results) -> Option<String> {
    let is_wrong = |row: &&Row| row.picture == PictureCheck::Wrong && row.variant != CONTROL;
    let name = |row: &Row| format!("{} on {} in {}", row.variant, backend_label(row), row.study);
    let names = distinct(results.rows.iter().filter(is_wrong).map(name));
    (!names.is_empty()).then(|| {
        format!(
            "The picture check FAILED, so these times count for nothing: {}. `lightlab parity` \
             shows where a frame differs.",
            listed(&names)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::made_up as row;

    /// A sweep over 100, 1,000, … triangles, from each case's ratio and error.
    fn sweep(cases: &[(f64, f64)]) -> Vec<String> {
        let case = |(power, &(ratio, error)): (i32, &(f64, f64))| {
            let x = 10f64.powi(power);
            [
                row("shading=fragment", x, 1.0, 0.0),
                row("shading=vertex", x, ratio, error),
                row(CONTROL, x, 1.0, 0.0),
            ]
        };
        let rows: Vec<Row> = (2..).zip(cases).flat_map(case).collect();
        crossings(&rows.iter().collect::<Vec<_>>())
    }

    #[test]
    fn a_crossing_is_bracketed_by_measured_differences() {
        assert_eq!(
            sweep(&[(0.4, 0.8), (0.6, 0.3), (1.01, 0.05), (1.5, 0.01)]),
            [
                "On gpu, vertex against fragment: the costs cross between 1,000 and 100,000 triangles, \
                 which is 0.1 to 10 a pixel."
            ]
        );
    }

    #[test]
    fn no_crossing_is_invented() {
        let never = sweep(&[(0.4, 0.8), (0.9, 0.3), (1.04, 0.2)]);
        assert!(
            never[0].contains("sinks into the noise between 1,000 and 10,000 triangles"),
            "{never:?}"
        );
        assert!(
            sweep(&[(0.4, 0.0), (0.5, 0.0)])[0]
                .ends_with("no crossing shows in the range measured.")
        );
        assert!(sweep(&[(0.4, 0.0), (1.5, 0.0), (0.4, 0.0)])[0].ends_with("cross more than once."));
    }
}
