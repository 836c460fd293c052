//! Draws the camera's view of a radiosity solution, with direct light and textures at each pixel.

use glam::{DVec2, DVec3, Vec4};
use lighting_core::pipeline::image::Image;
use rayon::prelude::*;

use super::matte::Colors;
use super::nodes::Nodes;
use super::{BAND, Query, Solution};
use crate::ProgressMode;
use crate::differential::RayDifferential;
use crate::shader::Sight;

/// Nodes lie no farther apart than the picture's height over this.
const NODES_DOWN: f64 = 32.0;

impl Solution {
    pub fn image(&self, progress: &ProgressMode) -> Image {
        let (world, scene) = (&self.world, &self.world.scene);
        let mut image = Image::filled(scene.width, scene.height, [0.0; 4]);
        let count = scene.samples.pow(2);
        let stage = progress.stage("radiosity: drawing", image.pixels.len() * count as usize);
        let mut nodes = Nodes::new(self);
        for (band, pixels) in image.pixels.chunks_mut(BAND).enumerate() {
            for offset in world.sample_offsets() {
                let screen = |within: usize| world.pixel_centre(band * BAND + within) + offset;
                let samples = self.samples_at(&mut nodes, pixels.len(), screen);
                for (pixel, sample) in pixels.iter_mut().zip(samples) {
                    *pixel = (Vec4::from(*pixel) + sample / count as f32).into();
                }
                stage.advance(pixels.len());
            }
        }
        image
    }

    /// What is seen at each of so many points of the screen.
    fn samples_at(
        &self,
        nodes: &mut Nodes,
        count: usize,
        screen: impl Fn(usize) -> DVec2 + Sync,
    ) -> Vec<Vec4> {
        let (world, scene) = (&self.world, &self.world.scene);
        let spacing_at_unit_depth = 2.0 / scene.focal_lengths().y / NODES_DOWN;
        let query_at = |index: usize| {
            let differential =
                RayDifferential::from_camera(world, screen(index), world.sample_width());
            let hit = differential.first_drawn(world)?;
            let point = world.point(hit.triangle, hit.back, hit.barycentrics);
            let sight = Sight { along: None, footprint: differential.footprint(world, &hit) };
            let slant = point.face_normal.dot(differential.ray.direction).abs().max(0.01).sqrt();
            let depth = scene.camera.orthographic_height.map_or(hit.distance, |_| 1.0);
            Some((index, Query { point, sight, spacing: depth * spacing_at_unit_depth / slant }))
        };
        let (indices, queries): (Vec<_>, Vec<_>) =
            (0..count).into_par_iter().filter_map(query_at).unzip();
        let shown = |(Query { point, sight, .. }, light): (&Query, DVec3)| {
            let Colors { emission, albedo } = self.matte.colors(world, point, sight);
            emission + albedo * light
        };
        let colors: Vec<_> = queries.par_iter().zip(nodes.light(&queries)).map(shown).collect();
        let mut samples = vec![scene.background_pixel().into(); count];
        for (index, color) in indices.into_iter().zip(colors) {
            samples[index] = color.as_vec3().extend(1.0);
        }
        samples
    }
}
