//! Gives the built-in lighting only what a user's function is given, so that the unedited template
//! draws the same picture, and any difference is the function's own.

use lighting_core::scene::{Material, Scene, Signature};
use lighting_core::technique::{Choice, Specular};
use lightlab_assets::load::Loaded;
use lightlab_common::numbers::listed;

use crate::comparison::vary::Vary;

#[derive(Default)]
pub struct Alignment {
    /// For every variant and the truth.
    pub assignments: Vec<String>,
    pub notes: Vec<String>,
    has_a_shader: bool,
    has_a_brdf: bool,
}

impl Alignment {
    /// `scenes` are the variants as they would be without a shader. What is varied stays so.
    pub fn to(signatures: &[Signature], scenes: &[&Loaded], varied: &[Vary]) -> Self {
        let (Some(&signature), Some(first)) = (signatures.first(), scenes.first()) else {
            return Self::default();
        };
        let is_one_kind = signatures.iter().all(|&other| other == signature);
        let has_a_brdf = is_one_kind && signature == Signature::Brdf;
        let mut alignment = Self { has_a_shader: true, has_a_brdf, ..Self::default() };
        let (technique, mut changes) = (first.scene.technique, Vec::new());

        let lobe = if has_a_brdf { Specular::Ggx } else { Specular::Blinn };
        let takes_it = |loaded: &&Loaded| {
            let mut scene = loaded.scene.clone();
            scene.technique.specular = lobe;
            scene.validate().is_ok()
        };
        let changes_lobe = is_one_kind && first.guessed.lobe && scenes.iter().all(takes_it);
        if changes_lobe && technique.specular != lobe {
            alignment.assignments.push(format!("technique.specular={}", lobe.name()));
            changes.push(format!("specular={}", lobe.name()));
        }
        let is_ggx = if changes_lobe { lobe } else { technique.specular } == Specular::Ggx;
        let is_varied = varied.iter().any(|vary| vary.key == "technique.multiscatter");
        if technique.multiscatter && is_ggx && !is_varied {
            alignment.assignments.push("technique.multiscatter=false".into());
            changes.push("multiscatter=false".into());
        }
        if first
            .scene
            .lights
            .iter()
            .any(|light| light.specular.is_some_and(|own| own != light.color))
        {
            changes.push("each light's `color` for its `specular`".into());
        }
        let is_plain = |material: &Material| {
            let (default, maps) = (Material::default(), &material.maps);
            material.unlit
                || material.roughness.is_some()
                    && (material.f0, material.specular_weight)
                        == (default.f0, default.specular_weight)
                    && maps.specular.is_none()
                    && maps.specular_weight.is_none()
        };
        if has_a_brdf && is_ggx && !first.scene.materials.iter().all(is_plain) {
            changes.push("only a base colour, a metallic and a roughness for each material".into());
        }
        alignment.has_a_brdf &= is_ggx;
        alignment.notes.extend((!changes.is_empty()).then(|| {
            format!("To be like the shader, the built-in lighting has {}.", listed(&changes))
        }));
        alignment
    }

    pub fn apply(&self, scene: &mut Scene) {
        if self.has_a_shader {
            scene.lights.iter_mut().for_each(|light| light.specular = None);
        }
        for material in scene.materials.iter_mut().filter(|own| self.has_a_brdf && !own.unlit) {
            *material = plain(material);
        }
    }
}

/// The material as `brdf` is given it.
fn plain(material: &Material) -> Material {
    let (mut plain, default) = (material.clone(), Material::default());
    plain.roughness = material.roughness.or(Some(material.mean_roughness()));
    (plain.f0, plain.specular_weight) = (default.f0, default.specular_weight);
    (plain.maps.specular, plain.maps.specular_weight) = (None, None);
    plain
}
