use std::path::PathBuf;

use clap::Args;

use super::options::{Overrides, build_warning, optional_gpu};
use super::{CHECK_FAILED, Outcome, warn};
use crate::error::{Error, Result};
use crate::load::Loaded;
use crate::records::Results;
use crate::report::{self, SOFTWARE_NOTICE, findings};
use crate::studies::{self, Effort, Job};
use crate::verify::parity::{Plan, Subject};
use crate::{files, scenes};

const QUICK_NOTE: &str =
    "A quick run has few rounds, so its intervals are wide and it can miss a real difference.";

#[derive(Args)]
pub struct Report {
    /// The scene to study: a built-in name, a .toml scene, or an .obj model [default: gallery]
    scene: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    /// Run only this study; may be repeated [default: all]
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    /// Fewer cases and rounds, and built-in scenes at half size
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// More cases and rounds
    #[arg(long)]
    full: bool,
    /// The folder to write
    #[arg(short, long, value_name = "DIR", default_value = "reports/latest")]
    output: PathBuf,
}

impl Report {
    pub fn run(mut self, adapter: Option<&str>) -> Result<Outcome> {
        let effort = if self.quick {
            Effort::Quick
        } else if self.full {
            Effort::Full
        } else {
            Effort::Default
        };
        self.study.iter().try_for_each(|name| studies::named(name).map(drop))?;
        let wanted = |study: &studies::Study| {
            self.study.is_empty() || self.study.iter().any(|name| name == study.name)
        };
        let studies = studies::ALL.into_iter().filter(wanted).collect();

        let scene = self.scene.as_deref().unwrap_or(scenes::DEFAULT);
        if self.quick && scenes::built_in(scene).is_some() {
            self.overrides.assignments.splice(..0, scenes::HALF_SIZE.map(String::from));
        }
        let loaded = self.overrides.load(scene)?;
        if loaded.scene.objects.is_empty() {
            return Err(Error::new(format_args!(
                "{scene}: `objects` is empty, so there is nothing to study"
            )));
        }
        files::check_writable(&self.output)?;
        let mut subjects = vec![Subject::of(&loaded)];
        if self.scene.is_none() {
            subjects.extend(Subject::built_in(!self.quick, &[])?);
        }
        let (gpu, no_gpu) = optional_gpu(adapter)?;
        let warnings = loaded.warnings.iter().map(|warning| format!("Scene warning: {warning}."));
        let notes = no_gpu
            .into_iter()
            .chain(build_warning())
            .chain(warnings)
            .chain(dullness(&loaded))
            .chain(self.quick.then(|| QUICK_NOTE.into()))
            .collect();
        let parity = Plan { subjects, seed: 0, cases: effort.pick(2000, 20_000, 100_000) };

        let (mut results, attachments) =
            studies::run(Job { loaded, studies, effort, parity, gpu, notes })?;
        report::write(&self.output, &mut results, attachments)?;
        Ok(Outcome {
            text: format!(
                "{}\nwrote {}\n",
                summary(&results),
                self.output.join("index.html").display()
            ),
            json: serde_json::to_value(&results).map_err(Error::new)?,
            status: if results.parity.passed() { 0 } else { CHECK_FAILED },
        })
    }
}

/// Why this scene would make every technique look alike.
fn dullness(loaded: &Loaded) -> Option<String> {
    let scene = &loaded.scene;
    let shines = scene
        .objects
        .iter()
        .any(|object| scene.materials[object.material].specular != glam::DVec3::ZERO);
    let note = match () {
        () if scene.lights.is_empty() => {
            "The scene has no lights, so no technique can change its picture."
        }
        () if !shines => {
            "No material of the scene has a specular colour, so no exponent technique can change its picture."
        }
        () => return None,
    };
    warn(note);
    Some(note.into())
}

fn summary(results: &Results) -> String {
    let mut text = report::parity::summary(&results.parity) + "\n";
    for study in &results.studies {
        text += &format!("\n{study}\n");
        text.extend(
            findings::answer(results, study).iter().map(|sentence| format!("  - {sentence}\n")),
        );
    }
    let software = results.machine.adapter.as_ref().is_some_and(|adapter| adapter.software);
    let closing =
        findings::noise(results).into_iter().chain(software.then(|| SOFTWARE_NOTICE.into()));
    text + &closing.map(|sentence| format!("\n{sentence}\n")).collect::<String>()
}
