//! Draws one tile. Opaque triangles resolve visibility first, so that each of their pixels is
//! shaded once. Cutouts, added passes and blended triangles follow in draw order.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;
use lighting_core::pipeline::plan::Blend;

use super::area::Bounds;
use super::bin::Batch;
use super::cover::{NOTHING, RAMP, STEP};
use super::gather::TILE_PIXELS;
use super::paint::Painter;
use super::setup::{Group, Setting, Source};
use super::triangle::Listed;
use super::vertices::Vertices;
use super::{TILE_HEIGHT, TILE_WIDTH};
use crate::simd::Task;

/// The opaque triangles that passed the depth test somewhere. A triangle's index is its id.
#[derive(Default)]
pub struct Shown {
    sources: Vec<Source>,
    /// For each draw: its index, the id after its last, and the box around its triangles.
    draws: Vec<(usize, usize, Bounds)>,
}

pub struct DrawTile<'a, 'b, 'target, const IS_COLOR: bool> {
    pub painter: &'a mut Painter<'b, 'target>,
    pub vertices: &'a Vertices,
    pub batches: &'a [Batch],
    pub tile: usize,
    pub shown: &'a mut Shown,
}

fn draw_of(listed: &Listed) -> usize {
    (listed.draw & !Listed::IS_PIECE) as usize
}

/// The triangles of the draws before this one, and the rest.
fn split(listed: &[Listed], draw: usize) -> (&[Listed], &[Listed]) {
    match listed.last() {
        // The usual case. A binary search would miss the cache several times.
        Some(last) if draw_of(last) < draw => (listed, &[]),
        _ => listed.split_at(listed.partition_point(|listed| draw_of(listed) < draw)),
    }
}

impl<const IS_COLOR: bool> Task for DrawTile<'_, '_, '_, IS_COLOR> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let draws = &self.painter.frame.view.draws;
        let opaque_draws = draws.partition_point(|draw| draw.blend == Blend::Opaque);
        self.cover(simd, opaque_draws);
        if IS_COLOR {
            self.shade_opaque(simd);
        }
        if opaque_draws < draws.len() {
            self.shade_in_order(simd, opaque_draws);
        }
    }
}

