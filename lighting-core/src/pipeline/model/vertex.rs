//! The lighting model's vertex stage: transforms a vertex, and lights it if the technique says so.

use glam::DVec3;

use super::{Attributes, Basis, LightVaryings, ShadingContext, Sums, Surface, Terms, Varyings};
use crate::formulas::bump::{orthogonalize_tangent, to_tangent_space};
use crate::formulas::specular::if_facing;
use crate::formulas::vector::{color_clamp, unit_or_zero};
use crate::num::{Real, Vector};
use crate::pipeline::plan::{Rate, Reflection};
use crate::pipeline::setup::PreparedLight;
use crate::technique::{Clamp, FogDistance, Space};

impl ShadingContext<'_> {
    pub fn vertex<R: Real>(&self, given: &Attributes<R>) -> Varyings<R> {
        let (draw, technique, like) = (self.draw, &self.variant.technique, given.occlusion);
        let mut out = Varyings::new(given);
        match technique.space {
            Space::World | Space::Eye => {
                out.position = given.position.transform_point(&draw.to_lighting);
                out.normal = given.normal.transform_vector(&draw.normal_matrix);
            }
            Space::Object => {}
        }
        out.normal = out.normal * like.lit(draw.normal_sign);
        out.tangent = self.transform_tangent(given.tangent);
        out.fog_distance = match technique.fog_distance {
            FogDistance::Planar => given.position.transform_point(&draw.to_clip).0[2],
            FogDistance::Fragment | FogDistance::Vertex => self.eye_distance(out.position),
        };
        if self.variant.rate != Rate::Fragment {
            self.light_vertex(&mut out);
        }
        if self.variant.reflection != Reflection::AtPixel {
            let occlusion = if self.variant.has_occlusion { out.occlusion } else { like.lit(1.0) };
            let tint = Vector::truncate(out.tint);
            let surface = Surface { tint, occlusion, ..Surface::plain(like) };
            (out.color, out.sums.specular) = self.reflect_at_vertex(&surface, &out.sums);
        }
        out
    }

    /// The tangent in the lighting space. On a back face, the entire tangent frame is reversed.
    #[inline(always)]
    pub fn transform_tangent<R: Real>(&self, tangent: [R; 4]) -> [R; 4] {
        let (draw, mut along) = (self.draw, Vector::truncate(tangent));
        if self.variant.technique.space != Space::Object {
            along = unit_or_zero(along.transform_vector(&draw.to_lighting.matrix3));
        }
        let sign = tangent[3].lit(draw.normal_sign);
        (along * sign).extend(tangent[3] * sign.lit(draw.normal_sign * draw.handedness))
    }

    /// The vertex's colour, and its highlight if that is clamped separately.
    #[inline(always)]
    pub fn reflect_at_vertex<R: Real>(
        &self,
        surface: &Surface<R>,
        sums: &Sums<R>,
    ) -> (Vector<R>, Vector<R>) {
        let (matte, specular) =
            (self.reflect_matte(surface, sums), self.reflect_specular(surface, sums));
        let none = Vector::lit(surface.metallic, DVec3::ZERO);
        match (self.variant.reflection, self.variant.technique.clamp) {
            (Reflection::Clamped, Clamp::Separate) => (color_clamp(matte), color_clamp(specular)),
            (Reflection::Clamped, Clamp::Sum | Clamp::None) => {
                (color_clamp(matte + specular), none)
            }
            (Reflection::AtVertex | Reflection::AtPixel, _) => (matte + specular, none),
        }
    }

    fn light_vertex<R: Real>(&self, out: &mut Varyings<R>) {
        let (variant, like, n) = (self.variant, out.occlusion, unit_or_zero(out.normal));
        let (tangent, v) = (orthogonalize_tangent(n, out.tangent), self.view(out.position));
        let at = Basis { n, tangent, v, roughness: like.lit(variant.params.roughness) };
        let (zero, all) = (like.lit(0.0), Vector::lit(like, DVec3::ONE));
        out.view = if variant.rate == Rate::Tangent { to_tangent_space(v, n, tangent) } else { v };
        out.sums.ambient = self.ambient_light(n);
        for (index, light) in self.lights.iter().enumerate() {
            let (l, weight) = self.incident(light, out.position);
            if variant.rate != Rate::Tangent {
                out.sums.add_ambient(light, weight);
            }
            if matches!(variant.rate, Rate::Tangent | Rate::Emboss) {
                out.lights.push(self.in_tangent_space(light, &at, out.position, (l, weight)));
                continue;
            }
            let toward = self.lobe_vector(light, l, v);
            let terms = if variant.rate == Rate::Mixed {
                let ([x, y, z], diffuse) = (toward.0, self.diffuse_term(&at, l) * weight);
                out.lights.push([x, y, z, if_facing(n.dot(l), weight), diffuse, zero]);
                Terms { diffuse, specular: zero, grazing: zero }
            } else {
                self.terms(&at, l, toward).weighted(weight, n.dot(l))
            };
            if index >= variant.lights_with_visibility {
                out.sums.add(light, terms, all);
            } else if variant.rate == Rate::Vertex {
                out.lights.push([terms.diffuse, terms.specular, terms.grazing, zero, zero, zero]);
            }
        }
    }

    /// One light's varyings for tangent-space lighting or embossing.
    #[inline(always)]
    pub fn in_tangent_space<R: Real>(
        &self,
        light: &PreparedLight,
        at: &Basis<R>,
        position: Vector<R>,
        (l, weight): (Vector<R>, R),
    ) -> LightVaryings<R> {
        let [hx, hy, hz] = to_tangent_space(self.lobe_vector(light, l, at.v), at.n, at.tangent).0;
        if self.variant.rate == Rate::Emboss {
            let [x, y, z] = to_tangent_space(l, at.n, at.tangent).0;
            return [x, y, z, weight, hx, hy];
        }
        let [x, y, z] = to_tangent_space(Self::ray(light, position), at.n, at.tangent).0;
        [x, y, z, hx, hy, hz]
    }
}
