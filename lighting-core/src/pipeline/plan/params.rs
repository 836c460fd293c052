//! A material's parameters, converted for the specular lobe that draws it.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use crate::formulas::anisotropic::anisotropic_specular;
use crate::formulas::ggx::ggx_lobe;
use crate::formulas::specular::blinn_half_vector;
use crate::num::Vector;
use crate::scene::Material;
use crate::technique::Lobe;

/// How far embossing shifts the height map under a grazing light.
const EMBOSS_TEXELS: f64 = 1.5;

/// A material as the lighting model uses it. With `base = tint·diffuse` and
/// `f0 = mix(gloss·specular, base, metallic)`, a surface shows
///
/// `emissive + tint·ambient·A + base·(1 − metallic)·diffuse_gain·D + f0·specular_gain·S + (grazing
/// − f0)·G`,
///
/// where A, D, S and G are the [sums](crate::pipeline::model::Sums) of light.
#[derive(Clone, Debug)]
pub struct MaterialParams {
    pub emissive: DVec3,
    pub ambient: DVec3,
    pub diffuse: DVec3,
    pub specular: DVec3,
    pub shininess: f64,
    /// The surface's mean roughness. `full_roughness` is that of a texel whose green is 1.
    pub roughness: f64,
    pub full_roughness: f64,
    pub metallic: f64,
    pub diffuse_gain: f64,
    pub specular_gain: f64,
    /// What GGX reflects at a grazing angle.
    pub grazing: f64,
    /// How much of the diffuse term that takes away.
    pub diffuse_grazing: f64,
    /// What `specular` would be under GGX, which is the lobe that reflects the sky.
    pub microfacet_specular: DVec3,
    /// Whether `grazing` and `diffuse_gain` follow the surface's specular colour, weight and metal.
    pub has_specular_weight: bool,
    /// Whether ambient light is reflected as diffuse light is, and not by `ambient`.
    pub has_diffuse_ambient: bool,
    /// The lobe's exponent over that of Blinn's for the same roughness.
    pub exponent_ratio: f64,
    /// The factor from L in tangent space to the height map's offset. `emboss_gain` turns the
    /// difference in height back into a slope.
    pub emboss_shift: DVec2,
    pub emboss_gain: f64,
}

impl MaterialParams {
    pub const LEAST_ROUGHNESS: f64 = Material::LEAST_ROUGHNESS;

    pub(super) fn new(material: &Material, lobe: Lobe) -> Self {
        let blinn = material.lobe_shininess();
        // The peak of GGX, times π, over that of Blinn's lobe.
        let peak = (blinn + 2.0) / 8.0;
        let size = material.maps.height.as_ref().map_or([1; 2], |map| map.texture.size());
        let mut params = Self {
            emissive: material.emissive,
            ambient: material.ambient,
            diffuse: material.diffuse,
            specular: material.specular,
            shininess: blinn,
            roughness: material.mean_roughness(),
            full_roughness: material.roughness.unwrap_or(material.mean_roughness()),
            metallic: material.metallic,
            diffuse_gain: 1.0,
            specular_gain: 1.0,
            grazing: 1.0,
            diffuse_grazing: 1.0,
            microfacet_specular: DVec3::ZERO,
            has_specular_weight: false,
            has_diffuse_ambient: false,
            exponent_ratio: 1.0,
            // The bitangent points up the picture, and v runs down it.
            emboss_shift: DVec2::new(1.0, -1.0) * EMBOSS_TEXELS / DVec2::from(size.map(f64::from)),
            emboss_gain: material.bump_height * f64::from(size[0]) / EMBOSS_TEXELS,
        };
        if material.roughness.is_some() {
            params.set_dielectric(material);
            match lobe {
                Lobe::Ggx => {}
                Lobe::Blinn => params.specular_gain = peak,
                Lobe::Phong => (params.exponent_ratio, params.specular_gain) = (0.25, peak),
                // A fibre's highlight is narrow in only one direction, so its peak is lower.
                Lobe::Anisotropic => {
                    (params.exponent_ratio, params.specular_gain) = (0.25, peak.sqrt())
                }
            }
            params.shininess *= params.exponent_ratio;
        } else {
            let f0 = (material.specular / peak).min(DVec3::ONE);
            // Nothing real reflects under 2%; such a material is meant to be matte, and stays so.
            params.grazing = (50.0 * f0.max_element()).max(material.metallic).min(1.0);
            (params.microfacet_specular, params.diffuse_grazing) = (f0, params.grazing);
            if lobe == Lobe::Ggx {
                params.specular = f0;
            }
        }
        if material.unlit {
            params.ambient = material.diffuse;
        }
        params
    }

    /// As glTF's `KHR_materials_specular`: the part that is not metal reflects `w·F`, where F is
    /// Schlick's, and its diffuse term gets `1 − w·max(F)`.
    fn set_dielectric(&mut self, material: &Material) {
        let (weight, map) = (material.specular_weight, &material.maps.specular_weight);
        self.specular = material.f0 * weight;
        self.microfacet_specular = self.specular;
        (self.diffuse_gain, self.grazing) = (1.0 - self.specular.max_element(), weight);
        self.has_specular_weight =
            weight != 1.0 || map.is_some() || material.f0 != Material::default().f0;
        let mean = weight * map.as_ref().map_or(1.0, |map| map.texture.mean()[3].min(1.0).into());
        let head_on = mean * material.f0.max_element();
        self.diffuse_grazing = (mean - head_on) / (1.0 - head_on).max(f64::EPSILON);
    }

    /// The analytic lobe that factored tables are fitted to, for unit vectors in tangent space.
    pub(super) fn analytic_lobe(&self, lobe: Lobe, l: Vector<f64>, v: Vector<f64>) -> f64 {
        if lobe == Lobe::Anisotropic {
            return anisotropic_specular(Vector([1.0, 0.0, 0.0]), l, v, self.shininess);
        }
        let (n, h) = (Vector([0.0, 0.0, 1.0]), blinn_half_vector(l, v));
        PI * ggx_lobe(n, h, l.0[2], v.0[2], self.roughness * self.roughness)
    }
}
