//! Measures one case at a time, into rows and pictures.

mod shipped;

use gpu_impl::Gpu;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::{plain, rounded};
use lightlab_cost::Compilers;
use lightlab_report::records::variant::Setting;
use lightlab_report::records::{
    Against, Attachment, Conditions, FOLLOW_UP, PARITY, Reading, Results, short_name,
};
use lightlab_truth::metrics::{Difference, Truth};
use lightlab_truth::reference::Reference;

use super::case::{Case, Sweep};
use super::costs;
use super::error_reference::ErrorReference;
use super::gallery::Gallery;
use super::quality::{Quality, covered};
use super::runner::{BackendRunner, Expectation, Outcome, coverage_differences};
use super::shipping::Shipping;
use super::view_contents::ViewContents;
use crate::backend::Backend;
use crate::measure::Rounds;
use crate::threads::joined;

/// How long a case is timed.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub rounds: Rounds,
    /// On a software adapter, if the case is to run there.
    pub software_rounds: Option<Rounds>,
}

impl Schedule {
    fn on(self, backend: &Backend) -> Option<Rounds> {
        if backend.is_software_adapter() { self.software_rounds } else { Some(self.rounds) }
    }
}

/// What the views showed of a variant on one backend, kept for the study's follow-up.
struct Known {
    study: &'static str,
    backend: &'static str,
    variant: String,
    quality: Quality,
}

pub struct Recorder {
    pub results: Results,
    pub attachments: Vec<Attachment>,
    /// The one that is being recorded.
    pub study: &'static str,
    runners: Vec<BackendRunner>,
    known: Vec<Known>,
}

impl Recorder {
    /// Pictures are those of the first backend.
    pub fn new(results: Results, backends: impl IntoIterator<Item = Backend>) -> Result<Self> {
        let runners = backends.into_iter().map(BackendRunner::new).collect::<Result<_>>()?;
        Ok(Self { results, attachments: Vec::new(), study: PARITY, runners, known: Vec::new() })
    }

