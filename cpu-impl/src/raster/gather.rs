//! Interpolates varyings for a list of one draw's pixels. The list mixes triangles, so small ones
//! still fill the SIMD lanes.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::setup::Source;
use super::vertices::Vertices;
use super::{TILE_HEIGHT, TILE_WIDTH};
use crate::shade::run::{Columns, ONE, PIXEL, RUN, UNUSED, UV, UV_DERIVATIVES, VaryingColumns};
use crate::simd::{Eight, MAX_LANES, transpose};

pub const TILE_PIXELS: usize = TILE_WIDTH * TILE_HEIGHT;
/// A list is shaded once it holds a tile's worth, and a triangle may add as much again.
const MOST_PIXELS: usize = 2 * TILE_PIXELS + MAX_LANES;

/// The planes of eight varyings divided by the depth, as `[x step, y step, value at the origin]`.
type Record = [Eight; 3];

pub struct PixelList {
    pub count: usize,
    /// Each pixel's row-major index in its tile.
    pub pixel_indices: Box<[i32; MOST_PIXELS]>,
    /// For each pixel, the index of its triangle's first record.
    pub triangles: Box<[i32; MOST_PIXELS]>,
    /// Kept only for cutouts.
    pub inverse_depths: Box<[f32; MOST_PIXELS]>,
    /// For each of the list's triangles, one record for each group of eight varyings.
    pub records: Vec<Record>,
}

impl Default for PixelList {
    fn default() -> Self {
        let (pixel_indices, triangles) = (Box::new([0; MOST_PIXELS]), Box::new([0; MOST_PIXELS]));
        Self {
            count: 0,
            pixel_indices,
            triangles,
            inverse_depths: Box::new([0.0; MOST_PIXELS]),
            records: Vec::new(),
        }
    }
}

impl PixelList {
    #[inline(always)]
    pub fn add_triangle<S: Simd>(
        &mut self,
        simd: S,
        all: &Vertices,
        groups: usize,
        source: &Source,
    ) {
        let Source { planes, vertices: [a, b, c] } = source;
        for group in 0..groups {
            let first = all.varyings(*a, group).load(simd);
            let to_second = all.varyings(*b, group).load(simd) - first;
            let to_third = all.varyings(*c, group).load(simd) - first;
            let mut record = Record::default();
            for (term, out) in record.iter_mut().enumerate() {
                let sum = to_second
                    .mul_add(planes.barycentrics[0][term], to_third * planes.barycentrics[1][term]);
                *out = Eight::of(first.mul_add(planes.inverse_depth[term], sum));
            }
            self.records.push(record);
        }
    }

    /// Repeats the last pixel to fill the unused lanes, which then compute only valid values.
    #[inline(always)]
    pub fn pad(&mut self) {
        let (pixel_index, triangle) =
            (self.pixel_indices[self.count - 1], self.triangles[self.count - 1]);
        self.pixel_indices[self.count..][..MAX_LANES].fill(pixel_index);
        self.triangles[self.count..][..MAX_LANES].fill(triangle);
    }

    /// Fills the varyings' columns, and [`PIXEL`] within the tile, for `count` pixels from `first`
    /// on.
    #[inline(always)]
    pub fn interpolate<S: Simd>(
        &self,
        simd: S,
        varyings: &VaryingColumns,
        [first, count]: [usize; 2],
        least: f32,
        columns: &mut Columns,
    ) {
        let end = count.next_multiple_of(MAX_LANES).min(RUN);
        let (pixel_indices, triangles) =
            (&self.pixel_indices[first..first + end], &self.triangles[first..first + end]);
        for (eighth, pixel_indices) in
            pixel_indices.as_chunks::<8>().0.iter().enumerate().take(RUN / 8)
        {
            let pixel_indices = i32x8::from_slice(simd, pixel_indices);
            columns.put(
                PIXEL,
                8 * eighth,
                (pixel_indices & (TILE_WIDTH as i32 - 1)).to_float::<f32x8<S>>(),
            );
            columns.put(
                PIXEL + 1,
                8 * eighth,
                (pixel_indices >> TILE_WIDTH.ilog2()).to_float::<f32x8<S>>(),
            );
        }
        interpolate_group::<S, true>(
            simd,
            (&self.records, triangles),
            &varyings.groups[0],
            least,
            columns,
        );
        for (group, targets) in varyings.groups.iter().enumerate().skip(1) {
            interpolate_group::<S, false>(
                simd,
                (&self.records[group..], triangles),
                targets,
                least,
                columns,
            );
        }
        if varyings.uvs.contains(&true) {
            self.find_uv_derivatives(simd, varyings, [first, end], columns);
        }
    }

