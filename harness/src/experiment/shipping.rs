//! The scene as it ships, on which advice is decided: at its shipping size, and from each view.

use std::str::FromStr;

use lighting_core::scene::Scene;
use lighting_core::scene::limits::IMAGE_SIDE;
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_report::rows::distinct;

use super::adapt::materials;
use super::view_contents::hidden_lights;
use super::views::{self, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShipSize(pub [u32; 2]);

impl ShipSize {
    const DEFAULT: Self = Self([1920, 1080]);

    /// The size that is asked for; or else the default, unless the scene was given one.
    pub fn of(asked: Option<Self>, loaded: &Loaded) -> Option<Self> {
        asked.or(loaded.guessed.size.then_some(Self::DEFAULT))
    }

    pub fn assignments(self) -> [String; 2] {
        let Self([width, height]) = self;
        [format!("image.width={width}"), format!("image.height={height}")]
    }
}

impl FromStr for ShipSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side =
            |text: &str| text.trim().parse().ok().filter(|side| (1..=IMAGE_SIDE).contains(side));
        let sides = text.split_once(['x', 'X', '×']).and_then(|(a, b)| Some([side(a)?, side(b)?]));
        sides.map(Self).ok_or_else(|| {
            format!(
                "expected WIDTHxHEIGHT, such as 1280x720, with each side from 1 to {IMAGE_SIDE}"
            )
        })
    }
}

/// What `report` and `compare` are told of how the scene ships.
#[derive(Clone, Copy, Default)]
pub struct ShipOptions {
    pub size: Option<ShipSize>,
    pub views: Option<u32>,
    /// Whether a choice may rest on a scene of which a part is not drawn.
    pub is_taken_as_drawn: bool,
}

impl ShipOptions {
    /// Why no choice may rest on the scene as it was loaded, if none may.
    pub fn omission(&self, loaded: &Loaded, draws_glass: bool) -> Option<String> {
        let glass = (!draws_glass && has_glass(&loaded.scene))
            .then(|| "a rasteriser draws no glass or mirror, which the scene has".to_owned());
        let all = distinct(loaded.omissions.iter().cloned().chain(glass));
        let more = match all.len() {
            ..=1 => String::new(),
            count => format!(", and {} more", count - 1),
        };
        all.first().filter(|_| !self.is_taken_as_drawn).map(|first| {
            format!(
                "Part of a material is not drawn ({first}{more}), so a variant may look right only \
                 without it. To choose all the same, add --as-drawn."
            )
        })
    }
}

fn has_glass(scene: &Scene) -> bool {
    materials(scene)
        .any(|own| own.specular_transmission + own.transmission + own.reflectivity > 0.0)
}

pub struct Shipping {
    pub loaded: Loaded,
    pub views: Vec<View>,
    /// Why no advice may rest on it, if none may.
    pub obstacle: Option<String>,
    /// The one GPU that the user named.
    pub target: Option<String>,
}

impl Shipping {
    /// `loaded` is at its shipping size.
    pub fn new(loaded: Loaded, options: &ShipOptions, target: Option<String>) -> Result<Self> {
        let views = views::choose(options.views, &loaded.scene, loaded.guessed)?;
        let scene = &loaded.scene;
        let is_unlit = scene.fog.is_none() && materials(scene).all(|material| material.unlit);
        let unlit = "Every material is unlit, so no setting of the lighting changes the picture. \
            To light one, add --set materials.NAME.unlit=false.";
        let obstacle = is_unlit.then(|| unlit.into()).or(options.omission(&loaded, false));
        let obstacle = obstacle.or(hidden_lights(scene, &views)?);
        Ok(Self { obstacle, loaded, views, target })
    }
}
