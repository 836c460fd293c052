//! Coverage and depth testing: finds the pixels of a tile that a triangle covers, and the nearest
//! triangle at each.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::area::Bounds;
use super::setup::TileTriangle;
use super::{TILE_HEIGHT, TILE_WIDTH};

/// Pixels tested at once along a row. Wider is wasted on small triangles.
pub const STEP: usize = 8;
pub const RAMP: [i32; STEP] = [0, 1, 2, 3, 4, 5, 6, 7];

/// The id of a pixel that nothing covers.
pub const NOTHING: i32 = -1;

/// Rows are drawn in pairs, so one more may be written.
pub type Grid<T> = [[T; TILE_WIDTH]; TILE_HEIGHT + 1];

#[repr(align(64))]
pub struct Buffers {
    pub inverse_depths: Grid<f32>,
    pub ids: Grid<i32>,
    /// The inverse depths of the triangle that was [tested](Buffers::test) last.
    pub tested: Grid<f32>,
}

impl Bounds {
    pub const EMPTY: Self = Self { low: [TILE_WIDTH, TILE_HEIGHT], high: [0; 2] };

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: [self.low[0].min(other.low[0]), self.low[1].min(other.low[1])],
            high: [self.high[0].max(other.high[0]), self.high[1].max(other.high[1])],
        }
    }
}

/// Runs the body for each [`STEP`] pixels of a row within the triangle's box, with the mask of
/// those inside it and its inverse depths there. It may run for one row below the box.
macro_rules! scan {
    ($simd:ident, $set_up:ident, |$x:ident, $y:ident, $inside:ident, $depth:ident| $body:block) => {{
        let &TileTriangle { edges, bounds: Bounds { low: [left, top], high: [right, bottom] }, .. } = $set_up;
        let ([depth_x, depth_y, depth_origin], [least, most]) = ($set_up.inverse_depth, $set_up.limits);
        let at_top = |[_, y_step, at_origin]: [i32; 3]| at_origin + y_step * top as i32;
        let starts = [at_top(edges[0]), at_top(edges[1]), at_top(edges[2])];
        let mut $x = left / STEP * STEP;
        while $x < right.min(TILE_WIDTH) {
            let columns = i32x8::from_slice($simd, &RAMP) + $x as i32;
            let mut first = columns * edges[0][0] + starts[0];
            let mut second = columns * edges[1][0] + starts[1];
            let mut third = columns * edges[2][0] + starts[2];
            let across = columns.to_float::<f32x8<S>>().mul_add(depth_x, depth_origin);
            let (mut pair, mut row) = (top, f32x8::splat($simd, top as i32 as f32));
            while pair < bottom.min(TILE_HEIGHT) {
                for $y in [pair, pair + 1] {
                    let $depth = row.mul_add(f32x8::splat($simd, depth_y), across).max(least).min(most);
                    let $inside = (first | second | third).simd_ge(0);
                    $body
                    first += edges[0][1];
                    second += edges[1][1];
                    third += edges[2][1];
                    row += 1.0;
                }
                pair += 2;
            }
            $x += STEP;
        }
    }};
}

impl Buffers {
    pub fn new() -> Box<Self> {
        let empty = [[0.0; TILE_WIDTH]; TILE_HEIGHT + 1];
        Box::new(Self {
            inverse_depths: empty,
            ids: [[NOTHING; TILE_WIDTH]; TILE_HEIGHT + 1],
            tested: empty,
        })
    }

    /// Draws an opaque triangle's depth, and its id if there is one. Returns whether any pixel
    /// passed the depth test.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, set_up: &TileTriangle, id: Option<i32>) -> bool {
        let mut has_won = i32x8::splat(simd, 0).simd_gt(0);
        // Neither buffer is written through `select`, which becomes a masked store: slow on AMD.
        scan!(simd, set_up, |x, y, inside, depth| {
            let depths = &mut self.inverse_depths[y][x..x + STEP];
            let (old, depth) =
                (f32x8::from_slice(simd, depths), inside.select(depth, f32x8::splat(simd, 0.0)));
            depth.max(old).store_slice(depths);
            if let Some(id) = id {
                // Ids increase in draw order, so `max` keeps the newest.
                let (wins, ids) = (depth.simd_gt(old), &mut self.ids[y][x..x + STEP]);
                let id = wins.select(i32x8::splat(simd, id), i32x8::splat(simd, NOTHING));
                id.max(i32x8::from_slice(simd, ids)).store_slice(ids);
                has_won |= wins;
            }
        });
        has_won.any_true()
    }

    /// A bit mask for each row, of the pixels where the triangle is nearer or, with `wants_equal`,
    /// at equal depth.
    #[inline(always)]
    pub fn test<S: Simd>(
        &mut self,
        simd: S,
        set_up: &TileTriangle,
        wants_equal: bool,
    ) -> [u64; TILE_HEIGHT + 1] {
        let mut rows = [0; TILE_HEIGHT + 1];
        scan!(simd, set_up, |x, y, inside, depth| {
            let old = f32x8::from_slice(simd, &self.inverse_depths[y][x..x + STEP]);
            let passes = if wants_equal { depth.simd_eq(old) } else { depth.simd_gt(old) };
            rows[y] |= (inside & passes).to_bitmask() << x;
            depth.store_slice(&mut self.tested[y][x..x + STEP]);
        });
        rows
    }
}
