//! Compiled cost in sentences, tables and charts.

use lightlab_common::files::slug;
use lightlab_common::numbers::{listed, plain};

use super::judge::{Doubt, Pair, pairs};
use crate::chart::{Chart, Series};
use crate::cost_row::{CostRow, Unit};
use crate::records::{Results, short_name};
use crate::rows::{distinct, grouped, ratio_text};
use crate::statistics::Verdict;
use crate::table::Table;

/// What the figures are, which compiler gave them, and what they leave out. Nothing, if there are none.
pub fn method(results: &Results) -> Option<String> {
    let compilers = grouped(&results.costs, |row| (&row.compiler, row.unit));
    let describe = |rows: &Vec<&CostRow>| {
        let unit = if rows[0].unit == Unit::Cycles { "cycles" } else { "instructions" };
        let gpus = distinct(rows.iter().map(|row| row.gpu.clone()));
        format!("{} in {unit}, by {}", listed(&gpus), rows[0].compiler)
    };
    (!compilers.is_empty()).then(|| {
        format!(
            "Compiled cost is a static estimate, and no measurement: each shader's figure, times the \
             vertices or the visible pixels that it shades. It leaves out the time of texture fetches \
             and of all other memory, rasterisation, overdraw and the host's work, and cannot know \
             how often a loop repeats. It is for {}.",
            compilers.iter().map(describe).collect::<Vec<_>>().join("; ")
        )
    })
}

/// For each variant but the first, its pairs on every GPU.
fn challengers<'a>(rows: &[&'a CostRow]) -> Vec<Vec<Pair<'a>>> {
    let others = pairs(rows).into_iter().filter(|pair| !pair.is_baseline());
    grouped(others, |pair| &pair.own.variant)
}

fn ratio_range(pairs: &[Pair]) -> String {
    crate::rows::range_of_ratios(pairs.iter().map(|pair| pair.own.ratio))
}

/// As in "less on gcn and rdna2 (0.80× to 0.90×); the same on m1 (1.00×)".
fn outcomes(variant: &[Pair]) -> String {
    let outcome = |on_gpu: &Vec<Pair>| {
        let any = |verdict| on_gpu.iter().any(|pair| pair.verdict() == verdict);
        match (any(Verdict::Faster), any(Verdict::Slower), any(Verdict::Same)) {
            (true, true, _) => "less in some cases and more in others",
            (true, _, true) => "less or about the same",
            (_, true, true) => "more or about the same",
            (true, ..) => "less",
            (_, true, _) => "more",
            _ => "about the same",
        }
    };
    let clause = |alike: &Vec<Vec<Pair>>| {
        let gpus: Vec<_> = alike.iter().map(|pairs| pairs[0].own.gpu.clone()).collect();
        format!("{} on {} ({})", outcome(&alike[0]), listed(&gpus), ratio_range(&alike.concat()))
    };
    let by_gpu = grouped(variant.iter().copied(), |pair| &pair.own.gpu);
    grouped(by_gpu, outcome).iter().map(clause).collect::<Vec<_>>().join("; ")
}

/// A sentence for each variant of one sweep that compiled cost cannot rank in some case.
pub fn doubts(rows: &[&CostRow]) -> Vec<String> {
    let sentence = |variant: &Vec<Pair>| {
        let Pair { own, baseline } = variant[0];
        let (name, baseline) = (short_name(&own.variant), short_name(&baseline.variant));
        let reasons = distinct(variant.iter().filter_map(|it| Some(it.doubt()?.reason().into())));
        let scope =
            if variant.iter().all(|it| it.doubt().is_some()) { "" } else { " in some cases" };
        (!reasons.is_empty()).then(|| {
            format!("Compiled cost cannot rank {name} and {baseline}{scope}: {}.", listed(&reasons))
        })
    };
    challengers(rows).iter().filter_map(sentence).collect()
}

/// For each variant of a study, the first case in which it wins on one GPU and loses on another.
pub fn disagreements(rows: &[&CostRow]) -> Vec<String> {
    let sentence = |variant: &Vec<Pair>| {
        let sure = variant.iter().copied().filter(|pair| pair.doubt().is_none());
        let is_split = |case: &Vec<Pair>| {
            [Verdict::Faster, Verdict::Slower]
                .iter()
                .all(|&it| case.iter().any(|pair| pair.verdict() == it))
        };
        let case =
            grouped(sure, |pair| (&pair.own.sweep, pair.own.x)).into_iter().find(is_split)?;
        let Pair { own, baseline } = case[0];
        Some(format!(
            "The GPUs' compilers disagree. In the {} sweep at {}, against {}, {} takes {}.",
            own.sweep,
            plain(own.x),
            short_name(&baseline.variant),
            short_name(&own.variant),
            outcomes(&case)
        ))
    };
    challengers(rows).iter().filter_map(sentence).collect()
}

