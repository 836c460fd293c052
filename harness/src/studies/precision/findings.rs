//! What the emulated records show: the formats to choose among, findings, exhibits and the verdict on the rule.

use lightlab_common::numbers::{listed, plain};
use lightlab_report::chart::{Chart, Evidence, Series};
use lightlab_report::decision::{Candidate, Contest};
use lightlab_report::perception::LOOKS_THE_SAME;
use lightlab_report::records::{BandingRow, PrecisionRow, Results};
use lightlab_report::rows::grouped;
use lightlab_report::rules::{Judged, standing};
use lightlab_report::section::Exhibit;
use lightlab_report::table::Table;

/// One level of an 8-bit display.
const ONE_LEVEL: f64 = 1.0 / 255.0;
/// Past this, the size of an error says nothing more, and ranking by it would hide the gradual ones.
const WHOLLY_WRONG: f64 = 0.5;

fn label(row: &PrecisionRow) -> String {
    if row.backend == "gpu" {
        format!("the adapter's own {}", row.precision)
    } else {
        format!("emulated {}", row.precision)
    }
}

fn by_variant(results: &Results) -> Vec<Vec<&BandingRow>> {
    grouped(&results.banding, |row| &row.variant)
}

/// The greatest exponent up to which every highlight looks right, and the first that does not.
fn holds(rows: &[&BandingRow]) -> (Option<u32>, Option<u32>) {
    let right = rows.iter().take_while(|row| row.flip_p999 < LOOKS_THE_SAME).count();
    (rows[..right].last().map(|row| row.exponent), rows.get(right).map(|row| row.exponent))
}

fn is_coarse(row: &PrecisionRow) -> bool {
    row.p99_error > ONE_LEVEL || row.not_finite > 0
}

pub const FORMATS: &str = "formats";

/// The two float formats for Blinn's highlight, by the error that 1% of its inputs exceed.
pub fn formats(results: &Results) -> Option<Contest<'_>> {
    let candidate = |(format, bytes): (&str, u32)| {
        let mut rows = results.precision.iter().filter(|row| row.backend != "gpu");
        let row = rows.find(|row| row.formula == "blinn" && row.precision == format)?;
        let error = if row.not_finite > 0 { 1.0 } else { row.p99_error };
        Some(Candidate::of_format(format, bytes, error / ONE_LEVEL))
    };
    let candidates = [("f32", 4), ("f16", 2)].into_iter().map(candidate).collect::<Option<_>>()?;
    Some(Contest::of_formats(
        "precision",
        FORMATS,
        "99th-percentile error in 8-bit levels",
        candidates,
    ))
}

/// How the formulas fare at one precision.
fn accuracy(rows: &[&PrecisionRow]) -> String {
    let (broken, mut coarse): (Vec<&PrecisionRow>, Vec<_>) =
        rows.iter().filter(|row| is_coarse(row)).partition(|row| row.p99_error >= WHOLLY_WRONG);
    let mut text = format!(
        "In {}, {} of {} formulas err by over 1/255 on under 1% of inputs.",
        label(rows[0]),
        rows.len() - broken.len() - coarse.len(),
        rows.len()
    );
    if !broken.is_empty() {
        let names: Vec<_> = broken.iter().map(|row| row.formula.clone()).collect();
        text += &format!(" Wholly wrong on more than 1%: {}.", listed(&names));
    }
    coarse.sort_by(|a, b| b.p99_error.total_cmp(&a.p99_error));
    let with_error = |row: &&PrecisionRow| format!("{} ({})", row.formula, plain(row.p99_error));
    let worst: Vec<_> = coarse.iter().take(4).map(with_error).collect();
    if !worst.is_empty() {
        text += &format!(" The worst of the rest: {}.", listed(&worst));
    }
    text
}

pub fn findings(results: &Results) -> Vec<String> {
    let mut sentences: Vec<_> = grouped(&results.precision, label_key)
        .iter()
        .filter(|rows| rows[0].precision == "f16" || rows[0].precision == "fixed8")
        .map(|rows| accuracy(rows))
        .collect();
    let variants = by_variant(results);
    let clause = |rows: &Vec<&BandingRow>| {
        let outcome = match holds(rows) {
            (Some(right), Some(wrong)) => {
                format!("looks right up to exponent {right} and not at {wrong}")
            }
            (Some(right), None) => format!("looks right up to exponent {right}, the highest tried"),
            (None, _) => format!("already looks wrong at exponent {}", rows[0].exponent),
        };
        format!("{} {outcome}", rows[0].variant)
    };
    if let [multiply, table, ..] = &variants[..] {
        sentences.push(format!(
            "At 8 bits, {}.",
            variants.iter().map(clause).collect::<Vec<_>>().join("; ")
        ));
        let jumps = |rows: &[&BandingRow]| {
            let (first, last) = (rows[0], rows[rows.len() - 1]);
            format!(
                "{:.0} at exponent {} to {:.0} at {} for {}",
                first.largest_step, first.exponent, last.largest_step, last.exponent, first.variant
            )
        };
        sentences.push(format!(
            "The largest jump between neighbouring greys, out of 255, goes from {}, and from {}.",
            jumps(multiply),
            jumps(table)
        ));
        let multiplying = match holds(multiply).0 {
            Some(16) => "right",
            Some(17..) => "too strict",
            _ => "too lenient",
        };
        let table = match holds(table).0 {
            Some(101..) => "right about the table",
            Some(100) => "only just right about the table",
            _ if table.iter().all(|row| row.largest_step < 1.5) => {
                "too lenient about the table, which never bands but loses the highlight's shape"
            }
            _ => "too lenient about the table",
        };
        sentences.push(format!(
            "By this measure the old rule is {multiplying} about multiplying, and {table}."
        ));
    }
    sentences
}

