//! What the report says, and in what order.

use super::chart::Chart;
use super::document::{Block, Table};
use super::rows::{backend_label, by_sweep, grouped, short_name, work_and_setting};
use super::{csv, findings, parity, plots, precision};
use crate::error::Result;
use crate::measure::LEAST_DIFFERENCE;
use crate::metrics::LOOKS_THE_SAME;
use crate::numbers::{count, plain};
use crate::records::{Attachment, Picture, Results, Row};
use crate::studies;

pub const SOFTWARE_NOTICE: &str = "The gpu backend ran on a software adapter, that is, on \
     the CPU. Its times say nothing about a hardware GPU.";

#[derive(Default)]
pub struct Page {
    pub blocks: Vec<Block>,
    /// The charts and CSV files that the blocks refer to.
    pub files: Vec<Attachment>,
}

pub fn compose(results: &Results) -> Result<Page> {
    let mut page = Page::default();
    page.introduction(results);
    page.answers(results)?;
    page.parity(results)?;
    for study in &results.studies {
        page.study(results, study)?;
    }
    page.method();
    Ok(page)
}

impl Page {
    fn heading(&mut self, level: usize, text: impl Into<String>) {
        self.blocks.push(Block::Heading(level, text.into()));
    }

    fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    fn list(&mut self, items: Vec<String>) {
        self.blocks.extend((!items.is_empty()).then_some(Block::List(items)));
    }

    fn charts(&mut self, charts: Vec<Chart>) -> Result<()> {
        for chart in &charts {
            self.files.push(Attachment { name: chart.file.clone(), bytes: chart.to_svg()? });
        }
        let links: Vec<_> = charts.into_iter().map(|chart| (chart.file, chart.title)).collect();
        self.blocks.extend((!links.is_empty()).then_some(Block::Charts(links)));
        Ok(())
    }

    fn data(&mut self, files: Vec<Attachment>) {
        self.blocks.push(Block::Files(files.iter().map(|file| file.name.clone()).collect()));
        self.files.extend(files);
    }

    fn pictures(&mut self, results: &Results, study: &str) {
        let pictures = results.pictures.iter().filter(|picture| picture.study == study).cloned();
        for group in grouped(pictures, |picture| picture.group.clone()) {
            self.heading(3, &group[0].group);
            self.blocks.push(Block::Pictures(group));
        }
    }

    fn introduction(&mut self, results: &Results) {
        let machine = &results.machine;
        self.heading(1, format!("lightlab report: {}", results.scene));
        let adapter = machine
            .adapter
            .as_ref()
            .map_or("none".into(), |adapter| format!("{} ({})", adapter.label, adapter.driver));
        self.paragraph(format!(
            "A {} run of lightlab {} on {}. cpu: {}. gpu: {adapter}.",
            results.effort, results.lightlab, machine.platform, machine.cpu
        ));
        let software = machine.adapter.as_ref().is_some_and(|adapter| adapter.software);
        let notices = software
            .then(|| SOFTWARE_NOTICE.to_owned())
            .into_iter()
            .chain(results.notes.iter().cloned());
        self.blocks.extend(notices.map(Block::Notice));
    }

    fn answers(&mut self, results: &Results) -> Result<()> {
        self.heading(2, "Answers");
        let summary = parity::summary(&results.parity);
        self.blocks.push(if results.parity.passed() {
            Block::Paragraph(summary)
        } else {
            Block::Notice(summary)
        });
        self.blocks.extend(findings::noise(results).map(Block::Paragraph));
        for study in &results.studies {
            self.heading(3, studies::named(study)?.question);
            self.list(findings::answer(results, study));
        }
        Ok(())
    }

    fn parity(&mut self, results: &Results) -> Result<()> {
        let measured = &results.parity;
        self.heading(2, "Parity");
        self.pictures(results, "parity");
        self.heading(3, "Single formulas");
        self.paragraph(parity::FORMULA_LEGEND);
        self.list(parity::failures(measured));
        self.blocks.push(Block::Table(parity::formula_table(measured)));
        self.charts(parity::charts(measured))?;
        self.heading(3, "Whole frames");
        self.paragraph(parity::FRAME_LEGEND);
        self.blocks.push(Block::Table(parity::frame_table(measured)));
        for frame in measured.frames.iter().filter(|frame| !frame.images.is_empty()) {
            let picture = |file: &String| Picture {
                study: "parity".into(),
                group: String::new(),
                caption: file.clone(),
                file: file.clone(),
                error_map: None,
            };
            self.blocks.push(Block::Pictures(frame.images.iter().map(picture).collect()));
        }
        self.data(vec![
            csv::file("parity.csv".into(), &measured.formulas)?,
            csv::file("parity-frames.csv".into(), &measured.frames)?,
        ]);
        Ok(())
    }

