//! Follows one path through the scene, and sums the light that reaches it at each bounce.

use glam::{DVec2, DVec3};

use super::bsdf::Bsdf;
use super::emitters::Emitters;
use super::lights::{PunctualLight, Unshadowed};
use super::sequence::Numbers;
use super::sky::{Arriving, Sky};
use super::surfaces::{Surface, Surfaces};
use crate::geometry::{Hit, Ray};
use crate::optics;
use crate::world::{Point, World};

/// The bounces that Russian roulette spares.
const SURE_BOUNCES: u32 = 2;
/// A path whose weight is less goes on at this weight, or ends.
const ROULETTE_WEIGHT: f64 = 0.4;
/// Keeps a path finite among surfaces that reflect more than they receive.
const MOST_WEIGHT: f64 = 1e30;

/// A scene, with each of its sources of light ready to be sampled.
pub struct Transport {
    pub world: World,
    pub surfaces: Surfaces,
    lights: Vec<PunctualLight>,
    emitters: Option<Emitters>,
    sky: Sky,
}

/// A point where a path scatters.
pub struct Vertex {
    point: Point,
    /// The direction of the ray that found it.
    arrival: DVec3,
    bsdf: Bsdf,
    /// The material's `reflectivity` and `transmission`: perfectly sharp lobes beside the BSDF.
    sharp: [f64; 2],
    /// The chance that a path takes the BSDF and not one of those.
    bsdf_chance: f64,
    ratio: f64,
}

struct Scattered {
    ray: Ray,
    weight: DVec3,
    /// Over solid angle. A sharp lobe has none.
    density: Option<f64>,
}

/// The weight of a sample of one density where another could have drawn it too: the power heuristic.
fn share(own: f64, other: f64) -> f64 {
    1.0 / (1.0 + (other / own).powi(2))
}

impl Vertex {
    #[inline]
    pub fn new(world: &World, point: Point, surface: &Surface, arrival: DVec3) -> Self {
        let material = world.material(point.triangle);
        let normals = [surface.mapped_normal.unwrap_or(point.normal), point.normal];
        let (ratio, multiscatter) =
            (optics::ratio(material, point.back), world.scene.technique.multiscatter);
        let bsdf = Bsdf::new(surface.reflectance, normals, -arrival, ratio, multiscatter);
        let sharp = [material.reflectivity, material.transmission];
        let total = sharp[0] + sharp[1];
        let bsdf_chance = if total > 0.0 { bsdf.albedo / (bsdf.albedo + total) } else { 1.0 };
        Self { point, arrival, bsdf, sharp, bsdf_chance, ratio }
    }

    fn is_black(&self) -> bool {
        self.bsdf.albedo == 0.0 && self.sharp == [0.0; 2]
    }

    /// The ray in a direction, if light can arrive from there.
    #[inline]
    fn ray(&self, world: &World, direction: DVec3, distance: f64) -> Option<Ray> {
        if self.bsdf.transmits() && self.point.normal.dot(direction) <= 0.0 {
            let ray = world.geometry.leaving(self.point.position, direction);
            return Some(Ray { far: distance - ray.near, ..ray });
        }
        world.ray_to_light(&self.point, direction, distance)
    }

    #[inline]
    fn scatter(&self, world: &World, square: DVec2, choice: f64) -> Option<Scattered> {
        let chance = self.bsdf_chance;
        if choice >= chance {
            let total = self.sharp[0] + self.sharp[1];
            let ratio = (square.x * total >= self.sharp[0]).then_some(self.ratio);
            let direction =
                optics::scattered(self.arrival, self.bsdf.normal(), self.point.face_normal, ratio);
            let ray = world.geometry.leaving(self.point.position, direction);
            return Some(Scattered {
                ray,
                weight: DVec3::splat(total / (1.0 - chance)),
                density: None,
            });
        }
        let direction = self.bsdf.sample(square, choice / chance)?;
        let response = self.bsdf.toward(direction);
        let density = Some(response.density * chance).filter(|&density| density > 0.0)?;
        let ray = self.ray(world, direction, f64::INFINITY)?;
        Some(Scattered { ray, weight: response.total() / density, density: Some(density) })
    }
}

