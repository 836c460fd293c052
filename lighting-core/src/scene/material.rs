//! Materials: a surface's reflectances, textures and alpha, with the valid range of each.

use glam::{DMat2, DVec3};

use super::error::{ANY, Checked, FRACTION, NOT_NEGATIVE, number, vector};
use super::{Map, limits};
use crate::num::{pack, unpack};
use crate::technique::AlphaMode;

/// How a surface reflects and emits light. A field's name is its key in a scene file.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// The name that messages use.
    pub name: String,
    /// The emitted colour, Ke.
    pub emissive: DVec3,
    /// The ambient reflectance, Ka.
    pub ambient: DVec3,
    /// The diffuse reflectance Kd, or the base colour.
    pub diffuse: DVec3,
    /// The specular reflectance, Ks.
    pub specular: DVec3,
    /// The exponent of the lobe.
    pub shininess: f64,
    /// Makes this a metallic-roughness material, whose `specular` and `shininess` are derived.
    pub roughness: Option<f64>,
    /// The fraction of the surface that is metal.
    pub metallic: f64,
    /// With `roughness`: what the part that is not metal reflects head-on.
    pub f0: DVec3,
    /// With `roughness`: scales all that this part reflects, as glTF's `specularFactor` does.
    pub specular_weight: f64,
    /// Whether the surface shows `diffuse` and `emissive` as they are, under any light.
    pub unlit: bool,
    /// Whether back faces are drawn, with their normal flipped, and not culled.
    pub double_sided: bool,
    /// The alpha. Vertex colours and the diffuse map multiply it.
    pub opacity: f64,
    /// What alpha means.
    pub alpha: AlphaMode,
    /// The least alpha that a surface needs under `alpha = "mask"`.
    pub alpha_cutoff: f64,
    /// The textures.
    pub maps: Maps,
    /// Scales the x and y of the normal map.
    pub normal_scale: f64,
    /// How far white stands above black in the height map, in widths of the texture.
    pub bump_height: f64,
    /// How much of the occlusion map applies.
    pub occlusion_strength: f64,
    /// The weight of the environment map's reflection, which is added to the lit colour.
    pub environment: DVec3,
    /// From the offset map's (du, dv) to the offset of that lookup. In a file, a list of two rows.
    pub offset_matrix: DMat2,
    /// Procedural wood, which multiplies the surface's colour.
    pub wood: Option<Wood>,
    /// The weight of the reflected ray, for the ray tracer.
    pub reflectivity: f64,
    /// The weight of the refracted ray, for the ray tracer.
    pub transmission: f64,
    /// The fraction of the diffuse light that passes through instead, tinted by the base colour, as
    /// glTF's `transmissionFactor`. For the ray tracer and the path tracer.
    pub specular_transmission: f64,
    /// Whether that light passes unbent, because the surface encloses no volume.
    pub thin_walled: bool,
    /// The index of refraction.
    pub ior: f64,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: "default".into(),
            emissive: DVec3::ZERO,
            ambient: DVec3::splat(0.2),
            diffuse: DVec3::splat(0.8),
            specular: DVec3::ZERO,
            shininess: 32.0,
            roughness: None,
            metallic: 0.0,
            f0: DVec3::splat(0.04),
            specular_weight: 1.0,
            unlit: false,
            double_sided: false,
            opacity: 1.0,
            alpha: AlphaMode::default(),
            alpha_cutoff: 0.5,
            maps: Maps::default(),
            normal_scale: 1.0,
            bump_height: 0.02,
            occlusion_strength: 1.0,
            environment: DVec3::ZERO,
            offset_matrix: DMat2::IDENTITY * 0.1,
            wood: None,
            reflectivity: 0.0,
            transmission: 0.0,
            specular_transmission: 0.0,
            thin_walled: false,
            ior: 1.5,
        }
    }
}

/// A material's textures. In a scene file each key is the field's name and `_map`. Diffuse,
/// specular, emissive and light maps hold colours, and the rest plain numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Maps {
    /// Multiplies Ka and Kd, and its alpha the opacity.
    pub diffuse: Option<Map>,
    /// Multiplies Ks, or `f0`.
    pub specular: Option<Map>,
    /// Alpha multiplies `specular_weight`.
    pub specular_weight: Option<Map>,
    /// Red multiplies `specular_transmission`.
    pub specular_transmission: Option<Map>,
    /// Multiplies Ke.
    pub emissive: Option<Map>,
    /// Green multiplies the roughness and blue the metallic factor, as in glTF.
    pub metallic_roughness: Option<Map>,
    /// Tangent-space normals, from 0 to 1 for −1 to 1, with green up.
    pub normal: Option<Map>,
    /// Heights in red, for embossing. Without a normal map, normals are derived from it.
    pub height: Option<Map>,
    /// Red multiplies the ambient light.
    pub occlusion: Option<Map>,
    /// Baked irradiance, which Kd reflects.
    pub light: Option<Map>,
    /// (du, dv) in red and green, from 0 to 1 for −1 to 1: bumps the environment lookup.
    pub offset: Option<Map>,
}

