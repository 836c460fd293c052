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
        let near = frame.view.near;
        let (nearest, farthest) =
            (a.z.min(b.z).min(c.z).max(near), a.z.max(b.z).max(c.z).max(near));
        Self {
            inverse_depth: ((first + second + third) * scale).as_vec3().to_array(),
            limits: [1.0 / farthest as f32, 1.0 / nearest as f32],
            weights: [(second * scale).as_vec3().to_array(), (third * scale).as_vec3().to_array()],
        }
    }

    /// The planes that interpolate without perspective.
    pub fn flattened(&self, all: &Vertices, [_, b, c]: [u32; 3]) -> Self {
        let times_depth =
            |plane: [f32; 3], vertex| plane.map(|x| x * all.homogeneous(vertex).z as f32);
        let weights = [times_depth(self.weights[0], b), times_depth(self.weights[1], c)];
        Self { inverse_depth: [0.0, 0.0, 1.0], limits: [1.0; 2], weights }
    }
}

pub type Grid<T> = [[T; TILE_WIDTH]; TILE_HEIGHT];

#[repr(align(64))]
pub struct Buffers {
    pub inverse_depths: Grid<f32>,
    /// Indices into the tile's triangles, or [`NOTHING`].
    pub ids: Grid<i32>,
    /// The inverse depths of the triangle that was [tested](Buffers::test) last.
    pub tested: Grid<f32>,
}

/// Where a tile lies in the image, in pixels.
#[derive(Clone, Copy)]
pub struct Area {
    pub origin: [i32; 2],
    pub size: [usize; 2],
}

pub struct Visibility {
    pub buffers: Box<Buffers>,
    /// One for each of the tile's triangles.
    pub planes: Vec<Planes>,
}

impl Default for Visibility {
    fn default() -> Self {
        let empty = [[0.0; TILE_WIDTH]; TILE_HEIGHT];
        let ids = [[NOTHING; TILE_WIDTH]; TILE_HEIGHT];
        Self {
            buffers: Box::new(Buffers { inverse_depths: empty, ids, tested: empty }),
            planes: Vec::new(),
        }
    }
}

/// Runs the body for each [`STEP`] pixels of a row within the triangle's box, with the mask of
/// those inside it and its inverse depths there.
macro_rules! scan {
    ($simd:ident, $triangle:ident, $planes:ident, $area:ident, |$x:ident, $y:ident, $inside:ident, $depth:ident| $body:block) => {{
        let Area { origin, size } = $area;
        let xs = $triangle.pixels(0, origin[0]..origin[0] + size[0] as i32);
        let ys = $triangle.pixels(1, origin[1]..origin[1] + size[1] as i32);
        let (top, bottom) = ((ys.start - origin[1]) as usize, (ys.end - origin[1]) as usize);
        let (left, right) = ((xs.start - origin[0]) as usize, (xs.end - origin[0]) as usize);

        let ramp = i32x8::from_slice($simd, &[0, 1, 2, 3, 4, 5, 6, 7]);
        let (mut x_steps, mut y_steps, mut at_top) = ([0; 3], [0; 3], [0; 3]);
        for corner in 0..3 {
            let edge = $triangle.edge(corner, [origin[0], ys.start]);
            (x_steps[corner], y_steps[corner]) = (edge.x_step, edge.y_step);
            // A value this large keeps its sign over the whole tile.
            at_top[corner] = edge.at_origin.clamp(-(1 << 30), 1 << 30) as i32;
        }
        let ([depth_x, depth_y, depth_origin], [least, most]) = ($planes.inverse_depth, $planes.limits);

        let mut $x = left / STEP * STEP;
        while $x < right.min(TILE_WIDTH) {
            let columns = ramp + $x as i32;
            let mut first = columns * x_steps[0] + at_top[0];
            let mut second = columns * x_steps[1] + at_top[1];
            let mut third = columns * x_steps[2] + at_top[2];
            let across = columns.to_float::<f32x8<S>>().mul_add(depth_x, depth_origin);
            for $y in top..bottom.min(TILE_HEIGHT) {
                let $depth = (across + depth_y * $y as f32).max(least).min(most);
                let $inside = (first | second | third).simd_ge(0);
                $body
                first += y_steps[0];
                second += y_steps[1];
                third += y_steps[2];
            }
            $x += STEP;
        }
    }};
}

impl Visibility {
    /// Finds the planes of all the triangles, and draws the first `opaque` of them.
    #[inline(always)]
    pub fn cover<S: Simd, const WITH_IDS: bool>(
        &mut self,
        simd: S,
        frame: &Frame,
        vertices: &Vertices,
        (triangles, opaque): (&[Triangle], usize),
        area: Area,
    ) {
        let buffers = &mut *self.buffers;
        // Starting at the far plane clips to it.
        buffers.inverse_depths.as_flattened_mut().fill((1.0 / frame.view.far) as f32);
        if WITH_IDS {
            buffers.ids.as_flattened_mut().fill(NOTHING);
        }
        let from_centre = DVec3::new(
            f64::from(area.origin[0]) + 0.5 - f64::from(frame.view.width) / 2.0,
            f64::from(area.origin[1]) + 0.5 - f64::from(frame.view.height) / 2.0,
            0.0,
        );
        self.planes.clear();
        for triangle in triangles {
            self.planes.push(Planes::new(frame, vertices, triangle.vertices, from_centre));
        }
        for (id, (triangle, planes)) in triangles[..opaque].iter().zip(&self.planes).enumerate() {
            let id = i32x8::splat(simd, id as i32);
            scan!(simd, triangle, planes, area, |x, y, inside, depth| {
                let depths = &mut buffers.inverse_depths[y][x..x + STEP];
                let old = f32x8::from_slice(simd, depths);
                let wins = inside & depth.simd_gt(old);
                wins.select(depth, old).store_slice(depths);
                if WITH_IDS {
                    let ids = &mut buffers.ids[y][x..x + STEP];
                    wins.select(id, i32x8::from_slice(simd, ids)).store_slice(ids);
                }
            });
        }
    }
}

impl Buffers {
    /// For each row, a bit for each pixel where the triangle is in front, or else at equal depth.
    #[inline(always)]
    pub fn test<S: Simd>(
        &mut self,
        simd: S,
        triangle: &Triangle,
        planes: &Planes,
        area: Area,
        wants_equal: bool,
    ) -> [u64; TILE_HEIGHT] {
        let mut rows = [0; TILE_HEIGHT];
        scan!(simd, triangle, planes, area, |x, y, inside, depth| {
            let old = f32x8::from_slice(simd, &self.inverse_depths[y][x..x + STEP]);
            let passes = if wants_equal { depth.simd_eq(old) } else { depth.simd_gt(old) };
            rows[y] |= (inside & passes).to_bitmask() << x;
            depth.store_slice(&mut self.tested[y][x..x + STEP]);
        });
        rows
    }
}
