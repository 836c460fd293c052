//! A path tracer (Kajiya, 1986): every bounce of light between GGX surfaces, with multiple
//! importance sampling (Veach and Guibas, 1995) of the BSDF, the emissive surfaces and the sky.
//!
//! The camera's rays are those of a rasteriser's samples, and are not jittered, so that both draw the
//! same edges. What such a ray shows directly is found once. All its paths start from there.

mod bsdf;
mod emitters;
mod lights;
mod path;
mod sequence;
mod sky;
mod surfaces;

use glam::{DVec2, DVec3, DVec4, Vec3, Vec4};
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::plan::PreparedFog;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use rayon::prelude::*;

use crate::ProgressMode;
use crate::differential::RayDifferential;
use crate::geometry::Triangle;
use crate::metrics::percentile;
use crate::world::{World, is_glass};
use path::{Transport, Vertex};
use sequence::Sequence;

/// Behind blended surfaces, what has less weight in its pixel is not drawn.
const LEAST_WEIGHT: f64 = 1e-6;
/// The pixels that a thread takes at once.
const RUN: usize = 64;

pub struct PathTracer {
    transport: Transport,
    fog: Option<PreparedFog>,
}

pub struct PathTraced {
    pub image: Image,
    /// The picture from half of the paths, which are independent of the rest. It differs from `image`
    /// by as much as `image` is expected to differ from the picture without noise.
    pub half: Image,
    /// The paths of each pixel: `pathtrace.samples`, rounded up to divide evenly among two halves
    /// and the pixel's samples.
    pub samples: u32,
    /// Camera, shadow and scattered rays together.
    pub rays: u64,
}

impl PathTraced {
    /// The standard error of a pixel, as a root mean square over the channels of the pixels that
    /// objects cover; and those pixels' mean.
    pub fn noise_and_mean(&self) -> [f64; 2] {
        let color = |pixel: &[f32; 4]| Vec4::from(*pixel).truncate().as_dvec3();
        let pixels = self.image.pixels.iter().zip(&self.half.pixels);
        let sums = pixels.filter(|(pixel, _)| pixel[3] > 0.0).map(|(pixel, half)| {
            DVec3::new(color(pixel).distance_squared(color(half)), color(pixel).element_sum(), 3.0)
        });
        let [squares, sum, count] = sums.sum::<DVec3>().into();
        [(squares / count.max(1.0)).sqrt(), sum / count.max(1.0)]
    }

    /// The median of the error over the value, among the covered pixels that are not black. A few very
    /// bright paths do not move it, as they do a root mean square.
    pub fn median_noise(&self) -> f32 {
        let relative = |(pixel, half): (&[f32; 4], &[f32; 4])| {
            let (color, half) = (Vec3::from_slice(pixel), Vec3::from_slice(half));
            let size = color.abs().element_sum();
            (pixel[3] > 0.0 && size > 0.0).then(|| (color - half).abs().element_sum() / size)
        };
        let pixels = self.image.pixels.iter().zip(&self.half.pixels);
        let errors: Vec<f32> = pixels.filter_map(relative).collect();
        if errors.is_empty() { 0.0 } else { percentile(errors, 0.5) }
    }
}

impl PathTracer {
    /// Every light casts shadows.
    pub fn new(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        let mut scene = scene.clone();
        scene.lights.iter_mut().for_each(|light| light.shadow = true);
        Ok(Self::of_valid(scene))
    }

    /// Casts shadows only from the lights that have `shadow`, as a rasteriser has maps for those.
    pub fn in_place_of_shadow_maps(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        Ok(Self::of_valid(scene.clone()))
    }

    fn of_valid(mut scene: Scene) -> Self {
        // A path must be able to leave glass.
        scene.materials.iter_mut().for_each(|it| it.double_sided |= is_glass(it));
        let transport = Transport::new(World::new(&scene, Triangle::all(&scene)));
        Self { transport, fog: PreparedFog::new(&scene) }
    }

