//! Parity on this machine: every formula on every implementation, then whole frames.

use gpu_impl::Gpu;
use lighting_core::formula::Formula;
use lighting_core::scene::Scene;

use super::formulas::{Implementation, Suite};
use super::frames::Expected;
use super::subpixel;
use crate::error::Result;
use crate::progress::Progress;
use crate::records::{Attachment, FrameParity, Parity};
use crate::{load, scenes};

/// Between them these use every value of every technique and every mode of fog, and cut objects
/// with the near and the far plane. A key without a table is a technique's.
const TECHNIQUES: [&str; 5] = [
    "",
    "shading=vertex space=eye specular=phong exponent=multiply spot=hard fog_distance=vertex \
     fog.mode=linear fog.start=3 fog.end=20",
    "shading=mixed space=object exponent=table viewer=infinite spot=linear fog_distance=planar \
     fog.mode=exponential-squared fog.density=0.06",
    "exponent=table-2d fog_function=table space=object table_bits=8 fog.density=0.05",
    "shading=mixed specular=phong fog.density=0.05 fog.base=2 camera.near=5.9 camera.far=11.7",
];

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
        let in_full = |setting: &str| {
            format!(
                "{}{setting}",
                if setting.starts_with("fog.") || setting.starts_with("camera.") {
                    ""
                } else {
                    "technique."
                }
            )
        };
        let mut subjects = Vec::new();
        for (index, name) in scenes::names().into_iter().enumerate() {
            for (_, keys) in TECHNIQUES
                .iter()
                .enumerate()
                .filter(|&(set, _)| every_set || set == index % TECHNIQUES.len())
            {
                let size = scenes::HALF_SIZE.map(String::from);
                let settings = size.into_iter().chain(keys.split_whitespace().map(in_full));
                let settings: Vec<_> = settings.chain(overrides.iter().cloned()).collect();
                subjects.push(Self {
                    changes: (*keys).into(),
                    ..Self::of(&load::scene(name, &settings)?)
                });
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
        let mut parity = Parity { seed: self.seed, ..Parity::default() };
        let implementations = Implementation::all(gpu);
        for &formula in Formula::ALL {
            progress.step(format!("parity: {}", formula.name()), 1);
            let suite = Suite::new(formula, self.seed, self.cases);
            for implementation in &implementations {
                let (row, curve) = suite.run(implementation)?;
                parity.formulas.push(row);
                parity.curves.extend(curve);
            }
        }

        let backends = subpixel::rasterisers(gpu)?;
        let mut attachments = Vec::new();
        for (index, subject) in self.subjects.iter().enumerate() {
            progress.step(format!("parity: {}", subject.name), 1);
            let expected = Expected::new(&subject.scene)?;
            for &(ref backend, subpixel_bits) in &backends {
                let actual = backend.render(&subject.scene)?;
                let comparison = expected.compare(&actual, subpixel_bits);
                let mut images = Vec::new();
                if !comparison.counts.passed {
                    for (role, bytes) in expected.failure_images(&actual, &comparison)? {
                        let name = format!("parity-{index}-{}-{role}.png", backend.name());
                        images.push(name.clone());
                        attachments.push(Attachment { name, bytes });
                    }
                }
                parity.frames.push(FrameParity {
                    scene: subject.name.clone(),
                    changes: subject.changes.clone(),
                    width: actual.width,
                    height: actual.height,
                    backend: backend.name().into(),
                    subpixel_bits,
                    counts: comparison.counts,
                    images,
                });
            }
        }
        Ok((parity, attachments))
    }
}
