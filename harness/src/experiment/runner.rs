//! One case on one backend: timed, checked against the reference, and measured against the truth.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::rounded;
use lightlab_report::records::{CONTROL, PictureCheck, Row};
use lightlab_report::statistics::Verdict;
use lightlab_truth::legal::{RasterPrecision, beside_an_edge};
use lightlab_truth::metrics::{Difference, Truth};
use lightlab_truth::reference::{self, Reference};
use rayon::prelude::*;

use super::case::{Case, Subject, Variant};
use super::error_reference::ErrorReference;
use super::picture_check::{self, VISIBLE};
use super::quality::{Quality, covered, is_alike};
use crate::backend::{Backend, Workload};
use crate::measure::{Family, Measurement, Rounds, Stopwatch, use_shipped_format};

/// A backend, with the stopwatch that times it and the precision that its frames are judged by.
pub struct BackendRunner {
    pub backend: Backend,
    pub precision: RasterPrecision,
    stopwatch: Stopwatch,
}

/// A variant's time, and how it compares with the baseline's.
#[derive(Clone, Copy)]
pub struct Timed {
    pub measured: Measurement,
    pub verdict: Verdict,
}

/// What one backend made of one variant.
pub struct Outcome {
    pub timed: Timed,
    pub quality: Quality,
    pub image: Image,
    pub difference: Difference,
}

/// The pixels beside an edge where a backend's frame visibly shows another triangle.
pub fn coverage_differences(
    reference: &Reference,
    exact: &Image,
    frame: &Image,
    precision: RasterPrecision,
) -> Vec<bool> {
    let suspects: Vec<_> = exact.errors(frame).map(|error| error > VISIBLE).collect();
    beside_an_edge(reference, precision, &suspects)
}

/// What the reference makes of a case.
pub struct Expectation<'a> {
    /// Of the first variant, if that is a frame.
    reference: Option<Reference<'a>>,
    /// For each variant, what a timed run must leave.
    outputs: Vec<Image>,
    pub truth: Truth,
}

impl<'a> Expectation<'a> {
    pub fn new(case: &'a Case) -> Result<Self> {
        let reference = case.variants[0].scene().map(Reference::new).transpose()?;
        let output = |(index, variant): (usize, &Variant)| match (&variant.subject, &reference) {
            (Subject::Frame(_), Some(reference)) if index == 0 => Ok(reference.image()),
            (Subject::Frame(scene), _) => Ok(reference::render(&scene.for_reference())?),
            (Subject::Kernel(kernel), _) => Ok(kernel.sums()),
        };
        let outputs =
            case.variants.par_iter().enumerate().map(output).collect::<Result<Vec<_>>>()?;
        let truth = match &case.variants[0].subject {
            Subject::Kernel(kernel) => Truth::new(kernel.truth())?,
            Subject::Frame(scene) => case.error_reference.truth(scene, &outputs[0])?,
        };
        Ok(Self { reference, outputs, truth })
    }

    /// For each row's picture, with what its timed run left if that is something else.
    fn judge(
        &self,
        case: &Case,
        backend: &Backend,
        precision: RasterPrecision,
        drawn: &[(Image, Option<Image>)],
    ) -> Result<Vec<(Quality, Difference)>> {
        let coverage = self.reference.as_ref().map_or(Vec::new(), |reference| {
            coverage_differences(reference, &self.outputs[0], &drawn[0].0, precision)
        });
        let judge = |(index, (image, timed)): (usize, &(Image, Option<Image>))| {
            let index = index % case.variants.len();
            let (variant, output) = (&case.variants[index], &self.outputs[index]);
            let picture =
                check(variant, backend, precision, output, timed.as_ref().unwrap_or(image))?;
            let own = matches!(case.error_reference, ErrorReference::Itself) && index > 0;
            let own =
                own.then(|| Truth::shown_through(output.clone(), self.truth.view)).transpose()?;
            let truth = own.as_ref().unwrap_or(&self.truth);
            let (difference, subject) = (truth.difference(image, &coverage)?, covered(image));
            // Snapped edges are no fault of the variant, so the reference's picture of it passes too.
            let looks_the_same = is_alike(&difference, &subject)
                || variant.scene().is_some() && is_alike(&truth.difference(output, &[])?, &subject);
            Ok((
                Quality { picture, looks_the_same, ..Quality::of(&difference, &subject) },
                difference,
            ))
        };
        // FLIP costs more than the timing does, and a control repeats its baseline's picture.
        let distinct = drawn.len() - usize::from(drawn.first() == drawn.last());
        let mut judged =
            drawn[..distinct].par_iter().enumerate().map(judge).collect::<Result<Vec<_>>>()?;
        judged.resize(drawn.len(), judged[0].clone());
        Ok(judged)
    }
}

