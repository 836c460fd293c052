//! One comparison: some variants of one piece of work.

use gpu_impl::Float;

use lighting_core::scene::{Scene, SceneError};
use lighting_core::technique::{Choice, Technique};

use super::kernel;
use crate::backend::Backend;
use crate::error::Result;
use crate::measure::Workload;

#[derive(Clone)]
pub enum Subject {
    Frame(Box<Scene>),
    /// The bare exponent kernel, over one highlight.
    Kernel {
        shininess: f64,
    },
}

#[derive(Clone)]
pub struct Variant {
    pub name: String,
    pub technique: Technique,
    /// Only a kernel on an adapter that has f16 can be anything but single precision.
    pub float: Float,
}

impl Variant {
    /// `base` with one choice set to each of the values in turn. `key` names that choice.
    pub fn each<T: Choice>(
        base: Technique,
        key: &str,
        values: &[T],
        field: fn(&mut Technique) -> &mut T,
    ) -> Vec<Self> {
        let variant = |&value: &T| {
            let mut technique = base;
            *field(&mut technique) = value;
            Self { name: format!("technique.{key}={}", value.name()), technique, float: Float::F32 }
        };
        values.iter().map(variant).collect()
    }
}

/// A series of cases that differ in one quantity.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub name: &'static str,
    pub axis: &'static str,
}

#[derive(Clone)]
pub struct Case {
    pub sweep: Sweep,
    pub x: f64,
    pub subject: Subject,
    /// The first is the most accurate: the baseline for time, and on the reference, for error.
    pub variants: Vec<Variant>,
    /// How many variants after the first the report shows pictures of.
    pub pictured: usize,
    /// What the sweep holds fixed that a reader must know, as a phrase.
    pub setting: String,
}

impl Sweep {
    pub fn frame(self, x: f64, scene: Scene, variants: Vec<Variant>) -> Case {
        Case {
            sweep: self,
            x,
            subject: Subject::Frame(Box::new(scene)),
            variants,
            pictured: 0,
            setting: String::new(),
        }
    }

    pub fn kernel(self, x: f64, shininess: f64, variants: Vec<Variant>) -> Case {
        Case {
            sweep: self,
            x,
            subject: Subject::Kernel { shininess },
            variants,
            pictured: 0,
            setting: String::new(),
        }
    }
}

fn under(scene: &Scene, variant: &Variant) -> Scene {
    let mut scene = scene.clone();
    scene.technique = variant.technique;
    scene
}

impl Case {
    pub fn with_setting(self, setting: &str) -> Self {
        Self { setting: setting.into(), ..self }
    }

    /// Whether the variant is within the limits for this case.
    pub fn allows(&self, variant: &Variant) -> Result<(), SceneError> {
        match &self.subject {
            Subject::Frame(scene) => under(scene, variant).validate(),
            Subject::Kernel { .. } => Ok(()),
        }
    }

    pub fn runs_on(&self, backend: &Backend) -> bool {
        let has_f16 = matches!(backend, Backend::Gpu(gpu) if gpu.adapter().f16);
        has_f16 || self.variants.iter().all(|variant| variant.float == Float::F32)
    }

    pub fn workload(&self, backend: &Backend, variant: &Variant) -> Result<Box<dyn Workload>> {
        match self.subject {
            Subject::Frame(ref scene) => backend.load(&under(scene, variant)),
            Subject::Kernel { shininess } => kernel::workload(backend, variant, shininess),
        }
    }

    /// The subject under its first variant, which every variant's error is measured against.
    pub fn baseline(&self) -> Subject {
        match &self.subject {
            Subject::Frame(scene) => Subject::Frame(Box::new(under(scene, &self.variants[0]))),
            kernel => kernel.clone(),
        }
    }
}
