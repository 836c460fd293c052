//! Samples textures, shadow maps and the outline's depth map for a run of pixels.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::formulas::shadow::projector_coordinate;
use lighting_core::num::{Real, Vector, WideTexel};
use lighting_core::pipeline::model::{ShadingContext, image_outline};
use lighting_core::pipeline::sampling;
use lighting_core::scene::{Map, Scene, Texels};

use super::run::*;
use crate::simd::Lanes;

/// Fills [`TEXEL`] with a map of the material.
#[inline(always)]
pub fn read<S: Simd>(run: &mut Run<S>, map: &Map) {
    locate(run, map);
    sample(run, map);
}

stages! {
    /// Fills [`LOOKUP`] from the coordinates that the map uses.
    pub fn locate(run, map: &Map) {
        let set = map.uv_set.min(1);
        each!(at in run => {
            let [u, v] = sampling::coordinates(map, run.get_all(UV + 2 * set, at));
            let uv_derivatives = [run.get_all(UV_DERIVATIVES + 4 * set, at), run.get_all(UV_DERIVATIVES + 4 * set + 2, at)];
            run.set_all(LOOKUP, at, [u, v, sampling::level(map, uv_derivatives)]);
        });
    }

    /// From [`LOOKUP`] to [`TEXEL`].
    pub fn sample(run, map: &Map) {
        match map.texture.texels() {
            Texels::Half(texels) => each!(at in run => {
                let [u, v, level] = run.get_all(LOOKUP, at);
                run.set_all(TEXEL, at, sampling::sample_texels(map, texels, [u, v], level));
            }),
            Texels::Wide(texels) => sample_wide(run, map, texels),
        }
    }

    /// A stage of its own, so that the rare format does not crowd the usual one's loop.
    fn sample_wide(run, map: &Map, texels: &[WideTexel]) {
        each!(at in run => {
            let [u, v, level] = run.get_all(LOOKUP, at);
            run.set_all(TEXEL, at, sampling::sample_texels(map, texels, [u, v], level));
        });
    }

    /// Fills [`TEXEL`] from the largest level, at the u and v in [`LOOKUP`].
    pub fn read_at_lookup(run, map: &Map) {
        each!(at in run => {
            let [u, v] = sampling::coordinates(map, run.get_all(LOOKUP, at));
            run.set_all(LOOKUP, at, [u, v, run.zero()]);
        });
        sample(run, map);
    }

    /// Fills [`WORLD_POSITION`] and [`WORLD_NORMAL`], for shadow maps and projectors.
    pub fn move_to_world(run, context: &ShadingContext) {
        let to_world = context.draw.to_world;
        each!(at in run => run.set3(WORLD_POSITION, at, run.get3(POSITION, at).transform_point(&to_world)));
        each!(at in run => run.set3(WORLD_NORMAL, at, context.in_world(run.get3(NORMAL, at))));
    }

    /// Fills [`VISIBILITY`] for the scene's light of that index.
    pub fn light_visibility(run, context: &ShadingContext, light: usize, shadows: &[f32]) {
        let (visibility, filter) = (&context.setup.visibilities[light], context.variant.technique.shadow_filter);
        match visibility.shadow {
            None => run.fill3(VISIBILITY, DVec3::ONE),
            Some(map) => {
                each!(at in run => {
                    let (position, n) = (run.get3(WORLD_POSITION, at), run.get3(WORLD_NORMAL, at));
                    run.set_all(TEXEL, at, map.locate(filter, position, n));
                });
                each!(at in run => {
                    let lit = map.visibility(filter, run.get_all(TEXEL, at), shadows);
                    run.set3(VISIBILITY, at, Vector([lit; 3]));
                });
            }
        }
        if let (Some(to_picture), Some(map)) = (visibility.to_picture, &context.plan.scene.lights[light].projector) {
            each!(at in run => {
                let [u, v, inside] = projector_coordinate(run.get3(WORLD_POSITION, at).transform_point(&to_picture)).0;
                run.set_all(LOOKUP, at, [u, v]);
                run.set3(VISIBILITY, at, run.get3(VISIBILITY, at) * inside);
            });
            read_at_lookup(run, map);
            each!(at in run => run.set3(VISIBILITY, at, run.get3(VISIBILITY, at) * run.get3(TEXEL, at)));
        }
    }

    /// Fills [`WEIGHT`] with the factor of an image-space outline.
    pub fn find_outline(run, scene: &Scene, depths: &[f32]) {
        each!(at in run => {
            let factor = image_outline(
                scene,
                run.get_all(PIXEL, at),
                #[inline(always)]
                |row: Lanes<S>, column| row.fetch::<1>(column, scene.width, depths)[0],
            );
            run.set(WEIGHT, at, factor);
        });
    }
}
