//! `compare`: times variants of the user's scene, measures each against a truth, and picks one.
//!
//! `variants` loads the scene under each combination of values, and `truth` decides what they are
//! measured against. They are judged and timed as a study's are. If `evidence` finds that the pictures
//! show nothing, no choice is made. `shader` reads the user's own, and `noise` words a path-traced
//! truth's own.

mod evidence;
mod noise;
mod shader;
mod truth;
mod variants;
mod vary;

use std::path::PathBuf;

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::listed;
use lightlab_common::progress::Progress;
use lightlab_cost::Compilers;
use lightlab_report::cost_row::CostRow;
use lightlab_report::decision::{Contest, decide_each, wording};
use lightlab_report::output::Output;
use lightlab_report::overhead;
use lightlab_report::records::{Against, Attachment, Conditions, Decision, Results, Row};
use lightlab_report::rows::distinct;
use lightlab_report::setup::Setup;
use lightlab_shader::front::Settings;
use lightlab_shader::response::Evaluation;
use noise::TruthNoise;
use shader::Alignment;
use truth::{TruthOption, TruthSource};
use variants::Variants;
pub use vary::{Vary, vary};

use crate::backend::Backend;
use crate::experiment::views::{self, View};
use crate::experiment::{
    Album, BackendRunner, Case, Gallery, Judge, Judged, ShipOptions, ShipSize, Sweep,
    blank_results, costs, hidden_lights, timing,
};
use crate::measure::Rounds;

/// What a comparison's rows have in place of a study's name.
pub const COMPARE: &str = "compare";

/// Seconds of timing for each variant, the control included.
pub const SECONDS_A_VARIANT: f64 = 5.0;
const MOST_SECONDS: f64 = 60.0;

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
    pub shipping: ShipOptions,
    /// Whether a difference above white is no error.
    pub clips_at_white: bool,
    pub max_error: Option<f64>,
    pub seconds: Option<f64>,
}

#[derive(Default)]
pub struct Costing {
    pub compilers: Option<Compilers>,
    /// The GPU that the choice is for, in place of the backend.
    pub gpu: Option<String>,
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
        let Request { scene, overrides, vary, shader_settings: settings, .. } = &request;
        let mut variants = Variants::load(scene, overrides, vary, &backend)?;
        let option = TruthOption::read(request.truth.as_deref(), &backend)?;
        let shaders = request.shaders.iter().map(PathBuf::as_path).chain(option.shader());
        let scenes: Vec<_> = variants.list.iter().map(|entry| &entry.loaded).collect();
        let alignment = Alignment::to(&shader::signatures(shaders, settings)?, &scenes, vary);
        // An image that is the truth shows the scene as it ships.
        let first = &variants.list[0].loaded;
        let size = request.shipping.size.or(option.size().filter(|_| first.guessed.size));
        let size = ShipSize::of(size, first);
        variants.reload(size.into_iter().flat_map(ShipSize::assignments), alignment)?;

        let truth = TruthSource::new(option, settings, &mut variants, &backend)?;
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
        let views = self.views()?;
        let mut runner = BackendRunner::new(backend.clone())?;
        let (mut results, mut attachments) = (self.blank_results(views.len()), Vec::new());
        // A shader's hazards are the likely cause of a picture that cannot be judged.
        let judged = self
            .judge(&runner, &views, &mut results, &mut attachments)
            .inspect_err(|_| distinct(variants.shader_notes()).iter().for_each(|note| say(note)))?;
        output.check_free(attachments.iter().map(|file| &*file.name))?;

        let mut obstacles =
            evidence::obstacles(&request.shipping, request.max_error, variants, &judged, backend);
        // A variant that looks different proves that the picture shows what is compared.
        if obstacles.is_empty() && judged.variants.iter().all(|own| own.quality.looks_the_same) {
            obstacles.extend(hidden_lights(&truth.scene, &views)?);
        }
        let mut notes =
            distinct([&variants.notes[..], &truth.notes, &variants.shader_notes()].concat());
        let noise = TruthNoise::new(&judged, &variants.list, request.max_error);
        let caveats = [truth.look_only.clone(), noise.as_ref().and_then(|it| it.caveat.clone())];
        let caveats: Vec<_> =
            caveats.into_iter().flatten().filter(|_| obstacles.is_empty()).collect();
        notes.extend(noise.iter().map(|it| &it.note).chain(&caveats).chain(&obstacles).cloned());
        notes.extend(self.above_white(&judged));
        notes.iter().for_each(|note| say(note));

        let all = variants.list.iter().map(|entry| entry.variant.clone()).collect();
        let case = Sweep { name: "", axis: "" }.case(1.0, all);
        let failures;
        (results.costs, failures) = self.compile(&case, costing)?;
        notes.extend(failures.into_iter().inspect(|note| say(note)));
        results.rows = self.time(&mut runner, &case, &judged)?;
        if !backend.is_a_target() && request.shaders.is_empty() {
            results.cpu_rows =
                self.time(&mut BackendRunner::new(Backend::cpu())?, &case, &judged)?;
        }
        notes.extend(overhead::notes(&results.rows).inspect(|note| say(note)));
        results.notes = notes;
        results.conditions =
            vec![Conditions { target: costing.gpu.clone(), obstacles, ..self.conditions(&judged) }];