    pub fn gpu(&self) -> Option<Gpu> {
        self.runners.iter().find_map(|runner| match &runner.backend {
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

    /// Records a picture, and its FLIP map if it has a difference.
    pub fn show(
        &mut self,
        gallery: &Gallery,
        name: &str,
        image: &Image,
        difference: Option<&Difference>,
    ) -> Result<()> {
        let errors = difference.map(|difference| (difference, difference.over(&covered(image))[0]));
        let picture = gallery.add(self.study, name, image, errors, &mut self.attachments)?;
        self.results.pictures.push(picture);
        Ok(())
    }

    /// Records one point of a chart that has a line for each variant.
    pub fn read(&mut self, sweep: Sweep, x: f64, variant: &str, quantity: Quantity, value: f64) {
        self.results.readings.push(Reading {
            study: self.study.into(),
            sweep: sweep.name.into(),
            axis: sweep.axis.into(),
            x,
            variant: variant.into(),
            quantity: format!("{} ({})", quantity.name, quantity.unit),
            unit: quantity.unit.into(),
            value: rounded(value),
            is_error: quantity.is_error,
        });
    }

    pub fn picture_each_backend(&mut self, scene: &Scene) -> Result<()> {
        let gallery = Gallery::new("One scene through each backend".into(), String::new());
        let reference = Reference::new(scene)?;
        let truth = Truth::shown_through(reference.image(), scene.view_transform)?;
        self.show(&gallery, "reference", &truth.show(&truth.image), None)?;
        for index in 0..self.runners.len() {
            let BackendRunner { backend, precision, .. } = &self.runners[index];
            let (name, image) = (backend.name(), backend.render(scene)?);
            let coverage_differences =
                coverage_differences(&reference, &truth.image, &image, *precision);
            self.show(
                &gallery,
                name,
                &truth.show(&image),
                Some(&truth.difference(&image, &coverage_differences)?),
            )?;
        }
        Ok(())
    }

    fn remark_on(&mut self, case: &Case) {
        case.remarks.iter().for_each(|remark| self.remark(remark));
        self.results
            .stand_ins
            .extend(case.stand_in.clone().map(|remark| (self.study.into(), remark)));
        if case.error_reference.kind() == Against::Picture {
            let (name, comma) =
                (case.error_reference.name(), if case.setting.is_empty() { "" } else { ", " });
            self.remark(&format!("Error is against {name}{comma}{}.", case.setting));
        }
    }

    /// Records what a decision on the case's sweep must know. `blankness` says why its views show nothing.
    fn note_conditions(
        &mut self,
        case: &Case,
        shipping: &Shipping,
        views: usize,
        blankness: Option<String>,
    ) {
        let (study, sweep) = (self.study, case.sweep.name);
        let Some(scene) = case.variants[0].scene() else { return };
        let set: Vec<_> =
            case.variants.iter().flat_map(|variant| Setting::all_in(&variant.name)).collect();
        let own = scene
            .technique
            .settings()
            .into_iter()
            .map(|(key, value)| Setting::technique(key, value));
        // A follow-up leaves out the keys whose shortcuts have failed, and so keeps their values too.
        let earlier =
            self.results.conditions.iter().filter(|old| sweep == FOLLOW_UP && old.study == study);
        let keys =
            set.iter().map(|setting| &setting.key).chain(earlier.flat_map(|old| old.kept.keys()));
        let keys: Vec<_> = keys.cloned().collect();
        let kept = own.filter(|own| keys.contains(&own.key));
        let is_against_a_picture = case.error_reference.kind() == Against::Picture;
        let obstacle = shipping.obstacle.clone().filter(|_| case.is_own_subject);
        self.results.conditions.retain(|old| (&*old.study, &*old.sweep) != (study, sweep));
        self.results.conditions.push(Conditions {
            study: study.into(),
            sweep: sweep.into(),
            size: Some([scene.width, scene.height]),
            views: views as u32,
            basis: case.basis.clone(),
            truth: if is_against_a_picture {
                case.error_reference.name().into()
            } else {
                String::new()
            },
            target: shipping.target.clone(),
            obstacles: blankness.or(obstacle).into_iter().collect(),
            kept: kept.map(|Setting { key, value }| (key, value)).collect(),
            ..Conditions::default()
        });
    }

    /// Records each variant's time, error and compiled cost. A compiler's failure is a remark, and ends
    /// nothing. `shipping` is given if advice is to be decided on the case.
    pub(super) fn measure(
        &mut self,
        case: &Case,
        schedule: Schedule,
        compilers: Option<&Compilers>,
        shipping: Option<&Shipping>,
    ) -> Result<()> {
        self.remark_on(case);
        // A driver compiles on one core, so the other work is done meanwhile. All ends before timing.
        let study = self.study;
        let (loaded, expected, (costs, failures)) = std::thread::scope(|scope| {
            let expected = scope.spawn(|| Expectation::new(case));
            let costs = scope.spawn(|| compilers.map(|it| costs::of_case(study, case, it, None)));
            let load = |runner: &BackendRunner| match schedule.on(&runner.backend) {
                Some(_) => runner.load(case),
                None => Ok(Vec::new()),
            };
            let loaded: Result<Vec<_>> = self.runners.iter().map(load).collect();
            (loaded, joined(expected), joined(costs).unwrap_or_default())
        });
        self.results.costs.extend(costs);
        failures.iter().for_each(|failure| self.remark(failure));
        let expected = expected?;
        if let Some(shipping) = shipping {
            let contents = ViewContents::of(&expected.truth, &covered(&expected.truth.image));
            self.note_conditions(case, shipping, 1, contents.blankness());
        }
        for (index, workloads) in loaded?.into_iter().enumerate() {
            let runner = &mut self.runners[index];
            let Some(rounds) = schedule.on(&runner.backend).filter(|_| !workloads.is_empty())
            else {
                continue;
            };
            let outcomes = runner.measure(case, workloads, &expected, rounds)?;
            let row = |(index, outcome): (_, &Outcome)| {
                runner.row(self.study, case, index, outcome.timed, outcome.quality)
            };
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
        let (Sweep { name, axis }, backend) = (case.sweep, self.runners[0].backend.name());
        let title = format!("{axis} = {}, drawn by {backend}", plain(case.x));
        let gallery = Gallery::new(title, format!("{name} {}", case.x)).of_case(name);
        let is_itself = matches!(case.error_reference, ErrorReference::Itself);
        if !is_itself {
            let name = if matches!(case.error_reference, ErrorReference::First) {
                "reference"
            } else {
                "truth"
            };
            self.show(&gallery, name, &expected.truth.show(&expected.truth.image), None)?;
        }
        for (variant, outcome) in case.variants.iter().zip(outcomes) {
            if case.pictured.contains(&variant.name) {
                let difference = (!is_itself).then_some(&outcome.difference);
                let image = expected.truth.show(&outcome.image);
                self.show(&gallery, &short_name(&variant.name), &image, difference)?;
            }
        }
        Ok(())
    }
}

/// What a reading is of.
#[derive(Clone, Copy)]
pub struct Quantity {
    pub name: &'static str,
    pub unit: &'static str,
    /// Whether more is worse, so that `regress` watches it.
    pub is_error: bool,
}
