//! The `report` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_assets::load::{Loaded, Loader};
use lightlab_assets::scenes;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_report::folder::PAGE;
use lightlab_report::merge::{Merged, merge};
use lightlab_report::output::{Output, Target};
use lightlab_report::records::{Attachment, Results};
use lightlab_report::terminal;

use super::cost::optional_compilers;
use super::options::{Overrides, Shipped, build_warning, optional_gpu};
use super::outcome::{CHECK_FAILED, Outcome, warn};
use crate::experiment::{self, Effort, Job, ShipSize, Shipping, Study, ViewContents, adapt};
use crate::parity::{Plan, Subject};
use crate::studies;

/// Of the sweeps of a built-in scene or a bare model, which have a hundred cases.
const QUICK_SIZE: [&str; 2] = ["image.width=240", "image.height=180"];
const DEFAULT_SIZE: [&str; 2] = ["image.width=480", "image.height=360"];

const ALL_STUDIES: &str = "all";

const QUICK_NOTE: &str =
    "A quick run has few rounds, so its intervals are wide and it can miss a real difference.";

#[derive(Args)]
pub struct Report {
    /// The scene to study: a built-in name, a .toml scene, or a model [default: gallery]
    scene: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    shipped: Shipped,
    /// Run only this study, or `all`; may be repeated [default: all; of a model: settings]
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    /// Fewer cases and rounds, and the sweeps of a built-in scene or a model at 240×180
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// More cases and rounds, and the sweeps of a built-in scene or a model at 640×480
    #[arg(long)]
    full: bool,
    /// Compile only for this GPU or vendor; may be repeated. A single GPU is the one that the advice
    /// leads with [default: all that `list` shows]
    #[arg(long, value_name = "NAME")]
    gpu: Vec<String>,
    /// Redraw these folders' results, merged, and measure nothing
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with_all = ["scene", "assignments", "study", "quick", "full", "gpu", "ship_size", "views", "as_drawn"])]
    from: Vec<PathBuf>,
    /// Reduce the pictures to small JPEGs, for a report that is to be committed or mailed
    #[arg(long)]
    compact: bool,
    /// The folder to write [default: reports/latest, whose last report is then kept beside it]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Report {
    pub fn run(mut self, adapter: Option<&str>) -> Result<Outcome> {
        let (output, mut results, mut pictures) =
            if self.from.is_empty() { self.measure(adapter)? } else { self.read_back()? };
        if self.compact {
            lightlab_report::shrink_pictures(&mut results, &mut pictures)?;
        }
        experiment::interpret(&mut results, studies::ALL);
        lightlab_report::write(output, &mut results, pictures)?;
        let summaries = terminal::summaries(&results);
        Ok(Outcome {
            text: format!("{summaries}wrote {}\n", self.target().folder().join(PAGE).display()),
            json: serde_json::to_value(&results).map_err(Error::new)?,
            status: if results.runs().all(Results::passed) { 0 } else { CHECK_FAILED },
        })
    }

    fn target(&self) -> Target {
        self.output.clone().map_or(Target::Default("reports/latest".into()), Target::Named)
    }

    fn read_back(&self) -> Result<(Output, Results, Vec<Attachment>)> {
        let Merged { results, pictures, warnings } = merge(&self.from)?;
        warnings.iter().for_each(|warning| warn(warning));
        let studies: Vec<&str> =
            results.runs().flat_map(|run| &run.studies).map(String::as_str).collect();
        Ok((Output::claim(self.target(), &studies)?, results, pictures))
    }

    fn measure(&mut self, adapter: Option<&str>) -> Result<(Output, Results, Vec<Attachment>)> {
        let effort = if self.quick {
            Effort::Quick
        } else if self.full {
            Effort::Full
        } else {
            Effort::Default
        };
        let is_all = self.study.iter().any(|name| name == ALL_STUDIES);
        self.study.retain(|name| name != ALL_STUDIES);
        self.study.iter().try_for_each(|name| studies::named(name).map(drop))?;

        let (scene, mut loader) =
            (self.scene.as_deref().unwrap_or(scenes::DEFAULT), Loader::default());
        let (options, assignments) = (self.shipped.options(), &mut self.overrides.assignments);
        let given = loader.scene(scene, assignments)?;
        given.warnings.iter().for_each(|warning| warn(warning));
        let size = ShipSize::of(options.size, &given).into_iter().flat_map(ShipSize::assignments);
        let shipped =
            loader.scene(scene, &assignments.iter().cloned().chain(size).collect::<Vec<_>>())?;
        if files::extension(scene.as_ref()) != "toml" {
            let size = effort.pick(&QUICK_SIZE[..], &DEFAULT_SIZE, &[]);
            assignments.splice(..0, size.iter().map(|&key| key.into()));
        }
        let loaded = loader.scene(scene, assignments)?;
        let wanted = |study: &Study| match &self.study[..] {
            _ if is_all => true,
            [] => study.leads || !loaded.is_bare_model,
            names => names.iter().any(|name| name == study.name),
        };
        let studies: Vec<_> = studies::ALL.iter().copied().filter(wanted).collect();
        if loaded.scene.objects.is_empty() {
            return Err(Error::new(format_args!(
                "{scene}: `objects` is empty, so there is nothing to study"
            )));
        }
        let view = ViewContents::of_scene(&loaded.scene)?;
        let blankness = view.blankness();
        if let (0, Some(cause)) = (view.covered, &blankness) {
            return Err(Error::new(format_args!("{scene}: there is nothing to study. {cause}")));
        }
        let names: Vec<_> = studies.iter().map(|study| study.name).collect();
        let mut output = Output::claim(self.target(), &names)?;
        output.check_free_for(&names)?;
        output.check_inputs()?;
        let mut subjects = vec![Subject::of(&loaded)];
        if self.scene.is_none() && !self.quick {
            subjects.extend(Subject::built_in(self.full, &[])?);
        }
        let (gpu, no_gpu) = optional_gpu(adapter)?;
        let (compilers, no_compiler) = optional_compilers(&self.gpu)?;
        let warnings = loaded.warnings.iter().map(|warning| format!("Scene warning: {warning}."));
        // Only the sweeps are seen from this one view.
        let has_sweeps = studies.iter().any(|study| !study.leads);
        let notes = no_gpu
            .into_iter()
            .chain(no_compiler)
            .chain(build_warning())
            .chain(warnings)
            .chain(blankness.filter(|_| has_sweeps).inspect(|it| warn(it)))
            .chain(dullness(&loaded, names.contains(&"exponent")))
            .chain(self.quick.then(|| QUICK_NOTE.into()))
            .collect();
        let parity = Plan { subjects, seed: 0, cases: effort.pick(2000, 20_000, 100_000) };

        let named = compilers.iter().flat_map(|all| all.gpus()).filter(|_| !self.gpu.is_empty());
        let named: Vec<_> = named.map(|gpu| gpu.name.clone()).collect();
        let target = named.first().filter(|_| named.len() == 1).cloned();
        let shipping = Shipping::new(shipped, &options, target)?;
        shipping
            .obstacle
            .iter()
            .for_each(|cause| warn(&format!("There will be no advice on this scene. {cause}")));
        let job = Job {
            loaded,
            shipping,
            studies,
            are_named: !is_all && !self.study.is_empty(),
            effort,
            parity,
            gpu,
            compilers,
            notes,
            overrides: self.overrides.assignments.clone(),
        };
        let (mut results, pictures) =
            experiment::run(job, |results, pictures| output.save_unfinished(results, pictures))?;
        results
            .notes
            .extend(lightlab_report::overhead::notes(&results.rows).inspect(|it| warn(it)));
        Ok((output, results, pictures))
    }
}

/// Why this scene would make every technique look alike.
fn dullness(loaded: &Loaded, studies_exponents: bool) -> Option<String> {
    let scene = &loaded.scene;
    let note = match () {
        () if scene.lights.is_empty() => {
            "The scene has no lights, so only the techniques for its sky, fog and maps can change its picture."
        }
        () if studies_exponents && !adapt::shines(scene) => {
            "No material of the scene has a specular colour, so no exponent technique can change its picture."
        }
        () => return None,
    };
    warn(note);
    Some(note.into())
}
