//! Runs parity on this machine: every formula on every implementation, then complete frames.

use gpu_impl::Gpu;
use lighting_core::formulas::registry::Formula;
use lighting_core::scene::Scene;
use lightlab_assets::{load, scenes};
use lightlab_common::error::Result;
use lightlab_common::progress::Progress;
use lightlab_report::records::{Attachment, FrameParity, Parity};
use lightlab_truth::legal::Expected;

use super::formulas::{Implementation, Suite};
use super::{precision, samples, variations};
use crate::backend::Backend;
use crate::threads::joined;

/// A scene whose frames are to be compared.
pub struct Subject {
    pub name: String,
    /// What was changed from the scene as it is written.
    pub changes: String,
    pub scene: Scene,
}

impl Subject {
    pub fn of(loaded: &load::Loaded) -> Self {
        Self { name: loaded.name.clone(), changes: String::new(), scene: loaded.scene.clone() }
    }

    /// Every built-in scene at half size: under each set of techniques, or under one set each.
    pub fn built_in(every_set: bool, overrides: &[String]) -> Result<Vec<Self>> {
        let mut subjects = Vec::new();
        for (index, name) in scenes::names().into_iter().enumerate() {
            let sets = variations::of(name);
            let chosen =
                sets.iter().enumerate().filter(|&(set, _)| every_set || set == index % sets.len());
            for (_, keys) in chosen {
                let small = scenes::HALF_SIZE.into_iter().chain(["technique.shadow_size=256"]);
                let settings = small.map(String::from).chain(variations::settings(keys));
                let settings: Vec<_> = settings.chain(overrides.iter().cloned()).collect();
                let mut loaded = load::scene(name, &settings)?;
                if keys.contains(variations::PAINTED) {
                    variations::paint(&mut loaded.scene)?;
                }
                subjects.push(Self { changes: (*keys).into(), ..Self::of(&loaded) });
            }
        }
        Ok(subjects)
    }
}

pub struct Plan {
    pub subjects: Vec<Subject>,
    pub seed: u64,
    /// Generated cases for each formula.
    pub cases: usize,
}

impl Plan {
    pub fn steps(&self) -> usize {
        Formula::ALL.len() + self.subjects.len()
    }

    /// The results, and the images of each frame that failed.
    pub fn run(&self, gpu: Option<&Gpu>, progress: &Progress) -> Result<(Parity, Vec<Attachment>)> {
        // Each half spends much of its time waiting for a driver that compiles on one core.
        let (formulas, frames) = std::thread::scope(|scope| {
            let frames = scope.spawn(|| self.frames(gpu, progress));
            (self.formulas(gpu, progress), joined(frames))
        });
        let (parity, (frames, attachments)) = (formulas?, frames?);
        Ok((Parity { frames, ..parity }, attachments))
    }

    fn formulas(&self, gpu: Option<&Gpu>, progress: &Progress) -> Result<Parity> {
        let mut parity = Parity { seed: self.seed, ..Parity::default() };
        let implementations = Implementation::all(gpu);
        let suite_of = |formula: &Formula| Suite::new(*formula, self.seed, self.cases);
        let mut next = Formula::ALL.first().map(suite_of);
        for (index, formula) in Formula::ALL.iter().enumerate() {
            progress.step(format!("parity: {}", formula.name()), 1);
            let Some(suite) = next.take() else { break };
            // A driver compiles on one core, so the next formula's tolerances are derived meanwhile.
            let checked = rayon::in_place_scope(|scope| {
                scope.spawn(|_| next = Formula::ALL.get(index + 1).map(suite_of));
                implementations.iter().map(|it| suite.run(it)).collect::<Result<Vec<_>>>()
            });
            for (row, curve) in checked? {
                parity.formulas.push(row);
                parity.curves.extend(curve);
            }
        }
        Ok(parity)
    }

    fn frames(
        &self,
        gpu: Option<&Gpu>,
        progress: &Progress,
    ) -> Result<(Vec<FrameParity>, Vec<Attachment>)> {
        let backends = precision::rasterisers(gpu)?;
        let (mut frames, mut attachments) = (Vec::new(), Vec::new());
        for (index, subject) in self.subjects.iter().enumerate() {
            progress.step(format!("parity: {}", subject.name), 1);
            let scene_for = |(backend, _): &(Backend, _)| {
                backend.choose(&subject.scene).map(|chosen| chosen.scene)
            };
            let scenes = backends.iter().map(scene_for).collect::<Result<Vec<_>>>()?;
            let mut expected = Expected::new(&scenes[0])?;
            for (&(ref backend, precision), scene) in backends.iter().zip(&scenes) {
                // Each backend is compared with the reference under the fallback technique that it
                // took.
                if scene.technique != scenes[0].technique {
                    expected = Expected::new(scene)?;
                }
                let actual = samples(backend, scene)?;
                let comparison = expected.compare(&actual, precision);
                let mut images = Vec::new();
                if !comparison.counts.passed {
                    for (role, bytes) in expected.failure_images(&actual, &comparison)? {
                        let name = format!("parity-{index}-{}-{role}.png", backend.name());
                        images.push(name.clone());
                        attachments.push(Attachment { name, bytes });
                    }
                }
                frames.push(FrameParity {
                    scene: subject.name.clone(),
                    changes: subject.changes.clone(),
                    width: actual.width,
                    height: actual.height,
                    backend: backend.name().into(),
                    subpixel_bits: precision.subpixel_bits,
                    counts: comparison.counts,
                    images,
                });
            }
        }
        Ok((frames, attachments))
    }
}