fn check(
    variant: &Variant,
    backend: &Backend,
    precision: RasterPrecision,
    expected: &Image,
    actual: &Image,
) -> Result<PictureCheck> {
    let is_right = match (&variant.subject, backend) {
        (Subject::Kernel(kernel), backend) => kernel.is_right(backend, expected, actual),
        (Subject::Frame(scene), _) if scene.require_reference().is_err() => {
            return Ok(PictureCheck::Unchecked);
        }
        (Subject::Frame(scene), Backend::Cpu(_) | Backend::Gpu(_)) if scene.samples > 1 => {
            let actual = crate::parity::samples_behind(backend, scene, actual)?;
            let expected = Reference::of_samples(scene)?.image();
            picture_check::is_right(scene, &expected, &actual, precision)?
        }
        (Subject::Frame(scene), Backend::Cpu(_) | Backend::Gpu(_)) => {
            picture_check::is_right(scene, expected, actual, precision)?
        }
        _ => return Ok(PictureCheck::Unchecked),
    };
    Ok(if is_right { PictureCheck::Right } else { PictureCheck::Wrong })
}

/// The variant of each row: every one, and then the first again.
fn indices(case: &Case) -> impl Iterator<Item = usize> {
    (0..case.variants.len()).chain([0])
}

impl BackendRunner {
    pub fn new(backend: Backend) -> Result<Self> {
        let precision = backend.raster_precision()?;
        Ok(Self { stopwatch: Stopwatch::new(&backend)?, backend, precision })
    }

    /// A workload for each variant, and last for the control, each run once. None if the case
    /// cannot run here.
    pub fn load(&self, case: &Case) -> Result<Vec<Box<dyn Workload>>> {
        let load = |index: usize| {
            let mut workload = case.variants[index].workload(&self.backend)?;
            workload.run()?;
            Ok(workload)
        };
        indices(case).filter(|_| case.runs_on(&self.backend)).map(load).collect()
    }

    /// Times workloads of which the first is the baseline and the last its control.
    pub fn time(
        &mut self,
        workloads: &mut [Box<dyn Workload>],
        rounds: Rounds,
        family: Family,
    ) -> Result<Vec<Timed>> {
        let measurements = self.stopwatch.compare(workloads, rounds, family)?;
        let last = measurements.len() - 1;
        let timed = |(index, &measured): (usize, &Measurement)| {
            let control = if index == last { 1.0 } else { measurements[last].ratio.median };
            let verdict = match measured.overhead_dominates() {
                true => Verdict::Undecided,
                false => Verdict::of(measured.ratio, control),
            };
            Timed { measured, verdict }
        };
        Ok(measurements.iter().enumerate().map(timed).collect())
    }

