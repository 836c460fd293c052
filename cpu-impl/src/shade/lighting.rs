//! The steps of the sum over lights that the vertex and pixel stages have in common.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::formulas::bump::orthogonalize_tangent;
use lighting_core::formulas::specular::if_facing;
use lighting_core::formulas::vector::unit_or_zero;
use lighting_core::num::{Real, Vector};
use lighting_core::pipeline::model::{Basis, ShadingContext};
use lighting_core::pipeline::setup::PreparedLight;
use lighting_core::technique::{LightKind, Spot, Viewer};

use super::run::*;
use crate::simd::Lanes;

/// The tangent and the roughness are undefined unless the shader variant uses them.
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
pub fn view<S: Simd>(run: &mut Run<S>, context: &ShadingContext) {
    match context.variant.technique.viewer {
        Viewer::Infinite => run.fill3(VIEW, context.draw.backward),
        Viewer::Local => {
            let eye = Vector::lit(run.zero(), context.draw.eye);
            each!(at in run => run.set3(VIEW, at, unit_or_zero(eye - run.get3(POSITION, at))));
        }
    }
}

/// Fills [`TO_LIGHT`], and [`WEIGHT`] with attenuation·spot. `FACED` does [`face`] in the same loop.
#[inline(always)]
pub fn incident<S: Simd, const FACED: bool>(run: &mut Run<S>, light: &PreparedLight, spot: Spot) {
    if light.kind == LightKind::Directional {
        run.fill3(TO_LIGHT, light.position);
        run.fill(WEIGHT, 1.0);
        return if FACED {
            face(run)
        };
    }
    let (light_position, near) = (Vector::lit(run.zero(), light.position), *light);
    each!(at in run => {
        let (l, distance) = (light_position - run.get3(POSITION, at)).unit_and_length();
        run.set3(TO_LIGHT, at, l);
        run.set(BASE, at, distance);
        match FACED {
            true => face_at(run, at, l, near.attenuation(distance)),
            false => run.set(WEIGHT, at, near.attenuation(distance)),
        }
    });
    narrow(run, light, spot, TO_LIGHT);
}

/// [`incident`] and [`face`], with the light's ambient term added in between.
#[inline(always)]
pub fn arrive<S: Simd>(run: &mut Run<S>, light: &PreparedLight, spot: Spot) {
    if light.ambient == DVec3::ZERO {
        return incident::<S, true>(run, light, spot);
    }
    incident::<S, false>(run, light, spot);
    add_ambient(run, light.ambient);
    face(run);
}

/// Multiplies [`WEIGHT`] by the light's range, at the distance in [`BASE`], and by its cone.
#[inline(always)]
pub fn narrow<S: Simd>(run: &mut Run<S>, light: &PreparedLight, spot: Spot, to_light: usize) {
    if light.range.is_some() {
        range(run, *light);
    }
    match light.kind {
        LightKind::Spot => cone(run, *light, spot, to_light),
        LightKind::Directional | LightKind::Point => {}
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
            Spot::Exponent => cone_of(run, &light, Spot::Exponent, to_light),
        }
    }

    /// Fills [`UNIT_TANGENT`] from [`TANGENT`].
    pub fn orthogonalize(run) {
        each!(at in run => {
            let tangent = orthogonalize_tangent(run.get3(UNIT_NORMAL, at), run.get_all(TANGENT, at));
            run.set_all(UNIT_TANGENT, at, tangent);
        });
    }

    /// Fills [`AMBIENT`] with the constant or the hemisphere's light.
    pub fn ambient_light(run, context: &ShadingContext) {
        each!(at in run => run.set3(AMBIENT, at, context.ambient_light(run.get3(UNIT_NORMAL, at))));
    }

    /// Adds the light's own ambient term. [`WEIGHT`] must not have had the facing test yet.
    pub fn add_ambient(run, color: DVec3) {
        let color = Vector::lit(run.zero(), color);
        each!(at in run => run.set3(AMBIENT, at, color.mul_add(run.get(WEIGHT, at), run.get3(AMBIENT, at))));
    }
}

/// Fills [`N_DOT_L`] and [`COSINE`], and applies the facing test to [`WEIGHT`].
#[inline(always)]
pub fn face<S: Simd>(run: &mut Run<S>) {
    each!(at in run => face_at(run, at, run.get3(TO_LIGHT, at), run.get(WEIGHT, at)));
}

#[inline(always)]
fn face_at<S: Simd>(run: &mut Run<S>, at: usize, l: Vector<Lanes<S>>, weight: Lanes<S>) {
    let n_dot_l = run.get3(UNIT_NORMAL, at).dot(l);
    // Selecting the weight itself could become a masked store, which is slow on AMD.
    let weight = weight * if_facing(n_dot_l, n_dot_l.lit(1.0));
    run.set_all(WEIGHT, at, [weight, n_dot_l, n_dot_l.max(run.zero())]);
}

/// Adds `color` times a weight times a term to a sum. With `has_visibility`, it is multiplied by
/// [`VISIBILITY`] too.
#[inline(always)]
pub fn accumulate<S: Simd>(
    run: &mut Run<S>,
    color: DVec3,
    [weight, term, sum]: [usize; 3],
    has_visibility: bool,
) {
    let color = Vector::lit(run.zero(), color);
    each!(at in run => {
        let color = if has_visibility { color * run.get3(VISIBILITY, at) } else { color };
        let amount = run.get(weight, at) * run.get(term, at);
        run.set3(sum, at, color.mul_add(amount, run.get3(sum, at)));
    });
}

/// Adds the light's specular term, and its grazing term if it has one.
#[inline(always)]
pub fn accumulate_highlight<S: Simd>(
    run: &mut Run<S>,
    context: &ShadingContext,
    light: &PreparedLight,
    weight: usize,
    has_visibility: bool,
) {
    accumulate(run, light.specular, [weight, LOBE, SPECULAR], has_visibility);
    if context.variant.is_microfacet() {
        accumulate(run, light.specular, [weight, GRAZING_TERM, GRAZING], has_visibility);
    }
}

/// Adds all the terms of a light that has no shadow map and no projector.
#[inline(always)]
pub fn accumulate_all<S: Simd>(run: &mut Run<S>, context: &ShadingContext, light: &PreparedLight) {
    let (color, specular) =
        (Vector::lit(run.zero(), light.color), Vector::lit(run.zero(), light.specular));
    each!(at in run => {
        let weight = run.get(WEIGHT, at);
        run.set3(DIFFUSE, at, color.mul_add(weight * run.get(COSINE, at), run.get3(DIFFUSE, at)));
        run.set3(SPECULAR, at, specular.mul_add(weight * run.get(LOBE, at), run.get3(SPECULAR, at)));
    });
    if context.variant.is_microfacet() {
        accumulate(run, light.specular, [WEIGHT, GRAZING_TERM, GRAZING], false);
    }
}
