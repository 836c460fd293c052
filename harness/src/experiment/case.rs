//! One comparison: some variants of one piece of work.

use gpu_impl::Float;
use lighting_core::scene::{Scene, SceneError};
use lighting_core::technique::{Choice, Technique};
use lightlab_common::error::Result;
use lightlab_report::records::variant::{self, Setting};

use super::error_reference::ErrorReference;
use super::kernel::Kernel;
use crate::backend::{Backend, Workload};

#[derive(Clone)]
pub enum Subject {
    Frame(Box<Scene>),
    Kernel(Kernel),
}

#[derive(Clone)]
pub struct Variant {
    /// The `KEY=VALUE` words that make it, or a plain name.
    pub name: String,
    pub subject: Subject,
}

impl Variant {
    pub fn new(name: impl Into<String>, scene: Scene) -> Self {
        Self { name: name.into(), subject: Subject::Frame(Box::new(scene)) }
    }

    pub fn of_kernel(name: impl Into<String>, kernel: Kernel) -> Self {
        Self { name: name.into(), subject: Subject::Kernel(kernel) }
    }

    /// The scene with one choice set to each of the values in turn. `key` names that choice.
    pub fn each<T: Choice>(
        scene: &Scene,
        key: &str,
        values: &[T],
        field: fn(&mut Technique) -> &mut T,
    ) -> Vec<Self> {
        let variant = |&value: &T| {
            let mut scene = scene.clone();
            *field(&mut scene.technique) = value;
            Self::new(variant::name(&[Setting::technique(key, value.name())]), scene)
        };
        values.iter().map(variant).collect()
    }

    /// The scene under some settings of its technique, unless it refuses them. Settings that light
    /// the vertices leave out its normal maps, and say so in the variant's name.
    pub fn under(scene: &Scene, settings: &[Setting]) -> Option<Self> {
        let without_maps = [settings, &[Setting::technique("normal_mapping", "none")]].concat();
        let is_asked =
            settings.iter().any(|setting| setting.technique_key() == Some("normal_mapping"));
        [settings, &without_maps].into_iter().take(if is_asked { 1 } else { 2 }).find_map(
            |settings| {
                let mut scene = scene.clone();
                for setting in settings {
                    scene.technique =
                        scene.technique.with(setting.technique_key()?, &setting.value)?;
                }
                scene.validate().is_ok().then(|| Self::new(variant::name(settings), scene))
            },
        )
    }

    pub fn scene(&self) -> Option<&Scene> {
        match &self.subject {
            Subject::Frame(scene) => Some(scene),
            Subject::Kernel(_) => None,
        }
    }

    /// Whether the user's own function lights it.
    pub fn is_shader(&self) -> bool {
        self.scene().is_some_and(|scene| scene.custom_lighting.is_some())
    }

    /// Whether it has a meaning, and is within the limits.
    pub fn validate(&self) -> Result<(), SceneError> {
        self.scene().map_or(Ok(()), Scene::validate)
    }

    pub fn workload(&self, backend: &Backend) -> Result<Box<dyn Workload>> {
        match &self.subject {
            Subject::Frame(scene) => backend.load(scene),
            Subject::Kernel(kernel) => kernel.workload(backend),
        }
    }
}

/// A series of cases that differ in one quantity.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub name: &'static str,
    /// A plural reads after the number ("8 lights"), and anything else before it ("shininess 8").
    pub axis: &'static str,
}

#[derive(Clone)]
pub struct Case {
    pub sweep: Sweep,
    pub x: f64,
    /// The first is the baseline for time.
    pub variants: Vec<Variant>,
    pub error_reference: ErrorReference,
    /// The variants that the report shows pictures of, by name.
    pub pictured: Vec<String>,
    /// What the sweep holds fixed that a reader must know, as a phrase.
    pub setting: String,
    /// Sentences on how the scene was changed, or which other one was taken.
    pub remarks: Vec<String>,
    /// The one among those that says that the user's scene could not be used.
    pub stand_in: Option<String>,
    /// Whether a rule of thumb rests on a small difference in it, so that it gets more time.
    pub is_decisive: bool,
    /// How it departs from the scene as it stands, as a phrase for the advice.
    pub basis: String,
    /// Whether it draws the user's scene with its own materials.
    pub is_own_subject: bool,
    /// Whether a further view would add nothing, since its variants draw one picture.
    pub is_for_one_view: bool,
}

impl Sweep {
    pub fn case(self, x: f64, variants: Vec<Variant>) -> Case {
        Case {
            sweep: self,
            x,
            variants,
            error_reference: ErrorReference::First,
            pictured: Vec::new(),
            setting: String::new(),
            remarks: Vec::new(),
            stand_in: None,
            is_decisive: false,
            basis: String::new(),
            is_own_subject: true,
            is_for_one_view: false,
        }
    }

    /// The one case of the scene under each value of a key, without those that it refuses.
    pub fn among(self, scene: &Scene, key: &str, values: &[&str]) -> Case {
        let variant = |value| Variant::under(scene, &[Setting::technique(key, value)]);
        self.case(scene.triangle_count() as f64, values.iter().filter_map(variant).collect())
    }
}

impl Case {
    pub fn with_setting(self, setting: &str) -> Self {
        Self { setting: setting.into(), ..self }
    }

    pub fn with_remarks(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }

    pub fn decisive(self) -> Self {
        Self { is_decisive: true, ..self }
    }

    /// Adds a way in which it departs from the scene as it stands.
    pub fn judged(self, basis: &str) -> Self {
        let basis = [basis, &self.basis].into_iter().filter(|part| !part.is_empty());
        Self { basis: basis.collect::<Vec<_>>().join(" and "), ..self }
    }

    /// For a case that draws something else than the user's scene: `basis` says what.
    pub fn staged(self, basis: &str) -> Self {
        Self { is_own_subject: false, ..self.judged(basis) }
    }

    pub fn for_one_view(self) -> Self {
        Self { is_for_one_view: true, ..self }
    }

    pub fn against(self, error_reference: ErrorReference) -> Self {
        Self { error_reference, ..self }
    }

    /// Shows the variants at these indices, beside what they are measured against.
    pub fn showing(self, indices: &[usize]) -> Self {
        let shown = indices.iter().filter_map(|&index| self.variants.get(index));
        Self { pictured: shown.map(|variant| variant.name.clone()).collect(), ..self }
    }

    /// For a case in which any variant may be the choice.
    pub fn showing_all(self) -> Self {
        Self {
            pictured: self.variants.iter().map(|variant| variant.name.clone()).collect(),
            ..self
        }
    }

    pub fn runs_on(&self, backend: &Backend) -> bool {
        let needs_f16 = |variant: &Variant| matches!(&variant.subject, Subject::Kernel(kernel) if kernel.float != Float::F32);
        matches!(backend, Backend::Gpu(gpu) if gpu.adapter().f16)
            || !self.variants.iter().any(needs_f16)
    }
}
