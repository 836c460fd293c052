//! Shades a list of pixels, a run at a time, and stores them.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use lighting_core::Real;
use lighting_core::composite::over;
use lighting_core::pipeline::exhaustive::OutlineKind;
use lighting_core::pipeline::plan::Blend;

use super::area::Area;
use super::cover::Buffers;
use super::gather::PixelList;
use super::{Frame, TILE_HEIGHT, TILE_WIDTH};
use crate::shade::pixel;
use crate::shade::run::{ALPHA, COLOR, Columns, PIXEL, RUN, Run, each};
use crate::simd::{points_of, prefetch};

/// A tile's part of each row of the target. Rows below the target are empty.
pub type Rows<'a, P> = [&'a mut [P]; TILE_HEIGHT];

/// One tile's share of the frame, and the memory that shading it takes.
pub struct Painter<'a, 'target> {
    pub frame: &'a Frame<'a>,
    pub area: Area,
    /// All empty in a view of depth alone.
    pub rows: &'a mut Rows<'target, [f32; 4]>,
    pub buffers: &'a mut Buffers,
    pub list: &'a mut PixelList,
    pub columns: &'a mut Columns,
}

#[inline(always)]
fn pixel_at<'a>(rows: &'a mut Rows<[f32; 4]>, place: i32) -> Option<&'a mut [f32; 4]> {
    rows[place as usize / TILE_WIDTH % TILE_HEIGHT].get_mut(place as usize % TILE_WIDTH)
}

impl Painter<'_, '_> {
    /// Shades and stores the list, which is of this draw, and empties it.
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
        let (context, carried) = (&frame.context(draw), frame.carried(draw));
        let least_inverse_depth = (0.5 / frame.view.far) as f32;
        list.pad();
        for first in (0..list.count).step_by(RUN) {
            let count = RUN.min(list.count - first);
            let places = &list.places[first..first + count];
            // The image is larger than the cache. Its memory arrives while the run is shaded.
            for [place, ..] in places.as_chunks::<4>().0 {
                let row = &rows[*place as usize / TILE_WIDTH % TILE_HEIGHT];
                prefetch(simd, row.as_ptr().wrapping_add(*place as usize % TILE_WIDTH));
            }
            list.interpolate(simd, carried, [first, count], least_inverse_depth, columns);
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
                let padded = list.places[first..first + count.next_multiple_of(8)].as_chunks().0;
                for (eighth, places) in padded.iter().enumerate() {
                    store(rows, places, &colors(run, eighth % (RUN / 8) * 8, true));
                }
                continue;
            }
            for (eighth, places) in places.chunks(8).enumerate() {
                let at = 8 * eighth;
                let colors = colors(run, at, blend == Blend::Cutout);
                for (lane, (&place, color)) in places.iter().zip(colors).enumerate() {
                    if blend == Blend::Cutout {
                        // A list may hold a pixel twice, so the depth is tested again.
                        let depth = list.inverse_depths[first + at + lane];
                        let nearest =
                            &mut buffers.inverse_depths.as_flattened_mut()[place as usize];
                        if run.columns.0[ALPHA][at + lane] < cutoff || depth <= *nearest {
                            continue;
                        }
                        *nearest = depth;
                    }
                    if let Some(pixel) = pixel_at(rows, place) {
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
fn store(rows: &mut Rows<[f32; 4]>, places: &[i32; 8], colors: &[[f32; 4]; 8]) {
    let (x, y) = (places[0] as usize % TILE_WIDTH, places[0] as usize / TILE_WIDTH % TILE_HEIGHT);
    // Places rise, but for the padding, so these eight are neighbours.
    let is_a_span = (places[7] - places[0] == 7) & (places[7] != places[6]);
    match rows[y].get_mut(x..x + 8) {
        Some(pixels) if is_a_span => pixels.copy_from_slice(colors),
        _ => {
            for lane in 0..8 {
                if let Some(pixel) = pixel_at(rows, places[lane]) {
                    *pixel = colors[lane];
                }
            }
        }
    }
}
