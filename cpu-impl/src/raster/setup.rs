//! Triangle setup: computes edge functions and interpolation planes for one tile, eight triangles
//! at a time.
//!
//! Small triangles are set up together in lanes, where `f32` and `i32` are enough. Large ones,
//! slivers and clipped pieces need more precision, and are set up one by one.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::area::{Area, Bounds};
use super::bin::Batch;
use super::triangle::{Corners, Listed, Piece, Planes, plane_through, screen_barycentrics};
use super::vertices::{Projected, REMAINDERS, Vertices};
use super::{SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::quantities_of;

const GROUP: usize = 8;

/// In sub-pixels. With shorter sides than this, an edge function at the tile's origin fits `i32`.
const SMALL: f32 = (1 << 14) as f32;
/// The greatest ratio of length to width for the fast path. The rounding error of the planes grows
/// with it.
const MOST_SLENDER: f32 = 64.0;

/// What a triangle's pixels are interpolated from.
#[derive(Clone, Copy, Default)]
pub struct Source {
    pub planes: Planes,
    pub vertices: [u32; 3],
}

/// One triangle, set up for a tile. Planes are `[x step, y step, value at the tile's origin]`.
pub struct TileTriangle {
    pub source: Source,
    pub bounds: Bounds,
    /// The edge functions. All three are at least 0 at a covered pixel.
    pub edges: [[i32; 3]; 3],
    pub inverse_depth: [f32; 3],
    /// The range to which the inverse depth is clamped, since snapping can cover pixels outside the
    /// triangle.
    pub limits: [f32; 2],
}

type Column<T> = [T; GROUP];

/// The fields of [`TileTriangle`], with a lane for each triangle.
#[derive(Default)]
#[repr(align(32))]
pub struct Group {
    edges: [[Column<i32>; 3]; 3],
    /// The inverse depth that is tested, then those of [`Planes`].
    planes: [[Column<f32>; 3]; 4],
    limits: [Column<f32>; 2],
    low: [Column<i32>; 2],
    high: [Column<i32>; 2],
    vertices: Column<[u32; 3]>,
}

/// What a tile's triangles are set up from.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub all: &'a Vertices,
    pub area: Area,
    pub orthographic: bool,
}

/// One corner of each triangle.
#[derive(Clone, Copy)]
struct Corner<S: Simd> {
    /// In sub-pixels from the centre of the tile's first pixel.
    snapped: [i32x8<S>; 2],
    /// The exact position minus the snapped one.
    rest: [f32x8<S>; 2],
    inverse_depth: f32x8<S>,
}

impl<S: Simd> Corner<S> {
    #[inline(always)]
    fn of(simd: S, vertices: &Column<[u32; 3]>, corner: usize, setting: Setting) -> Self {
        let mut points = [[0.0; 4]; GROUP];
        for (point, vertices) in points.iter_mut().zip(vertices) {
            *point = setting.all.projected(vertices[corner]).0;
        }
        let [x, y, inverse_depth, rests] = quantities_of(simd, &points);
        let [x, y, rests]: [i32x8<S>; 3] = [x.bitcast(), y.bitcast(), rests.bitcast()];
        let ([left, top], unit) = (setting.area.origin, (1.0 / REMAINDERS) as f32);
        Self {
            snapped: [
                x - (left * SUBPIXELS + SUBPIXELS / 2),
                y - (top * SUBPIXELS + SUBPIXELS / 2),
            ],
            rest: [float((rests << 16) >> 16) * unit, float(rests >> 16) * unit],
            inverse_depth,
        }
    }

    /// The vector to another corner before snapping, in sub-pixels.
    #[inline(always)]
    fn to(self, other: Self) -> [f32x8<S>; 2] {
        [
            float(other.snapped[0] - self.snapped[0]) + (other.rest[0] - self.rest[0]),
            float(other.snapped[1] - self.snapped[1]) + (other.rest[1] - self.rest[1]),
        ]
    }

