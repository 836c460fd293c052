//! Evaluates the diffuse term and the specular lobe for one light of unit intensity.

use std::f64::consts::PI;

use super::ShadingContext;
use crate::formulas::anisotropic::{anisotropic_cosine, anisotropic_diffuse};
use crate::formulas::bump::to_tangent_space;
use crate::formulas::ggx::{ggx_lobe, schlick_weight};
use crate::formulas::specular::*;
use crate::formulas::toon::{toon_filtered, toon_hard};
use crate::num::{Real, Vector};
use crate::pipeline::factored::factored_lobe;
use crate::pipeline::setup::PreparedLight;
use crate::technique::{Exponent, Lobe, ToonRamp};

/// The unit vectors at a point, all in one space, and its roughness.
#[derive(Clone, Copy)]
pub struct Basis<R> {
    pub n: Vector<R>,
    /// Perpendicular to `n`.
    pub tangent: [R; 4],
    pub v: Vector<R>,
    pub roughness: R,
}

/// One light's contribution to the [`Sums`](super::Sums), before its colour and the facing test.
#[derive(Clone, Copy)]
pub struct Terms<R> {
    pub diffuse: R,
    pub specular: R,
    pub grazing: R,
}

impl<R: Real> Terms<R> {
    /// Multiplies the terms by attenuation·spot, and applies the facing test.
    #[inline(always)]
    pub fn weighted(self, weight: R, n_dot_l: R) -> Self {
        let facing = if_facing(n_dot_l, weight);
        Self {
            diffuse: self.diffuse * weight,
            specular: self.specular * facing,
            grazing: self.grazing * facing,
        }
    }
}

