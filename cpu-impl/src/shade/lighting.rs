//! The steps of the sum over lights that vertices and pixels share.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::Real;
use lighting_core::bump::tangent_square_to;
use lighting_core::model::{Basis, Model};
use lighting_core::setup::PreparedLight;
use lighting_core::specular::if_facing;
use lighting_core::technique::{LightKind, Spot, Viewer};
use lighting_core::vector::{Vector, unit_or_zero};

use super::run::*;
use crate::simd::Lanes;

/// Its tangent and roughness hold anything unless the look uses them.
#[inline(always)]
pub fn basis<S: Simd>(run: &Run<S>, at: usize) -> Basis<Lanes<S>> {
    Basis {
        n: run.get3(UNIT_NORMAL, at),
        tangent: run.get_all(UNIT_TANGENT, at),
        v: run.get3(VIEW, at),
        roughness: run.get(ROUGHNESS, at),
    }
}

/// Fills [`VIEW`] from [`POSITION`].
#[inline(always)]
pub fn view<S: Simd>(run: &mut Run<S>, model: &Model) {
    if model.look.technique.viewer == Viewer::Infinite {
        return run.fill3(VIEW, model.draw.backward);
    }
    let eye = Vector::lit(run.zero(), model.draw.eye);
    each!(at in run => run.set3(VIEW, at, unit_or_zero(eye - run.get3(POSITION, at))));
}

/// Fills [`TO_LIGHT`], and [`WEIGHT`] with attenuation·spot.
#[inline(always)]
pub fn incident<S: Simd>(run: &mut Run<S>, light: &PreparedLight, spot: Spot) {
    if light.kind == LightKind::Directional {
        run.fill3(TO_LIGHT, light.place);
        return run.fill(WEIGHT, 1.0);
    }
    let (place, near) = (Vector::lit(run.zero(), light.place), *light);
    each!(at in run => {
        let (l, distance) = (place - run.get3(POSITION, at)).unit_and_length();
        run.set3(TO_LIGHT, at, l);
        run.set(BASE, at, distance);
        run.set(WEIGHT, at, near.attenuation(distance));
    });
    narrow(run, light, spot, TO_LIGHT);
}

/// Multiplies [`WEIGHT`] by the light's range, at the distance in [`BASE`], and by its cone.
#[inline(always)]
pub fn narrow<S: Simd>(run: &mut Run<S>, light: &PreparedLight, spot: Spot, to_light: usize) {
    if light.range.is_some() {
        range(run, *light);
    }
    if light.kind == LightKind::Spot {
        cone(run, *light, spot, to_light);
    }
}

#[inline(always)]
fn cone_of<S: Simd>(run: &mut Run<S>, light: &PreparedLight, spot: Spot, to_light: usize) {
    each!(at in run => {
        run.set(WEIGHT, at, run.get(WEIGHT, at) * light.cone(spot, run.get3(to_light, at)));
    });
}

stages! {
    fn range(run, light: PreparedLight) {
        each!(at in run => run.set(WEIGHT, at, run.get(WEIGHT, at) * light.within_range(run.get(BASE, at))));
    }

    fn cone(run, light: PreparedLight, spot: Spot, to_light: usize) {
        match spot {
            Spot::Smoothstep => cone_of(run, &light, Spot::Smoothstep, to_light),
            Spot::Linear => cone_of(run, &light, Spot::Linear, to_light),
            Spot::Hard => cone_of(run, &light, Spot::Hard, to_light),
            Spot::Squared => cone_of(run, &light, Spot::Squared, to_light),
            Spot::Falloff => cone_of(run, &light, Spot::Falloff, to_light),
            spot => cone_of(run, &light, spot, to_light),
        }
    }

    /// Fills [`UNIT_TANGENT`] from [`TANGENT`].
    pub fn square_tangent(run) {
        each!(at in run => {
            let tangent = tangent_square_to(run.get3(UNIT_NORMAL, at), run.get_all(TANGENT, at));
            run.set_all(UNIT_TANGENT, at, tangent);
        });
    }

    /// Fills [`AMBIENT`] with the constant or the hemisphere's light.
    pub fn ambient_light(run, model: &Model) {
        each!(at in run => run.set3(AMBIENT, at, model.ambient_light(run.get3(UNIT_NORMAL, at))));
    }

    /// Adds the light's own ambient term, under a [`WEIGHT`] that has had no facing test.
    pub fn add_ambient(run, color: DVec3) {
        let color = Vector::lit(run.zero(), color);
        each!(at in run => run.set3(AMBIENT, at, color.mul_add(run.get(WEIGHT, at), run.get3(AMBIENT, at))));
    }
}

/// Fills [`N_DOT_L`] and [`COSINE`], and puts [`WEIGHT`] to the facing test.
#[inline(always)]
pub fn face<S: Simd>(run: &mut Run<S>) {
    each!(at in run => {
        let n_dot_l = run.get3(UNIT_NORMAL, at).dot(run.get3(TO_LIGHT, at));
        run.set(N_DOT_L, at, n_dot_l);
        run.set(COSINE, at, n_dot_l.max(run.zero()));
        run.set(WEIGHT, at, if_facing(n_dot_l, run.get(WEIGHT, at)));
    });
}

/// Adds `color` times [`WEIGHT`] times a term to a sum; if `is_masked`, times [`SHARE`] too.
#[inline(always)]
pub fn accumulate<S: Simd>(
    run: &mut Run<S>,
    color: DVec3,
    [term, sum]: [usize; 2],
    is_masked: bool,
) {
    let color = Vector::lit(run.zero(), color);
    each!(at in run => {
        let color = if is_masked { color * run.get3(SHARE, at) } else { color };
        let amount = run.get(WEIGHT, at) * run.get(term, at);
        run.set3(sum, at, color.mul_add(amount, run.get3(sum, at)));
    });
}

/// Adds the light's specular term, and its grazing term if it has one.
#[inline(always)]
pub fn accumulate_highlight<S: Simd>(
    run: &mut Run<S>,
    model: &Model,
    light: &PreparedLight,
    is_masked: bool,
) {
    accumulate(run, light.specular, [LOBE, SPECULAR], is_masked);
    if model.look.is_microfacet() {
        accumulate(run, light.specular, [SHEEN, GRAZING], is_masked);
    }
}
