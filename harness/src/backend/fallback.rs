//! Chooses the first of a scene's `[[techniques]]` that a backend can draw.

use std::borrow::Cow;

use lighting_core::scene::{Fallback, Scene};
use lightlab_common::error::{Error, Result};
use serde::Serialize;

use crate::backend::Backend;

pub struct Chosen<'a> {
    /// With the entry applied, and no list left.
    pub scene: Cow<'a, Scene>,
    /// `None` if the scene lists no techniques.
    pub taken: Option<Taken>,
}

#[derive(Serialize)]
pub struct Taken {
    pub name: String,
    /// The entries before it.
    pub passed_over: Vec<PassedOver>,
}

#[derive(Serialize)]
pub struct PassedOver {
    pub name: String,
    pub reason: String,
}

fn reasons(passed_over: &[PassedOver]) -> String {
    passed_over.iter().map(|entry| format!("\n  not `{}`: {}", entry.name, entry.reason)).collect()
}

impl Chosen<'_> {
    /// Which entry was taken and why, as whole lines.
    pub fn text(&self) -> String {
        self.taken.as_ref().map_or(String::new(), |Taken { name, passed_over }| {
            format!(
                "took technique `{name}`, the first that this backend can draw{}\n",
                reasons(passed_over)
            )
        })
    }
}

impl Backend {
    /// The scene under the first of its techniques that this backend's features and limits allow.
    pub fn choose<'a>(&self, scene: &'a Scene) -> Result<Chosen<'a>> {
        if scene.fallbacks.is_empty() {
            return Ok(Chosen { scene: Cow::Borrowed(scene), taken: None });
        }
        let mut passed_over = Vec::new();
        for fallback in &scene.fallbacks {
            let (name, candidate) = (fallback.name.clone(), scene.with_fallback(fallback)?);
            match self.objection(fallback, &candidate) {
                Some(reason) => passed_over.push(PassedOver { name, reason }),
                None => {
                    return Ok(Chosen {
                        scene: Cow::Owned(candidate),
                        taken: Some(Taken { name, passed_over }),
                    });
                }
            }
        }
        let (backend, reasons) = (self.name(), reasons(&passed_over));
        Err(Error::new(format_args!(
            "{backend} can draw none of the scene's `techniques`:{reasons}"
        )))
    }

    /// Why this backend cannot take a fallback. Only a GPU adapter can lack a feature.
    fn objection(&self, fallback: &Fallback, scene: &Scene) -> Option<String> {
        let Self::Gpu(gpu) = self else {
            return scene.validate().err().map(|error| error.to_string());
        };
        let lacking = fallback.requires.iter().find(|feature| !gpu.has_feature(feature));
        let lacking =
            lacking.map(|feature| format!("it requires {feature}, which the adapter lacks"));
        lacking.or_else(|| gpu.admits(scene).err().map(|error| error.to_string()))
    }
}
