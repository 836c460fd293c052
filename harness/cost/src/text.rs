//! A cost report as text: a table for each GPU, what was skipped, and what the figures leave out.

use std::fmt::{self, Display, Formatter};

use lightlab_common::numbers::{count, listed};

use crate::compilers::Gpu;
use crate::figures::Figures;
use crate::report::{Report, Row};

fn cell(figure: Option<u32>) -> String {
    figure.map_or("-".into(), |figure| count(figure as usize))
}

fn counted(number: u32, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

impl Figures {
    /// What the instructions and the cycles leave out of this shader's cost, as a phrase.
    fn omissions(&self) -> String {
        let some = |figure: Option<u32>| figure.filter(|&number| number > 0);
        let all = [
            some(self.fetches).map(|it| counted(it, "texture fetch", "texture fetches")),
            some(self.loops).map(|it| format!("repeats of {}", counted(it, "loop", "loops"))),
            some(self.spills).map(|it| counted(it, "spill", "spills")),
            self.fetches.is_none().then(|| "any texture fetches and loops".into()),
        ];
        all.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

/// As in "12 instructions, 8 registers, 16 cycles, and the time of 1 texture fetch".
impl Display for Figures {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let omissions = self.omissions();
        let all = [
            self.instructions.map(|it| counted(it, "instruction", "instructions")),
            self.registers.map(|it| counted(it, "register", "registers")),
            self.cycles.map(|it| counted(it, "cycle", "cycles")),
            (!omissions.is_empty()).then(|| format!("and the time of {omissions}")),
        ];
        out.write_str(&all.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

impl Display for Gpu {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}: {}, compiled by {}", self.name, self.description, self.compiler)
    }
}

impl Report {
    /// A function is told from its namesakes by its place.
    fn label(&self, row: &Row) -> String {
        let is_namesake =
            |it: &Row| it.function == row.function && (&it.file, it.line) != (&row.file, row.line);
        match (&row.stage, &row.file) {
            (Some(stage), _) => format!("{} ({stage})", row.name()),
            (_, Some(file)) if self.rows.iter().any(is_namesake) => {
                let file = file.rsplit(['/', '\\']).next().unwrap_or(file);
                format!("{} ({file}:{})", row.name(), row.line.unwrap_or_default())
            }
            _ => row.name().into(),
        }
    }

    fn table(&self, rows: &[&Row], out: &mut Formatter) -> fmt::Result {
        let is_scene = rows.iter().any(|row| row.stage.is_some());
        let labels: Vec<_> = rows.iter().map(|row| self.label(row)).collect();
        let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
        let mut line = |label: &str, runs: &str, figures: [&str; 4], omissions: &str| {
            let runs = if is_scene { format!("{runs:>12}") } else { String::new() };
            let [instructions, registers, occupancy, cycles] = figures;
            let text = format!(
                "  {label:width$}{runs}{instructions:>14}{registers:>11}{occupancy:>11}{cycles:>8}  {omissions}"
            );
            writeln!(out, "{}", text.trim_end())
        };
        line("", "runs", ["instructions", "registers", "occupancy", "cycles"], "plus the time of")?;
        for (row, label) in rows.iter().zip(&labels) {
            let Figures { instructions, registers, occupancy, cycles, .. } = row.figures;
            let cells = [instructions, registers, occupancy, cycles].map(cell);
            let runs = count(row.invocations.unwrap_or_default());
            line(label, &runs, cells.each_ref().map(String::as_str), &row.figures.omissions())?;
        }
        if rows.iter().any(|row| row.figures.mediump_bits == Some(32)) {
            let is_ever_16 = rows.iter().any(|row| row.figures.mediump_bits == Some(16));
            let own =
                rows.iter().zip(&labels).filter(|(row, _)| row.figures.mediump_bits == Some(32));
            let names: Vec<_> = own.map(|(_, label)| label.clone()).collect();
            let place = if is_ever_16 { format!(" in {}", listed(&names)) } else { String::new() };
            writeln!(out, "This compiler computes `mediump` and `half` in 32 bits{place}.")?;
        }
        Ok(())
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for row in &self.rows {
            if let Some(isa) = &row.isa {
                writeln!(out, "{} on {}:\n{}\n", self.label(row), row.gpu, isa.trim_end())?;
            }
        }
        for gpu in &self.gpus {
            let rows: Vec<_> = self.rows.iter().filter(|row| row.gpu == gpu.name).collect();
            if !rows.is_empty() {
                writeln!(out, "{gpu}\nStatic estimates: {}.", gpu.units)?;
                self.table(&rows, out)?;
                writeln!(out)?;
            }
        }
        for skipped in &self.skipped {
            let gpu = skipped.gpu.as_ref().map_or(String::new(), |gpu| format!(" on {gpu}"));
            writeln!(out, "skipped {}{gpu}: {}", skipped.function, skipped.reason)?;
        }
        if self.rows.is_empty() {
            return Ok(());
        }
        writeln!(out, "{}{}", if self.skipped.is_empty() { "" } else { "\n" }, self.note)
    }
}
