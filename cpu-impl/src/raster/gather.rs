//! Gathers spans of pixels into full runs, a draw at a time, shades them and stores them.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;
use lighting_core::Real;
use lighting_core::composite::over;
use lighting_core::setup::Blend;
use lighting_core::technique::OutlineKind;

use super::bin::Triangle;
use super::cover::{Area, Buffers, Planes};
use super::vertices::Vertices;
use super::{Frame, TILE_HEIGHT, TILE_WIDTH};
use crate::shade::pixel;
use crate::shade::run::*;
use crate::simd::{Lanes, MAX_LANES};

pub const TILE_PIXELS: usize = TILE_WIDTH * TILE_HEIGHT;
const RAMP: [f32; MAX_LANES] =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// What stays the same while one tile is drawn.
pub struct Tile<'a> {
    pub frame: &'a Frame<'a>,
    pub vertices: &'a Vertices,
    pub area: Area,
}

pub struct Gatherer {
    pub pixels: Box<[[f32; 4]; TILE_PIXELS]>,
    columns: Box<Columns>,
    /// Where in `pixels` each row of the run belongs.
    places: [u16; RUN + MAX_LANES],
    count: usize,
    draw: usize,
    /// Each carried value at the triangle's first vertex, and its steps to the other two.
    values: [[f32; 3]; MAX_CARRIED],
}

impl Default for Gatherer {
    fn default() -> Self {
        Self {
            pixels: Box::new([[0.0; 4]; TILE_PIXELS]),
            columns: Columns::new(),
            places: [0; RUN + MAX_LANES],
            count: 0,
            draw: 0,
            values: [[0.0; 3]; MAX_CARRIED],
        }
    }
}

#[inline(always)]
fn evaluate<S: Simd>([x_step, y_step, origin]: [f32; 3], xs: Lanes<S>, y: usize) -> Lanes<S> {
    let simd = xs.0.token();
    xs.mul_add(Lanes::splat(simd, x_step), Lanes::splat(simd, y_step * y as f32 + origin))
}

impl Gatherer {
    /// Finishes the run if it is of another draw.
    #[inline(always)]
    pub fn switch_to<S: Simd>(&mut self, simd: S, tile: &Tile, draw: u32, buffers: &mut Buffers) {
        if draw as usize != self.draw {
            self.flush(simd, tile, buffers);
            self.draw = draw as usize;
        }
    }

    /// Makes this the triangle that spans are added from.
    #[inline(always)]
    pub fn load(&mut self, tile: &Tile, triangle: &Triangle) {
        let (all, [a, b, c]) = (tile.vertices, triangle.vertices);
        let corners = all.carried(a).zip(all.carried(b)).zip(all.carried(c));
        for (value, ((a, b), c)) in self.values.iter_mut().zip(corners) {
            *value = [a, b - a, c - a];
        }
    }

    /// Adds a span. `TESTED` keeps its depths too, from [`Buffers::tested`].
    #[inline(always)]
    pub fn add<S: Simd, const TESTED: bool>(
        &mut self,
        simd: S,
        tile: &Tile,
        planes: &Planes,
        [mut x, y, length]: [usize; 3],
        buffers: &mut Buffers,
    ) {
        let (carried, end) = (tile.frame.carried(self.draw), x + length);
        while x < end {
            self.interpolate(simd, carried, planes, [x, y]);
            let taken = (end - x).min(Lanes::<S>::LEN).min(RUN - self.count);
            if TESTED {
                let depths = &buffers.tested[y][x..x + taken];
                self.columns.0[INVERSE_DEPTH][self.count..][..taken].copy_from_slice(depths);
            }
            x += taken;
            self.count += taken;
            if self.count == RUN {
                self.flush(simd, tile, buffers);
            }
        }
    }