    /// An outcome for each workload that [`Self::load`] gave.
    pub fn measure(
        &mut self,
        case: &Case,
        mut workloads: Vec<Box<dyn Workload>>,
        expected: &Expectation,
        rounds: Rounds,
    ) -> Result<Vec<Outcome>> {
        // Timing may change an adapter's target, so its pictures are taken first.
        let early = |workload: &mut Box<dyn Workload>| {
            workload.on_adapter().is_some().then(|| workload.picture()).transpose()
        };
        let mut pictures = workloads.iter_mut().map(early).collect::<Result<Vec<_>>>()?.into_iter();
        // A software adapter would take longer to compile each pipeline again than to time it.
        if !self.backend.is_software_adapter() {
            use_shipped_format(&mut workloads)?;
        }
        let family = Family::of(workloads.len());
        let times = self.time(&mut workloads, rounds, family)?;

        let drawn = |mut workload: Box<dyn Workload>| {
            let image = pictures.next().flatten().map_or_else(|| workload.picture(), Ok)?;
            Ok((image, workload.timed_output()?))
        };
        let drawn = workloads.into_iter().map(drawn).collect::<Result<Vec<_>>>()?;
        let judged = expected.judge(case, &self.backend, self.precision, &drawn)?;
        let outcome = |(((image, _), (quality, difference)), timed)| Outcome {
            timed,
            quality,
            image,
            difference,
        };
        Ok(drawn.into_iter().zip(judged).zip(times).map(outcome).collect())
    }

    /// `expected` is what the reference makes of the variant.
    pub fn check(
        &self,
        variant: &Variant,
        expected: &Image,
        workload: &mut dyn Workload,
        picture: &Image,
    ) -> Result<PictureCheck> {
        let timed = workload.timed_output()?;
        check(variant, &self.backend, self.precision, expected, timed.as_ref().unwrap_or(picture))
    }

    pub fn row(
        &self,
        study: &str,
        case: &Case,
        index: usize,
        Timed { measured, verdict }: Timed,
        quality: Quality,
    ) -> Row {
        let variant = case.variants.get(index);
        let scene = variant.unwrap_or(&case.variants[0]).scene();
        let calibration = |units: f64| rounded(measured.ms.median / units);
        let pixels = scene.map_or(quality.pixels, |it| it.width as usize * it.height as usize);
        Row {
            study: study.into(),
            sweep: case.sweep.name.into(),
            axis: case.sweep.axis.into(),
            x: case.x,
            setting: case.setting.clone(),
            backend: self.backend.name().into(),
            variant: variant.map_or(CONTROL, |variant| &variant.name).into(),
            median_ms: rounded(measured.ms.median),
            median_low_ms: rounded(measured.ms.low),
            median_high_ms: rounded(measured.ms.high),
            host_ms: measured.host_ms.map(rounded),
            device_ms: measured.adapter.map(|adapter| rounded(adapter.device_ms)),
            overhead_ms: measured.adapter.map(|adapter| rounded(adapter.overhead_ms)),
            timed_scale: measured.scale,
            ratio: rounded(measured.ratio.median),
            ratio_low: rounded(measured.ratio.low),
            ratio_high: rounded(measured.ratio.high),
            verdict,
            flip_mean: rounded(quality.flip_mean),
            flip_p999: rounded(quality.flip_p999),
            max_error: rounded(quality.max_error),
            flip_covered: Some(rounded(quality.flip_covered)),
            looks_the_same: quality.looks_the_same,
            pixels: pixels * (measured.scale as usize).pow(2),
            triangles: scene.map(Scene::triangle_count),
            vertices: scene.map(Scene::vertex_count),
            objects: scene.map(|scene| scene.objects.len()),
            lights: scene.map(|scene| scene.lights.len()),
            rounds: measured.rounds,
            timer: measured.timer,
            device: self.backend.device(),
            software_adapter: self.backend.is_software_adapter(),
            against: case.error_reference.name().into(),
            against_kind: case.error_reference.kind(),
            picture: quality.picture,
            calibration_ms: measured.calibrated.map(|units| calibration(units.median)),
            calibration_low_ms: measured.calibrated.map(|units| calibration(units.high)),
            calibration_high_ms: measured.calibrated.map(|units| calibration(units.low)),
        }
    }
}
