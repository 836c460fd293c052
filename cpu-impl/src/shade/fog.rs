//! Blends a run's lit colours toward the colour of the fog or of an outline.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::formulas::fog::fog_blend;
use lighting_core::num::{Real, Vector};
use lighting_core::pipeline::plan::PreparedFog;
use lighting_core::pipeline::table::Table;
use lighting_core::technique::FogMode;

use super::run::{ALPHA, COLOR, FOG_DISTANCE, Run, WEIGHT, each};

/// Fogs [`COLOR`] by [`FOG_DISTANCE`].
#[inline(always)]
pub fn apply<S: Simd>(run: &mut Run<S>, fog: PreparedFog, table: Option<&Table>, is_solid: bool) {
    let like = run.zero();
    match (table, fog.mode) {
        (Some(table), _) => {
            let scale = like.lit(1.0 / fog.reach);
            each!(at in run => run.set(WEIGHT, at, table.lookup(run.get(FOG_DISTANCE, at) * scale)));
        }
        (None, FogMode::Exponential) => factor(run, &fog, FogMode::Exponential),
        (None, FogMode::Linear) => factor(run, &fog, FogMode::Linear),
        (None, FogMode::ExponentialSquared) => factor(run, &fog, FogMode::ExponentialSquared),
    }
    fade(run, fog.color, is_solid);
}

/// Blends [`COLOR`] toward `color` as [`WEIGHT`] falls to 0. [`ALPHA`] counts as 1 on an opaque
/// surface.
#[inline(always)]
pub fn fade<S: Simd>(run: &mut Run<S>, color: DVec3, is_solid: bool) {
    let (one, color) = (run.zero().lit(1.0), Vector::lit(run.zero(), color));
    each!(at in run => {
        let pixel = run.get3(COLOR, at).extend(if is_solid { one } else { run.get(ALPHA, at) });
        run.set3(COLOR, at, Vector::truncate(fog_blend(pixel, color, run.get(WEIGHT, at))));
    });
}

#[inline(always)]
fn factor<S: Simd>(run: &mut Run<S>, fog: &PreparedFog, mode: FogMode) {
    each!(at in run => run.set(WEIGHT, at, fog.factor(mode, run.get(FOG_DISTANCE, at))));
}
