//! Measures one case at a time, into rows and pictures.

use gpu_impl::Gpu;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::{plain, rounded};
use lightlab_truth::metrics::Truth;
use lightlab_truth::reference::Reference;

use super::case::{Case, Sweep};
use super::gallery::Gallery;
use super::standard::ErrorReference;
use super::station::{BackendRunner, Expectation, Outcome, strays};
use crate::backend::Backend;
use crate::measure::Rounds;
use crate::records::{Attachment, Reading, Results, short_name};

pub struct Recorder {
    pub results: Results,
    pub attachments: Vec<Attachment>,
    /// The one that is being recorded.
    pub study: &'static str,
    stations: Vec<BackendRunner>,
}

impl Recorder {
    /// Pictures are those of the first backend.
    pub fn new(results: Results, backends: impl IntoIterator<Item = Backend>) -> Result<Self> {
        let stations = backends.into_iter().map(BackendRunner::new).collect::<Result<_>>()?;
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
            let BackendRunner { backend, precision, .. } = &self.stations[index];
            let (name, image) = (backend.name(), backend.render(scene)?);
            let strays = strays(&reference, &truth.image, &image, *precision);
            self.show(&gallery, name, &image, Some(&truth.difference(&image, &strays)?))?;
        }
        Ok(())
    }

    pub fn measure(&mut self, case: &Case, rounds: Rounds) -> Result<()> {
        case.remarks.iter().for_each(|remark| self.remark(remark));
        if let ErrorReference::Picture { name, .. } = &case.standard {
            let comma = if case.setting.is_empty() { "" } else { ", " };
            self.remark(&format!("Error is against {name}{comma}{}.", case.setting));
        }
        // A driver compiles on one core, so the reference draws meanwhile. Both end before timing.
        let (loaded, expected) = std::thread::scope(|scope| {
            let expected = scope.spawn(|| Expectation::new(case));
            let loaded: Result<Vec<_>> =
                self.stations.iter().map(|station| station.load(case)).collect();
            (loaded, expected.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let expected = expected?;
        for (index, workloads) in loaded?.into_iter().enumerate().filter(|(_, all)| !all.is_empty())
        {
            let station = &mut self.stations[index];
            let outcomes = station.measure(case, workloads, &expected, rounds)?;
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
        let is_itself = matches!(case.standard, ErrorReference::Itself);
        if !is_itself {
            let name =
                if matches!(case.standard, ErrorReference::First) { "reference" } else { "truth" };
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
