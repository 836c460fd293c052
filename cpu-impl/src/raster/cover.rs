//! Finds the nearest triangle at each pixel of a tile.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::DVec3;

use super::bin::Triangle;
use super::vertices::Vertices;
use super::{Frame, TILE_HEIGHT, TILE_WIDTH};

/// Pixels tested at once. Wider is wasted on small triangles.
const STEP: usize = 8;

/// The id of a pixel that nothing covers.
pub const NOTHING: i32 = -1;

/// Linear functions of a pixel's place in its tile, as `[x step, y step, value at the origin]`.
///
/// They come from the unsnapped vertices in homogeneous form (Olano and Greer, 1997), which holds
/// for clipped triangles too.
#[derive(Clone, Copy, Default)]
pub struct Planes {
    pub inverse_depth: [f32; 3],
    /// The range of `inverse_depth`. Snapping can make a sliver cover a pixel far outside itself.
    pub limits: [f32; 2],
    /// The weights of the second and third vertex, divided by the depth.
    pub weights: [[f32; 3]; 2],
}

impl Planes {
    #[inline(always)]
    fn new(frame: &Frame, all: &Vertices, [a, b, c]: [u32; 3], origin: DVec3) -> Self {
        let (a, b, c) = (all.homogeneous(a), all.homogeneous(b), all.homogeneous(c));
        let (a, b, c) = (a - origin * a.z, b - origin * b.z, c - origin * c.z);
        let (first, second, third) = (b.cross(c), c.cross(a), a.cross(b));
        let volume = a.dot(first);
        let scale = if volume == 0.0 { 0.0 } else { 1.0 / volume };
        let near = frame.scene.camera.near;
        let (nearest, farthest) =
            (a.z.min(b.z).min(c.z).max(near), a.z.max(b.z).max(c.z).max(near));
        Self {
            inverse_depth: ((first + second + third) * scale).as_vec3().to_array(),
            limits: [1.0 / farthest as f32, 1.0 / nearest as f32],
            weights: [(second * scale).as_vec3().to_array(), (third * scale).as_vec3().to_array()],
        }
    }
}

#[repr(align(64))]
pub struct Buffers {
    inverse_depths: [[f32; TILE_WIDTH]; TILE_HEIGHT],
    /// Indices into the tile's triangles, or [`NOTHING`].
    pub ids: [[i32; TILE_WIDTH]; TILE_HEIGHT],
}

pub struct Visibility {
    pub buffers: Box<Buffers>,
    /// One for each of the tile's triangles.
    pub planes: Vec<Planes>,
}

impl Default for Visibility {
    fn default() -> Self {
        let buffers = Buffers {
            inverse_depths: [[0.0; TILE_WIDTH]; TILE_HEIGHT],
            ids: [[NOTHING; TILE_WIDTH]; TILE_HEIGHT],
        };
        Self { buffers: Box::new(buffers), planes: Vec::new() }
    }
}

impl Visibility {
    #[inline(always)]
    pub fn cover<S: Simd>(
        &mut self,
        simd: S,
        frame: &Frame,
        vertices: &Vertices,
        triangles: &[Triangle],
        origin: [i32; 2],
        size: [usize; 2],
    ) {
        // Starting at the far plane clips to it.
        self.buffers.inverse_depths.as_flattened_mut().fill((1.0 / frame.scene.camera.far) as f32);
        self.buffers.ids.as_flattened_mut().fill(NOTHING);
        let from_centre = DVec3::new(
            f64::from(origin[0]) + 0.5 - f64::from(frame.scene.width) / 2.0,
            f64::from(origin[1]) + 0.5 - f64::from(frame.scene.height) / 2.0,
            0.0,
        );
        self.planes.clear();
        for triangle in triangles {
            self.planes.push(Planes::new(frame, vertices, triangle.vertices, from_centre));
        }
        for (id, (triangle, planes)) in triangles.iter().zip(&self.planes).enumerate() {
            self.buffers.draw(simd, triangle, planes, id as i32, origin, size);
        }
    }
}

impl Buffers {
    #[inline(always)]
    fn draw<S: Simd>(
        &mut self,
        simd: S,
        triangle: &Triangle,
        planes: &Planes,
        id: i32,
        origin: [i32; 2],
        size: [usize; 2],
    ) {
        let xs = triangle.pixels(0, origin[0]..origin[0] + size[0] as i32);
        let ys = triangle.pixels(1, origin[1]..origin[1] + size[1] as i32);
        let (top, bottom) = ((ys.start - origin[1]) as usize, (ys.end - origin[1]) as usize);
        let (left, right) = ((xs.start - origin[0]) as usize, (xs.end - origin[0]) as usize);

        let ramp = i32x8::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7]);
        let (mut x_steps, mut y_steps, mut at_top) = ([0; 3], [0; 3], [0; 3]);
        for corner in 0..3 {
            let edge = triangle.edge(corner, [origin[0], ys.start]);
            (x_steps[corner], y_steps[corner]) = (edge.x_step, edge.y_step);
            // A value this large keeps its sign over the whole tile.
            at_top[corner] = edge.at_origin.clamp(-(1 << 30), 1 << 30) as i32;
        }
        let [depth_x, depth_y, depth_origin] = planes.inverse_depth;
        let id = i32x8::splat(simd, id);

        let mut x = left / STEP * STEP;
        while x < right.min(TILE_WIDTH) {
            let columns = ramp + x as i32;
            let mut first = columns * x_steps[0] + at_top[0];
            let mut second = columns * x_steps[1] + at_top[1];
            let mut third = columns * x_steps[2] + at_top[2];
            let across = columns.to_float::<f32x8<S>>().mul_add(depth_x, depth_origin);
            for y in top..bottom.min(TILE_HEIGHT) {
                let depths = &mut self.inverse_depths[y][x..x + STEP];
                let ids = &mut self.ids[y][x..x + STEP];
                let depth =
                    (across + depth_y * y as f32).max(planes.limits[0]).min(planes.limits[1]);
                let old = f32x8::from_slice(simd, depths);
                let wins = (first | second | third).simd_ge(0) & depth.simd_gt(old);
                wins.select(depth, old).store_slice(depths);
                wins.select(id, i32x8::from_slice(simd, ids)).store_slice(ids);
                first += y_steps[0];
                second += y_steps[1];
                third += y_steps[2];
            }
            x += STEP;
        }
    }
}
