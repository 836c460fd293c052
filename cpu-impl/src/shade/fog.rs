use fearless_simd::Simd;
use lighting_core::Real;
use lighting_core::fog::fog_blend;
use lighting_core::setup::PreparedFog;
use lighting_core::table::Table;
use lighting_core::technique::FogMode;
use lighting_core::vector::Vector;

use super::run::{COLOR, FOG_DISTANCE, Run, WEIGHT, each};

/// Fogs [`COLOR`] by [`FOG_DISTANCE`].
#[inline(always)]
pub fn apply<S: Simd>(run: &mut Run<S>, fog: PreparedFog, table: Option<&Table>) {
    let like = run.zero();
    match (table, fog.mode) {
        (Some(table), _) => {
            let scale = like.lit(1.0 / fog.reach);
            each!(at in run => run.set(WEIGHT, at, table.lookup(run.get(FOG_DISTANCE, at) * scale)));
        }
        (None, FogMode::Exponential) => factor(run, &fog, FogMode::Exponential),
        (None, FogMode::Linear) => factor(run, &fog, FogMode::Linear),
        (None, mode) => factor(run, &fog, mode),
    }
    let fog_color = Vector::lit(like, fog.color);
    each!(at in run => {
        let [red, green, blue] = run.get3(COLOR, at).0;
        let [red, green, blue, _] =
            fog_blend([red, green, blue, like.lit(1.0)], fog_color, run.get(WEIGHT, at));
        run.set3(COLOR, at, Vector([red, green, blue]));
    });
}

#[inline(always)]
fn factor<S: Simd>(run: &mut Run<S>, fog: &PreparedFog, mode: FogMode) {
    each!(at in run => run.set(WEIGHT, at, fog.factor(mode, run.get(FOG_DISTANCE, at))));
}
