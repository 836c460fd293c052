//! The binning phase: culls and clips triangles, and lists each in the tiles that it may touch.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::triangle::{Corners, Listed, Piece};
use super::vertices::{NEEDS_CLIPPING, Vertices};
use super::{
    Frame, SUBPIXEL_BITS, SUBPIXELS, TILE_HEIGHT, TILE_WIDTH, clip, find_starts, overlaps,
};
use crate::simd::{Task, quantities_of};

/// Fewer triangles than this are not worth a task of their own.
const LEAST_BATCH: usize = 4096;

/// In sub-pixels. In a box with shorter sides than this, a triangle's area fits `i32`.
const SMALL: i32 = 1 << 15;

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
    fn run<S: Simd>(self, simd: S) {
        let Self { batch, frame, all, draw, triangles } = self;
        let (first, clockwise) = (all.first_of(draw), frame.view.draws[draw].clockwise);
        let (grid, both_sides) = (Grid::of(frame), frame.view.both_sides);
        let order = if clockwise { [0, 1, 2] } else { [0, 2, 1] };
        let wound = |[a, b, c]: [u32; 3]| match clockwise {
            true => [a + first, b + first, c + first],
            false => [a + first, c + first, b + first],
        };
        let (groups, rest) = triangles.as_chunks::<8>();
        for group in groups {
            let a = snapped(simd, all, first, group, order[0]);
            let b = snapped(simd, all, first, group, order[1]);
            let c = snapped(simd, all, first, group, order[2]);
            let Culled { mut kept, in_one_tile, tiles } = cull([a, b, c], grid, both_sides);
            while kept != 0 {
                let lane = kept.trailing_zeros() as usize % 8;
                let vertices = wound(group[lane]);
                match in_one_tile >> lane & 1 {
                    1 => batch.tiles[tiles[lane] as usize]
                        .push(Listed { vertices, draw: draw as u32 }),
                    _ => batch.add_any(frame, grid, all, draw, vertices),
                }
                kept &= kept - 1;
            }
        }
        for &triangle in rest {
            batch.add_any(frame, grid, all, draw, wound(triangle));
        }
    }
}

/// The x and y of one corner of eight triangles, in sub-pixels.
#[inline(always)]
fn snapped<S: Simd>(
    simd: S,
    all: &Vertices,
    first: u32,
    triangles: &[[u32; 3]; 8],
    corner: usize,
) -> [i32x8<S>; 2] {
    let mut points = [[0.0; 4]; 8];
    for (point, triangle) in points.iter_mut().zip(triangles) {
        *point = all.projected(triangle[corner] + first).0;
    }
    let [x, y, ..] = quantities_of(simd, &points);
    [x.bitcast(), y.bitcast()]
}

/// What became of eight triangles, with a bit or a lane for each.
struct Culled {
    kept: u64,
    /// Those that face the eye and need no further test.
    in_one_tile: u64,
    tiles: [i32; 8],
}

/// Decides as [`Batch::add_any`] would for small triangles, and keeps all others.
#[inline(always)]
fn cull<S: Simd>([a, b, c]: [[i32x8<S>; 2]; 3], grid: Grid, both_sides: bool) -> Culled {
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    let mut is_small = a[0].min(b[0]).min(c[0]).simd_gt(NEEDS_CLIPPING);
    let mut in_one_tile = area.simd_gt(0);
    let mut is_hidden = if both_sides { area.simd_eq(0) } else { !in_one_tile };
    let mut tile = a;
    for (axis, bits) in [TILE_WIDTH.ilog2(), TILE_HEIGHT.ilog2()].into_iter().enumerate() {
        let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
        let first = ((low + (SUBPIXELS / 2 - 1)) >> SUBPIXEL_BITS).max(0);
        let last = ((high - SUBPIXELS / 2) >> SUBPIXEL_BITS).min(grid.size[axis] - 1);
        tile[axis] = first >> bits;
        is_small &= (high - low).simd_lt(SMALL);
        is_hidden |= first.simd_gt(last);
        in_one_tile &= tile[axis].simd_eq(last >> bits);
    }
    Culled {
        kept: (!(is_small & is_hidden)).to_bitmask(),
        in_one_tile: (is_small & in_one_tile).to_bitmask(),
        tiles: (tile[1] * grid.tiles_across as i32 + tile[0]).into(),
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
    #[inline(always)]
    fn add_any(
        &mut self,
        frame: &Frame,
        grid: Grid,
        all: &Vertices,
        draw: usize,
        [a, mut b, mut c]: [u32; 3],
    ) {
        let snapped = |vertex| all.projected(vertex).snapped();
        let mut corners = Corners([snapped(a), snapped(b), snapped(c)]);
        if corners.0[0][0].min(corners.0[1][0]).min(corners.0[2][0]) == NEEDS_CLIPPING {
            return self.add_clipped(frame, all, draw, [a, b, c]);
        }
        let area = corners.area();
        if area <= 0 {
            if area == 0 || !frame.view.both_sides {
                return;
            }
            (b, c, corners.0) = (c, b, [corners.0[0], corners.0[2], corners.0[1]]);
        }
        self.add(grid, corners, Listed { vertices: [a, b, c], draw: draw as u32 });
    }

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
