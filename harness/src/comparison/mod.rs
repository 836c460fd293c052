//! `compare`: times variants of the user's scene, measures each against a truth, and picks one.
//!
//! `variants` loads the scene under each combination of values, and `truth` decides what they are
//! measured against. `judge` draws them from each of the `views`, and `timing` times them. If
//! `evidence` finds that the pictures show nothing, no choice is made. `shader` reads the user's own.
//! `cost` compiles the variants for GPUs that are not there. `noise` words a path-traced truth's own.

mod above_white;
mod cost;
mod evidence;
mod judge;
mod noise;
mod shader;
mod timing;
mod truth;
mod variants;
mod vary;
mod views;

use std::path::PathBuf;

pub use cost::Costing;
use lightlab_common::error::Result;
use lightlab_report::decision::Criteria;
use lightlab_report::output::Output;
use lightlab_report::overhead;
use lightlab_report::records::{Attachment, Decision, Results};
use lightlab_report::rows::distinct;
use lightlab_report::setup::Setup;
use lightlab_shader::front::Settings;
use lightlab_shader::response::Evaluation;
use noise::TruthNoise;
pub use timing::SECONDS_A_VARIANT;
use truth::TruthSource;
use variants::Variants;
pub use vary::{Vary, vary};

use crate::backend::Backend;
use crate::experiment::{BackendRunner, Sweep, blank_results};

/// What a comparison's rows have in place of a study's name.
pub const COMPARE: &str = "compare";

/// The command's options.
#[derive(Clone, Default)]
pub struct Request {
    pub scene: String,
    pub overrides: Vec<String>,
    pub vary: Vec<Vary>,
    pub shaders: Vec<PathBuf>,
    pub shader_settings: Settings,
    /// Whether each shader makes a second variant, in emulated `f16`.
    pub emulates_f16: bool,
    pub truth: Option<String>,
    pub views: Option<u32>,
    pub max_error: Option<f64>,
    pub seconds: Option<f64>,
}

/// Variants that are loaded and valid, with their truth.
pub struct Comparison {
    request: Request,
    backend: Backend,
    variants: Variants,
    truth: TruthSource,
}

impl Comparison {
    pub fn new(request: Request, backend: Backend) -> Result<Self> {
        let mut variants =
            Variants::load(&request.scene, &request.overrides, &request.vary, &backend)?;
        let settings = &request.shader_settings;
        let truth = TruthSource::new(request.truth.as_deref(), settings, &mut variants, &backend)?;
        for path in distinct(&request.shaders) {
            let half = request.emulates_f16.then_some(Evaluation::F16);
            for evaluation in [Evaluation::F32].into_iter().chain(half) {
                variants.add_shader(path, settings, evaluation, truth.most_accurate.clone())?;
            }
        }
        Ok(Self { request, backend, variants, truth })
    }

    /// `say` gets each warning as soon as it is known.
    pub fn run(
        &self,
        output: &Output,
        costing: &Costing,
        say: impl Fn(&str),
    ) -> Result<(Results, Vec<Attachment>)> {
        let Self { request, backend, variants, truth } = self;
        output.check_inputs()?;
        let views = views::choose(request.views, &request.overrides, variants, truth)?;
        let mut runner = BackendRunner::new(backend.clone())?;
        // A shader's hazards are the likely cause of a picture that cannot be judged.
        let judged = judge::judge(COMPARE, &runner, &variants.list, truth, &views)
            .inspect_err(|_| distinct(variants.shader_notes()).iter().for_each(|note| say(note)))?;
        output.check_free(judged.attachments.iter().map(|file| &*file.name))?;

        let obstacles = evidence::obstacles(variants, &judged, backend);
        let mut notes =
            distinct([&variants.notes[..], &truth.notes, &variants.shader_notes()].concat());
        let noise = TruthNoise::new(&judged, &variants.list, request.max_error);
        let caveats = [truth.look_only.clone(), noise.as_ref().and_then(|it| it.caveat.clone())];
        let reason_ends: Vec<_> =
            caveats.into_iter().flatten().filter(|_| obstacles.is_empty()).collect();
        notes
            .extend(noise.iter().map(|it| &it.note).chain(&reason_ends).chain(&obstacles).cloned());
        notes.extend(above_white::note(&variants.list, &judged.variants));
        notes.iter().for_each(|note| say(note));

        let all = variants.list.iter().map(|entry| entry.variant.clone()).collect();
        let case = Sweep { name: "", axis: "" }.case(1.0, all);
        let (costs, failures) = costing.compile(COMPARE, &case)?;
        notes.extend(failures.into_iter().inspect(|note| say(note)));
        let times = timing::time(&mut runner, &case, request.seconds)?;
        let row = |(index, timed)| {
            let quality = judged.variants.get(index).unwrap_or(&judged.variants[0]).quality;
            let mut row = runner.row(COMPARE, &case, index, timed, quality);
            (row.against, row.against_kind) = (truth.name.clone(), truth.kind);
            row
        };
        let rows: Vec<_> = times.into_iter().enumerate().map(row).collect();
        notes.extend(overhead::notes(&rows).inspect(|note| say(note)));

        let exact =
            variants.list.iter().zip(&judged.variants).filter(|(_, judged)| judged.is_exact);
        let criteria = Criteria {
            max_error: request.max_error,
            departures: variants
                .list
                .iter()
                .map(|entry| entry.departures_from(&truth.most_accurate))
                .collect(),
            exact: exact.map(|(entry, _)| entry.variant.name.clone()).collect(),
            obstacles,
        };
        let mut decision = costing.decide(&costs, &rows, &criteria);
        decision.reason.extend(reason_ends.iter().map(|sentence| format!(" {sentence}")));
        let (coverage, truth_noise) =
            (Some(judged.views[0].coverage), noise.map(|it| it.flip_covered));
        let decision = Some(Decision { coverage, truth_noise, ..decision });
        let results = Results {
            notes,
            rows,
            costs,
            decision,
            pictures: judged.pictures,
            ..self.blank_results(views.len())
        };
        Ok((results, judged.attachments))
    }

    fn blank_results(&self, views: usize) -> Results {
        let Self { request, backend, variants, truth } = self;
        let first = &variants.list[0].loaded;
        let blank = match backend {
            Backend::Gpu(gpu) => blank_results(&first.name, COMPARE, &Backend::cpu(), Some(gpu)),
            other => blank_results(&first.name, COMPARE, other, None),
        };
        let shaders = request.shaders.iter().map(|path| format!("shader={}", path.display()));
        let setup = Setup {
            overrides: request.overrides.clone(),
            varied: request.vary.iter().map(Vary::to_string).chain(shaders).collect(),
            truth: Some(truth.name.clone()),
            width: first.scene.width,
            height: first.scene.height,
            views: views as u32,
            fingerprint: variants.fingerprint(),
        };
        let remarks = [(COMPARE.into(), vec![format!("Error is against {}.", truth.name)])].into();
        Results { studies: vec![COMPARE.into()], setup: Some(setup), remarks, ..blank }
    }
}
