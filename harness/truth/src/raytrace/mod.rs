//! Whitted's ray tracer (1980): the lighting model at each hit, with shadow, reflected and
//! refracted rays.

mod glass;

use std::cell::Cell;

use glam::{DVec2, DVec3, DVec4};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Light, Scene};
use lighting_core::technique::{Clamp, Cull, LightCulling, OutlineKind, Passes};
use lightlab_common::error::Result;
use rayon::prelude::*;

use super::differential::RayDifferential;
use super::geometry::{Hit, Ray, Triangle};
use super::sampling::{in_square, stream};
use super::shader::{Shader, Shadowed, Sight};
use super::world::{Point, World, is_glass};
use super::{ProgressMode, attributes, optics, sky};
use crate::reference::shaded::Exact;
use crate::reference::{self};

/// A ray with less weight in its pixel is not traced.
const LEAST_WEIGHT: f64 = 1e-6;

/// A ray with less weight no longer splits in two, once it is [`SPLITTING_DEPTH`] deep.
const SPLITTING_WEIGHT: f64 = 1.0 / 256.0;

/// Up to this depth a tree is small, and is traced in full. It is the default `raytrace.depth`.
const SPLITTING_DEPTH: u32 = 6;
/// Rows are traced together, a column at a time, so that neighbouring rays share the cache.
const BAND_ROWS: usize = 8;

pub struct Tracer {
    world: World,
    shader: Shader,
    /// Shades the scene without the diffuse light that `specular_transmission` replaces.
    clear: Option<Shader>,
    /// Without shadow rays, the shadows are the reference's.
    shadow_maps: Option<Vec<f32>>,
}

pub struct Traced {
    pub image: Image,
    /// Camera, shadow, reflected and refracted rays together.
    pub rays: u64,
}

/// A ray's depth in its pixel's ray tree, and its weight in that pixel.
#[derive(Clone, Copy)]
struct Branch {
    depth: u32,
    weight: f64,
}

impl Tracer {
    pub fn new(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        let mut scene = scene.clone();
        let casts_rays = scene.technique.shadow_rays;
        scene.lights.iter_mut().for_each(|light| light.shadow |= casts_rays);
        Ok(Self::of_valid(scene))
    }

    /// Casts shadow rays only to the lights that have `shadow`, as a rasteriser has maps for those.
    pub fn in_place_of_shadow_maps(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        Ok(Self::of_valid(scene.clone()))
    }

    fn of_valid(mut scene: Scene) -> Self {
        // A ray must be able to leave glass.
        scene.materials.iter_mut().for_each(|it| it.double_sided |= is_glass(it));
        let technique = &mut scene.technique;
        (technique.passes, technique.cull) = (Passes::Single, Cull::None);
        // A reflected ray may meet what lies outside the camera's clusters.
        technique.light_culling = LightCulling::None;
        if technique.outline != OutlineKind::Normal {
            technique.outline = OutlineKind::None;
        }
        if technique.shadow_rays && scene.lights.iter().any(|light| light.shadow) {
            technique.clamp = Clamp::None;
            let changes = scene.objects.iter_mut().flat_map(|object| &mut object.techniques);
            changes.for_each(|lod| lod.changes.retain(|(key, _)| key != "clamp"));
        }
        let shader = Shader::new(&scene);
        let shadow_maps = (!scene.technique.shadow_rays)
            .then(|| reference::shadow_maps(&shader.plan, &shader.setup));
        let clear = glass::without_diffuse(&scene).map(|scene| Shader::new(&scene));
        Self { world: World::new(&scene, Triangle::all(&scene)), shader, clear, shadow_maps }
    }

    pub fn draw(&self, progress: &ProgressMode) -> Traced {
        let scene = &self.world.scene;
        let mut image = Image::filled(scene.width, scene.height, [0.0; 4]);
        let (width, stage) = (scene.width as usize, progress.stage("raytrace", image.pixels.len()));
        let draw_band = |(band, pixels): (usize, &mut [[f32; 4]])| {
            let mut rays = 0;
            for column in 0..width {
                for index in (column..pixels.len()).step_by(width) {
                    let color = self.pixel(band * BAND_ROWS * width + index, &mut rays);
                    pixels[index] = color.as_vec4().to_array();
                }
            }
            stage.advance(pixels.len());
            rays
        };
        let rays = image.pixels.par_chunks_mut(BAND_ROWS * width).enumerate().map(draw_band).sum();
        Traced { image, rays }
    }

    fn pixel(&self, index: usize, rays: &mut u64) -> DVec4 {
        let (world, scene) = (&self.world, &self.world.scene);
        let (centre, side) = (world.pixel_centre(index), scene.raytrace.supersample);
        let width = world.sample_width() / f64::from(side);
        let mut sample = |screen| {
            let differential = RayDifferential::from_camera(world, screen, width);
            self.trace(differential, Branch { depth: 0, weight: 1.0 }, rays)
        };
        let mut sum = DVec4::ZERO;
        if side == 1 {
            world.sample_offsets().for_each(|offset| sum += sample(centre + offset));
        } else {
            let (mut random, side) =
                (stream(scene.raytrace.seed, index as u64), side * scene.samples);
            for cell in 0..side * side {
                let cell = DVec2::new((cell % side).into(), (cell / side).into());
                sum += sample(centre - 0.5 + (cell + in_square(&mut random)) * width);
            }
        }
        sum * (width * width)
    }