impl ShadingContext<'_> {
    /// The vector that the lobe is built on: H for Blinn, else L.
    #[inline(always)]
    pub fn lobe_vector<R: Real>(
        &self,
        light: &PreparedLight,
        l: Vector<R>,
        v: Vector<R>,
    ) -> Vector<R> {
        match self.variant.lobe {
            Lobe::Blinn if self.has_constant_half(light) => Vector::lit(l.0[0], light.axis),
            Lobe::Blinn => blinn_half_vector(l, v),
            Lobe::Phong | Lobe::Ggx | Lobe::Anisotropic => l,
        }
    }

    /// The diffuse term, and the lobe's base raised to the shininess by the chosen method.
    pub(super) fn raised<R: Real>(&self, n_dot_l: R, base: R) -> (R, R) {
        let (diffuse, shininess) = (n_dot_l.max(n_dot_l.lit(0.0)), self.variant.params.shininess);
        match (self.variant.technique.exponent, self.variant.table.as_deref()) {
            (_, Some(table)) if table.is_square() => table.lookup_square(n_dot_l, base),
            (_, Some(table)) => (diffuse, table.lookup_with_error(base, self.filter_error)),
            (Exponent::Multiply, _) => (diffuse, power_multiply(base, integer_exponent(shininess))),
            // A table method has no table only in a pass without lights.
            (Exponent::Pow | Exponent::Table | Exponent::Table2d | Exponent::TableSampled, _) => {
                (diffuse, power_pow(base, base.lit(shininess)))
            }
        }
    }

    /// The exponent for a pixel's roughness, and the lobe's peak over that for the mean roughness.
    #[inline(always)]
    pub fn mapped_exponent<R: Real>(&self, roughness: R) -> (R, R) {
        let (params, alpha, one) =
            (&self.variant.params, roughness * roughness, roughness.lit(1.0));
        let sharpness = one / (alpha * alpha);
        let exponent = (sharpness - one) * one.lit(2.0 * params.exponent_ratio);
        (exponent, sharpness * one.lit(params.roughness.powi(4)))
    }

    /// The lobe's base, raised to that exponent.
    #[inline(always)]
    pub fn mapped_lobe<R: Real>(&self, base: R, roughness: R) -> R {
        let (exponent, peak) = self.mapped_exponent(roughness);
        power_pow(base, exponent) * peak
    }

    /// Applies the toon ramps to the diffuse term and the lobe, unless a table already has.
    #[inline(always)]
    pub fn ramped<R: Real>(&self, (diffuse, lobe): (R, R)) -> (R, R) {
        let (toon, one) = (&self.plan.scene.toon, lobe.lit(1.0));
        let (steps, softness) = (lobe.lit(toon.steps.into()), lobe.lit(toon.softness));
        match self.variant.technique.toon {
            ToonRamp::Hard => (toon_hard(diffuse, steps), toon_hard(lobe, one)),
            ToonRamp::Filtered => {
                (toon_filtered(diffuse, steps, softness), toon_filtered(lobe, one, softness))
            }
            ToonRamp::Off | ToonRamp::Square => (diffuse, lobe),
        }
    }

    /// The lobe from its tables, if it is factored.
    #[inline(always)]
    pub fn factored<R: Real>(&self, at: &Basis<R>, l: Vector<R>) -> Option<R> {
        let (true, Some(tables)) = (self.variant.is_factored, &self.variant.table) else {
            return None;
        };
        let (l, v) =
            (to_tangent_space(l, at.n, at.tangent), to_tangent_space(at.v, at.n, at.tangent));
        Some(factored_lobe(tables, l, v))
    }

    /// π times glTF's BRDF, times N·L, split by Schlick's weight. `lobe` replaces π·D·V.
    #[inline(always)]
    pub fn microfacet_terms<R: Real>(
        &self,
        at: &Basis<R>,
        l: Vector<R>,
        lobe: Option<R>,
    ) -> Terms<R> {
        let (h, n_dot_l) = (blinn_half_vector(l, at.v), at.n.dot(l));
        let (cosine, weight) = (n_dot_l.max(n_dot_l.lit(0.0)), schlick_weight(at.v.dot(h)));
        let lobe = match lobe {
            Some(lobe) => lobe,
            None => {
                let alpha = at.roughness * at.roughness;
                ggx_lobe(at.n, h, n_dot_l, at.n.dot(at.v), alpha) * alpha.lit(PI)
            }
        };
        let let_in = cosine.lit(1.0) - weight * cosine.lit(self.variant.params.diffuse_grazing);
        Terms { diffuse: cosine * let_in, specular: cosine * lobe, grazing: cosine * lobe * weight }
    }

    /// The diffuse part of [`Self::terms`] alone, computed without a table.
    #[inline(always)]
    pub fn diffuse_term<R: Real>(&self, at: &Basis<R>, l: Vector<R>) -> R {
        let cosine = diffuse_lambert(at.n, l);
        match self.variant.lobe {
            Lobe::Ggx => self.microfacet_terms(at, l, Some(cosine)).diffuse,
            Lobe::Anisotropic => cosine * anisotropic_diffuse(Vector::truncate(at.tangent), l),
            Lobe::Blinn | Lobe::Phong => cosine,
        }
    }

    /// One light's terms. `toward` is the result of [`Self::lobe_vector`].
    pub fn terms<R: Real>(&self, at: &Basis<R>, l: Vector<R>, toward: Vector<R>) -> Terms<R> {
        let (n_dot_l, t) = (at.n.dot(l), Vector::truncate(at.tangent));
        let raised = |base: R| match self.variant.has_mapped_exponent() {
            true => (n_dot_l.max(base.lit(0.0)), self.mapped_lobe(base, at.roughness)),
            false => self.raised(n_dot_l, base),
        };
        let (diffuse, specular) = self.ramped(match self.variant.lobe {
            Lobe::Ggx => return self.microfacet_terms(at, l, self.factored(at, l)),
            Lobe::Blinn => raised(at.n.dot(toward)),
            Lobe::Phong => raised(phong_cosine(at.n, l, at.v)),
            Lobe::Anisotropic => {
                let analytic = || self.raised(n_dot_l, anisotropic_cosine(t, l, at.v)).1;
                let (cosine, lobe) = (diffuse_lambert(at.n, l), self.factored(at, l));
                (cosine * anisotropic_diffuse(t, l), cosine * lobe.unwrap_or_else(analytic))
            }
        });
        Terms { diffuse, specular, grazing: diffuse.lit(0.0) }
    }
}
