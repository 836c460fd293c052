//! Combines the material at one point with the light that arrives there, to give its colour.

use glam::DVec3;

use super::{ShadingContext, Terms};
use crate::formulas::ambient::{hemisphere_cosine, hemisphere_sine};
use crate::formulas::wood::wood_grain;
use crate::num::{Real, Vector};
use crate::pipeline::plan::{Ambient, MaterialParams};
use crate::pipeline::setup::PreparedLight;
use crate::scene::Wood;
use crate::technique::HemisphereWeight;

/// The light that arrives at a point, summed over all lights for each term of the BRDF.
#[derive(Clone, Copy, Debug)]
pub struct Sums<R> {
    pub ambient: Vector<R>,
    pub diffuse: Vector<R>,
    pub specular: Vector<R>,
    /// The specular sum times Schlick's weight, for GGX.
    pub grazing: Vector<R>,
}

impl<R: Real> Sums<R> {
    #[inline(always)]
    pub fn dark(like: R) -> Self {
        let zero = Vector::lit(like, DVec3::ZERO);
        Self { ambient: zero, diffuse: zero, specular: zero, grazing: zero }
    }

    /// Adds a light. `visibility` is the fraction that passes its shadow map and its projector.
    pub(super) fn add(&mut self, light: &PreparedLight, terms: Terms<R>, visibility: Vector<R>) {
        let [color, specular] =
            [light.color, light.specular].map(|c| Vector::lit(terms.diffuse, c) * visibility);
        self.diffuse = color.mul_add(terms.diffuse, self.diffuse);
        self.specular = specular.mul_add(terms.specular, self.specular);
        self.grazing = specular.mul_add(terms.grazing, self.grazing);
    }

    pub(super) fn add_ambient(&mut self, light: &PreparedLight, weight: R) {
        self.ambient = Vector::lit(weight, light.ambient).mul_add(weight, self.ambient);
    }
}

/// The factors by which vertex colours, maps and wood multiply the [`MaterialParams`].
#[derive(Clone, Copy, Debug)]
pub struct Surface<R> {
    pub tint: Vector<R>,
    pub gloss: Vector<R>,
    pub glow: Vector<R>,
    pub metallic: R,
    pub occlusion: R,
    pub specular_weight: R,
}

impl<R: Real> Surface<R> {
    #[inline(always)]
    pub fn plain(like: R) -> Self {
        let (one, white) = (like.lit(1.0), Vector::lit(like, DVec3::ONE));
        Self {
            tint: white,
            gloss: white,
            glow: white,
            metallic: one,
            occlusion: one,
            specular_weight: one,
        }
    }
}

