//! Measures one case at a time, into rows and pictures.

use gpu_impl::Gpu;
use lighting_core::image::Image;
use lighting_core::scene::Scene;

use super::case::{Case, Subject, Sweep, Variant};
use super::gallery::Gallery;
use super::picture_check::{self, VISIBLE};
use super::standard::Standard;
use crate::backend::Backend;
use crate::error::Result;
use crate::measure::{Measurement, Rounds, Stopwatch, Verdict, Workload};
use crate::metrics::{Difference, Truth};
use crate::numbers::{plain, rounded};
use crate::records::{Attachment, CONTROL, PictureCheck, Reading, Results, Row, short_name};
use crate::reference::{self, Reference};
use crate::verify::edges::beside_an_edge;
use crate::verify::latitude::Latitude;

pub struct Recorder {
    pub results: Results,
    pub attachments: Vec<Attachment>,
    /// The one that is being recorded.
    pub study: &'static str,
    stations: Vec<Station>,
}

/// A backend, ready to be timed and judged.
struct Station {
    backend: Backend,
    latitude: Latitude,
    stopwatch: Stopwatch,
}

/// What one backend made of one variant.
struct Outcome {
    measured: Measurement,
    verdict: Verdict,
    picture: PictureCheck,
    image: Image,
    difference: Difference,
}

/// The pixels beside an edge where a backend's frame visibly shows another triangle.
fn strays(reference: &Reference, exact: &Image, frame: &Image, latitude: Latitude) -> Vec<bool> {
    let suspects: Vec<_> = exact.errors(frame).map(|error| error > VISIBLE).collect();
    beside_an_edge(reference, latitude, &suspects)
}

/// What the reference makes of a case.
struct Expectation<'a> {
    /// Of the first variant, if that is a frame.
    reference: Option<Reference<'a>>,
    /// For each variant, what a timed run must leave.
    outputs: Vec<Image>,
    first: Truth,
}

impl<'a> Expectation<'a> {
    fn new(case: &'a Case) -> Result<Self> {
        let reference = case.variants[0].scene().map(Reference::new).transpose()?;
        let output = |(index, variant): (usize, &Variant)| match (&variant.subject, &reference) {
            (Subject::Frame(_), Some(reference)) if index == 0 => Ok(reference.image()),
            (Subject::Frame(scene) | Subject::Shaded(scene, _), _) => Ok(reference::render(scene)?),
            (Subject::Kernel(kernel), _) => Ok(kernel.sums()),
        };
        let outputs = case.variants.iter().enumerate().map(output).collect::<Result<Vec<_>>>()?;
        let first = Truth::new(match &case.variants[0].subject {
            Subject::Kernel(kernel) => kernel.truth(),
            _ => outputs[0].clone(),
        })?;
        Ok(Self { reference, outputs, first })
    }

    fn truth<'s>(&'s self, case: &'s Case) -> Result<&'s Truth> {
        match &case.standard {
            Standard::Picture { truth, .. } => (***truth).as_ref().map_err(Clone::clone),
            Standard::First | Standard::Itself => Ok(&self.first),
        }
    }
}

impl Station {
    /// An outcome for each variant, and last for the control.
    fn measure(
        &mut self,
        case: &Case,
        expected: &Expectation,
        rounds: Rounds,
    ) -> Result<Vec<Outcome>> {
        let places = || (0..case.variants.len()).chain([0]);
        let load = |place: usize| case.variants[place].workload(&self.backend);
        let mut workloads = places().map(load).collect::<Result<Vec<_>>>()?;
        let measurements = self.stopwatch.compare(&mut workloads, rounds)?;
        let control = measurements[case.variants.len()].ratio.median;

        let mut outcomes: Vec<Outcome> = Vec::new();
        let mut stray = Vec::new();
        for ((place, mut workload), measured) in places().zip(workloads).zip(measurements) {
            let image = workload.picture()?;
            if let (true, Some(reference)) = (outcomes.is_empty(), &expected.reference) {
                stray = strays(reference, &expected.outputs[0], &image, self.latitude);
            }
            let output = &expected.outputs[place];
            let picture = self.check(&case.variants[place], output, workload.as_mut(), &image)?;
            // FLIP costs more than the timing does, and a control repeats its baseline's picture.
            let difference = match outcomes.iter().find(|earlier| earlier.image == image) {
                Some(earlier) => earlier.difference.clone(),
                None if matches!(case.standard, Standard::Itself) && place > 0 => {
                    Truth::new(output.clone())?.difference(&image, &stray)?
                }
                None => expected.truth(case)?.difference(&image, &stray)?,
            };
            let is_control = outcomes.len() == case.variants.len();
            let verdict = Verdict::of(measured.ratio, if is_control { 1.0 } else { control });
            outcomes.push(Outcome { measured, verdict, picture, image, difference });
        }
        Ok(outcomes)
    }

    fn check(
        &self,
        variant: &Variant,
        expected: &Image,
        workload: &mut dyn Workload,
        picture: &Image,
    ) -> Result<PictureCheck> {
        let timed = workload.timed_output()?;
        let actual = timed.as_ref().unwrap_or(picture);
        let is_right = match (&variant.subject, &self.backend) {
            (Subject::Kernel(kernel), _) => kernel.is_right(expected, actual),
            (Subject::Frame(scene), Backend::Cpu(_) | Backend::Gpu(_)) => {
                picture_check::is_right(scene, expected, actual, self.latitude)?
            }
            _ => return Ok(PictureCheck::Unchecked),
        };
        Ok(if is_right { PictureCheck::Right } else { PictureCheck::Wrong })
    }

