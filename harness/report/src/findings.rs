//! Findings in words. Every sentence is computed from the rows, and none claims a cause.

use lightlab_common::numbers::{count, listed, plain};

use super::rows::{
    backend_label, by_backend, by_sweep, by_variant, challengers, distinct, grouped, judged,
    ratio_range, short_name, work, work_and_setting,
};
use crate::cost::show::disagreements;
use crate::perception::LOOKS_THE_SAME;
use crate::records::{Against, CONTROL, PictureCheck, Results, Row};
use crate::section::Emphasis;
use crate::statistics::Verdict;

/// The short answer to a study's question.
pub fn answer(results: &Results, study: &str) -> Vec<String> {
    [measured_answer(results, study), disagreements(&results.costs_of(study))].concat()
}

fn measured_answer(results: &Results, study: &str) -> Vec<String> {
    let mut sentences =
        results.section(study).map_or(Vec::new(), |section| section.findings.clone());
    let has_its_own = !sentences.is_empty();
    sentences.splice(..0, results.stand_ins.get(study).cloned());
    let sweeps = by_sweep(&results.rows_of(study));
    if is_short(&sweeps) {
        sentences.extend(of_sweep(&sweeps[0], results.emphasis(sweeps[0][0])));
        return sentences;
    }
    for alike in grouped(&sweeps, |rows| (work(rows[0]), &rows[0].variant)) {
        let rows: Vec<&Row> = alike.into_iter().flatten().copied().collect();
        sentences.extend(by_backend(&rows).iter().filter_map(|rows| tally(rows)));
    }
    let over_objects =
        sweeps.iter().filter(|rows| results.emphasis(rows[0]) == Some(Emphasis::HostWork));
    sentences
        .extend(over_objects.flat_map(|rows| by_backend(rows)).filter_map(|rows| host_work(&rows)));
    let frames =
        sweeps.iter().filter(|rows| rows[0].triangles.is_some() && !judged(rows).is_empty());
    // A study with a truth of its own has already said who comes nearest to it.
    let frames = frames.filter(|rows| !has_its_own || rows[0].against_kind == Against::First);
    let (alike, unlike): (Vec<_>, Vec<_>) =
        frames.partition(|rows| rows.iter().all(looks_the_same));
    sentences.extend(unlike.iter().filter_map(|rows| looks(rows)));
    if !alike.is_empty() {
        let which = if unlike.is_empty() { "every" } else { "every other" };
        sentences.push(format!("In {which} frame, the variants that should agree look the same."));
    }
    sentences
}

/// Whether a study's answer has room for all that there is to say of its sweeps.
pub fn is_short(sweeps: &[Vec<&Row>]) -> bool {
    matches!(sweeps, [only] if challengers(only).len() <= 3)
}

/// Cost on each backend, and then error.
pub fn of_sweep(rows: &[&Row], emphasis: Option<Emphasis>) -> Vec<String> {
    let mut sentences = Vec::new();
    for on_backend in by_backend(rows) {
        let baseline = short_name(on_backend[0]);
        for variant in challengers(&on_backend) {
            let (label, name) = (backend_label(variant[0]), short_name(variant[0]));
            sentences.push(format!(
                "On {label}, against {baseline}, {name} is {}.{}",
                costs(&variant),
                if emphasis == Some(Emphasis::Crossing) {
                    crossing(&variant)
                } else {
                    String::new()
                }
            ));
        }
        if emphasis == Some(Emphasis::HostWork) {
            sentences.extend(host_work(&on_backend));
        }
    }
    sentences.extend(looks(rows));
    sentences
}

/// Where some consecutive cases lie on their sweep.
fn range_of(first: &Row, last: &Row) -> String {
    let values = if first.x == last.x {
        plain(first.x)
    } else {
        format!("{} to {}", plain(first.x), plain(last.x))
    };
    let preposition = if first.x == last.x { "at" } else { "from" };
    match first.axis.strip_suffix('s').filter(|singular| !singular.ends_with('s')) {
        None => format!("{preposition} {} {values}", first.axis),
        Some(singular) if last.x == 1.0 => format!("at 1 {singular}"),
        Some(_) => format!("{preposition} {values} {}", first.axis),
    }
}

fn costs(variant: &[&Row]) -> String {
    let stretch = |rows: &[&Row]| {
        let verdict = match rows[0].verdict {
            Verdict::Same => "not measurably different",
            Verdict::Undecided => "hidden by overhead",
            different => different.name(),
        };
        format!("{verdict} {} ({})", range_of(rows[0], rows[rows.len() - 1]), ratio_range(rows))
    };
    listed(&variant.chunk_by(|a, b| a.verdict == b.verdict).map(stretch).collect::<Vec<_>>())
}

