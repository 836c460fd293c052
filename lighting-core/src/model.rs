//! The whole lighting model, a vertex and a pixel at a time, in its plainest form:
//!
//! `colour = Ke + Ka·ambient + Σ att·spot·light·(Kd·max(N·L, 0) + Ks·facing·lobe)`, then fog.

use glam::DVec3;

use crate::Real;
use crate::fog::fog_blend;
use crate::light::PreparedLight;
use crate::scene::limits::MIXED_LIGHTS;
use crate::scene::{Material, Scene};
use crate::setup::{Draw, PreparedFog, Setup};
use crate::specular::{
    blinn_half_vector, diffuse_lambert, if_facing, phong_cosine, power_multiply, power_pow,
    whole_exponent,
};
use crate::table::{Table, Tables};
use crate::technique::{
    Exponent, FogDistance, LightKind, Shading, Space, Specular, Technique, Viewer,
};
use crate::vector::{Vector, unit_or_zero};

/// What a vertex hands to its pixels. A technique reads only the part that it needs.
#[derive(Clone, Debug)]
pub struct Varyings<R> {
    position: Vector<R>,
    normal: Vector<R>,
    color: Vector<R>,
    view: Vector<R>,
    fog_distance: R,
    /// For mixed shading, from each light: H (L for Phong), and attenuation·spot·facing.
    highlights: Vec<(Vector<R>, R)>,
}

impl<R: Real> Varyings<R> {
    pub fn interpolate([a, b, c]: &[Self; 3], weights: [R; 3]) -> Self {
        let scalar = |values| R::dot(values, weights);
        let vector = |a: Vector<R>, b: Vector<R>, c: Vector<R>| {
            Vector([0, 1, 2].map(|axis| scalar([a.0[axis], b.0[axis], c.0[axis]])))
        };
        let highlights = a.highlights.iter().zip(&b.highlights).zip(&c.highlights);
        Self {
            position: vector(a.position, b.position, c.position),
            normal: vector(a.normal, b.normal, c.normal),
            color: vector(a.color, b.color, c.color),
            view: vector(a.view, b.view, c.view),
            fog_distance: scalar([a.fog_distance, b.fog_distance, c.fog_distance]),
            highlights: highlights
                .map(|((a, b), c)| (vector(a.0, b.0, c.0), scalar([a.1, b.1, c.1])))
                .collect(),
        }
    }
}

/// Everything that stays the same over one draw.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub technique: &'a Technique,
    pub draw: &'a Draw,
    pub material: &'a Material,
    /// `Ke + Ka·ambient`.
    pub unlit: DVec3,
    pub lights: &'a [PreparedLight],
    pub power_table: Option<&'a Table>,
    pub fog: Option<&'a PreparedFog>,
    pub fog_table: Option<&'a Table>,
}

impl<'a> Model<'a> {
    pub fn new(scene: &'a Scene, tables: &'a Tables, setup: &'a Setup, draw: usize) -> Self {
        let draw = &setup.draws[draw];
        let material = &scene.materials[draw.material];
        Self {
            technique: &scene.technique,
            draw,
            material,
            unlit: material.emissive + material.ambient * scene.ambient,
            lights: &setup.lights[draw.lights.clone()],
            power_table: tables.power(draw.material),
            fog: setup.fog.as_ref(),
            fog_table: tables.fog.as_ref(),
        }
    }

    /// Whether the light's half vector is the same everywhere, and so was computed by the host.
    pub fn has_constant_half(&self, light: &PreparedLight) -> bool {
        light.kind == LightKind::Directional && self.technique.viewer == Viewer::Infinite
    }

    /// The vertex stage, for a position and a normal in the object's own space.
    pub fn vertex<R: Real>(&self, position: Vector<R>, normal: Vector<R>) -> Varyings<R> {
        let like = position.0[0];
        let depth = position.moved(&self.draw.to_clip).0[2];
        let (position, normal) = match self.technique.space {
            Space::Object => (position, normal),
            _ => (position.moved(&self.draw.to_lighting), normal.turned(&self.draw.normal_matrix)),
        };
        let mut out = Varyings {
            position,
            normal: normal * like.lit(self.draw.normal_sign),
            color: Vector::lit(like, self.unlit),
            view: self.view(position),
            fog_distance: match self.technique.fog_distance {
                FogDistance::Planar => depth,
                _ => self.eye_distance(position),
            },
            highlights: Vec::new(),
        };
        match self.technique.shading {
            Shading::Fragment => {}
            Shading::Vertex => out.color = self.lit(position, out.normal),
            Shading::Mixed => self.light_all_but_specular(&mut out),
        }
        out
    }

    /// The pixel stage.
    pub fn fragment<R: Real>(&self, at: &Varyings<R>) -> Vector<R> {
        let color = match self.technique.shading {
            Shading::Fragment => self.lit(at.position, at.normal),
            Shading::Vertex => at.color,
            Shading::Mixed => at.color + self.interpolated_specular(at),
        };
        let Some(fog) = self.fog else { return color };
        let distance = match self.technique.fog_distance {
            FogDistance::Fragment => self.eye_distance(at.position),
            _ => at.fog_distance,
        };
        let factor = match self.fog_table {
            Some(table) => table.lookup(distance * distance.lit(1.0 / fog.reach)),
            None => fog.factor(fog.mode, distance),
        };
        let opaque = [color.0[0], color.0[1], color.0[2], factor.lit(1.0)];
        let [red, green, blue, _] = fog_blend(opaque, Vector::lit(factor, fog.color), factor);
        Vector([red, green, blue])
    }