    /// What a ray sees, premultiplied. It goes on through blended surfaces, at no cost in depth.
    fn trace(&self, mut differential: RayDifferential, branch: Branch, rays: &mut u64) -> DVec4 {
        let (world, scene) = (&self.world, &self.world.scene);
        let (mut seen, mut open) = (DVec3::ZERO, 1.0);
        while open * branch.weight >= LEAST_WEIGHT {
            *rays += 1;
            let Some(hit) = differential.first_drawn(world) else {
                let map = scene.environment.map.as_ref().filter(|_| branch.depth > 0);
                seen += open
                    * map.map_or(scene.background, |map| {
                        sky::panorama(&scene.environment, map, differential.ray.direction)
                    });
                break;
            };
            let color = self.shade(
                &differential,
                &hit,
                Branch { weight: open * branch.weight, ..branch },
                rays,
            );
            seen += open * color.truncate();
            open *= 1.0 - color.w;
            differential.ray.near = (hit.distance + world.geometry.epsilon).next_up();
        }
        seen.extend(1.0 - open)
    }

    fn shade(
        &self,
        differential: &RayDifferential,
        hit: &Hit,
        branch: Branch,
        rays: &mut u64,
    ) -> DVec4 {
        let (world, scene) = (&self.world, &self.world.scene);
        let point = world.point(hit.triangle, hit.back, hit.barycentrics);
        let sight = Sight {
            along: (branch.depth > 0).then_some(differential.ray),
            footprint: differential.footprint(world, hit),
        };
        let material = world.material(hit.triangle);
        let (cast, is_specular) = (Cell::new(0), material.reflectivity > 0.0 || is_glass(material));
        let passed = |light: &Light| {
            let ray = world.shadow_ray(&point, light).inspect(|_| cast.set(cast.get() + 1));
            ray.map_or(0.0, |ray| world.passed(&ray).element_sum() / 3.0)
        };
        let shaded_by = |shader: &Shader| {
            shader.at(world, &point, &sight, |context, at| {
                let lookups = Shadowed(passed);
                let color = match &self.shadow_maps {
                    Some(shadows) => context.fragment(at, &Exact { shadows, outline: None }),
                    None => context.fragment(at, &lookups),
                };
                let normal = || match context.variant.material.maps.normal {
                    Some(_) => {
                        DVec3::from(context.in_world(context.shading_normal(at, &lookups)).0)
                    }
                    None => point.normal,
                };
                (
                    DVec4::from(color),
                    is_specular.then(|| (normal(), color[3] * context.fog_factor(at))),
                )
            })
        };
        let (mut color, onward) = shaded_by(&self.shader);
        let shape = world.triangle(hit.triangle);
        let glass = attributes::glass(scene, shape, hit.barycentrics, sight.footprint);
        if let Some(clear) = self.clear.as_ref().filter(|_| glass.0 > 0.0) {
            color = color.lerp(shaded_by(clear).0, glass.0);
        }
        *rays += cast.get();

        // Fog and blending dim the reflected and refracted light as they dim the surface.
        let Some((normal, kept)) = onward else { return color };
        let ratio = optics::ratio(material, hit.back);
        let direction = differential.ray.direction;
        let cosine = -direction.dot(optics::facing(direction, normal, point.face_normal));
        let mut weights = glass::ray_weights(scene, material, glass, cosine, ratio);
        if branch.depth >= SPLITTING_DEPTH && branch.weight * kept < SPLITTING_WEIGHT {
            weights = self.one_of(weights, &point);
        }
        for (weight, ratio) in weights.into_iter().zip([None, Some(ratio)]) {
            let most = weight.max_element();
            let next = Branch { depth: branch.depth + 1, weight: branch.weight * most * kept };
            if next.weight >= LEAST_WEIGHT && next.depth <= scene.raytrace.depth {
                let onward = self.scattered(differential, &point, normal, sight.footprint, ratio);
                color += (weight * kept).extend(0.0) * self.trace(onward, next, rays).with_w(0.0);
            }
        }
        color
    }

    /// Russian roulette: gives both rays' weight to one, chosen in proportion to its own. Faint rays
    /// are so many that dropping them all would darken the pixel; this keeps its expected value.
    fn one_of(&self, weights: [DVec3; 2], point: &Point) -> [DVec3; 2] {
        let [reflected, refracted] = weights.map(DVec3::max_element);
        if reflected.min(refracted) == 0.0 {
            return weights;
        }
        let [x, y, z] = point.position.to_array().map(f64::to_bits);
        let item = x ^ y.rotate_left(21) ^ z.rotate_left(42);
        let sum = reflected + refracted;
        let reflects = stream(self.world.scene.raytrace.seed, item).f64() * sum < reflected;
        match reflects {
            true => [weights[0] * (sum / reflected), DVec3::ZERO],
            false => [DVec3::ZERO, weights[1] * (sum / refracted)],
        }
    }

    /// The reflected ray or, given a ratio of indices, the refracted one, with its differentials.
    fn scattered(
        &self,
        differential: &RayDifferential,
        point: &Point,
        normal: DVec3,
        footprint: [DVec3; 2],
        ratio: Option<f64>,
    ) -> RayDifferential {
        /// The part of a pixel over which the spread is measured.
        const STEP: f64 = 1e-3;
        let Ray { direction, .. } = differential.ray;
        let onward = optics::scattered(direction, normal, point.face_normal, ratio);
        let ray = self.world.geometry.leaving(point.position, onward);
        if !self.world.has_maps {
            return RayDifferential { ray, ..*differential };
        }
        let spread = [0, 1].map(|axis| {
            let beside = self.world.point(
                point.triangle,
                point.back,
                point.barycentrics + footprint[axis] * STEP,
            );
            let turned = (direction + differential.spread[axis].1 * STEP).normalize();
            let normal = (normal + beside.normal - point.normal).normalize_or(normal);
            let scattered = optics::scattered(turned, normal, point.face_normal, ratio);
            ((beside.position - point.position) / STEP, (scattered - onward) / STEP)
        });
        RayDifferential { ray, spread }
    }
}
