//! The `furnace` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_check::project::Reading;
use lightlab_common::error::Result;
use lightlab_common::numbers::{plain, rounded};
use lightlab_report::chart::{Chart, Form, Series};
use lightlab_report::csv;
use lightlab_report::records::Attachment;
use serde_json::{Value, json};

use super::outcome::{Outcome, warn};
use super::plots::Plots;
use super::sources::{ForCi, Selection};
use crate::furnace::{self, Function, Kind, Lobe, Options, Row};

#[derive(Args)]
pub struct Furnace {
    /// A shader, or a folder of them
    file: PathBuf,
    /// The functions return the BRDF times N·L
    #[arg(long)]
    with_cosine: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    for_ci: ForCi,
    /// The folder to write each function's CSV file and plots into
    #[arg(short, long, value_name = "DIR", default_value = "reports/furnace")]
    output: PathBuf,
}

impl Furnace {
    pub fn run(self) -> Result<Outcome> {
        let options = Options::from(Reading::from(self.selection).options(&self.file)?);
        let for_ci = self.for_ci.checked()?;
        let mut plots = Plots::new(&self.output, "furnace")?;
        let report = furnace::file(&self.file, &options.with_cosine(self.with_cosine))?;
        report.warnings.iter().for_each(|warning| warn(warning));

        let mut json = report.to_json();
        for (at, function) in
            report.functions.iter().enumerate().filter(|(_, function)| function.kind.is_some())
        {
            let stem = plots.stem(&function.function);
            let records = function.rows.iter().map(|row| ("", record(function, row)));
            let mut files = Vec::from_iter(csv::file(format!("{stem}.csv"), records)?);
            for (name, chart) in
                [("albedo", albedo_chart(function)), ("lobe", lobe_chart(function))]
            {
                files.push(Attachment {
                    name: format!("{stem}-{name}.svg"),
                    bytes: chart.to_svg()?,
                });
            }
            let paths = files.into_iter().map(|file| plots.add(file));
            json["functions"][at]["files"] = json!(paths.collect::<Result<Vec<_>>>()?);
        }
        let examination = report.examination();
        let text = report.to_string() + &plots.write(for_ci.contents(&examination)?)?;
        Ok(Outcome::of_functions(text, json, &examination))
    }
}

fn record(function: &Function, row: &Row) -> Value {
    let [red, green, blue] = row.albedo.map(rounded);
    let mut record = json!({
        "function": function.function,
        "n_dot_v": row.cos_view,
        "azimuth_degrees": rounded(row.azimuth),
        "albedo_red": red,
        "albedo_green": green,
        "albedo_blue": blue,
    });
    for (name, value) in &row.parameters {
        // A parameter may have a column's name.
        let key =
            if record.get(name).is_some() { format!("{name} (parameter)") } else { name.clone() };
        record[key] = json!(value);
    }
    record
}

fn setting(parameters: &[(String, f64)]) -> String {
    let each = parameters.iter().take(6).map(|(name, value)| format!("{name} {}", plain(*value)));
    each.collect::<Vec<_>>().join(", ")
}

/// A series for each of at most six lobes, named by the parameter in which they differ.
fn chart_of_lobes(function: &Function, title: &str, points: fn(&Lobe) -> &[(f64, f64)]) -> Chart {
    let lobes = function.lobes.iter().step_by(function.lobes.len().div_ceil(6).max(1));
    let series = lobes.enumerate().map(|(color, lobe)| {
        let name = lobe.parameters.get(..1).map_or(function.function.clone(), setting);
        Series::without_intervals(&name, Some(color), points(lobe).iter().copied())
    });
    let others =
        function.lobes.first().and_then(|lobe| lobe.parameters.get(1..)).unwrap_or_default();
    Chart {
        title: format!("{}: {title}", function.function),
        subtitle: if others.is_empty() {
            String::new()
        } else {
            format!("With {}. ", setting(others))
        },
        series: series.collect(),
        form: Form::Curves,
        ..Chart::default()
    }
}

fn albedo_chart(function: &Function) -> Chart {
    let mut chart = Chart {
        guide: Some(1.0),
        ..chart_of_lobes(function, "directional albedo", |lobe| &lobe.albedo)
    };
    if function.kind == Some(Kind::Brdf) {
        chart.subtitle += "Above the dashed line it gains energy.";
        return Chart {
            x_label: "N·V (0 is grazing, 1 head-on)".into(),
            y_label: "albedo".into(),
            ..chart
        };
    }
    // A distribution has no view, so its parameter takes that axis.
    let first = |lobe: &Lobe| lobe.parameters.first().cloned().unwrap_or_default();
    let points = function.lobes.iter().map(|lobe| (first(lobe).1, lobe.albedo[0].1));
    Chart {
        title: format!("{}: integral", function.function),
        subtitle: chart.subtitle + "It should be on the dashed line.",
        x_label: function.lobes.first().map(first).unwrap_or_default().0,
        y_label: "integral of D × N·H".into(),
        series: vec![Series::without_intervals(&function.function, Some(0), points)],
        ..chart
    }
}

fn lobe_chart(function: &Function) -> Chart {
    let chart =
        Chart { form: Form::Polar, ..chart_of_lobes(function, "lobe", |lobe| &lobe.section) };
    match function.kind {
        Some(Kind::Brdf) => Chart {
            subtitle: chart.subtitle + "The eye is on the dashed line.",
            y_label: "BRDF × N·L, by the light's angle (logarithmic)".into(),
            guide: Some(-45.0),
            ..chart
        },
        _ => Chart { y_label: "D × N·H, by the facet's angle (logarithmic)".into(), ..chart },
    }
}