impl Transport {
    pub fn new(world: World) -> Self {
        let surfaces = Surfaces::new(&world.scene);
        Self {
            lights: PunctualLight::all(&world.scene),
            emitters: Emitters::new(&world, &surfaces),
            sky: Sky::new(&world.scene),
            surfaces,
            world,
        }
    }

    /// What all the punctual lights add at the start of a path.
    pub fn direct(&self, vertex: &Vertex, rays: &mut u64) -> DVec3 {
        let from = |light: &PunctualLight| {
            let lit = light.at(vertex.point.position, &vertex.bsdf)?;
            Some(if light.casts_shadows { self.shadowed(vertex, lit, rays) } else { lit.color })
        };
        match self.world.scene.pathtrace.depth {
            0 => DVec3::ZERO,
            _ => self.lights.iter().filter_map(from).sum(),
        }
    }

    /// The light that the first vertex scatters to the camera along one path, except for
    /// [`Self::direct`].
    pub fn follow(&self, first: &Vertex, numbers: Numbers, rays: &mut u64) -> DVec3 {
        let (world, depth) = (&self.world, self.world.scene.pathtrace.depth);
        let has_areas = self.emitters.is_some() || self.sky.sampled().is_some();
        let (mut sum, mut weight, mut has_reflected) = (DVec3::ZERO, DVec3::ONE, false);
        let (mut vertex, mut next) = (first, None);
        for bounce in 0..depth {
            if vertex.is_black() {
                break;
            }
            let has_lights = bounce > 0 && !self.lights.is_empty();
            if has_areas || has_lights {
                let [x, y, choice, _] = numbers.of(2 * bounce + 1);
                let mut light =
                    self.sampled_sky(vertex, DVec2::new(x, y), rays).unwrap_or_default()
                        + self.sampled_emitter(vertex, DVec2::new(x, y), rays).unwrap_or_default();
                if has_lights {
                    light += self.sampled_light(vertex, choice, has_reflected, rays);
                }
                sum += weight * light;
            }

            let [x, y, choice, mut luck] = numbers.of(2 * bounce);
            let Some(onward) = vertex.scatter(world, DVec2::new(x, y), choice) else { break };
            weight = (weight * onward.weight).min(DVec3::splat(MOST_WEIGHT));
            let survival = weight.max_element() / ROULETTE_WEIGHT;
            if bounce >= SURE_BOUNCES && survival < 1.0 {
                if luck >= survival {
                    break;
                }
                (weight, luck) = (weight / survival, luck / survival);
            }
            let direction = onward.ray.direction;
            has_reflected |= onward.density.is_some() && direction.dot(vertex.point.normal) > 0.0;
            let share = |other: f64| onward.density.map_or(1.0, |own| share(own, other));

            let Some(hit) = self.first_covering(onward.ray, luck, rays) else {
                let Arriving { light, density } = self.sky.toward(direction);
                sum += weight * light * share(density);
                break;
            };
            let is_last = bounce + 1 == depth;
            if !world.is_drawn_side(&hit) || is_last && !self.may_emit(hit.triangle) {
                break;
            }
            let point = world.point(hit.triangle, hit.back, hit.barycentrics);
            let surface = self.surfaces.at(world, &point, [DVec3::ZERO; 2]);
            if surface.emission != DVec3::ZERO {
                let cosine = point.face_normal.dot(direction);
                let density = |it: &Emitters| it.density(hit.triangle, hit.distance, cosine);
                sum +=
                    weight * surface.emission * share(self.emitters.as_ref().map_or(0.0, density));
            }
            vertex = next.insert(Vertex::new(world, point, &surface, direction));
        }
        sum
    }

    fn may_emit(&self, triangle: u32) -> bool {
        let material = self.world.material(triangle);
        material.unlit || material.emissive != DVec3::ZERO
    }

    /// The first surface that stops a ray. A blended one does so with its alpha as the chance.
    #[inline]
    fn first_covering(&self, mut ray: Ray, mut luck: f64, rays: &mut u64) -> Option<Hit> {
        let world = &self.world;
        loop {
            *rays += 1;
            let hit = world
                .geometry
                .nearest(&ray, |hit| world.is_solid(hit.triangle, hit.barycentrics))?;
            let alpha = world.coverage(hit.triangle, hit.barycentrics, [DVec3::ZERO; 2]);
            if luck < alpha || alpha == 1.0 {
                return Some(hit);
            }
            luck = (luck - alpha) / (1.0 - alpha);
            ray.near = (hit.distance + world.geometry.epsilon).next_up();
        }
    }