impl ShadingContext<'_> {
    /// The specular colour at normal incidence, before the lobe's gain.
    #[inline(always)]
    pub(super) fn f0<R: Real>(&self, surface: &Surface<R>) -> Vector<R> {
        self.f0_from(surface, self.variant.params.specular)
    }

    #[inline(always)]
    fn dielectric_f0<R: Real>(&self, surface: &Surface<R>, specular: DVec3) -> Vector<R> {
        let f0 = surface.gloss * Vector::lit(surface.metallic, specular);
        if self.variant.params.has_specular_weight { f0 * surface.specular_weight } else { f0 }
    }

    /// What GGX reflects at a grazing angle.
    #[inline(always)]
    pub(super) fn f90<R: Real>(&self, surface: &Surface<R>) -> R {
        let (params, like) = (&self.variant.params, surface.metallic);
        if !params.has_specular_weight {
            return like.lit(params.grazing);
        }
        let metallic = surface.metallic * like.lit(params.metallic);
        (surface.specular_weight * like.lit(params.grazing)).mix(like.lit(1.0), metallic)
    }

    /// The same as [`Self::f0`], if the part that is not metal has this `specular` colour.
    #[inline(always)]
    pub(super) fn f0_from<R: Real>(&self, surface: &Surface<R>, specular: DVec3) -> Vector<R> {
        let (params, like) = (&self.variant.params, surface.metallic);
        let mut f0 = self.dielectric_f0(surface, specular);
        if params.metallic > 0.0 {
            let base = surface.tint * Vector::lit(like, params.diffuse);
            f0 = f0.mix(base, surface.metallic * like.lit(params.metallic));
        }
        f0
    }

    /// The specular part of the colour.
    #[inline(always)]
    pub fn reflect_specular<R: Real>(&self, surface: &Surface<R>, sums: &Sums<R>) -> Vector<R> {
        let (params, like, f0) = (&self.variant.params, surface.metallic, self.f0(surface));
        let head_on = f0 * like.lit(params.specular_gain) * sums.specular;
        if !self.variant.is_microfacet() {
            return head_on;
        }
        head_on + (Vector([self.f90(surface); 3]) - f0) * sums.grazing
    }

    /// The fraction of the incoming light that the surface reflects diffusely.
    #[inline(always)]
    pub fn albedo<R: Real>(&self, surface: &Surface<R>) -> Vector<R> {
        let (params, like) = (&self.variant.params, surface.metallic);
        let dielectric = like.lit(1.0) - surface.metallic * like.lit(params.metallic);
        if params.has_specular_weight {
            let [red, green, blue] = self.dielectric_f0(surface, params.specular).0;
            let gain = (like.lit(1.0) - red.max(green).max(blue)).max(like.lit(0.0));
            return surface.tint * Vector::lit(like, params.diffuse) * (gain * dielectric);
        }
        surface.tint * Vector::lit(like, params.diffuse * params.diffuse_gain) * dielectric
    }

    /// The emissive, ambient and diffuse parts of the colour.
    #[inline(always)]
    pub fn reflect_matte<R: Real>(&self, surface: &Surface<R>, sums: &Sums<R>) -> Vector<R> {
        let (params, like) = (&self.variant.params, surface.metallic);
        let albedo = self.albedo(surface);
        let ambient = match params.has_diffuse_ambient {
            true => albedo,
            false => surface.tint * Vector::lit(like, params.ambient),
        };
        surface.glow * Vector::lit(like, params.emissive)
            + ambient * sums.ambient * surface.occlusion
            + albedo * sums.diffuse
    }

    /// The constant or hemisphere ambient light. It is zero with an irradiance map, which the pixel
    /// stage samples.
    #[inline(always)]
    pub fn ambient_light<R: Real>(&self, n: Vector<R>) -> Vector<R> {
        let like = n.0[0];
        match &self.variant.ambient {
            Ambient::Constant(light) => Vector::lit(like, *light),
            Ambient::Irradiance(_) => Vector::lit(like, DVec3::ZERO),
            Ambient::Hemisphere(hemisphere) => {
                let up = Vector::lit(like, self.draw.up);
                let sky = match self.variant.technique.hemisphere {
                    HemisphereWeight::Cosine => hemisphere_cosine(n, up),
                    HemisphereWeight::Sine => hemisphere_sine(n, up),
                };
                Vector::lit(like, hemisphere.ground).mix(Vector::lit(like, hemisphere.sky), sky)
            }
        }
    }

    /// The roughness for a texel of the metallic-roughness map, from its green channel.
    #[inline(always)]
    pub fn roughness<R: Real>(&self, green: R) -> R {
        (green * green.lit(self.variant.params.full_roughness))
            .max(green.lit(MaterialParams::LEAST_ROUGHNESS))
            .min(green.lit(1.0))
    }

    /// The factor on ambient light for a texel of the occlusion map, from its red channel.
    #[inline(always)]
    pub fn occlusion<R: Real>(&self, red: R) -> R {
        red.lit(1.0).mix(red, red.lit(self.variant.material.occlusion_strength))
    }

    /// The tint and the gloss of wood, at a point of the object's own space.
    #[inline(always)]
    pub fn wood<R: Real>(wood: &Wood, object_position: Vector<R>) -> (Vector<R>, R) {
        let like = object_position.0[0];
        let grain = wood_grain(object_position * like.lit(wood.rings), like.lit(wood.turbulence));
        let tint = Vector::lit(like, wood.light).mix(Vector::lit(like, wood.dark), grain);
        (tint, grain.mul_add(like.lit(-0.5), like.lit(1.0)))
    }
}
