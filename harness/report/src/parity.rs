//! Parity as words, tables and charts.

use lightlab_common::files::slug;
use lightlab_common::numbers::{count, listed};

use super::chart::{Chart, Series};
use super::rows::grouped;
use super::table::Table;
use crate::records::{ErrorCurve, FormulaParity, FrameParity, Parity};

pub const FORMULA_LEGEND: &str = "Each cell is the worst error against f64 (relative where \
     the value exceeds 1), and the greatest fraction of its derived tolerance that a case used. \
     One correct rounding can use 100%.";
pub const FRAME_LEGEND: &str = "Counts are pixels. Coverage may differ only beside an \
     edge; the worst error is over the other pixels.";

pub fn summary(parity: &Parity) -> String {
    let formulas = parity
        .formulas
        .iter()
        .filter(|row| !row.passed)
        .map(|row| format!("{} on {}", row.formula, row.backend));
    let frames = parity.frames.iter().filter(|row| !row.counts.passed).map(|row| {
        format!("{} on {}", format!("the frame {} {}", row.scene, row.changes).trim(), row.backend)
    });
    let failed: Vec<_> = formulas.chain(frames).collect();
    if !failed.is_empty() {
        return format!("Parity FAILED: {}.", listed(&failed));
    }
    let backends: Vec<_> = grouped(&parity.formulas, |row| &row.backend)
        .iter()
        .map(|rows| rows[0].backend.clone())
        .collect();
    format!(
        "Parity holds: {} formulas on {} stay within their derived tolerances in {} cases, and \
         {} frames agree with the reference.",
        parity.formulas.len() / backends.len().max(1),
        listed(&backends),
        count(parity.formulas.iter().map(|row| row.cases).sum()),
        parity.frames.len(),
    )
}

/// The first failing input of each formula that has one.
pub fn failures(parity: &Parity) -> Vec<String> {
    let describe = |row: &FormulaParity| {
        Some(format!(
            "{} on {}, {} cases: {}",
            row.formula,
            row.backend,
            row.failures,
            row.first_failure.as_ref()?
        ))
    };
    parity.formulas.iter().filter_map(describe).collect()
}

pub fn formula_table(parity: &Parity) -> Table {
    let formulas = grouped(&parity.formulas, |row| &row.formula);
    let backends = formulas.iter().take(1).flatten().map(|row| row.backend.as_str());
    let cell = |row: &&FormulaParity| {
        let error = row.worst_error.map_or("not finite".into(), |error| {
            if error == 0.0 { "0".into() } else { format!("{error:.1e}") }
        });
        let fraction =
            row.tolerance_used.map_or("∞".into(), |fraction| format!("{:.0}%", 100.0 * fraction));
        format!("{error} ({fraction}){}", if row.passed { "" } else { " FAIL" })
    };
    let row = |rows: &Vec<&FormulaParity>| {
        [rows[0].formula.clone(), count(rows[0].cases), count(rows[0].too_wide)]
            .into_iter()
            .chain(rows.iter().map(cell))
            .collect()
    };
    let header = ["formula", "cases", "too wide"];
    let table = Table::new(header.into_iter().chain(backends), formulas.iter().map(row));
    (header.len()..table.header.len()).fold(table, |table, column| {
        let has_failed = |rows: &Vec<&FormulaParity>| {
            rows.get(column - header.len()).is_some_and(|row| !row.passed)
        };
        table.failing(column, formulas.iter().map(has_failed))
    })
}

pub fn frame_table(parity: &Parity) -> Table {
    let row = |frame: &FrameParity| {
        let counts = frame.counts;
        let pixels = [
            counts.covered,
            counts.shading_faults,
            counts.coverage_faults,
            counts.beside_an_edge,
            counts.too_wide,
        ];
        let techniques: Vec<_> = frame
            .changes
            .split(' ')
            .take(2)
            .filter_map(|change| change.split('=').nth(1))
            .collect();
        let start = [
            format!("{} {}×{}", frame.scene, frame.width, frame.height),
            if techniques.is_empty() { "its own".into() } else { techniques.join(", ") + ", …" },
            format!("{} ({} bits)", frame.backend, frame.subpixel_bits),
        ];
        let end = [
            format!("{:.1e}", counts.worst_error),
            if counts.passed { "pass" } else { "FAIL" }.into(),
        ];
        start.into_iter().chain(pixels.map(count)).chain(end).collect()
    };
    let header = [
        "scene",
        "techniques",
        "backend (snapping)",
        "covered",
        "shading faults",
        "coverage faults",
        "beside an edge",
        "too wide",
        "worst error",
        "result",
    ];
    Table::new(header, parity.frames.iter().map(row))
        .failing(header.len() - 1, parity.frames.iter().map(|frame| !frame.counts.passed))
}

/// Both tables and the summary, for a terminal.
pub fn text(parity: &Parity) -> String {
    let (formulas, frames) =
        (formula_table(parity).to_text(str::to_owned), frame_table(parity).to_text(str::to_owned));
    let failures: String = failures(parity).iter().map(|failure| format!("{failure}\n")).collect();
    format!(
        "{FORMULA_LEGEND}\n\n{formulas}\n{FRAME_LEGEND}\n\n{frames}\n{failures}{}\n",
        summary(parity)
    )
}

pub(super) fn charts(parity: &Parity) -> Vec<Chart> {
    let chart = |curves: &Vec<&ErrorCurve>| {
        let first = curves[0];
        let errors = |(index, curve): (usize, &&ErrorCurve)| {
            Series::without_intervals(
                &curve.backend,
                Some(index),
                curve.points.iter().map(|point| (point.input, point.error)),
            )
        };
        let tolerance = Series::without_intervals(
            "tolerance",
            None,
            first.points.iter().map(|point| (point.input, point.tolerance)),
        );
        Chart {
            file: format!("parity-{}.svg", slug(&first.formula)),
            title: format!("Error of {}", first.formula),
            subtitle: "the worst case in each bin, and the widest derived tolerance there".into(),
            x_label: first.axis.clone(),
            y_label: if first.relative {
                "relative error"
            } else {
                "absolute error (full scale is 1)"
            }
            .into(),
            logarithmic_y: true,
            series: curves.iter().enumerate().map(errors).chain([tolerance]).collect(),
            side_by_side: true,
            ..Chart::default()
        }
    };
    grouped(&parity.curves, |curve| &curve.formula).iter().map(chart).collect()
}
