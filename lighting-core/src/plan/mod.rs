//! What is worked out once, when a scene is loaded: like its textures, no frame changes it.

mod derived;
mod finish;
mod look;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::factored;
use crate::scene::{Light, Map, Scene};
use crate::setup::PreparedFog;
use crate::table::Table;
use crate::technique::*;
pub use derived::{integrated, panorama_direction};
pub use finish::Finish;
pub use look::{Ambient, Look, Pass, Quantity, Rate, Reflection};

/// Indices into [`Plan::looks`] for one object.
#[derive(Clone, Debug)]
pub struct Looks {
    /// One for each pass over it.
    pub color: Vec<usize>,
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// With its lights in drawing order, the masked ones first, and with any shells added.
    pub scene: Scene,
    /// For each light, its place in the scene as it was given.
    pub light_order: Vec<usize>,
    /// The objects from this one on are the shells of an outline.
    pub first_shell: usize,
    pub looks: Vec<Look>,
    pub looks_of_object: Vec<Looks>,
    /// The fog factor from distance 0 to [`PreparedFog::reach`].
    pub fog_table: Option<Table>,
    /// Each material whose lobe was factored, with the error of the fit.
    pub fit_errors: Vec<(String, f64)>,
}

/// What several looks share.
#[derive(Default)]
struct Shared {
    environment: Option<Map>,
    irradiance: Option<Map>,
    /// By the technique and the bits of the shininess.
    tables: HashMap<(Technique, u64), (Arc<Table>, Option<f64>)>,
    /// By the material's index.
    derived_normals: HashMap<usize, Map>,
    fit_errors: Vec<(String, f64)>,
}

impl Shared {
    fn table(
        &mut self,
        scene: &Scene,
        technique: &Technique,
        finish: &Finish,
        name: &str,
    ) -> Option<Arc<Table>> {
        let is_factored = technique.specular == Specular::Factored;
        let is_ramp = technique.toon == ToonRamp::Square;
        if !(is_factored
            || is_ramp
            || matches!(technique.exponent, Exponent::Table | Exponent::Table2d))
        {
            return None;
        }
        let make = || {
            if is_factored {
                let lobe = |l, v| finish.analytic_lobe(technique.lobe(), l, v);
                let (tables, error) = factored::fit(technique.factored_size as usize, lobe);
                (Arc::new(tables), Some(error))
            } else if is_ramp {
                (Arc::new(Table::toon(technique, &scene.toon, finish.shininess)), None)
            } else {
                (Arc::new(Table::power(technique, finish.shininess)), None)
            }
        };
        let (table, error) =
            self.tables.entry((*technique, finish.shininess.to_bits())).or_insert_with(make);
        let reported = error.map(|error| (name.to_owned(), error));
        self.fit_errors.extend(reported.filter(|entry| !self.fit_errors.contains(entry)));
        Some(table.clone())
    }
}

impl Plan {
    /// The scene must be valid, though it may have more masked lights than a rasteriser takes.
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
            (!light.is_masked(), light.kind as u8, extras)
        });
        scene.lights = light_order.iter().map(|&index| scene.lights[index].clone()).collect();
        let first_shell = scene.objects.len();
        if scene.technique.outline == OutlineKind::Shell {
            derived::add_shells(&mut scene);
        }

        let (environment, irradiance) = derived::environment_maps(&scene);
        let mut shared = Shared { environment, irradiance, ..Shared::default() };
        let (mut looks, mut made) = (Vec::new(), HashMap::new());
        let looks_of = |object: &crate::scene::Object| {
            let (mesh, technique) = (&scene.meshes[object.mesh], scene.technique_of(object));
            let attributes = (mesh.colors().is_some(), mesh.occlusion().is_some());
            let make = || {
                let mut add = |pass| {
                    looks.push(Look::new(&scene, object, technique, pass, &mut shared));
                    looks.len() - 1
                };
                let material = &scene.materials[object.material];
                let is_split = technique.passes == Passes::PerLight
                    && material.alpha != AlphaMode::Blend
                    && !material.unlit;
                let mut color = vec![add(if is_split { Pass::Base } else { Pass::Whole })];
                let lights = 0..if is_split { scene.lights.len() } else { 0 };
                color.extend(lights.map(|light| add(Pass::Light(light))));
                Looks { color, depth: add(Pass::Depth) }
            };
            made.entry((object.material, attributes, technique)).or_insert_with(make).clone()
        };
        let looks_of_object = scene.objects.iter().map(looks_of).collect();

        let technique = &scene.technique;
        let fog_table = PreparedFog::new(&scene)
            .filter(|_| technique.fog_function == FogFunction::Table)
            .map(|fog| Table::new(technique, |x| fog.factor(fog.mode, x * fog.reach)));
        let fit_errors = shared.fit_errors;
        Self { scene, light_order, first_shell, looks, looks_of_object, fog_table, fit_errors }
    }

    /// For each mesh, every look that it is drawn with.
    pub fn looks_of_meshes(&self) -> Vec<Vec<&Look>> {
        let (mut all, mut seen) = (vec![Vec::new(); self.scene.meshes.len()], HashSet::new());
        for (object, looks) in self.scene.objects.iter().zip(&self.looks_of_object) {
            if seen.insert((object.mesh, looks.depth)) {
                let indices = looks.color.iter().chain([&looks.depth]);
                all[object.mesh].extend(indices.map(|&index| &self.looks[index]));
            }
        }
        all
    }

    /// The layers of all shadow maps together.
    pub fn shadow_layers(&self) -> usize {
        self.scene.lights.iter().map(Light::shadow_maps).sum()
    }
}

/// A cone that holds every direction is no cone, however its cosine rounds.
fn open_full_cone(light: &mut Light, spot: Spot) {
    let fully_lit = match spot {
        Spot::Exponent if light.exponent > 0.0 => 0.0,
        Spot::Hard | Spot::Exponent => light.outer_angle,
        _ => light.inner_angle,
    };
    if light.kind == LightKind::Spot && fully_lit >= 180.0 {
        light.kind = LightKind::Point;
    }
}