    /// No path can find a punctual light by chance, so its shadow ray goes straight through glass.
    #[inline]
    fn shadowed(&self, vertex: &Vertex, lit: Unshadowed, rays: &mut u64) -> DVec3 {
        let Some(ray) = vertex.ray(&self.world, lit.direction, lit.distance) else {
            return DVec3::ZERO;
        };
        *rays += 1;
        match lit.is_behind {
            // The path itself goes on to any further glass, and meets the light there.
            true => lit.color * self.world.uncovered(&ray),
            false => lit.color * self.world.passed(&ray),
        }
    }

    /// The punctual lights, with a shadow ray to one that is chosen in proportion to what it adds.
    /// Once a path `has_reflected`, that bounce's shadow ray has counted the light behind glass.
    #[inline]
    fn sampled_light(
        &self,
        vertex: &Vertex,
        mut choice: f64,
        has_reflected: bool,
        rays: &mut u64,
    ) -> DVec3 {
        let (mut sum, mut total, mut chosen) = (DVec3::ZERO, 0.0, None);
        for light in &self.lights {
            let lit = light.at(vertex.point.position, &vertex.bsdf);
            let Some(lit) = lit.filter(|lit| !(lit.is_behind && has_reflected)) else { continue };
            if !light.casts_shadows {
                sum += lit.color;
                continue;
            }
            let size = lit.color.abs().max_element();
            total += size;
            let chance = size / total;
            if choice < chance || chosen.is_none() {
                (chosen, choice) = (Some((lit, size)), choice / chance);
            } else {
                choice = (choice - chance) / (1.0 - chance);
            }
        }
        sum + chosen
            .map_or(DVec3::ZERO, |(lit, size)| self.shadowed(vertex, lit, rays) * (total / size))
    }

    #[inline]
    fn sampled_sky(&self, vertex: &Vertex, square: DVec2, rays: &mut u64) -> Option<DVec3> {
        let (direction, arriving) = self.sky.sampled()?.sample(square);
        self.scattered_from(vertex, (direction, f64::INFINITY), arriving, rays)
    }

    #[inline]
    fn sampled_emitter(&self, vertex: &Vertex, square: DVec2, rays: &mut u64) -> Option<DVec3> {
        let (world, emitters) = (&self.world, self.emitters.as_ref()?);
        let (triangle, barycentrics) = emitters.sample(square);
        let shape = world.triangle(triangle);
        let (direction, distance) =
            (shape.at(barycentrics) - vertex.point.position).normalize_and_length();
        let cosine = -shape.cross().normalize().dot(direction);
        if cosine < 0.0 && !world.material(triangle).double_sided {
            return None;
        }
        let alpha = world.coverage(triangle, barycentrics, [DVec3::ZERO; 2]);
        let arriving = Arriving {
            light: self.surfaces.emission(world, triangle, barycentrics) * alpha,
            density: emitters.density(triangle, distance, cosine),
        };
        // A lamp set into a ceiling lies in its plane only as nearly as `f32` vertices do.
        self.scattered_from(vertex, (direction, distance * (1.0 - 1e-5)), arriving, rays)
    }

    /// What a sample of the sky or of an emitter adds, at its share of the two ways to find it.
    #[inline]
    fn scattered_from(
        &self,
        vertex: &Vertex,
        (direction, distance): (DVec3, f64),
        Arriving { light, density }: Arriving,
        rays: &mut u64,
    ) -> Option<DVec3> {
        let response = vertex.bsdf.toward(direction);
        let color = response.total() * light;
        if color == DVec3::ZERO || density == 0.0 {
            return None;
        }
        let ray = vertex.ray(&self.world, direction, distance)?;
        *rays += 1;
        let share = share(density, response.density * vertex.bsdf_chance);
        Some(color * (self.world.uncovered(&ray) * share / density))
    }
}
