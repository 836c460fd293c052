//! Cost against error for one case, with its Pareto front and a ring on the choice.

use lightlab_common::files::slug;

use crate::chart::{Chart, Point, Series, WHISKERS};
use crate::decision::{Contest, price};
use crate::records::{Conditions, Decision, Measure, Resource, Results, Row, short_name};
use crate::rows::backend_label;

/// With more variants than this, only the decision's and those on the front are named.
const MOST_NAMED: usize = 12;

/// In the measure of the decision's own figures. If it has none, in the times that were taken.
pub fn of_decision(contest: &Contest, decision: &Decision) -> Option<Chart> {
    let timed = contest.candidates[0].timed.first();
    let timed = timed.map(|row| Measure { of: Resource::Time, on: row.backend.clone() });
    let mut chart = chart(contest, decision.measure.as_ref().or(timed.as_ref())?, Some(decision));
    let Decision { study, sweep, context, target, .. } = decision;
    chart.file = slug(&format!("{study} {sweep} {context} choice {target}")) + ".svg";
    Some(chart)
}

pub fn of_comparison(results: &Results, study: &str, decision: &Decision) -> Option<Chart> {
    let contest = Contest::of_case(results, study, "", None)?;
    // An older comparison names only the GPU that it was decided for.
    let own = decision.gpu.as_ref().and_then(|gpu| contest.measures(gpu).into_iter().next());
    let measure = decision.measure.clone().or(own.filter(|_| decision.target.is_empty()));
    of_decision(&contest, &Decision { measure, ..decision.clone() })
}

/// Of a comparison's targets whose figures are in their own measure.
pub fn on_each_target(results: &Results, study: &str) -> Vec<Chart> {
    let has_its_own = |decision: &&Decision| {
        decision.measure.as_ref().is_some_and(|measure| measure.on == decision.target)
    };
    let own = results.decisions.iter().filter(has_its_own);
    own.filter_map(|decision| of_comparison(results, study, decision)).collect()
}

/// Of one case's rows on one backend.
pub fn of_times(rows: &[&Row]) -> Option<Chart> {
    let contest = Contest::of_rows(rows, Conditions::default())?;
    let Row { study, sweep, backend, .. } = rows[0];
    let file = slug(&format!("{study} {sweep} pareto {backend}")) + ".svg";
    Some(Chart {
        file,
        ..chart(&contest, &Measure { of: Resource::Time, on: backend.clone() }, None)
    })
}

fn chart(contest: &Contest, measure: &Measure, decision: Option<&Decision>) -> Chart {
    let (candidates, front) = (&contest.candidates, contest.front(measure));
    let point = |&at: &usize| {
        let price = price(contest, measure, at)?;
        let interval =
            (price.ratio_low < price.ratio_high).then_some((price.ratio_low, price.ratio_high));
        Some(Point { x: price.ratio, y: candidates[at].error, interval })
    };
    // A time is shown for what it is. A count that leaves out what matters would only mislead.
    let shown = if measure.of.is_static() {
        contest.ranked(measure)
    } else {
        (0..candidates.len()).collect()
    };
    let index_of =
        |name: &String| candidates.iter().position(|candidate| candidate.variant == *name);
    let choice = decision.and_then(|decision| index_of(decision.choice.as_ref()?));
    let runner_up = decision.and_then(|decision| index_of(&decision.runner_up.as_ref()?.variant));
    let (named, others): (Vec<usize>, Vec<_>) = shown.iter().partition(|&&at| {
        shown.len() <= MOST_NAMED || [choice, runner_up].contains(&Some(at)) || front.contains(&at)
    });
    let others = (!others.is_empty()).then(|| Series {
        name: "the others".into(),
        color: None,
        is_hollow: false,
        points: others.iter().filter_map(point).collect(),
    });
    let series = |&at: &usize| Series {
        name: short_name(&candidates[at].variant),
        color: Some(at),
        is_hollow: !candidates[at].looks_the_same,
        points: point(&at).into_iter().collect(),
    };
    // Steps, since nothing was measured between two variants.
    let corners: Vec<_> = front.iter().filter_map(point).collect();
    let steps = corners.iter().enumerate().flat_map(|(index, corner)| {
        [(corner.x, corners[index.saturating_sub(1)].y), (corner.x, corner.y)]
    });
    // A budget far above every error would flatten them all.
    let budget = decision.and_then(|decision| decision.max_error);
    let guide =
        budget.filter(|&budget| shown.iter().any(|&at| budget <= 4.0 * candidates[at].error));
    let chosen = choice.filter(|at| shown.contains(at)).as_ref().and_then(point);
    let keys = [
        measure.of.is_static().then_some("a static estimate"),
        (shown.len() < candidates.len()).then_some("without the variants that it cannot rank"),
        chosen.map(|_| "the ring is the choice"),
        named
            .iter()
            .any(|&at| !candidates[at].looks_the_same)
            .then_some("hollow marks look different"),
        (front.len() > 1).then_some("the grey line is the Pareto front"),
        guide.map(|_| "the dashes are the budget"),
        shown.iter().find_map(|at| point(at)?.interval).map(|_| WHISKERS),
    ];
    let row = candidates[0].timed.iter().find(|row| row.backend == measure.on);
    let place = match measure.of {
        Resource::Bytes => String::new(),
        _ => format!(" on {}", row.map_or(measure.on.clone(), |row| backend_label(row))),
    };
    Chart {
        title: format!("Cost against error{place}"),
        subtitle: keys.into_iter().flatten().collect::<Vec<_>>().join("; "),
        chosen: chosen.map(|point| (point.x, point.y)),
        x_label: format!("{} over the first variant's (×)", measure.of.name()),
        y_label: contest.error_measure.clone(),
        series: others.into_iter().chain(named.iter().map(series)).collect(),
        guide,
        front: Some(steps.collect()),
        ..Chart::default()
    }
}