/// Where the costs cross, for a sweep over triangles. Only measured differences bracket it.
fn crossing(variant: &[&Row]) -> String {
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
    match changes[..] {
        _ if variant.len() < 2 => String::new(),
        [] if variant.iter().any(|row| row.verdict == Verdict::Undecided) => String::new(),
        [] => match last_decided.and_then(|last| variant.get(last..last + 2)) {
            Some(pair) => format!(
                " The difference sinks into the noise {}; no crossing shows beyond that.",
                between(pair[0], pair[1])
            ),
            None => " No crossing shows in the range measured.".into(),
        },
        [[before, after]] => format!(" The costs cross {}.", between(before, after)),
        _ => " The costs cross more than once.".into(),
    }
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
        "On {} {}, the host's per-object work is {}.",
        backend_label(last),
        range_of(last, last),
        listed(&parts)
    ))
}

fn looks_the_same(row: &&Row) -> bool {
    row.looks_the_same
}

/// A case looks the same only if it does on every backend.
fn looks(rows: &[&Row]) -> Option<String> {
    let clause = |variant: &Vec<&Row>| {
        let mut cases = variant.clone();
        cases.sort_by(|a, b| {
            a.x.total_cmp(&b.x)
                .then(a.looks_the_same.cmp(&b.looks_the_same))
                .then(b.flip_p999.total_cmp(&a.flip_p999))
        });
        cases.dedup_by(|a, b| a.x == b.x);
        let stretch = |rows: &[&Row]| {
            let worst = rows.iter().map(|row| row.flip_p999).fold(0.0, f64::max);
            let (verdict, bound) = (
                match (rows[0].looks_the_same, worst < LOOKS_THE_SAME) {
                    (true, _) => "looks the same",
                    (false, true) => "has a small, strong defect",
                    (false, false) => "differs",
                },
                if rows.len() > 1 { "up to " } else { "" },
            );
            format!("{verdict} {} ({bound}{worst:.3})", range_of(rows[0], rows[rows.len() - 1]))
        };
        let stretches: Vec<_> =
            cases.chunk_by(|a, b| looks_the_same(a) == looks_the_same(b)).map(stretch).collect();
        format!("{} {}", short_name(variant[0]), listed(&stretches))
    };
    let clauses: Vec<_> = judged(rows).iter().map(clause).collect();
    let against = match rows.first()?.against_kind {
        Against::First => String::new(),
        Against::Itself | Against::Picture => format!(" against {}", rows[0].against),
    };
    (!clauses.is_empty()).then(|| {
        let (work, clauses) = (work_and_setting(rows[0]), clauses.join("; "));
        format!("In a {work}, by 99.9th-percentile FLIP{against}: {clauses}.")
    })
}

/// Each variant's verdicts over all cases of one backend.
fn tally(rows: &[&Row]) -> Option<String> {
    let clause = |variant: &Vec<&Row>| {
        let with = |verdict| variant.iter().filter(|row| row.verdict == verdict).count();
        let (faster, slower, name) =
            (with(Verdict::Faster), with(Verdict::Slower), short_name(variant[0]));
        let cases = variant.len();
        let outcome = match (faster, slower) {
            (0, 0) if with(Verdict::Undecided) > 0 => "hidden by overhead".into(),
            (0, 0) => "not measurably different".into(),
            _ if cases == 1 => variant[0].verdict.name().into(),
            (_, 0) => format!("faster in {faster} of {cases} cases"),
            (0, _) => format!("slower in {slower} of {cases} cases"),
            _ => format!("faster in {faster} and slower in {slower} of {cases} cases"),
        };
        format!("{name} takes {} the time ({outcome})", ratio_range(variant))
    };
    let clauses: Vec<_> = challengers(rows).iter().map(clause).collect();
    let (work, backend, baseline) = (work(rows[0]), backend_label(rows[0]), short_name(rows[0]));
    (!clauses.is_empty())
        .then(|| format!("In a {work} on {backend}, against {baseline}: {}.", clauses.join("; ")))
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
        "The controls, which time a variant against itself, came out at {}. Their 95% intervals \
         hold 1 in {held} of {} cases ({:.1}%), and the noise made {false_alarms} seem faster or \
         slower.",
        ratio_range(&controls),
        count(controls.len()),
        100.0 * held as f64 / controls.len() as f64
    ))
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
        of_sweep(&rows.iter().collect::<Vec<_>>(), Some(Emphasis::Crossing))
    }

    #[test]
    fn a_crossing_is_bracketed_by_measured_differences() {
        assert_eq!(
            sweep(&[(0.4, 0.8), (0.6, 0.3), (1.01, 0.05), (1.5, 0.01)]),
            [
                "On gpu (software adapter), against fragment, vertex is faster from 100 to 1,000 triangles (0.40× to 0.60×), \
                 not measurably different at 10,000 triangles (1.01×) and slower at 100,000 triangles (1.50×). \
                 The costs cross between 1,000 and 100,000 triangles, which is 0.1 to 10 a pixel.",
                "In a frame, by 99.9th-percentile FLIP: vertex differs from 100 to 1,000 triangles (up to 0.800) \
                 and looks the same from 10,000 to 100,000 triangles (up to 0.050).",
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
                .ends_with("No crossing shows in the range measured.")
        );
        assert!(!never[1].contains("looks the same"), "{never:?}");
        assert!(sweep(&[(0.4, 0.0), (1.5, 0.0), (0.4, 0.0)])[0].ends_with("cross more than once."));
    }
}
