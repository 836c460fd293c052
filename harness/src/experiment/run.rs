//! Runs parity and the studies, and collects their records.

use gpu_impl::Gpu;
use lighting_core::scene::Scene;
use lighting_core::technique::LightCulling;
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_common::numbers::{plain, rounded};
use lightlab_common::progress::Progress;
use lightlab_cost::Compilers;
use lightlab_report::records::{Attachment, Parity, Results};
use lightlab_report::setup::Setup;

use super::case::Case;
use super::recorder::{Recorder, Schedule};
use super::shipping::Shipping;
use super::{Effort, Study, blank_results};
use crate::backend::Backend;
use crate::parity;

/// How much longer a study takes than a step of parity, roughly.
const STUDY_WEIGHT: usize = 120;

pub struct Job {
    /// At the size of the sweeps.
    pub loaded: Loaded,
    pub shipping: Shipping,
    pub studies: Vec<Study>,
    /// Whether the user asked for these studies by name.
    pub are_named: bool,
    pub effort: Effort,
    pub parity: parity::Plan,
    pub gpu: Option<Gpu>,
    pub compilers: Option<Compilers>,
    pub notes: Vec<String>,
    /// What `loaded` was loaded with.
    pub overrides: Vec<String>,
}

/// `save` gets all that has been measured, each time a study ends.
pub fn run(
    job: Job,
    mut save: impl FnMut(&Results, &[Attachment]) -> Result<()>,
) -> Result<(Results, Vec<Attachment>)> {
    let Job {
        mut loaded,
        mut shipping,
        studies,
        are_named,
        effort,
        parity,
        gpu,
        compilers,
        mut notes,
        overrides,
    } = job;
    let (width, height, fingerprint) =
        (loaded.scene.width, loaded.scene.height, loaded.fingerprint.clone());
    let ship_size = Some([shipping.loaded.scene.width, shipping.loaded.scene.height]);
    let views = shipping.views.len() as u32;
    let setup =
        Some(Setup { overrides, width, height, ship_size, views, fingerprint, ..Setup::default() });
    drop_alternatives(&mut shipping.loaded.scene);
    let mut unrestricted_shipped = shipping.loaded.clone();
    drop_restrictions(&mut unrestricted_shipped.scene);
    notes.extend(drop_alternatives(&mut loaded.scene));
    let mut unrestricted = loaded.clone();
    let restrictions = drop_restrictions(&mut unrestricted.scene);
    notes.extend(restrictions.filter(|_| studies.iter().any(|study| !study.leads)));
    let progress = Progress::new(parity.steps() + STUDY_WEIGHT * studies.len());
    let (mut parity, failures) = parity.run(gpu.as_ref(), &progress)?;
    round_off(&mut parity);
    let effort_name = effort.pick("quick", "default", "full");
    let blank = blank_results(&loaded.name, effort_name, &Backend::cpu(), gpu.as_ref());
    let backends = std::iter::once(Backend::cpu()).chain(gpu.map(Backend::Gpu));
    let mut recorder = Recorder::new(Results { notes, parity, setup, ..blank }, backends)?;
    recorder.attachments = failures;
    recorder.picture_each_backend(&loaded.scene)?;

    for study in studies {
        recorder.study = study.name;
        // The leading study is about the scene as it stands.
        let (loaded, shipped) = if study.leads {
            (&loaded, &shipping.loaded)
        } else {
            (&unrestricted, &unrestricted_shipped)
        };
        let [shipped_cases, cases] = [(study.shipped)(shipped)?, (study.cases)(loaded, effort)?]
            .map(|cases| {
                let notes = &mut recorder.results.notes;
                cases
                    .into_iter()
                    .filter_map(|case| allowed(study.name, case, notes))
                    .collect::<Vec<_>>()
            });
        let extras = usize::from(study.untimed.is_some()) + usize::from(study.follow_up.is_some());
        let weight = STUDY_WEIGHT / (shipped_cases.len() + cases.len() + extras).max(1);
        let measure_shipped = |case: &Case, is_final: bool, recorder: &mut Recorder| {
            progress.step(format!("{}: {}", study.name, case.sweep.name), weight);
            let care = (effort.shipping_rounds(is_final), effort != Effort::Full);
            recorder.measure_shipped(case, &shipping, care, compilers.as_ref())
        };
        shipped_cases.iter().try_for_each(|case| measure_shipped(case, false, &mut recorder))?;
        if let Some(case) = study.follow_up.and_then(|plan| plan(shipped, &recorder.results)) {
            measure_shipped(&case, true, &mut recorder)?;
        }
        // A software adapter is the slowest part of a run, and its times decide nothing.
        let has_a_rule = cases.iter().any(|case| study.has_rule_on(case.sweep));
        let decisive_cases = cases.iter().filter(|case| case.is_decisive).count();
        let measure = |case: Case, is_first: bool, recorder: &mut Recorder| {
            progress
                .step(format!("{}: {} = {}", study.name, case.sweep.name, plain(case.x)), weight);
            let is_sampled = match are_named {
                true if has_a_rule => {
                    study.has_rule_on(case.sweep) && (is_first || !is_dense(&case))
                }
                true => is_first,
                false => is_first && (effort != Effort::Quick || study.headline.is_some()),
            };
            let is_wanted = is_sampled || effort == Effort::Full || !case.runs_on(&Backend::cpu());
            let schedule = Schedule {
                rounds: effort.rounds(case.is_decisive, decisive_cases),
                software_rounds: is_wanted.then(|| effort.software_rounds()),
            };
            let shipping = study.has_question_on(case.sweep).then_some(&shipping);
            recorder.measure(&case, schedule, compilers.as_ref(), shipping)
        };
        for (index, case) in cases.into_iter().enumerate() {
            measure(case, index == 0, &mut recorder)?;
        }
        if let Some(untimed) = study.untimed {
            progress.step(study.name.into(), weight);
            untimed(loaded, effort, &mut recorder)?;
        }
        recorder.results.studies.push(study.name.into());
        save(&recorder.results, &recorder.attachments)?;
    }
    Ok((recorder.results, recorder.attachments))
}