/// What a variant's ratios leave out, for the first GPU on which they leave out anything.
fn omission(pairs: &[Pair]) -> String {
    let doubted =
        pairs.iter().filter(|it| !it.is_baseline()).find_map(|it| Some((it, it.doubt()?)));
    doubted.map_or(String::new(), |(Pair { own, baseline }, doubt)| match doubt {
        Doubt::Memory if own.fetches > baseline.fetches => {
            "the time of more texture fetches".into()
        }
        Doubt::Memory => "the time saved by fewer texture fetches".into(),
        Doubt::Loop => "the repeats of loops".into(),
        Doubt::Shadows => "the filling of shadow maps".into(),
        Doubt::Rasterisation => "rasterisation".into(),
        Doubt::Precision => "the lower precision".into(),
        _ => "any texture fetches and loops".into(),
    })
}

/// The ratios of one sweep, with a column for each GPU. One that ranks nothing is in brackets.
pub fn table(rows: &[&CostRow]) -> Table {
    let gpus = distinct(rows.iter().map(|row| row.gpu.as_str()));
    let axis = rows.first().map(|row| row.axis.as_str()).filter(|axis| !axis.is_empty());
    let cells = |variant: &Vec<Pair>| {
        let ratio = |gpu: &&str| {
            let own = variant.iter().find(|pair| pair.own.gpu == *gpu);
            own.map_or("-".into(), |pair| match pair.doubt().filter(|_| !pair.is_baseline()) {
                Some(_) => format!("({})", ratio_text(pair.own.ratio)),
                None => ratio_text(pair.own.ratio),
            })
        };
        let CostRow { x, variant: name, .. } = variant[0].own;
        let case = axis.map(|_| plain(*x)).into_iter().chain([short_name(name)]);
        case.chain(gpus.iter().map(ratio)).chain([omission(variant)]).collect()
    };
    let header = axis.into_iter().chain(["variant"]).chain(gpus.clone()).chain(["leaves out"]);
    Table::new(
        header,
        grouped(pairs(rows), |pair| (pair.own.x, &pair.own.variant)).iter().map(cells),
    )
}

pub const RATIOS: &str = "Compiled cost, over the first variant's";
pub const BRACKETS: &str = "A figure in brackets leaves out too much to rank its variant.";

/// The table of a comparison's costs and their method, as the command prints them.
pub fn comparison_text(results: &Results) -> String {
    method(results).map_or(String::new(), |method| {
        let table = table(&results.costs.iter().collect::<Vec<_>>());
        format!(
            "{RATIOS}:\n{}{BRACKETS} {method}\n\n",
            table.to_text(|cell| cell.replace('|', "\\|"))
        )
    })
}

/// For each variant of one sweep whose cost is not the baseline's, a chart with a line for each GPU.
/// A case that a static count cannot rank has no point.
pub fn charts(rows: &[&CostRow]) -> Vec<Chart> {
    let gpus = distinct(rows.iter().map(|row| &row.gpu));
    let chart = |variant: &Vec<Pair>| {
        let Pair { own: CostRow { study, sweep, axis, variant: name, .. }, baseline } = variant[0];
        let series = |(index, gpu): (usize, &&String)| {
            let own = variant.iter().map(|pair| pair.own).filter(|row| row.gpu == **gpu);
            Series::without_intervals(gpu, Some(index), own.map(|row| (row.x, row.ratio)))
        };
        Chart {
            file: slug(&format!("{study} {sweep} cost {}", short_name(name))) + ".svg",
            title: format!("Compiled cost of {}", short_name(name)),
            subtitle: format!(
                "the dashes are {}; a static estimate, without memory",
                short_name(&baseline.variant),
            ),
            x_label: axis.clone(),
            y_label: "cost over the baseline's (×)".into(),
            series: gpus
                .iter()
                .enumerate()
                .map(series)
                .filter(|line| !line.points.is_empty())
                .collect(),
            guide: Some(1.0),
            logarithmic_y: true,
            side_by_side: true,
            ..Chart::default()
        }
    };
    let differs = |variant: &&Vec<Pair>| variant.iter().any(|pair| pair.own.ratio != 1.0);
    let mut variants = challengers(rows);
    variants.iter_mut().for_each(|pairs| pairs.retain(|pair| pair.doubt().is_none()));
    variants.iter().filter(differs).map(chart).collect()
}
