//! One light's terms: [`COSINE`], [`LOBE`], and for GGX [`SHEEN`].

use fearless_simd::Simd;
use lighting_core::Real;
use lighting_core::anisotropic::{anisotropic_cosine, anisotropic_diffuse};
use lighting_core::model::{Model, Terms};
use lighting_core::setup::PreparedLight;
use lighting_core::specular::{blinn_cosine, phong_cosine};
use lighting_core::technique::{Specular, ToonRamp};
use lighting_core::vector::{Vector, unit_or_zero};

use super::lighting::basis;
use super::power;
use super::run::*;

/// Where Blinn's half vector comes from.
#[derive(Clone, Copy)]
pub enum Half<'a> {
    Of(&'a PreparedLight),
    /// Interpolated, in this column.
    Carried(usize),
}

/// Needs [`TO_LIGHT`], and what [`face`](super::lighting::face) fills.
#[inline(always)]
pub fn evaluate<S: Simd>(run: &mut Run<S>, model: &Model, half: Half) {
    let technique = &model.look.technique;
    match (technique.lobe(), half) {
        (Specular::Ggx, _) => return microfacet(run, model),
        (Specular::Blinn, Half::Carried(column)) => each!(at in run => {
            run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(unit_or_zero(run.get3(column, at))));
        }),
        (Specular::Blinn, Half::Of(light)) if model.has_constant_half(light) => {
            let half = Vector::lit(run.zero(), light.axis);
            each!(at in run => run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(half)));
        }
        (Specular::Blinn, _) => each!(at in run => {
            let (n, l) = (run.get3(UNIT_NORMAL, at), run.get3(TO_LIGHT, at));
            run.set(BASE, at, blinn_cosine(n, l, run.get3(VIEW, at)));
        }),
        (Specular::Phong, _) => each!(at in run => {
            let (n, l) = (run.get3(UNIT_NORMAL, at), run.get3(TO_LIGHT, at));
            run.set(BASE, at, phong_cosine(n, l, run.get3(VIEW, at)));
        }),
        _ => fibres(run, model),
    }
    if !model.look.is_directed() {
        raise(run, model);
    }
    if matches!(technique.toon, ToonRamp::Hard | ToonRamp::Filtered) {
        ramp(run, model);
    }
}

stages! {
    /// From [`BASE`] to [`LOBE`].
    pub fn raise(run, model: &Model) {
        let look = model.look;
        power::raise(run, look.technique.exponent, look.finish.shininess, look.table.as_deref());
    }

    fn ramp(run, model: &Model) {
        each!(at in run => {
            let (cosine, lobe) = model.ramped((run.get(COSINE, at), run.get(LOBE, at)));
            run.set_all(COSINE, at, [cosine, lobe]);
        });
    }

    fn factored(run, model: &Model) {
        each!(at in run => {
            let lobe = model.factored(&basis(run, at), run.get3(TO_LIGHT, at));
            run.set(LOBE, at, lobe.unwrap_or(run.zero()));
        });
    }

    fn microfacet(run, model: &Model) {
        let is_factored = model.look.technique.specular == Specular::Factored;
        if is_factored {
            factored(run, model);
        }
        each!(at in run => {
            let lobe = if is_factored { Some(run.get(LOBE, at)) } else { None };
            let Terms { diffuse, specular, grazing } =
                model.microfacet_terms(&basis(run, at), run.get3(TO_LIGHT, at), lobe);
            run.set_all(COSINE, at, [diffuse, specular, grazing]);
        });
    }

    fn fibres(run, model: &Model) {
        if model.look.technique.specular == Specular::Factored {
            factored(run, model);
        } else {
            each!(at in run => {
                let (t, l) = (run.get3(UNIT_TANGENT, at), run.get3(TO_LIGHT, at));
                run.set(BASE, at, anisotropic_cosine(t, l, run.get3(VIEW, at)));
            });
            raise(run, model);
        }
        each!(at in run => {
            let cosine = run.get(N_DOT_L, at).max(run.zero());
            let sine = anisotropic_diffuse(run.get3(UNIT_TANGENT, at), run.get3(TO_LIGHT, at));
            run.set_all(COSINE, at, [cosine * sine, cosine * run.get(LOBE, at)]);
        });
    }
}