impl<const IS_COLOR: bool> DrawTile<'_, '_, '_, IS_COLOR> {
    #[inline(always)]
    fn cover<S: Simd>(&mut self, simd: S, opaque_draws: usize) {
        let (Shown { sources, draws }, area, view) =
            (&mut *self.shown, self.painter.area, self.painter.frame.view);
        let (buffers, all) = (&mut *self.painter.buffers, self.vertices);
        // Clearing the depth to the far plane clips to that plane.
        buffers.inverse_depths.as_flattened_mut().fill((1.0 / view.far) as f32);
        if IS_COLOR {
            buffers.ids.as_flattened_mut().fill(NOTHING);
        }
        draws.clear();
        let (mut draw, mut count, mut bounds) = (0, 0, Bounds::EMPTY);
        let (mut group, setting) =
            (Group::default(), Setting { all, area, orthographic: view.orthographic });
        for batch in self.batches {
            let opaque = split(&batch.tiles[self.tile], opaque_draws).0;
            sources.resize(sources.len().max(count + opaque.len()), Source::default());
            for (index, listed) in opaque.iter().enumerate() {
                let set_up = group.nth(simd, index, opaque, batch, setting);
                let shows = buffers.draw(simd, &set_up, IS_COLOR.then_some(count as i32));
                if IS_COLOR {
                    if draw_of(listed) != draw {
                        draws.push((draw, count, bounds));
                        (draw, bounds) = (draw_of(listed), Bounds::EMPTY);
                    }
                    all.prefetch_varyings(simd, set_up.source.vertices);
                    (sources[count], bounds) = (set_up.source, bounds.union(set_up.bounds));
                    count += usize::from(shows);
                }
            }
        }
        draws.push((draw, count, bounds));
    }

    #[inline(always)]
    fn shade_opaque<S: Simd>(&mut self, simd: S) {
        let (painter, mut first, mut covered) = (&mut *self.painter, 0, 0);
        for &(draw, end, bounds) in &self.shown.draws {
            let ids = std::mem::replace(&mut first, end)..end;
            if ids.is_empty() {
                continue;
            }
            let groups = painter.frame.varyings(draw).groups.len();
            list_pixels(simd, painter, [ids.start as i32, end as i32], bounds);
            covered += painter.list.count;
            if painter.list.count > 0 {
                if groups > 1 {
                    painter.list.triangles[..painter.list.count]
                        .iter_mut()
                        .for_each(|first| *first *= groups as i32);
                }
                for source in &self.shown.sources[ids] {
                    painter.list.add_triangle(simd, self.vertices, groups, source);
                }
                painter.flush(simd, draw);
            }
        }
        if covered < painter.area.size[0] * painter.area.size[1] {
            let background = painter.frame.plan.scene.background_pixel();
            for (row, ids) in painter.rows.iter_mut().zip(&painter.buffers.ids) {
                row.iter_mut()
                    .zip(ids)
                    .filter(|(_, id)| **id == NOTHING)
                    .for_each(|(pixel, _)| *pixel = background);
            }
        }
    }

    #[inline(always)]
    fn shade_in_order<S: Simd>(&mut self, simd: S, first_draw: usize) {
        let (painter, mut draw) = (&mut *self.painter, first_draw);
        let (frame, area) = (painter.frame, painter.area);
        let (mut group, setting) = (
            Group::default(),
            Setting { all: self.vertices, area, orthographic: frame.view.orthographic },
        );
        for batch in self.batches {
            let ordered = split(&batch.tiles[self.tile], first_draw).1;
            for (index, listed) in ordered.iter().enumerate() {
                if draw_of(listed) != draw || painter.list.count >= TILE_PIXELS {
                    painter.flush(simd, std::mem::replace(&mut draw, draw_of(listed)));
                }
                let set_up = group.nth(simd, index, ordered, batch, setting);
                let rows =
                    painter.buffers.test(simd, &set_up, frame.view.draws[draw].blend == Blend::Add);
                let (list, groups) = (&mut *painter.list, frame.varyings(draw).groups.len());
                let (before, triangle) = (list.count, list.records.len() as i32);
                for (y, row) in
                    rows[..set_up.bounds.high[1]].iter().enumerate().skip(set_up.bounds.low[1])
                {
                    let mut rest = row & (u64::MAX >> (TILE_WIDTH - area.size[0]));
                    while rest != 0 {
                        let x = rest.trailing_zeros() as usize;
                        list.pixel_indices[list.count] = (y * TILE_WIDTH + x) as i32;
                        list.triangles[list.count] = triangle;
                        list.inverse_depths[list.count] = painter.buffers.tested[y][x];
                        (list.count, rest) = (list.count + 1, rest & (rest - 1));
                    }
                }
                if list.count > before {
                    list.add_triangle(simd, self.vertices, groups, &set_up.source);
                }
            }
        }
        painter.flush(simd, draw);
    }
}

/// Lists the pixels within the bounds whose id is from `first` up to `end`.
#[inline(always)]
fn list_pixels<S: Simd>(simd: S, painter: &mut Painter, [first, end]: [i32; 2], bounds: Bounds) {
    let (list, ids, ramp) =
        (&mut *painter.list, &painter.buffers.ids, i32x8::from_slice(simd, &RAMP));
    let mut count = 0;
    for y in bounds.low[1]..bounds.high[1].min(TILE_HEIGHT) {
        let mut x = bounds.low[0] / STEP * STEP;
        while x < bounds.high[0].min(TILE_WIDTH) {
            let (ids, columns) = (i32x8::from_slice(simd, &ids[y][x..x + STEP]), ramp + x as i32);
            let is_own =
                ids.simd_ge(first) & ids.simd_lt(end) & columns.simd_lt(bounds.high[0] as i32);
            let at = count % TILE_PIXELS;
            (columns + (y * TILE_WIDTH) as i32)
                .compress(is_own)
                .store_slice(&mut list.pixel_indices[at..at + STEP]);
            (ids - first).compress(is_own).store_slice(&mut list.triangles[at..at + STEP]);
            count += is_own.to_bitmask().count_ones() as usize;
            x += STEP;
        }
    }
    list.count = count;
}