    /// As [`Corners::edge`] and [`Edge::in_pixels`](super::triangle::Edge::in_pixels).
    #[inline(always)]
    fn edge_to(self, other: Self) -> [Column<i32>; 3] {
        let [x, y] = self.snapped;
        let (x_step, y_step) = (y - other.snapped[1], other.snapped[0] - x);
        let owns_its_line = x_step.simd_gt(0) | (x_step.simd_eq(0) & y_step.simd_gt(0));
        let at_origin = -(x_step * x + y_step * y);
        let kept = owns_its_line.select(at_origin, at_origin - 1) >> SUBPIXEL_BITS;
        [x_step.into(), y_step.into(), kept.into()]
    }

    /// The plane that is 0 at this corner, from its steps over a pixel.
    #[inline(always)]
    fn plane(self, x_step: f32x8<S>, y_step: f32x8<S>) -> [f32x8<S>; 3] {
        let x = float(self.snapped[0]) + self.rest[0];
        let y = float(self.snapped[1]) + self.rest[1];
        [x_step, y_step, x.mul_add(x_step, y * y_step) * (-1.0 / SUBPIXELS as f32)]
    }
}

#[inline(always)]
fn float<S: Simd>(integer: i32x8<S>) -> f32x8<S> {
    integer.to_float()
}

#[inline(always)]
fn lane_of<T: Copy>([a, b, c]: &[Column<T>; 3], lane: usize) -> [T; 3] {
    [a[lane], b[lane], c[lane]]
}

fn set_lane<T>(columns: &mut [Column<T>], lane: usize, values: impl IntoIterator<Item = T>) {
    columns.iter_mut().zip(values).for_each(|(column, value)| column[lane] = value);
}

