//! What a case's errors are measured against.

use std::sync::{Arc, LazyLock};

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_report::records::{AGAINST_FIRST, Against};
use lightlab_truth::metrics::Truth;

type Lazy = LazyLock<Result<Truth>, Box<dyn FnOnce() -> Result<Truth> + Send>>;

#[derive(Clone, Default)]
pub enum ErrorReference {
    /// The first variant, drawn by the reference.
    #[default]
    First,
    /// Each variant's own picture on the reference, for variants that are meant to differ.
    Itself,
    Picture {
        /// As it reads after "against".
        name: String,
        truth: Arc<Lazy>,
    },
    /// The first variant's scene, drawn in some other way. It can be drawn from any view.
    Drawn { name: &'static str, draw: fn(&Scene) -> Result<Image> },
}

impl ErrorReference {
    /// Any picture. It is made when it is first needed, and once for all clones.
    pub fn picture(name: &str, make: impl FnOnce() -> Result<Image> + Send + 'static) -> Self {
        let truth: Lazy = LazyLock::new(Box::new(|| Truth::new(make()?)));
        Self::Picture { name: name.into(), truth: Arc::new(truth) }
    }

    pub fn kind(&self) -> Against {
        match self {
            Self::First => Against::First,
            Self::Itself => Against::Itself,
            Self::Picture { .. } | Self::Drawn { .. } => Against::Picture,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::First => AGAINST_FIRST,
            Self::Itself => "the same variant on the reference",
            Self::Picture { name, .. } => name,
            Self::Drawn { name, .. } => name,
        }
    }

    /// `scene` is the first variant's, and `exact` the reference's picture of it.
    pub fn truth(&self, scene: &Scene, exact: &Image) -> Result<Truth> {
        match self {
            Self::First | Self::Itself => Truth::shown_through(exact.clone(), scene.view_transform),
            Self::Picture { truth, .. } => (***truth).clone()?.through(scene.view_transform),
            Self::Drawn { draw, .. } => Truth::shown_through(draw(scene)?, scene.view_transform),
        }
    }
}
