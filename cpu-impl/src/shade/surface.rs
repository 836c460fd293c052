//! Evaluates the material at each point of a run, and combines it with the sums of light.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::num::{Real, Vector};
use lighting_core::pipeline::model::{ShadingContext, Sums, Surface};
use lighting_core::pipeline::plan::{Ambient, Reflection, ShaderVariant};
use lighting_core::scene::Map;

use super::maps;
use super::run::*;
use crate::simd::Lanes;

/// A surface that is the same everywhere, and so needs no columns: its colour under no light, under
/// a diffuse sum of 1, and under a specular sum of 1.
#[derive(Clone, Copy)]
pub struct Uniform([DVec3; 3]);

impl Uniform {
    pub fn of(context: &ShadingContext) -> Option<Self> {
        let variant = context.variant;
        let &Ambient::Constant(ambient) = &variant.ambient else { return None };
        let varies = variant.has_colors || variant.has_occlusion || variant.has_light_ambient;
        if varies
            || variant.has_textured_surface()
            || variant.is_microfacet()
            || variant.sky.is_some()
            || variant.reflection == Reflection::Clamped
        {
            return None;
        }
        let (ambient, specular) = (Vector(ambient.to_array()), Vector([1.0; 3]));
        let (plain, sums) = (Surface::plain(0.0), Sums { ambient, specular, ..Sums::dark(0.0) });
        let parts = [
            context.reflect_matte(&plain, &sums),
            context.albedo(&plain),
            context.reflect_specular(&plain, &sums),
        ];
        Some(Self(parts.map(|part| part.0.into())))
    }

    /// Adds what [`SPECULAR`] gives to [`COLOR`].
    #[inline(always)]
    pub fn add_highlight<S: Simd>(self, run: &mut Run<S>) {
        let specular = Vector::lit(run.zero(), self.0[2]);
        each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) + specular * run.get3(SPECULAR, at)));
    }

    /// Fills [`COLOR`] from [`DIFFUSE`] and [`SPECULAR`].
    #[inline(always)]
    pub fn reflect<S: Simd>(self, run: &mut Run<S>) {
        let ([unlit, diffuse, specular], like) = (self.0, run.zero());
        let (unlit, diffuse) = (Vector::lit(like, unlit), Vector::lit(like, diffuse));
        let specular = Vector::lit(like, specular);
        each!(at in run => {
            run.set3(COLOR, at, unlit + diffuse * run.get3(DIFFUSE, at) + specular * run.get3(SPECULAR, at));
        });
    }
}

#[inline(always)]
pub fn surface<S: Simd>(run: &Run<S>, at: usize) -> Surface<Lanes<S>> {
    Surface {
        tint: run.get3(TINT, at),
        gloss: run.get3(GLOSS, at),
        glow: run.get3(GLOW, at),
        metallic: run.get(METALLIC, at),
        occlusion: run.get(OCCLUSION, at),
        specular_weight: run.get(SPECULAR_WEIGHT, at),
    }
}

#[inline(always)]
pub fn sums<S: Simd>(run: &Run<S>, at: usize) -> Sums<Lanes<S>> {
    Sums {
        ambient: run.get3(AMBIENT, at),
        diffuse: run.get3(DIFFUSE, at),
        specular: run.get3(SPECULAR, at),
        grazing: run.get3(GRAZING, at),
    }
}

stages! {
    /// Fills the columns of [`surface`] with ones, except those that hold varyings.
    pub fn start_plain(run, variant: &ShaderVariant, has_varyings: bool) {
        if !(has_varyings && variant.has_colors) {
            run.fill3(TINT, DVec3::ONE);
        }
        if !(has_varyings && variant.has_occlusion) {
            run.fill(OCCLUSION, 1.0);
        }
        run.fill3(GLOSS, DVec3::ONE);
        run.fill3(GLOW, DVec3::ONE);
        run.fill(METALLIC, 1.0);
        if variant.params.has_specular_weight {
            run.fill(SPECULAR_WEIGHT, 1.0);
        }
    }

    fn multiply(run, column: usize, map: &Map) {
        maps::read(run, map);
        each!(at in run => run.set3(column, at, run.get3(column, at) * run.get3(TEXEL, at)));
    }

    /// Applies wood and every map of the surface, to [`ALPHA`] and [`ROUGHNESS`] too.
    pub fn apply_maps(run, context: &ShadingContext) {
        let (variant, maps) = (context.variant, &context.variant.material.maps);
        if let Some(wood) = &variant.material.wood {
            each!(at in run => {
                let (tint, gloss) = ShadingContext::wood(wood, run.get3(OBJECT_POSITION, at));
                run.set3(TINT, at, run.get3(TINT, at) * tint);
                run.set3(GLOSS, at, Vector([gloss; 3]));
            });
        }
        if let Some(map) = &maps.diffuse {
            multiply(run, TINT, map);
            each!(at in run => run.set(ALPHA, at, run.get(ALPHA, at) * run.get(TEXEL + 3, at)));
        }
        if let Some(map) = &maps.specular {
            multiply(run, GLOSS, map);
        }
        if let Some(map) = &maps.emissive {
            multiply(run, GLOW, map);
        }
        if let Some(map) = &maps.specular_weight {
            maps::read(run, map);
            each!(at in run => run.set(SPECULAR_WEIGHT, at, run.get(TEXEL + 3, at).min(run.zero().lit(1.0))));
        }
        if let Some(map) = &maps.occlusion {
            maps::read(run, map);
            each!(at in run => run.set(OCCLUSION, at, run.get(OCCLUSION, at) * context.occlusion(run.get(TEXEL, at))));
        }
        if let Some(map) = &maps.metallic_roughness {
            maps::read(run, map);
            each!(at in run => run.set(METALLIC, at, run.get(TEXEL + 2, at).min(run.zero().lit(1.0))));
            if variant.has_rough_pixels() {
                each!(at in run => run.set(ROUGHNESS, at, context.roughness(run.get(TEXEL + 1, at))));
            }
        }
    }

    /// Fills [`COLOR`] from the surface and the sums.
    pub fn reflect(run, context: &ShadingContext) {
        each!(at in run => {
            let (surface, sums) = (surface(run, at), sums(run, at));
            run.set3(COLOR, at, context.reflect_matte(&surface, &sums) + context.reflect_specular(&surface, &sums));
        });
    }
}