    fn study(&mut self, results: &Results, study: &str) -> Result<()> {
        self.heading(2, study);
        let rows = findings::rows_of(results, study);
        let mut data = Vec::new();
        let emulates = study == studies::precision::STUDY.name;
        if emulates {
            self.heading(3, "Error of each formula");
            self.paragraph(
                "Each cell is the 99th-percentile and the greatest error \
                 against f64: absolute, or relative where the value exceeds 1. The inputs are \
                 rounded too, and aim at highlights and edges. Emulation says nothing about \
                 speed.",
            );
            self.blocks.push(Block::Table(precision::formula_table(results)));
            self.heading(3, "Highlights at 8 bits");
            self.charts(precision::charts(results))?;
            data.push(csv::file(format!("{study}.csv"), &results.precision)?);
            data.push(csv::file(format!("{study}-banding.csv"), &results.banding)?);
        }
        let sweeps = by_sweep(&rows);
        for sweep in &sweeps {
            self.heading(3, format!("A {}, over {}", work_and_setting(sweep[0]), sweep[0].axis));
            if sweeps.len() > 1 {
                self.list(findings::of_sweep(sweep));
            }
            self.charts(plots::of_sweep(sweep))?;
            self.blocks.push(Block::Details(format!("The {} rows", sweep.len()), row_table(sweep)));
        }
        self.pictures(results, study);
        if !rows.is_empty() {
            data.push(csv::file(
                format!("{study}{}.csv", if emulates { "-speed" } else { "" }),
                &rows,
            )?);
        }
        self.data(data);
        Ok(())
    }

    fn method(&mut self) {
        self.heading(2, "Method");
        self.list(vec![
            "A frame is everything from the host's per-object work to the finished image; \
             loading and compiling are outside it."
                .into(),
            format!(
                "A bare kernel raises each element of one highlight to {} powers, and \
                 does nothing else.",
                studies::KERNEL_REPEATS
            ),
            "After a warm-up, every round runs every variant in a shuffled order. A ratio is the \
             median over rounds, and its interval is the sign test's, at 95%. Cases run one \
             after another, so their absolute times also differ by the machine's drift."
                .into(),
            format!(
                "A variant is faster or slower only if its whole interval is more than \
                 {}% from 1, and beyond the control's median. The control is the first variant \
                 again, loaded and timed as if it were another.",
                plain(100.0 * LEAST_DIFFERENCE)
            ),
            "The gpu backend is timed by timestamp queries where they agree with the wall clock \
             for every variant of a case, and else by the wall clock. Each row says which."
                .into(),
            format!(
                "Error is against the first variant, drawn by the f64 reference. A \
                 picture looks the same if 99.9% of its pixels have a FLIP error below \
                 {LOOKS_THE_SAME}; that threshold is lightlab's convention. In an error map, \
                 black is 0 and pale yellow is 1."
            ),
            "The largest error is in linear units. It leaves out the few pixels beside an edge \
             where the backend sees another triangle than the reference; FLIP includes them."
                .into(),
        ]);
    }
}

fn row_table(rows: &[&Row]) -> Table {
    let row = |row: &&Row| {
        vec![
            plain(row.x),
            backend_label(row),
            short_name(row).into(),
            plain(row.median_ms),
            format!("{:.2} ({:.2} to {:.2})", row.ratio, row.ratio_low, row.ratio_high),
            row.verdict.name().into(),
            plain(row.flip_mean),
            plain(row.flip_p999),
            plain(row.max_error),
            count(row.rounds),
            row.timer.name().into(),
        ]
    };
    let header = [
        rows[0].axis.as_str(),
        "backend",
        "variant",
        "median (ms)",
        "ratio (95%)",
        "verdict",
        "mean FLIP",
        "99.9% FLIP",
        "largest error",
        "rounds",
        "timer",
    ];
    Table::new(header, rows.iter().map(row))
}