impl Group {
    /// Triangle `index` of `listed`. Call this with consecutive indices, starting from 0.
    #[inline(always)]
    pub fn nth<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        listed: &[Listed],
        batch: &Batch,
        setting: Setting,
    ) -> TileTriangle {
        let lane = index % GROUP;
        if lane == 0 {
            self.set_up(simd, &listed[index..], batch, setting);
        }
        self.get(lane)
    }

    /// Sets up the first [`GROUP`] of these triangles.
    #[inline(always)]
    fn set_up<S: Simd>(&mut self, simd: S, listed: &[Listed], batch: &Batch, setting: Setting) {
        for (lane, vertices) in self.vertices.iter_mut().enumerate() {
            let unclipped = listed.get(lane).filter(|listed| listed.draw < Listed::IS_PIECE);
            // Clipped pieces get a triangle with no area, which the fast path rejects.
            *vertices = unclipped.map_or([0; 3], |listed| listed.vertices);
        }
        let mut rest = !self.set_up_small(simd, setting) & ((1 << listed.len().min(GROUP)) - 1);
        while rest != 0 {
            let lane = rest.trailing_zeros() as usize;
            self.set_up_any(lane, listed[lane], batch, setting);
            rest &= rest - 1;
        }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> TileTriangle {
        let Self { edges, planes, limits, low, high, vertices } = self;
        let barycentrics = [lane_of(&planes[2], lane), lane_of(&planes[3], lane)];
        TileTriangle {
            source: Source {
                planes: Planes { inverse_depth: lane_of(&planes[1], lane), barycentrics },
                vertices: vertices[lane],
            },
            bounds: Bounds {
                low: [low[0][lane] as usize, low[1][lane] as usize],
                high: [high[0][lane] as usize, high[1][lane] as usize],
            },
            edges: [lane_of(&edges[0], lane), lane_of(&edges[1], lane), lane_of(&edges[2], lane)],
            inverse_depth: lane_of(&planes[0], lane),
            limits: [limits[0][lane], limits[1][lane]],
        }
    }

    /// The fast path. Fills every lane, and returns a bit for each whose result is accurate.
    #[inline(always)]
    fn set_up_small<S: Simd>(&mut self, simd: S, setting: Setting) -> u64 {
        let a = Corner::of(simd, &self.vertices, 0, setting);
        let b = Corner::of(simd, &self.vertices, 1, setting);
        let c = Corner::of(simd, &self.vertices, 2, setting);
        self.edges = [b.edge_to(c), c.edge_to(a), a.edge_to(b)];
        for axis in 0..2 {
            let (a, b, c) = (a.snapped[axis], b.snapped[axis], c.snapped[axis]);
            let first = (a.min(b).min(c) + (SUBPIXELS - 1)) >> SUBPIXEL_BITS;
            let end = (a.max(b).max(c) + SUBPIXELS) >> SUBPIXEL_BITS;
            self.low[axis] = first.max(0).into();
            self.high[axis] = end.min(setting.area.size[axis] as i32).into();
        }

        let (second, third) = (a.to(b), a.to(c));
        let area = second[0].mul_add(third[1], -second[1] * third[0]);
        let scale = f32x8::splat(simd, SUBPIXELS as f32) / area;
        let flat = [
            a.plane(third[1] * scale, -third[0] * scale),
            a.plane(-second[1] * scale, second[0] * scale),
        ];
        let (a, b, c) = (a.inverse_depth, b.inverse_depth, c.inverse_depth);
        self.limits = [a.min(b).min(c).into(), a.max(b).max(c).into()];
        for term in 0..3 {
            let (of_b, of_c) = (flat[0][term], flat[1][term]);
            let rise = of_b.mul_add(b - a, of_c * (c - a));
            let depth = if term == 2 { rise + a } else { rise };
            let planes = match setting.orthographic {
                true => [depth, f32x8::splat(simd, f32::from(term == 2)), of_b, of_c],
                false => [depth, depth, of_b * b, of_c * c],
            };
            for (columns, plane) in self.planes.iter_mut().zip(planes) {
                columns[term] = plane.into();
            }
        }

        let length = (second[0].abs() + second[1].abs()).max(third[0].abs() + third[1].abs());
        let least_width = (length * (1.0 / MOST_SLENDER)).max(1.0);
        (length.simd_lt(SMALL) & area.simd_gt(length * least_width)).to_bitmask()
    }

    #[inline(never)]
    fn set_up_any(&mut self, lane: usize, listed: Listed, batch: &Batch, setting: Setting) {
        let Setting { all, area: Area { origin, size }, orthographic } = setting;
        let piece = match listed.draw >= Listed::IS_PIECE {
            true => batch.pieces[listed.vertices[0] as usize],
            false => unclipped_piece(listed.vertices, all, orthographic),
        };
        let Piece { corners, exact, over_depth, vertices } = piece;
        let flat = screen_barycentrics(&corners, exact, origin);
        let at_corners = |part: usize| over_depth.map(|corner_values| corner_values[part]);
        let mut planes = [0, 0, 1, 2].map(|part| plane_through(flat, at_corners(part)));
        if orthographic {
            planes[1] = [0.0, 0.0, 1.0];
        }
        set_lane(self.planes.as_flattened_mut(), lane, planes.into_iter().flatten());

        let edges = [0, 1, 2].map(|corner| {
            let edge = corners.edge(corner, origin);
            // A value this large keeps its sign over the whole tile.
            [edge.x_step, edge.y_step, edge.in_pixels().clamp(-(1 << 30), 1 << 30) as i32]
        });
        set_lane(self.edges.as_flattened_mut(), lane, edges.into_iter().flatten());
        let [a, b, c] = at_corners(0).map(|depth| depth as f32);
        set_lane(&mut self.limits, lane, [a.min(b).min(c), a.max(b).max(c)]);
        for (axis, origin) in origin.into_iter().enumerate() {
            let pixels = corners.pixels(axis, origin..origin + size[axis] as i32);
            (self.low[axis][lane], self.high[axis][lane]) =
                (pixels.start - origin, pixels.end - origin);
        }
        self.vertices[lane] = vertices;
    }
}

fn unclipped_piece(vertices: [u32; 3], all: &Vertices, orthographic: bool) -> Piece {
    let points = vertices.map(|vertex| *all.projected(vertex));
    let [a, b, c] = points.map(|point| f64::from(point.inverse_depth()));
    let [second, third] = if orthographic { [1.0; 2] } else { [b, c] };
    Piece {
        corners: Corners(points.map(Projected::snapped)),
        exact: points.map(Projected::exact),
        over_depth: [[a, 0.0, 0.0], [b, second, 0.0], [c, 0.0, third]].map(Into::into),
        vertices,
    }
}
