//! Occlusion from a height map alone, by each texel's horizon (Max, 1988).

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{IVec2, UVec2, Vec2};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Map;
use lighting_core::technique::Wrap;
use rayon::prelude::*;

use crate::ProgressMode;

/// Each step toward the horizon is at least a texel, and this fraction of the way so far.
const STEP: f32 = 0.15;

/// Heights in texels.
struct Field {
    heights: Vec<f32>,
    size: IVec2,
    wrap: [Wrap; 2],
}

impl Field {
    #[inline]
    fn wrapped(&self, axis: usize, position: i32) -> usize {
        let side = self.size[axis];
        (match self.wrap[axis] {
            _ if (0..side).contains(&position) => position,
            Wrap::Repeat => position.rem_euclid(side),
            Wrap::Mirror => position.rem_euclid(2 * side).min((-1 - position).rem_euclid(2 * side)),
            Wrap::Clamp => position.clamp(0, side - 1),
        }) as usize
    }

    /// Bilinear, at `offset` from a texel.
    #[inline]
    fn at(&self, texel: IVec2, (integer, part): (IVec2, Vec2)) -> f32 {
        let IVec2 { x, y } = texel + integer;
        let (left, right) = (self.wrapped(0, x), self.wrapped(0, x + 1));
        let row = |y| {
            let row = &self.heights[self.wrapped(1, y) * self.size.x as usize..];
            row[left] + (row[right] - row[left]) * part.x
        };
        row(y) * (1.0 - part.y) + row(y + 1) * part.y
    }
}

/// The cosine-weighted fraction of the sky that each texel sees, about its own normal.
/// `bump_height` and `reach` are in widths of the map.
pub fn occlusion(
    map: &Map,
    bump_height: f64,
    directions: u32,
    reach: f64,
    progress: &ProgressMode,
) -> Image {
    let [width, height] = map.texture.size();
    let texels = (0..height).flat_map(|y| (0..width).map(move |x| map.texture.texel(x, y)[0]));
    let field = Field {
        heights: texels.map(|red| red * bump_height as f32 * width as f32).collect(),
        size: UVec2::new(width, height).as_ivec2(),
        wrap: map.sampler.wrap,
    };
    let farthest = (reach.min(1.0) as f32 * width as f32).max(1.0);
    let next = |&distance: &f32| Some(distance + (distance * STEP).max(1.0));
    let path = |index: u32| {
        let toward = Vec2::from_angle(TAU * (index as f32 + 0.5) / directions as f32);
        let distances = std::iter::successors(Some(1.0), next).take_while(|&it| it <= farthest);
        let step = |distance: f32| {
            let offset = toward * distance;
            ((offset.floor().as_ivec2(), offset - offset.floor()), 1.0 / distance)
        };
        (toward, distances.map(step).collect::<Vec<_>>())
    };
    let paths: Vec<_> = (0..directions).map(path).collect();

    let open = |texel: IVec2| {
        let beside = |step: IVec2| field.at(texel, (step, Vec2::ZERO));
        let here = beside(IVec2::ZERO);
        let gradient = Vec2::from(IVec2::AXES.map(|axis| beside(axis) - beside(-axis))) / 2.0;
        // The integral of N·ω over one slice of the sky, from the zenith down to a slope.
        let slice = |tilt: f32, slope: f32| {
            let angle = FRAC_PI_2 - slope.atan();
            1.0 / (1.0 + slope * slope) - tilt * (angle - slope / (1.0 + slope * slope))
        };
        let slices = paths.iter().map(|(toward, steps)| {
            let tilt = gradient.dot(*toward);
            let slopes =
                steps.iter().map(|&(offset, inverse)| (field.at(texel, offset) - here) * inverse);
            Vec2::new(slice(tilt, slopes.fold(tilt, f32::max)), slice(tilt, tilt))
        });
        let sums: Vec2 = slices.sum();
        (sums.x / sums.y).clamp(0.0, 1.0)
    };
    let mut image = Image::filled(width, height, [1.0; 4]);
    let stage = progress.stage("bake: horizons", height as usize);
    image.pixels.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
        (0..).zip(row).for_each(|(x, pixel)| pixel[..3].fill(open(IVec2::new(x, y as i32))));
        stage.advance(1);
    });
    image
}
