//! The binning phase: culls and clips triangles, and lists each in the tiles that it may touch.

use fearless_simd::Simd;
use rayon::prelude::*;

use super::triangle::{Corners, Listed, Piece};
use super::vertices::{NEEDS_CLIPPING, Vertices};
use super::{Frame, TILE_HEIGHT, TILE_WIDTH, clip, find_starts, overlaps};
use crate::simd::Task;

/// Fewer triangles than this are not worth a task of their own.
const LEAST_BATCH: usize = 4096;

/// For each tile, those of one task's triangles that touch it.
#[derive(Default)]
#[repr(align(128))]
pub struct Batch {
    pub tiles: Vec<Vec<Listed>>,
    pub pieces: Vec<Piece>,
}

/// Batches are consecutive parts of the draw order, so their number cannot change the picture.
#[derive(Default)]
pub struct Bins {
    batches: Vec<Batch>,
    /// How many batches this view uses. The rest keep their allocations for later views.
    used: usize,
    first_triangles: Vec<usize>,
}

impl Bins {
    pub fn fill(&mut self, frame: &Frame, all: &Vertices) {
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
            batch.pieces.clear();
            batch.tiles.resize_with(batch.tiles.len().max(frame.tile_count()), Vec::new);
            batch.tiles.iter_mut().for_each(Vec::clear);
            for (draw, range) in overlaps(first_triangles, index * size..(index + 1) * size) {
                frame.level.run(AddAll {
                    batch,
                    frame,
                    all,
                    draw,
                    triangles: &triangles_of(draw)[range],
                });
            }
        });
    }

    /// The batches, in draw order.
    pub fn batches(&self) -> &[Batch] {
        &self.batches[..self.used]
    }
}

struct AddAll<'a> {
    batch: &'a mut Batch,
    frame: &'a Frame<'a>,
    all: &'a Vertices,
    draw: usize,
    triangles: &'a [[u32; 3]],
}

impl Task for AddAll<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self { batch, frame, all, draw, triangles } = self;
        let (first, clockwise) = (all.first_of(draw), frame.view.draws[draw].clockwise);
        let (grid, both_sides) = (Grid::of(frame), frame.view.both_sides);
        for &[a, b, c] in triangles {
            let (a, mut b, mut c) = if clockwise { (a, b, c) } else { (a, c, b) };
            let snapped = |vertex| all.projected(vertex + first).snapped();
            let mut corners = Corners([snapped(a), snapped(b), snapped(c)]);
            if corners.0[0][0].min(corners.0[1][0]).min(corners.0[2][0]) == NEEDS_CLIPPING {
                batch.add_clipped(frame, all, draw, [a + first, b + first, c + first]);
                continue;
            }
            let area = corners.area();
            if area <= 0 {
                if area == 0 || !both_sides {
                    continue;
                }
                (b, c, corners.0) = (c, b, [corners.0[0], corners.0[2], corners.0[1]]);
            }
            batch.add(
                grid,
                corners,
                Listed { vertices: [a + first, b + first, c + first], draw: draw as u32 },
            );
        }
    }
}

#[derive(Clone, Copy)]
struct Grid {
    size: [i32; 2],
    tiles_across: usize,
}

impl Grid {
    fn of(frame: &Frame) -> Self {
        Self {
            size: [frame.view.width as i32, frame.view.height as i32],
            tiles_across: frame.tiles_across(),
        }
    }
}

fn misses_tile(corners: &Corners, column: usize, row: usize) -> bool {
    (0..3).any(|corner| {
        let edge = corners.edge(corner, [(column * TILE_WIDTH) as i32, (row * TILE_HEIGHT) as i32]);
        let rise = edge.x_step.max(0) * TILE_WIDTH as i32 + edge.y_step.max(0) * TILE_HEIGHT as i32;
        edge.in_pixels() + i64::from(rise) < 0
    })
}

impl Batch {
    #[inline(never)]
    fn add_clipped(&mut self, frame: &Frame, all: &Vertices, draw: usize, vertices: [u32; 3]) {
        clip::pieces(frame, all, draw, vertices, |mut piece| {
            if frame.view.both_sides && piece.corners.area() < 0 {
                piece.corners.0.swap(1, 2);
                piece.exact.swap(1, 2);
                piece.over_depth.swap(1, 2);
            }
            let listed = Listed {
                vertices: [self.pieces.len() as u32; 3],
                draw: draw as u32 | Listed::IS_PIECE,
            };
            if piece.corners.area() > 0 {
                self.pieces.push(piece);
                self.add(Grid::of(frame), piece.corners, listed);
            }
        });
    }

    #[inline(always)]
    fn add(&mut self, grid: Grid, corners: Corners, listed: Listed) {
        let (xs, ys) = (corners.pixels(0, 0..grid.size[0]), corners.pixels(1, 0..grid.size[1]));
        if xs.is_empty() | ys.is_empty() {
            return;
        }
        let (left, right) = (xs.start as usize / TILE_WIDTH, (xs.end - 1) as usize / TILE_WIDTH);
        let (top, bottom) = (ys.start as usize / TILE_HEIGHT, (ys.end - 1) as usize / TILE_HEIGHT);
        if (left == right) & (top == bottom) {
            return self.tiles[top * grid.tiles_across + left].push(listed);
        }
        for row in top..bottom + 1 {
            for column in left..right + 1 {
                if left == right || top == bottom || !misses_tile(&corners, column, row) {
                    self.tiles[row * grid.tiles_across + column].push(listed);
                }
            }
        }
    }
}
