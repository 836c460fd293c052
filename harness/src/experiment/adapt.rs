//! Making any scene fit a study, and saying what that took.

use glam::DVec3;
use lighting_core::scene::{Material, Scene};
use lighting_core::technique::{NormalMapping, Specular, ToonRamp};
use lightlab_assets::load::{self, Loaded};
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::listed;
use lightlab_report::records::variant::Setting;

use super::case::Case;

/// A scene for a study, with a remark for each way in which it is not the user's.
#[derive(Clone)]
pub struct Adapted {
    pub loaded: Loaded,
    pub remarks: Vec<String>,
    /// The built-in scene that was taken, and the remark that says so.
    stand_in: Option<(String, String)>,
    /// Each `KEY=VALUE` that was changed.
    changes: Vec<String>,
}

/// The materials that some object uses.
pub fn materials(scene: &Scene) -> impl Iterator<Item = &Material> {
    scene.objects.iter().map(|object| &scene.materials[object.material])
}

pub fn shines(scene: &Scene) -> bool {
    materials(scene).any(|m| !m.unlit && (m.specular != DVec3::ZERO || m.roughness.is_some()))
}

pub fn is_bumpy(material: &Material) -> bool {
    !material.unlit && (material.maps.normal.is_some() || material.maps.height.is_some())
}

/// Blinn's lobe and Phong's, and Blinn's with the roughness map read at each pixel if the scene has one.
pub fn cheaper_lobes(scene: &Scene) -> Vec<Vec<Setting>> {
    let [blinn, phong] = ["blinn", "phong"].map(|lobe| Setting::technique("specular", lobe));
    let has_a_map = materials(scene)
        .any(|own| own.roughness.is_some() && own.maps.metallic_roughness.is_some());
    let mapped = has_a_map.then(|| vec![blinn.clone(), Setting::technique("roughness_map", true)]);
    [vec![blinn], vec![phong]].into_iter().chain(mapped).collect()
}

impl Adapted {
    pub fn new(loaded: &Loaded) -> Self {
        Self { loaded: loaded.clone(), remarks: Vec::new(), stand_in: None, changes: Vec::new() }
    }

    pub fn scene(&self) -> &Scene {
        &self.loaded.scene
    }

    /// A built-in scene at the same size, if the study has no meaning on this one. `fault` says
    /// why, after "The scene".
    pub fn or_built_in(mut self, name: &str, is_unfit: bool, fault: &str) -> Result<Self> {
        if is_unfit {
            let Scene { width, height, .. } = self.loaded.scene;
            self.loaded = load::scene(
                name,
                &[format!("image.width={width}"), format!("image.height={height}")],
            )?;
            let remark = format!("The scene {fault}, so this study takes the built-in {name}.");
            (self.remarks, self.stand_in) = (vec![remark.clone()], Some((name.into(), remark)));
            self.changes.clear();
        }
        Ok(self)
    }

    pub fn with_highlights(self, stand_in: &str) -> Result<Self> {
        let is_dull = self.scene().lights.is_empty() || !shines(self.scene());
        self.or_built_in(stand_in, is_dull, "has no highlights")
    }

    /// Sets a key of the technique, if the scene's own value `hinders` the study.
    pub fn set_if(mut self, hinders: bool, key: &str, value: &str) -> Result<Self> {
        let technique = &mut self.loaded.scene.technique;
        let changed = technique.with(key, value);
        let changed =
            changed.ok_or_else(|| Error::new(format_args!("there is no {key} = {value}")))?;
        if hinders && std::mem::replace(technique, changed) != changed {
            self.changes.push(format!("{key}={value}"));
            self.remarks.push(format!(
                "This study sets technique.{key}={value}, so that its variants have a meaning."
            ));
        }
        Ok(self)
    }

    pub fn set(self, settings: &[(&str, &str)]) -> Result<Self> {
        settings.iter().try_fold(self, |adapted, (key, value)| adapted.set_if(true, key, value))
    }

    /// Switches off whatever rules out a shading rate: normal maps, toon ramps and clamping.
    pub fn for_any_shading_rate(self) -> Result<Self> {
        let needs_pixels = materials(self.scene()).any(is_bumpy)
            && self.scene().technique.normal_mapping != NormalMapping::Emboss;
        self.set_if(needs_pixels, "normal_mapping", "none")?.without_styles()
    }

    pub fn without_styles(self) -> Result<Self> {
        self.set(&[("toon", "off"), ("clamp", "none")])
    }

    /// Switches off whatever rules out a specular lobe.
    pub fn for_any_lobe(self) -> Result<Self> {
        let embosses = self.scene().technique.normal_mapping == NormalMapping::Emboss;
        self.set_if(embosses, "normal_mapping", "none")?
            .set(&[("exponent", "pow"), ("toon", "off")])
    }

    /// Takes a lobe that raises a cosine to a power, so that the exponent's method matters.
    pub fn with_a_power(self) -> Result<Self> {
        let technique = self.scene().technique;
        self.set_if(technique.specular != Specular::Phong, "specular", "blinn")?.set_if(
            technique.toon == ToonRamp::Square,
            "toon",
            "filtered",
        )
    }

    /// With a specular colour in place of each roughness, so that [`shiny`] changes only the width
    /// of a highlight.
    pub fn without_roughness(mut self) -> Self {
        const DIELECTRIC: DVec3 = DVec3::splat(0.3);
        let rough =
            self.loaded.scene.materials.iter_mut().filter(|material| material.roughness.is_some());
        let converted = rough.map(|material| {
            material.specular = DIELECTRIC.lerp(material.diffuse, material.metallic);
            (material.roughness, material.metallic, material.maps.metallic_roughness) =
                (None, 0.0, None);
        });
        if converted.count() > 0 {
            self.remarks.push(
                "Where shininess is varied, a metallic-roughness material gets a plain specular colour.".into(),
            );
        }
        self
    }

    /// The cases, with these remarks.
    pub fn explain(&self, cases: impl IntoIterator<Item = Case>) -> Vec<Case> {
        let explain = |case: Case| {
            let mut case = case.with_remarks(self.remarks.clone());
            if !self.changes.is_empty() {
                case = case.judged(&format!("with {}", listed(&self.changes)));
            }
            match self.stand_in.clone() {
                Some((name, remark)) => Case {
                    stand_in: Some(remark),
                    ..case.staged(&format!("in the built-in {name}"))
                },
                None => case,
            }
        };
        cases.into_iter().map(explain).collect()
    }
}

pub fn shiny(scene: &Scene, shininess: f64) -> Scene {
    let mut scene = scene.clone();
    scene.materials.iter_mut().for_each(|material| material.shininess = shininess);
    scene
}

/// The scene at no more than this many pixels, in the same proportions.
pub fn at_most(scene: &Scene, pixels: u32) -> Scene {
    let mut scene = scene.clone();
    let scale = (f64::from(pixels) / f64::from(scene.width * scene.height)).sqrt().min(1.0);
    [scene.width, scene.height] =
        [scene.width, scene.height].map(|side| (f64::from(side) * scale).ceil() as u32);
    scene
}
