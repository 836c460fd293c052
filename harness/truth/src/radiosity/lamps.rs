//! Direct light from emissive surfaces, by multiple importance sampling.
//!
//! A small lamp falls between a hemicube's cells, and a near one between the points that are
//! sampled on it. So each path to a lamp is split between the two methods, by the form factor of
//! one such point.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::matte::Matte;
use super::patches::Patches;
use crate::geometry::{Hit, Ray};
use crate::sampling::{in_triangle, lattice};
use crate::shader::Sight;
use crate::world::{Point, World};

struct Sample {
    position: DVec3,
    normal: DVec3,
    emission: DVec3,
    /// The area that the sample represents.
    area: f64,
}

pub struct Lamps {
    samples: Vec<Sample>,
    /// The power that each sample represents.
    power: f64,
    /// The form factor of one sample at which both methods have equal weight.
    handover: f64,
}

fn brightness(world: &World, triangle: u32) -> f64 {
    let material = world.material(triangle);
    (material.emissive + material.diffuse * f64::from(material.unlit)).element_sum()
}

impl Lamps {
    pub fn new(world: &World, matte: &Matte, patches: &Patches) -> Self {
        let mut faces = Vec::new();
        let (mut total, mut lamp_area) = (0.0, 0.0);
        for (triangle, shape) in (0..).zip(&world.geometry.triangles) {
            let power = brightness(world, triangle) * shape.area();
            let sides = usize::from(power > 0.0) << u8::from(world.material(triangle).double_sided);
            for back in [false, true].into_iter().take(sides) {
                faces.push((triangle, back, total..total + power));
                (total, lamp_area) = (total + power, lamp_area + shape.area());
            }
        }
        let wanted = world.scene.radiosity.lamp_samples;
        let power = total / f64::from(wanted);
        let sample = |square: DVec2| {
            let along = square.x * total;
            let (triangle, back, span) =
                faces.get(faces.partition_point(|face| face.2.end <= along))?;
            let within = DVec2::new((along - span.start) / (span.end - span.start), square.y);
            let point = world.point(*triangle, *back, in_triangle(within));
            world.is_solid(point.triangle, point.barycentrics).then(|| Sample {
                position: point.position,
                normal: point.face_normal,
                emission: matte.colors(world, &point, &Sight::default()).emission,
                area: power / brightness(world, *triangle),
            })
        };
        // The more of the scene glows, the better the hemicube sees it, and the sooner it takes over.
        let area: f64 = patches.all.iter().map(|patch| patch.area).sum();
        Self {
            samples: lattice(wanted, DVec2::splat(0.5)).filter_map(sample).collect(),
            power,
            handover: (area / lamp_area / 16.0).min(4.0) / f64::from(wanted),
        }
    }

    /// The hemicube's weight for a path on which one lamp sample has this form factor.
    fn hemicube_weight(&self, form_factor: f64) -> f64 {
        1.0 - 1.0 / (1.0 + (form_factor / self.handover).powi(2))
    }

    /// The weight of a patch's emission when a hemicube cell at this cosine hits it.
    pub fn weight_of_hit(&self, world: &World, hit: &Hit, direction: DVec3, cosine: f64) -> f64 {
        let facing = world.triangle(hit.triangle).cross().normalize().dot(direction);
        let area = self.power / brightness(world, hit.triangle);
        self.hemicube_weight(cosine * facing.abs() * area / (PI * hit.distance * hit.distance))
    }

    /// The lamp samples' part of Σ F·Ke at a point.
    pub fn light(&self, world: &World, point: &Point) -> DVec3 {
        let from = |sample: &Sample| {
            let (direction, distance) = (sample.position - point.position).normalize_and_length();
            let (cosine, facing) = (point.normal.dot(direction), -sample.normal.dot(direction));
            if cosine.min(facing).min(point.face_normal.dot(direction)).min(distance) <= 0.0 {
                return None;
            }
            let form_factor = cosine * facing * sample.area / (PI * distance * distance);
            // A lamp set into a ceiling lies in its plane only as nearly as `f32` vertices do.
            let ray = Ray {
                far: distance * (1.0 - 1e-5),
                ..world.geometry.leaving(point.position, direction)
            };
            let blocked = world.is_blocked(&ray);
            (!blocked)
                .then(|| sample.emission * form_factor * (1.0 - self.hemicube_weight(form_factor)))
        };
        self.samples.iter().filter_map(from).sum()
    }
}
