//! Runs parity and the studies, and collects their records.

use gpu_impl::Gpu;
use lighting_core::formula::Formula;
use lighting_core::image::Image;
use lighting_core::scene::Scene;

use super::case::{Case, Subject};
use super::{Effort, Study, precision};
use crate::backend::Backend;
use crate::error::Result;
use crate::load::Loaded;
use crate::measure::{self, Verdict};
use crate::metrics::Difference;
use crate::numbers::plain;
use crate::progress::Progress;
use crate::records::{self, Attachment, CONTROL, Machine, Picture, Results, Row};
use crate::verify::parity;
use crate::{picture, reference};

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

struct Recorder {
    results: Results,
    attachments: Vec<Attachment>,
    backends: Vec<Backend>,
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
    let backends = std::iter::once(Backend::cpu()).chain(gpu.clone().map(Backend::Gpu)).collect();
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

/// Records a picture, and its FLIP map if it has a difference.
pub(super) fn attach(
    mut picture: Picture,
    png: Vec<u8>,
    difference: Option<&Difference>,
    pictures: &mut Vec<Picture>,
    attachments: &mut Vec<Attachment>,
) -> Result<()> {
    attachments.push(Attachment { name: picture.file.clone(), bytes: png });
    if let Some(difference) = difference {
        let name = picture.file.replace(".png", "-flip.png");
        picture.error_map = Some(name.clone());
        attachments.push(Attachment { name, bytes: difference.map_png()? });
    }
    pictures.push(picture);
    Ok(())
}

/// Pictures that are shown side by side.
struct Gallery<'a> {
    study: &'a str,
    title: String,
    file_stem: String,
}

impl Recorder {
    fn show(
        &mut self,
        gallery: &Gallery,
        name: &str,
        image: &Image,
        difference: Option<&Difference>,
    ) -> Result<()> {
        let errors = difference.map(|d| {
            format!(": mean FLIP {}, largest error {}", plain(d.flip_mean), plain(d.max_error))
        });
        let about = Picture {
            study: gallery.study.into(),
            group: gallery.title.clone(),
            caption: format!("{name}{}", errors.unwrap_or_default()),
            file: format!("{}-{name}.png", gallery.file_stem),
            error_map: None,
        };
        attach(
            about,
            picture::png(image)?,
            difference,
            &mut self.results.pictures,
            &mut self.attachments,
        )
    }

    fn picture_each_backend(&mut self, scene: &Scene) -> Result<()> {
        let gallery = Gallery {
            study: "parity",
            title: "One scene through each backend".into(),
            file_stem: "parity".into(),
        };
        let truth = reference::render(scene)?;
        self.show(&gallery, "reference", &truth, None)?;
        for backend in self.backends.clone() {
            let image = backend.render(scene)?;
            self.show(
                &gallery,
                backend.name(),
                &image,
                Some(&Difference::between(&truth, &image)?),
            )?;
        }
        Ok(())
    }

    fn measure(&mut self, study: &str, case: &Case, effort: Effort) -> Result<()> {
        let truth = case.truth()?;
        let gallery = Gallery {
            study,
            title: format!("{} = {}, drawn by cpu", case.sweep.axis, plain(case.x)),
            file_stem: format!("{study}-{}-{}", case.sweep.name, case.x),
        };
        if case.pictured {
            self.show(&gallery, "reference", &truth, None)?;
        }
        for backend in self.backends.clone().iter().filter(|backend| case.runs_on(backend)) {
            let variants = case.variants.iter().chain(&case.variants[..1]);
            let mut workloads = variants
                .map(|variant| case.workload(backend, variant))
                .collect::<Result<Vec<_>>>()?;
            let measurements = measure::compare(backend, &mut workloads, effort.rounds())?;
            for (index, (workload, measured)) in workloads.iter_mut().zip(measurements).enumerate()
            {
                let image = workload.picture()?;
                let difference = Difference::between(&truth, &image)?;
                let variant = case.variants.get(index).map_or(CONTROL, |variant| &variant.name);
                if case.pictured
                    && backend.name() == "cpu"
                    && (1..case.variants.len()).contains(&index)
                {
                    self.show(
                        &gallery,
                        variant.rsplit('=').next().unwrap_or(variant),
                        &image,
                        Some(&difference),
                    )?;
                }
                let scene = match &case.subject {
                    Subject::Frame(scene) => Some(scene),
                    Subject::Kernel { .. } => None,
                };
                self.results.rows.push(Row {
                    study: study.into(),
                    sweep: case.sweep.name.into(),
                    axis: case.sweep.axis.into(),
                    x: case.x,
                    backend: backend.name().into(),
                    variant: variant.into(),
                    median_ms: measured.ms.median,
                    median_low_ms: measured.ms.low,
                    median_high_ms: measured.ms.high,
                    host_ms: measured.host_ms,
                    ratio: measured.ratio.median,
                    ratio_low: measured.ratio.low,
                    ratio_high: measured.ratio.high,
                    verdict: Verdict::of(measured.ratio),
                    flip_mean: difference.flip_mean,
                    flip_p999: difference.flip_p999,
                    max_error: difference.max_error,
                    pixels: image.pixels.len(),
                    triangles: scene.map(|scene| scene.triangle_count()),
                    vertices: scene.map(|scene| scene.vertex_count()),
                    objects: scene.map(|scene| scene.objects.len()),
                    lights: scene.map(|scene| scene.lights.len()),
                    rounds: measured.rounds,
                    timer: measured.timer,
                    device: backend.device(),
                    software_adapter: backend.is_software_adapter(),
                });
            }
        }
        Ok(())
    }
}