        let contest = Contest::of_case(&results, COMPARE, "", None);
        let decisions = contest.map(|contest| decide_each(&contest)).unwrap_or_default();
        let coverage = Some(judged.views[0].coverage);
        let truth_noise = noise.map(|noise| noise.flip_covered);
        results.decision = decisions.first().map(|lead| {
            let reason = [wording::comparison(&decisions)].into_iter().chain(caveats);
            let reason = reason.collect::<Vec<_>>().join(" ");
            Decision { reason, coverage, truth_noise, ..lead.clone() }
        });
        results.decisions = decisions;
        Ok((results, attachments))
    }

    fn views(&self) -> Result<Vec<View>> {
        let asked = self.request.shipping.views;
        if self.truth.is_a_file() && asked.is_some_and(|count| count > 1) {
            return Err(Error::new(
                "--views needs a truth that can be drawn from each view, and an image file shows one",
            ));
        }
        let asked = if self.truth.is_a_file() { Some(1) } else { asked };
        views::choose(asked, &self.truth.scene, self.variants.list[0].loaded.guessed)
    }

    /// After the variants comes the scene without its lights, if there is a shader to hold against that.
    fn judge(
        &self,
        runner: &BackendRunner,
        views: &[View],
        results: &mut Results,
        attachments: &mut Vec<Attachment>,
    ) -> Result<Judged> {
        let Self { request, variants, truth, .. } = self;
        let mut all: Vec<_> = variants.list.iter().map(|entry| entry.variant.clone()).collect();
        all.extend(
            (!request.shaders.is_empty()).then(|| shader::unlit(&truth.most_accurate.loaded.scene)),
        );
        let painter =
            |scene: &Scene, exact: &Image| truth.draw(scene, exact, request.clips_at_white);
        let progress = Progress::new(views.len() * all.len());
        let judge = Judge {
            runner,
            views,
            scene: &truth.scene,
            painter: &painter,
            twin: truth.twin(variants),
            is_hurried: false,
            progress: Some(&progress),
        };
        let album = Album {
            study: COMPARE,
            gallery: Gallery::new(format!("Drawn by {}", runner.backend.name()), String::new()),
            truth_name: if truth.kind == Against::First { "reference" } else { "truth" },
            count: variants.list.len(),
            pictures: &mut results.pictures,
            attachments,
        };
        judge.judge(&all, Some(album))
    }

    /// The pictures on the page are clipped, so such an error may not show in them.
    fn above_white(&self, judged: &Judged) -> Option<String> {
        let all = self.variants.list.iter().zip(&judged.variants);
        let all = all.filter(|(_, judged)| judged.differs_above_white);
        let names: Vec<_> = all.map(|(entry, _)| entry.variant.name.clone()).collect();
        let who = match names.len() {
            0 => return None,
            1..=3 => listed(&names),
            many => format!("{many} variants"),
        };
        let counts = match self.request.clips_at_white || self.truth.is_clipped() {
            true => "which does not count, since the pictures are clipped there",
            false => "which counts as error. If your renderer clips it, add --clip-at-white",
        };
        Some(format!("There is a difference above white in {who}, {counts}."))
    }

    /// The rows, and a sentence for each GPU that has none. It is an error if the chosen GPU has none.
    fn compile(&self, case: &Case, costing: &Costing) -> Result<(Vec<CostRow>, Vec<String>)> {
        let Some(compilers) = &costing.compilers else { return Ok(Default::default()) };
        let progress = Progress::new(case.variants.len());
        let (mut rows, failures) = costs::of_case(COMPARE, case, compilers, Some(&progress));
        for entry in self.variants.list.iter().filter(|entry| entry.is_emulated) {
            rows.iter_mut().for_each(|row| row.is_emulated |= row.variant == entry.variant.name);
        }
        match &costing.gpu {
            Some(gpu) if !rows.iter().any(|row| row.gpu == *gpu) => {
                Err(Error::new(format_args!("--gpu {gpu}: {}", failures.join(" "))))
            }
            _ => Ok((rows, failures)),
        }
    }

    /// A backend whose times rank nothing gets only the least rounds, unless more are asked for.
    fn time(&self, runner: &mut BackendRunner, case: &Case, judged: &Judged) -> Result<Vec<Row>> {
        let usual = (SECONDS_A_VARIANT * (case.variants.len() + 1) as f64).min(MOST_SECONDS);
        let seconds =
            self.request.seconds.unwrap_or(if runner.backend.is_a_target() { usual } else { 0.0 });
        let times = timing::time(runner, case, Rounds::within(seconds))?;
        let row = |(index, timed): (usize, _)| {
            let quality = judged.variants[index % case.variants.len()].quality;
            let row = runner.row(COMPARE, case, index, timed, quality);
            Row { against: self.truth.name.clone(), against_kind: self.truth.kind, ..row }
        };
        Ok(times.into_iter().enumerate().map(row).collect())
    }

    fn conditions(&self, judged: &Judged) -> Conditions {
        let Self { request, variants, truth, .. } = self;
        let exact =
            variants.list.iter().zip(&judged.variants).filter(|(_, judged)| judged.is_exact);
        let departures =
            variants.list.iter().map(|entry| entry.departures_from(&truth.most_accurate));
        Conditions {
            study: COMPARE.into(),
            size: Some([truth.scene.width, truth.scene.height]),
            views: judged.views.len() as u32,
            max_error: request.max_error,
            exact: exact.map(|(entry, _)| entry.variant.name.clone()).collect(),
            departures: departures.collect(),
            ..Conditions::default()
        }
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
            ship_size: Some([truth.scene.width, truth.scene.height]),
            views: views as u32,
            fingerprint: variants.fingerprint(),
        };
        let remarks = [(COMPARE.into(), vec![format!("Error is against {}.", truth.name)])].into();
        Results { studies: vec![COMPARE.into()], setup: Some(setup), remarks, ..blank }
    }
}