    fn row(&self, study: &str, case: &Case, place: usize, outcome: &Outcome) -> Row {
        let Outcome { measured, difference, .. } = outcome;
        let variant = case.variants.get(place);
        let scene = variant.unwrap_or(&case.variants[0]).scene();
        let calibration = |units: f64| rounded(measured.ms.median / units);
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
            ratio: rounded(measured.ratio.median),
            ratio_low: rounded(measured.ratio.low),
            ratio_high: rounded(measured.ratio.high),
            verdict: outcome.verdict,
            flip_mean: rounded(difference.flip_mean),
            flip_p999: rounded(difference.flip_p999),
            max_error: rounded(difference.max_error),
            pixels: outcome.image.pixels.len(),
            triangles: scene.map(Scene::triangle_count),
            vertices: scene.map(Scene::vertex_count),
            objects: scene.map(|scene| scene.objects.len()),
            lights: scene.map(|scene| scene.lights.len()),
            rounds: measured.rounds,
            timer: measured.timer,
            device: self.backend.device(),
            software_adapter: self.backend.is_software_adapter(),
            against: case.standard.name().into(),
            picture: outcome.picture,
            calibration_ms: measured.calibrated.map(|units| calibration(units.median)),
            calibration_low_ms: measured.calibrated.map(|units| calibration(units.high)),
            calibration_high_ms: measured.calibrated.map(|units| calibration(units.low)),
        }
    }
}

impl Recorder {
    /// Pictures are those of the first backend.
    pub fn new(results: Results, backends: impl IntoIterator<Item = Backend>) -> Result<Self> {
        let station = |backend: Backend| {
            let snaps = matches!(backend, Backend::Cpu(_) | Backend::Gpu(_));
            let latitude = Latitude::of(if snaps { &backend } else { &Backend::Reference })?;
            let stopwatch = Stopwatch::new(&backend)?;
            Ok(Station { backend, latitude, stopwatch })
        };
        let stations = backends.into_iter().map(station).collect::<Result<_>>()?;
        Ok(Self { results, attachments: Vec::new(), study: "parity", stations })
    }

    pub fn gpu(&self) -> Option<Gpu> {
        self.stations.iter().find_map(|station| match &station.backend {
            Backend::Gpu(gpu) => Some(gpu.clone()),
            _ => None,
        })
    }

    /// Adds a sentence to the study's section, once.
    pub fn remark(&mut self, sentence: &str) {
        let remarks = self.results.remarks.entry(self.study.into()).or_default();
        if !remarks.iter().any(|remark| remark == sentence) {
            remarks.push(sentence.into());
        }
    }

    /// Records one point of a chart that has a line for each variant.
    pub fn read(&mut self, sweep: Sweep, x: f64, variant: &str, quantity: Quantity, value: f64) {
        self.results.readings.push(Reading {
            study: self.study.into(),
            sweep: sweep.name.into(),
            axis: sweep.axis.into(),
            x,
            variant: variant.into(),
            quantity: quantity.name.into(),
            value: rounded(value),
            is_error: quantity.is_error,
        });
    }

    pub fn picture_each_backend(&mut self, scene: &Scene) -> Result<()> {
        let gallery =
            Gallery { title: "One scene through each backend".into(), stem: String::new() };
        let reference = Reference::new(scene)?;
        let truth = Truth::new(reference.image())?;
        self.show(&gallery, "reference", &truth.image, None)?;
        for index in 0..self.stations.len() {
            let Station { backend, latitude, .. } = &self.stations[index];
            let (name, image) = (backend.name(), backend.render(scene)?);
            let strays = strays(&reference, &truth.image, &image, *latitude);
            self.show(&gallery, name, &image, Some(&truth.difference(&image, &strays)?))?;
        }
        Ok(())
    }

    pub fn measure(&mut self, case: &Case, rounds: Rounds) -> Result<()> {
        case.remarks.iter().for_each(|remark| self.remark(remark));
        if let Standard::Picture { name, .. } = &case.standard {
            self.remark(&format!("The truth, which error is against, is {name}."));
        }
        let expected = Expectation::new(case)?;
        for index in 0..self.stations.len() {
            let station = &mut self.stations[index];
            if !case.runs_on(&station.backend) {
                continue;
            }
            let outcomes = station.measure(case, &expected, rounds)?;
            let row = |(place, outcome)| station.row(self.study, case, place, outcome);
            self.results.rows.extend(outcomes.iter().enumerate().map(row));
            if index == 0 && !case.pictured.is_empty() {
                self.show_case(case, &expected, &outcomes)?;
            }
        }
        Ok(())
    }

    fn show_case(
        &mut self,
        case: &Case,
        expected: &Expectation,
        outcomes: &[Outcome],
    ) -> Result<()> {
        let (Sweep { name, axis }, backend) = (case.sweep, self.stations[0].backend.name());
        let gallery = match axis {
            "" => Gallery { title: format!("Drawn by {backend}"), stem: String::new() },
            _ => Gallery {
                title: format!("{axis} = {}, drawn by {backend}", plain(case.x)),
                stem: format!("{name} {}", case.x),
            },
        };
        let is_itself = matches!(case.standard, Standard::Itself);
        if !is_itself {
            let name = if matches!(case.standard, Standard::First) { "reference" } else { "truth" };
            self.show(&gallery, name, &expected.truth(case)?.image, None)?;
        }
        for (variant, outcome) in case.variants.iter().zip(outcomes) {
            if case.pictured.contains(&variant.name) {
                let difference = (!is_itself).then_some(&outcome.difference);
                self.show(&gallery, &short_name(&variant.name), &outcome.image, difference)?;
            }
        }
        Ok(())
    }
}

/// What a reading is of.
#[derive(Clone, Copy)]
pub struct Quantity {
    /// With its unit, as a chart's axis says it.
    pub name: &'static str,
    /// Whether more is worse, so that `regress` watches it.
    pub is_error: bool,
}