fn label_key<'a>(row: &&'a PrecisionRow) -> (&'a str, &'a str) {
    (&row.precision, &row.backend)
}

pub fn exhibits(results: &Results) -> Vec<Exhibit> {
    fn values<T: serde::Serialize>(records: &[T]) -> Vec<serde_json::Value> {
        records.iter().map(|record| serde_json::json!(record)).collect()
    }
    let legend = "Each cell is the 99th-percentile and the greatest error against f64: absolute, or \
        relative where the value exceeds 1. The inputs are rounded too, and aim at highlights \
        and edges. Emulation says nothing about speed.";
    vec![
        Exhibit {
            heading: "Error of each formula".into(),
            legend: Some(legend.into()),
            table: Some((formula_table(results), "formulas".into())),
            charts: Vec::new(),
            data: (values(&results.precision), "formulas".into()),
        },
        Exhibit {
            heading: "Highlights at 8 bits".into(),
            charts: charts(results),
            data: (values(&results.banding), "banding".into()),
            ..Exhibit::default()
        },
    ]
}

fn formula_table(results: &Results) -> Table {
    let formulas = grouped(&results.precision, |row| &row.formula);
    let header = formulas.iter().take(1).flatten().map(|row| label(row));
    let cell = |row: &&PrecisionRow| match row.not_finite {
        0 => format!("{:.1e} / {:.1e}", row.p99_error, row.max_error),
        count => format!("{:.1e} / {count} not finite", row.p99_error),
    };
    let rows = formulas.iter().map(|rows| {
        std::iter::once(rows[0].formula.clone()).chain(rows.iter().map(cell)).collect()
    });
    Table::new(std::iter::once("formula".to_owned()).chain(header), rows)
}

fn charts(results: &Results) -> Vec<Chart> {
    if results.banding.is_empty() {
        return Vec::new();
    }
    let banding = |kind: &str,
                   title: &str,
                   y_label: &str,
                   value: fn(&BandingRow) -> f64,
                   guide: Option<f64>| {
        let series = |(index, rows): (usize, &Vec<&BandingRow>)| {
            Series::without_intervals(
                &rows[0].variant,
                Some(index),
                rows.iter().map(|row| (row.exponent.into(), value(row))),
            )
        };
        Chart {
            file: format!("precision-banding-{kind}.svg"),
            shows: guide.map(|_| Evidence::Error),
            title: title.into(),
            subtitle: format!(
                "emulated{}",
                if guide.is_some() { "; below the dashes it looks the same" } else { "" }
            ),
            x_label: "exponent".into(),
            y_label: y_label.into(),
            logarithmic_y: guide.is_none(),
            side_by_side: true,
            series: by_variant(results).iter().enumerate().map(series).collect(),
            guide,
            ..Chart::default()
        }
    };
    vec![
        banding(
            "error",
            "99.9th-percentile error at 8 bits",
            "FLIP (0 to 1)",
            |row| row.flip_p999,
            Some(LOOKS_THE_SAME),
        ),
        banding(
            "step",
            "Largest jump between neighbouring greys at 8 bits",
            "levels out of 255",
            |row| row.largest_step,
            None,
        ),
    ]
}

pub fn banding_rule(results: &Results) -> Judged {
    let rows: Vec<_> = results.banding.iter().filter(|row| row.variant == "multiply").collect();
    let (at, above) =
        (rows.iter().find(|row| row.exponent == 16)?, rows.iter().find(|row| row.exponent > 16)?);
    let holds = rows.iter().all(|row| (row.flip_p999 >= LOOKS_THE_SAME) == (row.exponent > 16));
    let evidence = format!(
        "Emulated: 99.9% FLIP {:.3} at 16, and {:.3} at {}.",
        at.flip_p999, above.flip_p999, above.exponent
    );
    Some((standing(holds, !holds), evidence))
}