impl Maps {
    /// Each map that is there, with its key in a scene file.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &Map)> {
        self.slots().filter_map(|(key, map)| Some((key, map?)))
    }

    /// Every key, with its map if that is there.
    pub fn slots(&self) -> impl Iterator<Item = (&'static str, Option<&Map>)> {
        let all = [
            ("diffuse_map", &self.diffuse),
            ("specular_map", &self.specular),
            ("emissive_map", &self.emissive),
            ("metallic_roughness_map", &self.metallic_roughness),
            ("normal_map", &self.normal),
            ("height_map", &self.height),
            ("occlusion_map", &self.occlusion),
            ("light_map", &self.light),
            ("offset_map", &self.offset),
            ("specular_weight_map", &self.specular_weight),
            ("specular_transmission_map", &self.specular_transmission),
        ];
        all.into_iter().map(|(key, map)| (key, map.as_ref()))
    }
}

/// Rings around the object's own Y axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Wood {
    /// The colour between the rings.
    pub light: DVec3,
    /// The colour of the rings.
    pub dark: DVec3,
    /// Rings in one unit of the object's space.
    pub rings: f64,
    /// How far noise moves a point, in rings.
    pub turbulence: f64,
}

impl Default for Wood {
    fn default() -> Self {
        Self {
            light: DVec3::new(0.75, 0.42, 0.17),
            dark: DVec3::new(0.28, 0.11, 0.035),
            rings: 6.0,
            turbulence: 1.0,
        }
    }
}

impl Wood {
    fn validate(&self) -> Checked {
        vector("light", self.light, NOT_NEGATIVE)?;
        vector("dark", self.dark, NOT_NEGATIVE)?;
        number("rings", self.rings, 0.0..=1e4)?;
        number("turbulence", self.turbulence, 0.0..=100.0)
    }
}

impl Material {
    /// Checks that every number is in range.
    pub fn validate(&self) -> Checked {
        vector("emissive", self.emissive, NOT_NEGATIVE)?;
        vector("ambient", self.ambient, NOT_NEGATIVE)?;
        vector("diffuse", self.diffuse, NOT_NEGATIVE)?;
        vector("specular", self.specular, NOT_NEGATIVE)?;
        vector("environment", self.environment, NOT_NEGATIVE)?;
        number("shininess", self.shininess, 0.0..=limits::SHININESS)?;
        number("roughness", self.roughness.unwrap_or(0.0), FRACTION)?;
        number("metallic", self.metallic, FRACTION)?;
        vector("f0", self.f0, FRACTION)?;
        number("specular_weight", self.specular_weight, FRACTION)?;
        number("specular_transmission", self.specular_transmission, FRACTION)?;
        number("opacity", self.opacity, FRACTION)?;
        number("alpha_cutoff", self.alpha_cutoff, NOT_NEGATIVE)?;
        number("normal_scale", self.normal_scale, ANY)?;
        number("bump_height", self.bump_height, -1000.0..=1000.0)?;
        number("occlusion_strength", self.occlusion_strength, FRACTION)?;
        number("reflectivity", self.reflectivity, FRACTION)?;
        number("transmission", self.transmission, FRACTION)?;
        number("ior", self.ior, 0.1..=10.0)?;
        for entry in self.offset_matrix.to_cols_array() {
            number("offset_matrix", entry, ANY)?;
        }
        for (key, map) in self.maps.iter() {
            map.validate().map_err(|error| error.within(key))?;
        }
        self.wood.iter().try_for_each(Wood::validate).map_err(|error| error.within("wood"))
    }

    /// The value that a cutout's alpha is tested against. It lies just below `alpha_cutoff`, so that
    /// an alpha which equals the cutoff still passes after it has been stored and interpolated.
    pub fn alpha_threshold(&self) -> f64 {
        /// Far above the rounding of interpolation, and far below one step of an 8-bit alpha.
        const MARGIN: f64 = 1.0 / 16_384.0;
        let mut cutoff = self.alpha_cutoff;
        if self.maps.diffuse.is_some() && cutoff < self.opacity {
            let [stored, ..] = unpack(pack([(cutoff / self.opacity) as f32; 4]));
            if stored > 0.0 {
                cutoff = cutoff.min(self.opacity * f64::from(stored));
            }
        }
        cutoff * (1.0 - MARGIN)
    }

    pub(crate) fn is_bumpy(&self) -> bool {
        !self.unlit && (self.maps.normal.is_some() || self.maps.height.is_some())
    }
}

/// Converts between shininess and roughness, by matching the lobes' peaks and widths (Walter et
/// al., 2007).
impl Material {
    /// Below this a point light's highlight is too narrow for `f32` to resolve.
    pub(crate) const LEAST_ROUGHNESS: f64 = 0.045;

    /// The roughness of the whole surface: with a map, its mean.
    pub fn mean_roughness(&self) -> f64 {
        let map = self.maps.metallic_roughness.as_ref();
        let fraction = map.map_or(1.0, |map| map.texture.mean()[1].min(1.0).into());
        match self.roughness {
            Some(roughness) => (roughness * fraction).max(Self::LEAST_ROUGHNESS),
            None => (2.0 / (self.shininess + 2.0)).powf(0.25).max(Self::LEAST_ROUGHNESS),
        }
    }

    /// The exponent of Blinn's lobe.
    pub(crate) fn lobe_shininess(&self) -> f64 {
        match self.roughness {
            Some(_) => 2.0 / self.mean_roughness().powi(4) - 2.0,
            None => self.shininess,
        }
    }
}
