//! One comparison: some variants of one piece of work.

use gpu_impl::Float;
use lighting_core::scene::{Scene, SceneError};
use lighting_core::technique::{Choice, Technique};
use lightlab_common::error::Result;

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
            Self::new(format!("technique.{key}={}", value.name()), scene)
        };
        values.iter().map(variant).collect()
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
        }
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

    pub fn against(self, error_reference: ErrorReference) -> Self {
        Self { error_reference, ..self }
    }

    /// Shows the variants at these indices, beside what they are measured against.
    pub fn showing(self, indices: &[usize]) -> Self {
        let shown = indices.iter().filter_map(|&index| self.variants.get(index));
        Self { pictured: shown.map(|variant| variant.name.clone()).collect(), ..self }
    }

    pub fn runs_on(&self, backend: &Backend) -> bool {
        let needs_f16 = |variant: &Variant| matches!(&variant.subject, Subject::Kernel(kernel) if kernel.float != Float::F32);
        matches!(backend, Backend::Gpu(gpu) if gpu.adapter().f16)
            || !self.variants.iter().any(needs_f16)
    }
}