    /// The paths from one sample of a pixel, in each half.
    fn paths(&self) -> u32 {
        let scene = &self.transport.world.scene;
        scene.pathtrace.samples.div_ceil(2 * scene.samples.pow(2))
    }

    pub fn draw(&self, progress: &ProgressMode) -> PathTraced {
        let scene = &self.transport.world.scene;
        let mut image = Image::filled(scene.width, scene.height, [0.0; 4]);
        let (mut half, stage) = (image.clone(), progress.stage("pathtrace", image.pixels.len()));
        let runs = image.pixels.par_chunks_mut(RUN).zip(half.pixels.par_chunks_mut(RUN));
        let rays = runs.enumerate().map(|(run, (pixels, halves))| {
            let mut rays = 0;
            for (index, (pixel, half)) in (run * RUN..).zip(pixels.iter_mut().zip(halves)) {
                let [first, second] = self.pixel(index, &mut rays);
                // Surfaces that reflect more than they receive can grow past any `f32`.
                let stored = |color: DVec4| color.as_vec4().clamp(Vec4::MIN, Vec4::MAX).to_array();
                (*pixel, *half) = (stored((first + second) / 2.0), stored(first));
            }
            stage.advance(pixels.len());
            rays
        });
        let rays = rays.sum();
        PathTraced { image, half, samples: 2 * scene.samples.pow(2) * self.paths(), rays }
    }

    /// Two independent estimates of a pixel.
    fn pixel(&self, index: usize, rays: &mut u64) -> [DVec4; 2] {
        let world = &self.transport.world;
        let sequences = Sequence::pair(world.scene.pathtrace.seed, index);
        let mut sums = [DVec4::ZERO; 2];
        for (number, offset) in (0..).zip(world.sample_offsets()) {
            let screen = world.pixel_centre(index) + offset;
            let [first, second] = self.sample(screen, sequences, number * self.paths(), rays);
            sums = [sums[0] + first, sums[1] + second];
        }
        sums.map(|sum| sum / f64::from(world.scene.samples.pow(2)))
    }

    /// What each half sees at a point of the screen, premultiplied. Each blended surface there gets
    /// all the paths, from number `first` of the sequence on.
    fn sample(
        &self,
        screen: DVec2,
        sequences: [Sequence; 2],
        first: u32,
        rays: &mut u64,
    ) -> [DVec4; 2] {
        let (transport, world, paths) = (&self.transport, &self.transport.world, self.paths());
        let mut differential = RayDifferential::from_camera(world, screen, world.sample_width());
        let (mut seen, mut open) = ([DVec3::ZERO; 2], 1.0);
        while open >= LEAST_WEIGHT {
            *rays += 1;
            let Some(hit) = differential.first_drawn(world) else {
                seen = seen.map(|seen| seen + open * world.scene.background);
                break;
            };
            let point = world.point(hit.triangle, hit.back, hit.barycentrics);
            let footprint = differential.footprint(world, &hit);
            let surface = transport.surfaces.at(world, &point, footprint);
            let vertex = Vertex::new(world, point, &surface, differential.ray.direction);
            let direct = surface.emission + transport.direct(&vertex, rays);
            let alpha = world.coverage(hit.triangle, hit.barycentrics, footprint);
            for (seen, sequence) in seen.iter_mut().zip(sequences) {
                let follow = |path| transport.follow(&vertex, sequence.path(path), rays);
                let scattered: DVec3 = (first..first + paths).map(follow).sum();
                let color = direct + scattered / f64::from(paths);
                let fogged =
                    |fog: PreparedFog| fog.color.lerp(color, fog.factor(fog.mode, hit.distance));
                *seen += open * alpha * self.fog.map_or(color, fogged);
            }
            open *= 1.0 - alpha;
            differential.ray.near = (hit.distance + world.geometry.epsilon).next_up();
        }
        seen.map(|seen| seen.extend(1.0 - open))
    }
}
