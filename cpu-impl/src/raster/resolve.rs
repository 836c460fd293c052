//! Gathers a tile's visible pixels into full runs, a draw at a time, and shades each once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, i32x8};
use lighting_core::Real;

use super::bin::Triangle;
use super::cover::{NOTHING, Planes, Visibility};
use super::vertices::Vertices;
use super::{Frame, TILE_HEIGHT, TILE_WIDTH};
use crate::shade::run::{COLOR, Columns, MAX_CARRIED, RUN};
use crate::shade::{Shade, Stage};
use crate::simd::{Lanes, MAX_LANES};

const TILE_PIXELS: usize = TILE_WIDTH * TILE_HEIGHT;
const NO_SPAN: u16 = u16::MAX;
const RAMP: [f32; MAX_LANES] =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// Neighbouring pixels of one row that show the same triangle.
#[derive(Clone, Copy)]
struct Span {
    x: u8,
    y: u8,
    length: u8,
    /// Another span of the same triangle, or [`NO_SPAN`].
    next: u16,
}

pub struct Resolver {
    pub pixels: Box<[[f32; 4]; TILE_PIXELS]>,
    spans: Vec<Span>,
    /// For each of the tile's triangles, the head of its list of spans.
    heads: Vec<u16>,
    columns: Box<Columns>,
    /// Where in `pixels` each row of the run belongs.
    places: [u16; RUN + MAX_LANES],
    count: usize,
}

impl Default for Resolver {
    fn default() -> Self {
        Self {
            pixels: Box::new([[0.0; 4]; TILE_PIXELS]),
            spans: Vec::with_capacity(TILE_PIXELS),
            heads: Vec::new(),
            columns: Columns::new(),
            places: [0; RUN + MAX_LANES],
            count: 0,
        }
    }
}

impl Resolver {
    /// Lists each triangle's spans, and fills the rest with the background.
    #[inline(always)]
    pub fn find_spans<S: Simd>(
        &mut self,
        simd: S,
        frame: &Frame,
        seen: &Visibility,
        size: [usize; 2],
    ) {
        self.spans.clear();
        self.heads.clear();
        self.heads.resize(seen.planes.len(), NO_SPAN);
        let background = frame.scene.background_pixel();
        for (y, ids) in seen.buffers.ids[..size[1]].iter().enumerate() {
            // Bit x is set where a span ends at x. The last window overlaps, to stay in the row.
            let mut ends = 1 << (size[0] - 1);
            for x in [0, 8, 16, 24, 32, 40, 48, 55] {
                let here = i32x8::from_slice(simd, &ids[x..x + 8]);
                ends |= here.simd_ne(i32x8::from_slice(simd, &ids[x + 1..x + 9])).to_bitmask() << x;
            }
            let mut x = 0;
            while x < size[0] {
                let length = (ends >> x).trailing_zeros() as usize + 1;
                if ids[x] == NOTHING {
                    self.pixels[y * TILE_WIDTH + x..][..length].fill(background);
                } else {
                    let next = std::mem::replace(
                        &mut self.heads[ids[x] as usize],
                        self.spans.len() as u16,
                    );
                    self.spans.push(Span { x: x as u8, y: y as u8, length: length as u8, next });
                }
                x += length;
            }
        }
    }

    #[inline(always)]
    pub fn shade<S: Simd>(
        &mut self,
        simd: S,
        frame: &Frame,
        vertices: &Vertices,
        triangles: &[Triangle],
        planes: &[Planes],
    ) {
        let mut draw = 0;
        let mut values = [[0.0; 3]; MAX_CARRIED];
        let values = &mut values[..frame.carried.len()];
        for (index, (triangle, planes)) in triangles.iter().zip(planes).enumerate() {
            let mut next = self.heads[index];
            if next == NO_SPAN {
                continue;
            }
            if triangle.draw != draw {
                self.flush(simd, frame, draw);
                draw = triangle.draw;
            }
            let [a, b, c] = triangle.vertices;
            let corners = vertices.carried(a).zip(vertices.carried(b)).zip(vertices.carried(c));
            for (value, ((a, b), c)) in values.iter_mut().zip(corners) {
                *value = [a, b - a, c - a];
            }
            while next != NO_SPAN {
                let span = self.spans[usize::from(next)];
                let (mut x, end) = (usize::from(span.x), usize::from(span.x + span.length));
                while x < end {
                    self.interpolate(simd, frame.carried, values, planes, [x, span.y.into()]);
                    let taken = (end - x).min(Lanes::<S>::LEN).min(RUN - self.count);
                    x += taken;
                    self.count += taken;
                    if self.count == RUN {
                        self.flush(simd, frame, draw);
                    }
                }
                next = span.next;
            }
        }
        self.flush(simd, frame, draw);
    }

    /// Appends a full register of pixels to the run. The caller counts only those in its span.
    #[inline(always)]
    fn interpolate<S: Simd>(
        &mut self,
        simd: S,
        carried: &[usize],
        values: &[[f32; 3]],
        planes: &Planes,
        [x, y]: [usize; 2],
    ) {
        let at = self.count.min(RUN);
        let xs = Lanes::load(simd, &RAMP) + Lanes::splat(simd, x as f32);
        let inverse_depth = evaluate(planes.inverse_depth, xs, y)
            .max(Lanes::splat(simd, planes.limits[0]))
            .min(Lanes::splat(simd, planes.limits[1]));
        let depth = xs.lit(1.0) / inverse_depth;
        let second = (evaluate(planes.weights[0], xs, y) * depth).saturate();
        let third = (evaluate(planes.weights[1], xs, y) * depth).saturate();
        for (&column, &[first, to_second, to_third]) in carried.iter().zip(values) {
            let value = second.mul_add(Lanes::splat(simd, to_second), Lanes::splat(simd, first));
            third
                .mul_add(Lanes::splat(simd, to_third), value)
                .store(&mut self.columns.0[column][at..]);
        }
        for (lane, place) in self.places[at..][..Lanes::<S>::LEN].iter_mut().enumerate() {
            *place = (y * TILE_WIDTH + x) as u16 + lane as u16;
        }
    }

    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S, frame: &Frame, draw: u32) {
        let count = std::mem::take(&mut self.count).min(RUN);
        if count == 0 {
            return;
        }
        let model = &frame.model(draw as usize);
        frame.level.run(Shade { stage: Stage::Pixel, model, columns: &mut self.columns, count });

        let columns = &self.columns.0;
        for (group, places) in self.places[..count].chunks(4).enumerate() {
            let rows = group * 4..group * 4 + 4;
            let channels = [
                f32x4::from_slice(simd, &columns[COLOR][rows.clone()]),
                f32x4::from_slice(simd, &columns[COLOR + 1][rows.clone()]),
                f32x4::from_slice(simd, &columns[COLOR + 2][rows]),
                f32x4::splat(simd, 1.0),
            ];
            let mut pixels = [[0.0; 4]; 4];
            f32x4::store_four_interleaved(channels, pixels.as_flattened_mut());
            for (&place, pixel) in places.iter().zip(pixels) {
                self.pixels[usize::from(place) % TILE_PIXELS] = pixel;
            }
        }
    }
}

#[inline(always)]
fn evaluate<S: Simd>([x_step, y_step, origin]: [f32; 3], xs: Lanes<S>, y: usize) -> Lanes<S> {
    let simd = xs.0.token();
    xs.mul_add(Lanes::splat(simd, x_step), Lanes::splat(simd, y_step * y as f32 + origin))
}