    /// Appends a full register of pixels to the run. The caller counts only those in its span.
    #[inline(always)]
    fn interpolate<S: Simd>(
        &mut self,
        simd: S,
        carried: &Carried,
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
        for (&column, &[first, to_second, to_third]) in carried.columns.iter().zip(&self.values) {
            let value = second.mul_add(Lanes::splat(simd, to_second), Lanes::splat(simd, first));
            third
                .mul_add(Lanes::splat(simd, to_third), value)
                .store(&mut self.columns.0[column][at..]);
        }
        for (lane, place) in self.places[at..][..Lanes::<S>::LEN].iter_mut().enumerate() {
            *place = (y * TILE_WIDTH + x) as u16 + lane as u16;
        }
        for (set, u) in carried.uvs.iter().enumerate() {
            let Some(u) = *u else { continue };
            for axis in 0..2 {
                // The quotient rule, on each weight's plane over the inverse depth's.
                let shrink = Lanes::splat(simd, planes.inverse_depth[axis]);
                let second =
                    (Lanes::splat(simd, planes.weights[0][axis]) - second * shrink) * depth;
                let third = (Lanes::splat(simd, planes.weights[1][axis]) - third * shrink) * depth;
                for part in 0..2 {
                    let [_, to_second, to_third] = self.values[u + part];
                    let slope = second * Lanes::splat(simd, to_second)
                        + third * Lanes::splat(simd, to_third);
                    slope.store(&mut self.columns.0[SLOPES + 4 * set + 2 * axis + part][at..]);
                }
            }
        }
    }

    /// Shades the run and stores it.
    #[inline(never)]
    pub fn flush<S: Simd>(&mut self, simd: S, tile: &Tile, buffers: &mut Buffers) {
        let count = std::mem::take(&mut self.count).min(RUN);
        if count == 0 {
            return;
        }
        let model = &tile.frame.model(self.draw);
        if model.look.technique.outline == OutlineKind::Image {
            for (row, &place) in self.places[..count].iter().enumerate() {
                let [x, y] = [usize::from(place) % TILE_WIDTH, usize::from(place) / TILE_WIDTH];
                self.columns.0[PIXEL][row] = (tile.area.origin[0] + x as i32) as f32;
                self.columns.0[PIXEL + 1][row] = (tile.area.origin[1] + y as i32) as f32;
            }
        }
        let run = &mut Run { simd, columns: &mut self.columns, count };
        pixel::shade(run, model, tile.frame.depth_maps);
        match model.draw.blend {
            Blend::Opaque => simd.vectorize(
                #[inline(always)]
                || self.store_opaque(simd, count),
            ),
            Blend::Cutout => {
                self.store_cutout(count, model.look.material.alpha_cutoff as f32, buffers)
            }
            Blend::Add | Blend::Over => {
                for (row, &place) in self.places[..count].iter().enumerate() {
                    let color = [COLOR, COLOR + 1, COLOR + 2, ALPHA]
                        .map(|column| self.columns.0[column][row]);
                    let pixel = &mut self.pixels[usize::from(place) % TILE_PIXELS];
                    *pixel = over(color, *pixel);
                }
            }
        }
    }

    #[inline(always)]
    fn store_opaque<S: Simd>(&mut self, simd: S, count: usize) {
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

    /// A run may hold a pixel twice, so the depth is tested again.
    fn store_cutout(&mut self, count: usize, cutoff: f32, buffers: &mut Buffers) {
        let columns = &self.columns.0;
        for (row, &place) in self.places[..count].iter().enumerate() {
            let place = usize::from(place) % TILE_PIXELS;
            let depth = &mut buffers.inverse_depths.as_flattened_mut()[place];
            if columns[ALPHA][row] >= cutoff && columns[INVERSE_DEPTH][row] > *depth {
                *depth = columns[INVERSE_DEPTH][row];
                self.pixels[place] =
                    [columns[COLOR][row], columns[COLOR + 1][row], columns[COLOR + 2][row], 1.0];
            }
        }
    }
}
