//! Calls the user's own function in place of the lobe, with the material at a pixel.

use std::f64::consts::PI;

use super::{Basis, ShadingContext, Surface};
use crate::num::{Interval, Real, Vector};
use crate::scene::{CustomLighting, Signature};

/// A number type that the user's function can be run on.
pub trait Evaluable: Real {
    fn call(function: &dyn CustomLighting, arguments: &[Self]) -> [Self; 3];
}

impl Evaluable for f64 {
    fn call(function: &dyn CustomLighting, arguments: &[Self]) -> [Self; 3] {
        function.value(arguments)
    }
}

impl Evaluable for Interval {
    fn call(function: &dyn CustomLighting, arguments: &[Self]) -> [Self; 3] {
        function.bounds(arguments)
    }
}

impl ShadingContext<'_> {
    /// The colour that one unit of light from `l` gives.
    pub(super) fn custom_response<R: Evaluable>(
        &self,
        function: &dyn CustomLighting,
        surface: &Surface<R>,
        &Basis { n, v, roughness, .. }: &Basis<R>,
        l: Vector<R>,
    ) -> Vector<R> {
        let (params, like) = (&self.variant.params, roughness);
        let call = |material: [&[R]; 3]| {
            R::call(function, &[[&n.0[..], &l.0, &v.0], material].as_flattened().concat())
        };
        Vector(match function.signature() {
            Signature::LightResponse => {
                let (mut shininess, mut gain) =
                    (like.lit(params.shininess), like.lit(params.specular_gain));
                if self.variant.has_mapped_exponent() {
                    let (exponent, peak) = self.mapped_exponent(roughness);
                    (shininess, gain) = (exponent, gain * peak);
                }
                call([&self.albedo(surface).0, &(self.f0(surface) * gain).0, &[shininess]])
            }
            Signature::Brdf => {
                let (n_dot_l, zero) = (n.dot(l), like.lit(0.0));
                let is_facing = n_dot_l.gt(zero);
                if !R::any(is_facing) {
                    return Vector([zero; 3]);
                }
                let base = surface.tint * Vector::lit(like, params.diffuse);
                let metallic = surface.metallic * like.lit(params.metallic);
                // One unit of light shows a white Lambertian surface, whose BRDF is 1/π, as 1.
                let weight = like.lit(PI) * n_dot_l;
                call([&base.0, &[metallic], &[roughness]])
                    .map(|brdf| R::select(is_facing, weight * brdf, zero))
            }
        })
    }
}
