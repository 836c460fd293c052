//! Evaluates one light's BRDF terms over a run: [`COSINE`], [`LOBE`], and for GGX [`GRAZING_TERM`].

use fearless_simd::Simd;
use lighting_core::formulas::anisotropic::{anisotropic_cosine, anisotropic_diffuse};
use lighting_core::formulas::specular::{blinn_cosine, phong_cosine};
use lighting_core::formulas::vector::unit_or_zero;
use lighting_core::num::{Real, Vector};
use lighting_core::pipeline::model::{ShadingContext, Terms};
use lighting_core::pipeline::setup::PreparedLight;
use lighting_core::technique::{Lobe, ToonRamp};

use super::lighting::basis;
use super::power;
use super::run::*;

/// Where Blinn's half vector comes from.
#[derive(Clone, Copy)]
pub enum Half<'a> {
    Of(&'a PreparedLight),
    /// Interpolated, in this column.
    Interpolated(usize),
}

/// Needs [`TO_LIGHT`], and what [`face`](super::lighting::face) fills.
#[inline(always)]
pub fn evaluate<S: Simd>(run: &mut Run<S>, context: &ShadingContext, half: Half) {
    match (context.variant.lobe, half) {
        (Lobe::Ggx, _) => return microfacet(run, context),
        (Lobe::Blinn, Half::Interpolated(column)) => each!(at in run => {
            run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(unit_or_zero(run.get3(column, at))));
        }),
        (Lobe::Blinn, Half::Of(light)) if context.has_constant_half(light) => {
            let half = Vector::lit(run.zero(), light.axis);
            each!(at in run => run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(half)));
        }
        (Lobe::Blinn, _) => each!(at in run => {
            let (n, l) = (run.get3(UNIT_NORMAL, at), run.get3(TO_LIGHT, at));
            run.set(BASE, at, blinn_cosine(n, l, run.get3(VIEW, at)));
        }),
        (Lobe::Phong, _) => each!(at in run => {
            let (n, l) = (run.get3(UNIT_NORMAL, at), run.get3(TO_LIGHT, at));
            run.set(BASE, at, phong_cosine(n, l, run.get3(VIEW, at)));
        }),
        (Lobe::Anisotropic, _) => fibres(run, context),
    }
    if context.variant.has_mapped_exponent() {
        raise_by_roughness(run, context);
    } else if !context.variant.is_directed() {
        raise(run, context);
    }
    match context.variant.technique.toon {
        ToonRamp::Hard | ToonRamp::Filtered => ramp(run, context),
        // The square table has applied its ramps already.
        ToonRamp::Off | ToonRamp::Square => {}
    }
}

stages! {
    /// From [`BASE`] to [`LOBE`].
    pub fn raise(run, context: &ShadingContext) {
        let variant = context.variant;
        power::raise(run, variant.technique.exponent, variant.params.shininess, variant.table.as_deref());
    }

    fn raise_by_roughness(run, context: &ShadingContext) {
        each!(at in run => {
            let (exponent, peak) = context.mapped_exponent(run.get(ROUGHNESS, at));
            run.set(LOBE, at, power::raised(run.get(BASE, at), exponent) * peak);
        });
    }

    fn ramp(run, context: &ShadingContext) {
        each!(at in run => {
            let (cosine, lobe) = context.ramped((run.get(COSINE, at), run.get(LOBE, at)));
            run.set_all(COSINE, at, [cosine, lobe]);
        });
    }

    fn factored(run, context: &ShadingContext) {
        each!(at in run => {
            let lobe = context.factored(&basis(run, at), run.get3(TO_LIGHT, at));
            run.set(LOBE, at, lobe.unwrap_or(run.zero()));
        });
    }

    fn microfacet(run, context: &ShadingContext) {
        let is_factored = context.variant.is_factored;
        if is_factored {
            factored(run, context);
        }
        each!(at in run => {
            let lobe = if is_factored { Some(run.get(LOBE, at)) } else { None };
            let Terms { diffuse, specular, grazing } =
                context.microfacet_terms(&basis(run, at), run.get3(TO_LIGHT, at), lobe);
            run.set_all(COSINE, at, [diffuse, specular, grazing]);
        });
    }

    fn fibres(run, context: &ShadingContext) {
        if context.variant.is_factored {
            factored(run, context);
        } else {
            each!(at in run => {
                let (t, l) = (run.get3(UNIT_TANGENT, at), run.get3(TO_LIGHT, at));
                run.set(BASE, at, anisotropic_cosine(t, l, run.get3(VIEW, at)));
            });
            raise(run, context);
        }
        each!(at in run => {
            let cosine = run.get(N_DOT_L, at).max(run.zero());
            let sine = anisotropic_diffuse(run.get3(UNIT_TANGENT, at), run.get3(TO_LIGHT, at));
            run.set_all(COSINE, at, [cosine * sine, cosine * run.get(LOBE, at)]);
        });
    }
}