    /// The derivatives of the texture coordinates, by the quotient rule on their planes and the
    /// inverse depth's.
    #[inline(always)]
    fn find_uv_derivatives<S: Simd>(
        &self,
        simd: S,
        varyings: &VaryingColumns,
        [first, end]: [usize; 2],
        columns: &mut Columns,
    ) {
        for at in (0..end).step_by(8) {
            let (triangles, depth) =
                (&self.triangles[first + at..][..8], columns.eight(simd, ONE, at));
            for axis in 0..2 {
                let mut steps = [depth; 8];
                for (step, &triangle) in steps.iter_mut().zip(triangles) {
                    *step = self.records[triangle as usize][axis].load(simd);
                }
                let [shrink, a, b, c, d, ..] = transpose(steps);
                let sets = [[a, b], if varyings.uvs[0] { [c, d] } else { [a, b] }];
                for (set, steps) in sets.into_iter().enumerate() {
                    for (part, step) in steps.into_iter().enumerate() {
                        if varyings.uvs[set] {
                            let value = columns.eight(simd, UV + 2 * set + part, at);
                            columns.put(
                                UV_DERIVATIVES + 4 * set + 2 * axis + part,
                                at,
                                (step - value * shrink) * depth,
                            );
                        }
                    }
                }
            }
        }
    }
}

/// Interpolates one group of varyings. The `FIRST` group starts with the inverse depth, and leaves
/// the depth in [`ONE`].
#[inline(always)]
fn interpolate_group<S: Simd, const FIRST: bool>(
    simd: S,
    (records, triangles): (&[Record], &[i32]),
    targets: &[usize; 8],
    least: f32,
    columns: &mut Columns,
) {
    let mut targets = *targets;
    // Clamping the indices here removes the bounds checks from the loop.
    targets.iter_mut().for_each(|column| *column = UNUSED.min(*column));
    for (eighth, triangles) in triangles.as_chunks::<8>().0.iter().enumerate() {
        let at = eighth % (RUN / 8) * 8;
        let mut values = [f32x8::splat(simd, 0.0); 8];
        if i32x8::from_slice(simd, triangles).simd_eq(triangles[0]).all_true() {
            let [across, down, origin] = &records[triangles[0] as u32 as usize];
            let (x, y) = (columns.eight(simd, PIXEL, at), columns.eight(simd, PIXEL + 1, at));
            for (lane, value) in values.iter_mut().enumerate() {
                *value = x.mul_add(across.0[lane], y.mul_add(down.0[lane], origin.0[lane]));
            }
        } else {
            for (pixel, value) in values.iter_mut().enumerate() {
                let [across, down, origin] = &records[triangles[pixel] as u32 as usize];
                let (x, y) = (columns.0[PIXEL][at + pixel], columns.0[PIXEL + 1][at + pixel]);
                *value =
                    across.load(simd).mul_add(x, down.load(simd).mul_add(y, origin.load(simd)));
            }
            values = transpose(values);
        }
        let depth = if FIRST {
            f32x8::splat(simd, 1.0) / values[0].max(least)
        } else {
            columns.eight(simd, ONE, at)
        };
        for lane in 0..8 {
            if FIRST && lane == 0 {
                columns.put(ONE, at, depth);
            } else {
                columns.put(targets[lane], at, values[lane] * depth);
            }
        }
    }
}
