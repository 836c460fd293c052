//! Runs parity and the studies, and collects their records.

use gpu_impl::Gpu;
use lighting_core::formula::Formula;

use super::case::Case;
use super::recorder::Recorder;
use super::{Effort, Study, precision};
use crate::backend::Backend;
use crate::error::Result;
use crate::load::Loaded;
use crate::numbers::plain;
use crate::progress::Progress;
use crate::records::{self, Attachment, Machine, Results};
use crate::verify::{parity, subpixel};

/// How much longer a timed case takes than a step of parity, roughly.
const CASE_WEIGHT: usize = 15;

pub struct Job {
    pub loaded: Loaded,
    pub studies: Vec<Study>,
    pub effort: Effort,
    pub parity: parity::Plan,
    pub gpu: Option<Gpu>,
    pub notes: Vec<String>,
}

pub fn run(job: Job) -> Result<(Results, Vec<Attachment>)> {
    let Job { loaded, studies, effort, parity, gpu, mut notes } = job;
    let mut planned = Vec::new();
    for study in &studies {
        let cases = (study.cases)(&loaded, effort)?.into_iter();
        planned.extend(
            cases
                .filter_map(|case| within_limits(study.name, case, &mut notes))
                .map(|case| (study.name, case)),
        );
    }
    let emulates = studies.iter().any(|study| study.name == precision::STUDY.name);
    let progress = Progress::new(
        parity.steps() + CASE_WEIGHT * planned.len() + usize::from(emulates) * Formula::ALL.len(),
    );

    let (parity, attachments) = parity.run(gpu.as_ref(), &progress)?;
    let results = Results {
        version: records::VERSION,
        lightlab: env!("CARGO_PKG_VERSION").into(),
        scene: loaded.name.clone(),
        effort: effort.pick("quick", "default", "full").into(),
        machine: Machine {
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            cpu: Backend::cpu().device(),
            adapter: gpu.as_ref().map(|gpu| gpu.adapter().into()),
        },
        notes,
        studies: studies.iter().map(|study| study.name.into()).collect(),
        parity,
        ..Results::default()
    };
    let backends = subpixel::rasterisers(gpu.as_ref())?;
    let mut recorder = Recorder { results, attachments, backends };
    recorder.picture_each_backend(&loaded.scene)?;
    for (study, case) in planned {
        progress.step(format!("{study}: {} = {}", case.sweep.name, plain(case.x)), CASE_WEIGHT);
        recorder.measure(study, &case, effort)?;
    }
    let Recorder { mut results, mut attachments, .. } = recorder;
    if emulates {
        for &formula in Formula::ALL {
            progress.step(format!("precision: {}", formula.name()), 1);
            results.precision.extend(precision::formula_errors(
                formula,
                effort.pick(2000, 10_000, 50_000),
                gpu.as_ref(),
            )?);
        }
        precision::banding(&mut results, &mut attachments)?;
    }
    Ok((results, attachments))
}

/// The case without the variants that a limit forbids; nothing, if it forbids the baseline.
fn within_limits(study: &str, mut case: Case, notes: &mut Vec<String>) -> Option<Case> {
    let variants = std::mem::take(&mut case.variants);
    for (index, variant) in variants.into_iter().enumerate() {
        let Err(error) = case.allows(&variant) else {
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
    Some(case)
}
