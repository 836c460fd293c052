//! Specular image-based light by the split-sum approximation (Karis, 2013), and the compensation for
//! multiple scattering, which needs the same integral of the lobe.

use glam::DVec3;

use super::lookups::read_at;
use super::{Lookups, ShadingContext, Surface};
use crate::formulas::ambient::octahedral_coordinate;
use crate::formulas::ggx::{dominant_direction, multiscatter_gain, split_sum_fit};
use crate::formulas::vector::mirror_image;
use crate::num::{Real, Vector};
use crate::pipeline::plan::PrefilteredSky;

impl ShadingContext<'_> {
    /// From the lobe's scale and bias: the factor on the lights' highlights, and the fraction of the
    /// prefiltered sky that the surface shows.
    #[inline(always)]
    pub fn lobe_factors<R: Real>(
        &self,
        surface: &Surface<R>,
        [scale, bias]: [R; 2],
    ) -> (Vector<R>, Vector<R>) {
        let (variant, one) = (self.variant, Vector::lit(scale, DVec3::ONE));
        let f0 = self.f0_from(surface, variant.params.microfacet_specular);
        let gain = match variant.technique.multiscatter {
            true => multiscatter_gain(f0, scale + bias),
            false => one,
        };
        let once = f0.mul_add(scale, Vector([self.f90(surface) * bias; 3]));
        (if variant.compensates_lights { gain } else { one }, once * gain * surface.occlusion)
    }

    /// Where the prefiltered sky is read, in octahedral coordinates.
    #[inline(always)]
    pub fn sky_coordinate<R: Real>(&self, n: Vector<R>, v: Vector<R>, roughness: R) -> [R; 2] {
        let direction = dominant_direction(n, mirror_image(n, v), roughness * roughness);
        octahedral_coordinate(self.in_world(direction))
    }

    /// The whole specular colour, from the `highlights` of the lights.
    pub(super) fn with_reflections<R: Real>(
        &self,
        highlights: Vector<R>,
        (position, n): (Vector<R>, Vector<R>),
        (surface, roughness): (&Surface<R>, R),
        lookups: &impl Lookups<R>,
    ) -> Vector<R> {
        if self.variant.split_sum().is_none() {
            return highlights;
        }
        let v = self.view(position);
        let n_dot_v = n.dot(v).saturate();
        let integral = match self.variant.split_sum_table() {
            Some(table) => {
                let [scale, bias, _] = read_at(table, [n_dot_v, roughness], lookups).0;
                [scale, bias]
            }
            None => split_sum_fit(n_dot_v, roughness),
        };
        let (gain, reflectance) = self.lobe_factors(surface, integral);
        let mut color = highlights * gain;
        let Some(sky) = &self.variant.sky else { return color };
        let (uv, level) = (self.sky_coordinate(n, v, roughness), PrefilteredSky::level(roughness));
        // The two nearest levels, found by their weights: an interval may lie across a level.
        for index in (0..=PrefilteredSky::LAST_LEVEL).map(|index| level.lit(index.into())) {
            let weight = (level.lit(1.0) - (level - index).abs()).max(level.lit(0.0));
            if R::any(weight.gt(level.lit(0.0))) {
                let light = read_at(&sky.map, sky.coordinate(uv, index), lookups);
                color = (light * reflectance).mul_add(weight, color);
            }
        }
        color
    }
}
