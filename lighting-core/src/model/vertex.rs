//! The vertex stage.

use glam::DVec3;

use super::{Attributes, Basis, Carried, Model, Sums, Surface, Terms, Varyings};
use crate::Real;
use crate::bump::{tangent_square_to, to_tangent_space};
use crate::plan::{Rate, Reflection};
use crate::setup::PreparedLight;
use crate::specular::if_facing;
use crate::technique::{Clamp, FogDistance, Space};
use crate::vector::{Vector, color_clamp, unit_or_zero};

impl Model<'_> {
    pub fn vertex<R: Real>(&self, given: &Attributes<R>) -> Varyings<R> {
        let (draw, technique, like) = (self.draw, &self.look.technique, given.occlusion);
        let mut out = Varyings::new(given);
        if technique.space != Space::Object {
            out.position = given.position.moved(&draw.to_lighting);
            out.normal = given.normal.turned(&draw.normal_matrix);
        }
        out.normal = out.normal * like.lit(draw.normal_sign);
        out.tangent = self.moved_tangent(given.tangent);
        out.fog_distance = match technique.fog_distance {
            FogDistance::Planar => given.position.moved(&draw.to_clip).0[2],
            _ => self.eye_distance(out.position),
        };
        if self.look.rate != Rate::Fragment {
            self.light_vertex(&mut out);
        }
        if self.look.reflection != Reflection::AtPixel {
            let occlusion = if self.look.has_occlusion { out.occlusion } else { like.lit(1.0) };
            let tint = Vector::truncate(out.tint);
            let surface = Surface { tint, occlusion, ..Surface::plain(like) };
            (out.color, out.sums.specular) = self.reflect_at_vertex(&surface, &out.sums);
        }
        out
    }

    /// The tangent in the lighting space. The back of a surface has its whole frame turned around.
    #[inline(always)]
    pub fn moved_tangent<R: Real>(&self, tangent: [R; 4]) -> [R; 4] {
        let (draw, mut along) = (self.draw, Vector::truncate(tangent));
        if self.look.technique.space != Space::Object {
            along = unit_or_zero(along.turned(&draw.to_lighting.matrix3));
        }
        let sign = tangent[3].lit(draw.normal_sign);
        (along * sign).extend(tangent[3] * sign.lit(draw.normal_sign * draw.handedness))
    }

    /// The colour, and a highlight that is kept apart from it.
    #[inline(always)]
    pub fn reflect_at_vertex<R: Real>(
        &self,
        surface: &Surface<R>,
        sums: &Sums<R>,
    ) -> (Vector<R>, Vector<R>) {
        let (matte, specular) =
            (self.reflect_matte(surface, sums), self.reflect_specular(surface, sums));
        let none = Vector::lit(surface.metallic, DVec3::ZERO);
        match (self.look.reflection, self.look.technique.clamp) {
            (Reflection::Clamped, Clamp::Separate) => (color_clamp(matte), color_clamp(specular)),
            (Reflection::Clamped, _) => (color_clamp(matte + specular), none),
            _ => (matte + specular, none),
        }
    }

    fn light_vertex<R: Real>(&self, out: &mut Varyings<R>) {
        let (look, like, n) = (self.look, out.occlusion, unit_or_zero(out.normal));
        let (tangent, v) = (tangent_square_to(n, out.tangent), self.view(out.position));
        let at = Basis { n, tangent, v, roughness: like.lit(look.finish.roughness) };
        let (zero, all) = (like.lit(0.0), Vector::lit(like, DVec3::ONE));
        out.view = if look.rate == Rate::Tangent { to_tangent_space(v, n, tangent) } else { v };
        out.sums.ambient = self.ambient_light(n);
        for (index, light) in self.lights.iter().enumerate() {
            let (l, weight) = self.incident(light, out.position);
            if look.rate != Rate::Tangent {
                out.sums.add_ambient(light, weight);
            }
            if matches!(look.rate, Rate::Tangent | Rate::Emboss) {
                out.lights.push(self.in_tangent_space(light, &at, out.position, (l, weight)));
                continue;
            }
            let toward = self.lobe_vector(light, l, v);
            let terms = if look.rate == Rate::Mixed {
                let ([x, y, z], diffuse) = (toward.0, self.diffuse_term(&at, l) * weight);
                out.lights.push([x, y, z, if_facing(n.dot(l), weight), diffuse, zero]);
                Terms { diffuse, specular: zero, grazing: zero }
            } else {
                self.terms(&at, l, toward).weighted(weight, n.dot(l))
            };
            if index >= look.masked_lights {
                out.sums.add(light, terms, all);
            } else if look.rate == Rate::Vertex {
                out.lights.push([terms.diffuse, terms.specular, terms.grazing, zero, zero, zero]);
            }
        }
    }

    /// What tangent-space lighting and embossing carry.
    #[inline(always)]
    pub fn in_tangent_space<R: Real>(
        &self,
        light: &PreparedLight,
        at: &Basis<R>,
        position: Vector<R>,
        (l, weight): (Vector<R>, R),
    ) -> Carried<R> {
        let [hx, hy, hz] = to_tangent_space(self.lobe_vector(light, l, at.v), at.n, at.tangent).0;
        if self.look.rate == Rate::Emboss {
            let [x, y, z] = to_tangent_space(l, at.n, at.tangent).0;
            return [x, y, z, weight, hx, hy];
        }
        let [x, y, z] = to_tangent_space(Self::ray(light, position), at.n, at.tangent).0;
        [x, y, z, hx, hy, hz]
    }
}
