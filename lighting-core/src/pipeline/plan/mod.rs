//! The plan: everything that is worked out once when a scene is loaded, and that no frame changes.
//! It holds a shader variant for each material and pass, with their tables and derived maps.

mod clearance;
mod convolution;
mod derived;
mod fog;
mod panorama;
mod params;
mod projection;
mod shared;
mod sky;
mod variant;

use std::collections::{HashMap, HashSet};

pub use clearance::clearance;
use derived::Derived;
pub use fog::PreparedFog;
pub use panorama::{integrated, panorama_direction};
pub use params::MaterialParams;
pub use projection::Projection;
use shared::Shared;
pub use sky::PrefilteredSky;
pub use variant::{Ambient, Blend, Pass, Rate, Reflection, ShaderVariant, SplitSum, Varying};

use crate::pipeline::table::Table;
use crate::scene::{Light, Scene, SceneError};
use crate::technique::*;

/// Indices into [`Plan::variants`] for one object.
#[derive(Clone, Debug)]
pub struct ObjectVariants {
    /// One for each colour pass over the object.
    pub color: Vec<usize>,
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// The scene with any outline shells added, and with its lights sorted: the shadowed and projected
    /// ones first, and those that can be culled last.
    pub scene: Scene,
    pub projection: Projection,
    /// For each light, its index in the original scene.
    pub light_order: Vec<usize>,
    /// The objects from this one on are the shells of an outline.
    pub first_shell: usize,
    pub variants: Vec<ShaderVariant>,
    pub variants_of_object: Vec<ObjectVariants>,
    /// The fog factor from distance 0 to [`PreparedFog::reach`].
    pub fog_table: Option<Table>,
    /// Each material whose lobe was factored, with the error of the fit.
    pub fit_errors: Vec<(String, f64)>,
    /// The clearance of each light, for a shadow map with a near plane; otherwise 0.
    pub clearances: Vec<f64>,
    _derived: Derived,
}

impl Plan {
    /// The scene must be valid, but may exceed a rasteriser's limit on shadowed lights.
    pub fn new(given: &Scene) -> Self {
        let mut scene = given.clone();
        let mut light_order: Vec<_> = (0..scene.lights.len()).collect();
        for light in &mut scene.lights {
            open_full_cone(light, scene.technique.spot);
        }
        light_order.sort_by_key(|&index| {
            let light = &scene.lights[index];
            let extras =
                (light.range.map(|_| light.range_edge as u8), light.ambient != glam::DVec3::ZERO);
            (!light.has_visibility(), light.can_be_culled(), light.kind as u8, extras)
        });
        scene.lights = light_order.iter().map(|&index| scene.lights[index].clone()).collect();
        let clearance_of =
            |light: &Light| match light.shadow && light.kind != LightKind::Directional {
                true => clearance(&scene, light.position),
                false => 0.0,
            };
        let clearances = scene.lights.iter().map(clearance_of).collect();
        let (first_shell, mut derived) = (scene.objects.len(), Derived::default());
        match scene.technique.outline {
            OutlineKind::Shell => derived.add_shells(&mut scene),
            OutlineKind::None | OutlineKind::Normal | OutlineKind::Image => {}
        }

        let (environment, irradiance) = derived.environment_maps(&scene);
        let mut shared = Shared { environment, irradiance, derived, ..Shared::default() };
        let (mut variants, mut made) = (Vec::new(), HashMap::new());
        let variants_of = |object: &crate::scene::Object| {
            let (mesh, technique) = (&scene.meshes[object.mesh], scene.technique_of(object));
            let attributes = (mesh.colors().is_some(), mesh.occlusion().is_some());
            let make = || {
                let mut of_pass =
                    |pass| ShaderVariant::new(&scene, object, technique, pass, &mut shared);
                let material = &scene.materials[object.material];
                let is_split = match technique.passes {
                    Passes::Single => false,
                    Passes::PerLight => material.alpha != AlphaMode::Blend && !material.unlit,
                };
                let (first, single) = (variants.len(), of_pass(Pass::AllLights));
                if is_split {
                    // A product of two varyings is not the varying of their product, so passes add up
                    // only if they apply vertex colours in the stage where a single pass would.
                    let at_pixels =
                        attributes != (false, false) && single.reflection == Reflection::AtPixel;
                    let passes =
                        [Pass::Base].into_iter().chain((0..scene.lights.len()).map(Pass::Light));
                    variants.extend(passes.map(&mut of_pass).map(|variant| {
                        if at_pixels { variant.reflecting_at_pixels(&scene) } else { variant }
                    }));
                } else {
                    variants.push(single);
                }
                variants.push(of_pass(Pass::Depth));
                let depth = variants.len() - 1;
                ObjectVariants { color: (first..depth).collect(), depth }
            };
            made.entry((object.material, attributes, technique)).or_insert_with(make).clone()
        };
        let variants_of_object = scene.objects.iter().map(variants_of).collect();

        let technique = &scene.technique;
        let fog_table = PreparedFog::new(&scene).and_then(|fog| match technique.fog_function {
            FogFunction::Formula => None,
            FogFunction::Table => {
                Some(Table::new(technique, |x| fog.factor(fog.mode, x * fog.reach)))
            }
        });
        let fit_errors = shared.fit_errors;
        Self {
            projection: Projection::new(&scene),
            scene,
            light_order,
            first_shell,
            variants,
            variants_of_object,
            fog_table,
            fit_errors,
            clearances,
            _derived: shared.derived,
        }
    }

    /// For each mesh, every shader variant that draws it.
    pub fn variants_of_meshes(&self) -> Vec<Vec<&ShaderVariant>> {
        let (mut all, mut seen) = (vec![Vec::new(); self.scene.meshes.len()], HashSet::new());
        for (object, variants) in self.scene.objects.iter().zip(&self.variants_of_object) {
            if seen.insert((object.mesh, variants.depth)) {
                let indices = variants.color.iter().chain([&variants.depth]);
                all[object.mesh].extend(indices.map(|&index| &self.variants[index]));
            }
        }
        all
    }

    /// An error unless every light is evaluated at each pixel, as the user's own function must be.
    pub fn require_lights_at_pixels(&self) -> Result<(), SceneError> {
        let mut lit = self.variants.iter().filter(|variant| !variant.lights.is_empty());
        let cause = "must be \"fragment\", and `normal_mapping` \"world\" or \"none\": your own \
            function runs at each pixel";
        match lit.all(|variant| variant.rate == Rate::Fragment) {
            true => Ok(()),
            false => Err(SceneError::new("technique.shading", cause)),
        }
    }

    /// The layers of all shadow maps together.
    pub fn shadow_layers(&self) -> usize {
        self.scene.lights.iter().map(Light::shadow_maps).sum()
    }
}

/// Turns a spot that fully lights every direction into a point light, so that rounding cannot
/// darken its back.
fn open_full_cone(light: &mut Light, spot: Spot) {
    let fully_lit = match spot {
        Spot::Exponent if light.exponent > 0.0 => 0.0,
        Spot::Hard | Spot::Exponent => light.outer_angle,
        Spot::Smoothstep | Spot::Linear | Spot::Falloff | Spot::Squared => light.inner_angle,
    };
    if light.kind == LightKind::Spot && fully_lit >= 180.0 {
        light.kind = LightKind::Point;
    }
}