    #[inline(always)]
    pub fn eye_distance<R: Real>(&self, position: Vector<R>) -> R {
        let like = position.0[0];
        let (_, distance) = (Vector::lit(like, self.draw.eye) - position).unit_and_length();
        distance * like.lit(self.draw.scale)
    }

    fn view<R: Real>(&self, position: Vector<R>) -> Vector<R> {
        let like = position.0[0];
        match self.technique.viewer {
            Viewer::Local => unit_or_zero(Vector::lit(like, self.draw.eye) - position),
            Viewer::Infinite => Vector::lit(like, self.draw.backward),
        }
    }

    /// The unit vector toward the light, and attenuation·spot.
    fn incident<R: Real>(&self, light: &PreparedLight, position: Vector<R>) -> (Vector<R>, R) {
        let like = position.0[0];
        match light.kind {
            LightKind::Directional => (Vector::lit(like, light.place), like.lit(1.0)),
            LightKind::Point => light.reach(position),
            LightKind::Spot => {
                let (l, attenuation) = light.reach(position);
                (l, attenuation * light.cone(self.technique.spot, l))
            }
        }
    }

    /// The vector that the lobe is built on: H for Blinn, L for Phong.
    fn lobe_vector<R: Real>(&self, light: &PreparedLight, l: Vector<R>, v: Vector<R>) -> Vector<R> {
        match self.technique.specular {
            Specular::Blinn if self.has_constant_half(light) => Vector::lit(l.0[0], light.axis),
            Specular::Blinn => blinn_half_vector(l, v),
            _ => l,
        }
    }

    fn lobe_base<R: Real>(&self, n: Vector<R>, lobe_vector: Vector<R>, v: Vector<R>) -> R {
        match self.technique.specular {
            Specular::Blinn => n.dot(lobe_vector),
            _ => phong_cosine(n, lobe_vector, v),
        }
    }

    /// The diffuse term and the lobe.
    fn response<R: Real>(&self, n_dot_l: R, base: R) -> (R, R) {
        let diffuse = n_dot_l.max(n_dot_l.lit(0.0));
        let shininess = self.material.shininess;
        match (self.technique.exponent, self.power_table) {
            (Exponent::Table2d, Some(table)) => table.lookup_square(n_dot_l, base),
            (_, Some(table)) => (diffuse, table.lookup(base)),
            (Exponent::Multiply, _) => (diffuse, power_multiply(base, whole_exponent(shininess))),
            _ => (diffuse, power_pow(base, base.lit(shininess))),
        }
    }

    fn lit<R: Real>(&self, position: Vector<R>, normal: Vector<R>) -> Vector<R> {
        let constant = |value| Vector::lit(position.0[0], value);
        let (n, v) = (unit_or_zero(normal), self.view(position));
        let (mut diffuse, mut specular) = (constant(DVec3::ZERO), constant(DVec3::ZERO));
        for light in self.lights {
            let (l, weight) = self.incident(light, position);
            let n_dot_l = n.dot(l);
            let base = self.lobe_base(n, self.lobe_vector(light, l, v), v);
            let (cosine, lobe) = self.response(n_dot_l, base);
            diffuse = constant(light.color).mul_add(weight * cosine, diffuse);
            specular = constant(light.color).mul_add(if_facing(n_dot_l, weight) * lobe, specular);
        }
        constant(self.unlit)
            + constant(self.material.diffuse) * diffuse
            + constant(self.material.specular) * specular
    }

    fn light_all_but_specular<R: Real>(&self, out: &mut Varyings<R>) {
        let constant = |value| Vector::lit(out.position.0[0], value);
        let n = unit_or_zero(out.normal);
        let mut diffuse = constant(DVec3::ZERO);
        for light in self.lights.iter().take(MIXED_LIGHTS) {
            let (l, weight) = self.incident(light, out.position);
            diffuse = constant(light.color).mul_add(weight * diffuse_lambert(n, l), diffuse);
            out.highlights
                .push((self.lobe_vector(light, l, out.view), if_facing(n.dot(l), weight)));
        }
        out.color = out.color + constant(self.material.diffuse) * diffuse;
    }

    fn interpolated_specular<R: Real>(&self, at: &Varyings<R>) -> Vector<R> {
        let constant = |value| Vector::lit(at.fog_distance, value);
        let (n, v) = (unit_or_zero(at.normal), unit_or_zero(at.view));
        let mut specular = constant(DVec3::ZERO);
        for (light, &(lobe_vector, weight)) in self.lights.iter().zip(&at.highlights) {
            let base = self.lobe_base(n, unit_or_zero(lobe_vector), v);
            let (_, lobe) = self.response(base.lit(1.0), base);
            specular = constant(light.color).mul_add(weight * lobe, specular);
        }
        constant(self.material.specular) * specular
    }
}
