//! Measures a case of the scene as it ships, by the steps that `compare` takes.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::listed;
use lightlab_cost::Compilers;
use lightlab_report::records::{Against, FOLLOW_UP, variant};

use super::{Known, Recorder};
use crate::experiment::case::{Case, Variant};
use crate::experiment::gallery::Gallery;
use crate::experiment::judge::{Album, Judge, Judged};
use crate::experiment::quality::Quality;
use crate::experiment::shipping::Shipping;
use crate::experiment::views::View;
use crate::experiment::{costs, timing};
use crate::measure::Rounds;
use crate::threads::joined;

/// A report has dozens of these pictures, and its page holds them all.
const MOST_PIXELS: u32 = 960 * 540;

impl Recorder {
    /// A software adapter is left out, since its times decide nothing.
    pub(in crate::experiment) fn measure_shipped(
        &mut self,
        case: &Case,
        shipping: &Shipping,
        (rounds, is_hurried): (Rounds, bool),
        compilers: Option<&Compilers>,
    ) -> Result<()> {
        self.remark_on(case);
        let views = if case.is_own_subject && !case.is_for_one_view {
            &shipping.views[..]
        } else {
            &shipping.views[..1]
        };
        let (study, mut obstacle) = (self.study, None);
        let (mut qualities, mut unseen) = (Vec::new(), Vec::new());
        // The compilers are other processes. They end before the timing starts.
        let (costs, failures) = std::thread::scope(|scope| -> Result<_> {
            let costs = scope.spawn(|| compilers.map(|all| costs::of_case(study, case, all, None)));
            for index in (0..self.runners.len())
                .filter(|&at| !self.runners[at].backend.is_software_adapter())
                .collect::<Vec<_>>()
            {
                let (own, judged) = self.judge(index, case, views, is_hurried)?;
                obstacle = obstacle.take().or(judged.blankness());
                if index == 0 && case.sweep.name != FOLLOW_UP {
                    unseen = judged.unseen(&case.variants);
                }
                qualities.push((index, own));
            }
            Ok(joined(costs).unwrap_or_default())
        })?;
        self.results.costs.extend(costs);
        failures.iter().for_each(|failure| self.remark(failure));
        if !unseen.is_empty() {
            let cause = format!(
                "No view shows what {} would change.",
                listed(&unseen.iter().map(|name| variant::label(name)).collect::<Vec<_>>())
            );
            self.remark(&cause);
            obstacle = obstacle.or((unseen.len() + 1 == case.variants.len()).then_some(cause));
        }
        self.note_conditions(case, shipping, views.len(), obstacle);
        self.results
            .conditions
            .iter_mut()
            .rev()
            .take(1)
            .for_each(|own| own.unseen = unseen.clone());

        for (index, qualities) in qualities {
            let runner = &mut self.runners[index];
            for (index, timed) in timing::time(runner, case, rounds)?.into_iter().enumerate() {
                let quality = *qualities.get(index).unwrap_or(&qualities[0]);
                self.results.rows.push(runner.row(study, case, index, timed, quality));
            }
        }
        Ok(())
    }

    /// Each variant's quality on one backend. A follow-up draws only its new variants.
    fn judge(
        &mut self,
        runner: usize,
        case: &Case,
        views: &[View],
        is_hurried: bool,
    ) -> Result<(Vec<Quality>, Judged)> {
        let (is_pictured, is_follow_up) = (runner == 0, case.sweep.name == FOLLOW_UP);
        let (study, runner) = (self.study, &self.runners[runner]);
        let backend = runner.backend.name();
        self.known.retain(|known| known.backend != backend || is_follow_up && known.study == study);
        let find = |all: &[Known], variant: &Variant| {
            let is_it = |known: &&Known| known.backend == backend && known.variant == variant.name;
            all.iter().find(is_it).map(|known| known.quality)
        };
        let new = case.variants.iter().filter(|variant| find(&self.known, variant).is_none());
        let new: Vec<_> = new.cloned().collect();

        let mut judged = Judged::default();
        if let Some(scene) = case.variants[0].scene().filter(|_| !new.is_empty()) {
            let painter = |scene: &Scene, exact: &Image| {
                Ok((case.error_reference.truth(scene, exact)?, None))
            };
            let twin = (!is_follow_up).then_some(0);
            let judge =
                Judge { runner, views, scene, painter: &painter, twin, is_hurried, progress: None };
            let (Scene { width, height, .. }, sweep, setting) =
                (scene, case.sweep.name, &case.setting);
            let album = is_pictured.then(|| Album {
                study,
                gallery: Gallery::new(
                    format!("At {width}×{height} {setting}").trim_end().into(),
                    sweep.into(),
                )
                .of_case(sweep)
                .reduced_to(MOST_PIXELS),
                truth_name: if case.error_reference.kind() == Against::First {
                    "reference"
                } else {
                    "truth"
                },
                count: new.len(),
                pictures: &mut self.results.pictures,
                attachments: &mut self.attachments,
            });
            judged = judge.judge(&new, album)?;
        }
        self.known.extend(new.iter().zip(&judged.variants).map(|(variant, judged)| Known {
            study,
            backend,
            variant: variant.name.clone(),
            quality: judged.quality,
        }));
        let qualities = case.variants.iter().filter_map(|variant| find(&self.known, variant));
        Ok((qualities.collect(), judged))
    }
}
