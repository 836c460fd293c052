//! Shades a tile's list of pixels, one run at a time, and blends or stores the results.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use lighting_core::formulas::composite::over;
use lighting_core::num::Real;
use lighting_core::pipeline::plan::Blend;
use lighting_core::technique::OutlineKind;

use super::area::Area;
use super::cover::Buffers;
use super::gather::PixelList;
use super::{Frame, TILE_HEIGHT, TILE_WIDTH};
use crate::shade::pixel;
use crate::shade::run::{ALPHA, COLOR, Columns, PIXEL, RUN, Run, each};
use crate::simd::{points_of, prefetch};

/// A tile's part of each row of the target. Rows below the target are empty.
pub type Rows<'a, P> = [&'a mut [P]; TILE_HEIGHT];

/// One tile of the frame, and the working memory for shading it.
pub struct Painter<'a, 'target> {
    pub frame: &'a Frame<'a>,
    pub area: Area,
    /// The tile's pixels. Every row is empty in a depth-only view.
    pub rows: &'a mut Rows<'target, [f32; 4]>,
    pub buffers: &'a mut Buffers,
    pub list: &'a mut PixelList,
    pub columns: &'a mut Columns,
}

#[inline(always)]
fn pixel_at<'a>(rows: &'a mut Rows<[f32; 4]>, pixel_index: i32) -> Option<&'a mut [f32; 4]> {
    rows[pixel_index as usize / TILE_WIDTH % TILE_HEIGHT].get_mut(pixel_index as usize % TILE_WIDTH)
}

impl Painter<'_, '_> {
    /// Shades and stores the listed pixels, which belong to `draw`, and empties the list.
    #[inline(never)]
    pub fn flush<S: Simd>(&mut self, simd: S, draw: usize) {
        if self.list.count > 0 {
            simd.vectorize(
                #[inline(always)]
                || self.paint(simd, draw),
            );
        }
        self.list.count = 0;
        self.list.records.clear();
    }

    #[inline(always)]
    fn paint<S: Simd>(&mut self, simd: S, draw: usize) {
        let Self { frame, area, rows, buffers, list, columns } = self;
        let (context, varyings) = (&frame.context(draw), frame.varyings(draw));
        let least_inverse_depth = (0.5 / frame.view.far) as f32;
        list.pad();
        for first in (0..list.count).step_by(RUN) {
            let count = RUN.min(list.count - first);
            let pixel_indices = &list.pixel_indices[first..first + count];
            // The image is larger than the cache, so prefetch its pixels while the run is shaded.
            for [pixel_index, ..] in pixel_indices.as_chunks::<4>().0 {
                let row = &rows[*pixel_index as usize / TILE_WIDTH % TILE_HEIGHT];
                prefetch(simd, row.as_ptr().wrapping_add(*pixel_index as usize % TILE_WIDTH));
            }
            list.interpolate(simd, varyings, [first, count], least_inverse_depth, columns);
            let run = &mut Run { simd, columns, count };
            if context.variant.technique.outline == OutlineKind::Image {
                let [x, y] =
                    [run.zero().lit(area.origin[0].into()), run.zero().lit(area.origin[1].into())];
                each!(at in run => run.set_all(PIXEL, at, [run.get(PIXEL, at) + x, run.get(PIXEL + 1, at) + y]));
            }
            pixel::shade(run, context, frame.depth_maps);

            let (blend, cutoff) =
                (context.draw.blend, context.variant.material.alpha_cutoff as f32);
            if blend == Blend::Opaque {
                // The padding repeats the last pixel, and stores it again.
                let padded =
                    list.pixel_indices[first..first + count.next_multiple_of(8)].as_chunks().0;
                for (eighth, pixel_indices) in padded.iter().enumerate() {
                    store(rows, pixel_indices, &colors(run, eighth % (RUN / 8) * 8, true));
                }
                continue;
            }
            for (eighth, pixel_indices) in pixel_indices.chunks(8).enumerate() {
                let at = 8 * eighth;
                let colors = colors(run, at, blend == Blend::Cutout);
                for (lane, (&pixel_index, color)) in pixel_indices.iter().zip(colors).enumerate() {
                    if blend == Blend::Cutout {
                        // A list may hold a pixel twice, so the depth is tested again.
                        let depth = list.inverse_depths[first + at + lane];
                        let nearest =
                            &mut buffers.inverse_depths.as_flattened_mut()[pixel_index as usize];
                        if run.columns.0[ALPHA][at + lane] < cutoff || depth <= *nearest {
                            continue;
                        }
                        *nearest = depth;
                    }
                    if let Some(pixel) = pixel_at(rows, pixel_index) {
                        *pixel = over(color, *pixel);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn colors<S: Simd>(run: &Run<S>, at: usize, is_solid: bool) -> [[f32; 4]; 8] {
    let alpha = if is_solid { f32x8::splat(run.simd, 1.0) } else { run.eight(ALPHA, at) };
    points_of([run.eight(COLOR, at), run.eight(COLOR + 1, at), run.eight(COLOR + 2, at), alpha])
}

#[inline(always)]
fn store(rows: &mut Rows<[f32; 4]>, pixel_indices: &[i32; 8], colors: &[[f32; 4]; 8]) {
    let (x, y) = (
        pixel_indices[0] as usize % TILE_WIDTH,
        pixel_indices[0] as usize / TILE_WIDTH % TILE_HEIGHT,
    );
    // Indices increase except in the padding, so this shows that the eight pixels are adjacent.
    let is_a_span =
        (pixel_indices[7] - pixel_indices[0] == 7) & (pixel_indices[7] != pixel_indices[6]);
    match rows[y].get_mut(x..x + 8) {
        Some(pixels) if is_a_span => pixels.copy_from_slice(colors),
        _ => {
            for lane in 0..8 {
                if let Some(pixel) = pixel_at(rows, pixel_indices[lane]) {
                    *pixel = colors[lane];
                }
            }
        }
    }
}
