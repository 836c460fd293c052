//! What a bake is given, and what it returns.

use std::collections::HashMap;
use std::sync::Arc;

use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Irradiance, Scene, Texture};
use lighting_core::technique::Clamp;
use lightlab_assets::baked::Record;
use lightlab_common::error::Result;

/// A bake's options. Each kind has its own defaults.
#[derive(Clone, Default)]
pub struct Settings {
    pub size: Option<u32>,
    pub samples: Option<u32>,
    pub distance: Option<f64>,
    pub seed: u32,
}

impl Settings {
    pub(super) fn atlas_size(&self) -> u32 {
        self.size.unwrap_or(512)
    }
}

pub struct Baked {
    /// What `baked.json` stores. An irradiance map needs none.
    pub record: Option<Record>,
    /// Each map, with its file name.
    pub maps: Vec<(String, Image)>,
    pub summary: String,
    pub warnings: Vec<String>,
}

impl Baked {
    /// The scene with this bake's maps applied, as the baked scene file would load it, but with its
    /// lights kept.
    pub fn applied_to(&self, scene: &Scene) -> Result<Scene> {
        let mut scene = scene.clone();
        let textures = self.maps.iter().map(|(name, image)| Ok((name.as_str(), texture(image)?)));
        let textures = textures.collect::<Result<HashMap<_, _>>>()?;
        match &self.record {
            Some(record) => record.apply(&mut scene, |name| Ok(textures[name].clone()))?,
            None => {
                (scene.hemisphere, scene.environment.irradiance) =
                    (None, textures.into_values().next().map(Irradiance::Baked))
            }
        }
        scene.technique.clamp = Clamp::None;
        Ok(scene)
    }
}

pub fn texture(image: &Image) -> Result<Arc<Texture>> {
    Ok(Arc::new(Texture::new(image.width, image.height, image.pixels.iter().copied())?))
}
