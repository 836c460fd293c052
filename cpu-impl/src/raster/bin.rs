//! The triangle phase: culls, clips, and lists each triangle in the tiles that it may touch.

use std::ops::Range;

use rayon::prelude::*;

use super::vertices::{NEEDS_CLIPPING, Vertices};
use super::{Frame, SUBPIXELS, TILE_HEIGHT, TILE_WIDTH, clip, find_starts, overlaps};
use crate::SUBPIXEL_BITS;

/// Fewer triangles than this are not worth a task of their own.
const LEAST_BATCH: usize = 4096;

#[derive(Clone, Copy)]
pub struct Triangle {
    /// What it covers, in sub-pixels, wound so that its edge functions are positive inside.
    pub corners: [[i32; 2]; 3],
    /// What it interpolates.
    pub vertices: [u32; 3],
    pub draw: u32,
}

/// An edge as `x_step·x + y_step·y + at_origin`, which is at least 0 at the pixels inside it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub x_step: i32,
    pub y_step: i32,
    pub at_origin: i64,
}

impl Triangle {
    /// The pixels whose centres lie within the bounding box, on one axis.
    #[inline(always)]
    pub fn pixels(&self, axis: usize, within: Range<i32>) -> Range<i32> {
        let [a, b, c] = &self.corners;
        let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
        let first = (low + SUBPIXELS / 2 - 1) >> SUBPIXEL_BITS;
        let end = (high + SUBPIXELS / 2) >> SUBPIXEL_BITS;
        first.max(within.start)..end.min(within.end)
    }

    /// The edge that leaves `corner`, for pixels counted from `origin`, under the top-left rule.
    #[inline(always)]
    pub fn edge(&self, corner: usize, origin: [i32; 2]) -> Edge {
        let (from, to) = (self.corners[corner], self.corners[(corner + 1) % 3]);
        let (x_step, y_step) = (from[1] - to[1], to[0] - from[0]);
        let owns_its_line = (x_step > 0) | ((x_step == 0) & (y_step > 0));
        let x = i64::from(origin[0] * SUBPIXELS + SUBPIXELS / 2 - from[0]);
        let y = i64::from(origin[1] * SUBPIXELS + SUBPIXELS / 2 - from[1]);
        let value = i64::from(x_step) * x + i64::from(y_step) * y - i64::from(!owns_its_line);
        // Pixel centres are whole pixels apart, so the low bits never change the sign.
        Edge { x_step, y_step, at_origin: value >> SUBPIXEL_BITS }
    }

    fn misses_tile(&self, column: usize, row: usize) -> bool {
        (0..3).any(|corner| {
            let edge =
                self.edge(corner, [(column * TILE_WIDTH) as i32, (row * TILE_HEIGHT) as i32]);
            let rise =
                edge.x_step.max(0) * TILE_WIDTH as i32 + edge.y_step.max(0) * TILE_HEIGHT as i32;
            edge.at_origin + i64::from(rise) < 0
        })
    }
}

/// The triangles of one task, and for each tile the indices of those that touch it.
#[derive(Default)]
#[repr(align(128))]
struct Batch {
    triangles: Vec<Triangle>,
    tiles: Vec<Vec<u32>>,
}

/// Batches are consecutive parts of the draw order, so their number cannot change the picture.
#[derive(Default)]
pub struct Bins {
    batches: Vec<Batch>,
    /// How many of them this view uses. The rest keep their memory for another.
    used: usize,
    first_triangles: Vec<usize>,
}

impl Bins {
    pub fn fill(&mut self, frame: &Frame, vertices: &Vertices) {
        let draws = &frame.view.draws;
        let triangles_of = |draw: usize| frame.plan.scene.meshes[draws[draw].mesh].triangles();
        find_starts(
            &mut self.first_triangles,
            (0..draws.len()).map(|draw| triangles_of(draw).len()),
        );
        let (first_triangles, total) = (&self.first_triangles, self.first_triangles[draws.len()]);
        let size = total.div_ceil(4 * rayon::current_num_threads()).max(LEAST_BATCH);
        self.used = total.div_ceil(size);
        self.batches.resize_with(self.batches.len().max(self.used), Batch::default);

        self.batches[..self.used].par_iter_mut().enumerate().for_each(|(index, batch)| {
            batch.triangles.clear();
            batch.tiles.resize_with(batch.tiles.len().max(frame.tile_count()), Vec::new);
            batch.tiles.iter_mut().for_each(Vec::clear);
            for (draw, range) in overlaps(first_triangles, index * size..(index + 1) * size) {
                batch.add_all(frame, vertices, draw, &triangles_of(draw)[range]);
            }
        });
    }

    /// The triangles that may touch a tile, in draw order.
    pub fn collect(&self, tile: usize, out: &mut Vec<Triangle>) {
        out.clear();
        for batch in &self.batches[..self.used] {
            out.extend(batch.tiles[tile].iter().map(|&index| batch.triangles[index as usize]));
        }
    }
}

impl Batch {
    fn add_all(&mut self, frame: &Frame, all: &Vertices, draw: usize, triangles: &[[u32; 3]]) {
        let (first, clockwise) = (all.first_of(draw), frame.view.draws[draw].clockwise);
        for &[a, b, c] in triangles {
            let vertices = if clockwise { [a, b, c] } else { [a, c, b] };
            let vertices = [vertices[0] + first, vertices[1] + first, vertices[2] + first];
            let corners =
                [all.snapped(vertices[0]), all.snapped(vertices[1]), all.snapped(vertices[2])];
            let triangle = Triangle { corners, vertices, draw: draw as u32 };
            if corners[0][0].min(corners[1][0]).min(corners[2][0]) != NEEDS_CLIPPING {
                self.add(frame, triangle);
                continue;
            }
            let (outline, count) = clip::outline(frame, all, vertices);
            let outline = &outline[..count];
            for pair in outline.windows(2).skip(1) {
                self.add(frame, Triangle { corners: [outline[0], pair[0], pair[1]], ..triangle });
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, frame: &Frame, mut triangle: Triangle) {
        let [a, b, c] = triangle.corners;
        let area = i64::from(b[0] - a[0]) * i64::from(c[1] - a[1])
            - i64::from(c[0] - a[0]) * i64::from(b[1] - a[1]);
        if area <= 0 {
            if area == 0 || !frame.view.both_sides {
                return;
            }
            triangle.corners = [a, c, b];
        }
        let xs = triangle.pixels(0, 0..frame.view.width as i32);
        let ys = triangle.pixels(1, 0..frame.view.height as i32);
        if xs.is_empty() | ys.is_empty() {
            return;
        }
        let index = self.triangles.len() as u32;
        self.triangles.push(triangle);
        let columns = xs.start as usize / TILE_WIDTH..(xs.end as usize).div_ceil(TILE_WIDTH);
        let rows = ys.start as usize / TILE_HEIGHT..(ys.end as usize).div_ceil(TILE_HEIGHT);
        let is_large = columns.len() > 1 && rows.len() > 1;
        for row in rows {
            for column in columns.clone() {
                if !(is_large && triangle.misses_tile(column, row)) {
                    self.tiles[row * frame.tiles_across() + column].push(index);
                }
            }
        }
    }
}