/// Whether the case is a step of a sweep over triangles that has very many tiny ones.
fn is_dense(case: &Case) -> bool {
    case.variants[0].scene().is_some_and(|scene| {
        let pixels = scene.width as usize * scene.height as usize;
        let triangles = scene.triangle_count();
        case.x == triangles as f64 && triangles > (pixels / 4).max(100_000)
    })
}

fn round_off(parity: &mut Parity) {
    let formulas = parity
        .formulas
        .iter_mut()
        .flat_map(|row| row.worst_error.iter_mut().chain(&mut row.tolerance_used));
    let frames = parity.frames.iter_mut().map(|frame| &mut frame.counts.worst_error);
    let points = parity.curves.iter_mut().flat_map(|curve| &mut curve.points);
    let curves =
        points.flat_map(|point| [&mut point.input, &mut point.error, &mut point.tolerance]);
    formulas.chain(frames).chain(curves).for_each(|value| *value = rounded(*value));
}

/// Fallbacks and the techniques of distant objects would overrule the key that a study varies.
fn drop_alternatives(scene: &mut Scene) -> Option<String> {
    let distant = scene.objects.iter_mut().map(|object| object.techniques.drain(..).count());
    (distant.sum::<usize>() + scene.fallbacks.drain(..).count() > 0).then(|| {
        "The studies leave out the scene's lists of techniques, and draw every object alike.".into()
    })
}

/// These two keys rule out most shading rates, spaces, passes and exponents.
fn drop_restrictions(scene: &mut Scene) -> Option<String> {
    let technique = &mut scene.technique;
    let is_culled = std::mem::take(&mut technique.light_culling) != LightCulling::None;
    (std::mem::take(&mut technique.roughness_map) || is_culled).then(|| {
        "The studies of single techniques start without light_culling and roughness_map.".into()
    })
}

/// The case without the variants that the scene refuses; nothing, if that is the baseline or
/// leaves nothing to compare it with.
fn allowed(study: &str, mut case: Case, notes: &mut Vec<String>) -> Option<Case> {
    let variants = std::mem::take(&mut case.variants);
    let planned = variants.len();
    for (index, variant) in variants.into_iter().enumerate() {
        let Err(error) = variant.validate() else {
            case.variants.push(variant);
            continue;
        };
        let what = if index == 0 { "a case" } else { &variant.name };
        let note = format!("The {study} study leaves out {what}, because {error}.");
        if !notes.contains(&note) {
            notes.push(note);
        }
        if index == 0 {
            return None;
        }
    }
    (case.variants.len() >= planned.clamp(1, 2)).then_some(case)
}
