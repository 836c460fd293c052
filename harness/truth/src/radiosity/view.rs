//! Draws the camera's view of a radiosity solution, with direct light and textures at each pixel.

use glam::DVec3;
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
        let mut image = Image::filled(scene.width, scene.height, scene.background_pixel());
        let stage = progress.stage("radiosity: drawing", image.pixels.len());
        let node_angle = 2.0 / scene.focal_lengths().y / NODES_DOWN;
        let mut nodes = Nodes::new(self);
        for (band, pixels) in image.pixels.chunks_mut(BAND).enumerate() {
            let query_at = |within: usize| {
                let differential = RayDifferential::from_camera(
                    world,
                    world.pixel_centre(band * BAND + within),
                    1.0,
                );
                let hit = differential.first_drawn(world)?;
                let point = world.point(hit.triangle, hit.back, hit.barycentrics);
                let sight = Sight { along: None, footprint: differential.footprint(world, &hit) };
                let slant =
                    point.face_normal.dot(differential.ray.direction).abs().max(0.01).sqrt();
                Some((within, Query { point, sight, spacing: hit.distance * node_angle / slant }))
            };
            let (indices, queries): (Vec<_>, Vec<_>) =
                (0..pixels.len()).into_par_iter().filter_map(query_at).unzip();
            let shown = |(Query { point, sight, .. }, light): (&Query, DVec3)| {
                let Colors { emission, albedo } = self.matte.colors(world, point, sight);
                emission + albedo * light
            };
            let colors: Vec<_> = queries.par_iter().zip(nodes.light(&queries)).map(shown).collect();
            for (within, color) in indices.into_iter().zip(colors) {
                pixels[within] = color.as_vec3().extend(1.0).to_array();
            }
            stage.advance(pixels.len());
        }
        image
    }
}
