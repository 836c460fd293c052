//! Finds the spans of pixels that each triangle of a tile shows. Opaque ones are shaded once.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;
use lighting_core::setup::Blend;

use super::bin::Triangle;
use super::cover::{Area, NOTHING, Visibility};
use super::gather::{Gatherer, TILE_PIXELS, Tile};
use super::{Frame, TILE_WIDTH};

const NO_SPAN: u16 = u16::MAX;

/// Neighbouring pixels of one row that show the same triangle.
#[derive(Clone, Copy)]
struct Span {
    x: u8,
    y: u8,
    length: u8,
    /// Another span of the same triangle, or [`NO_SPAN`].
    next: u16,
}

#[derive(Default)]
pub struct Resolver {
    pub gatherer: Gatherer,
    spans: Vec<Span>,
    /// For each of the tile's triangles, the head of its list of spans.
    heads: Vec<u16>,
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
        self.spans.reserve(TILE_PIXELS);
        self.heads.clear();
        self.heads.resize(seen.planes.len(), NO_SPAN);
        let background = frame.plan.scene.background_pixel();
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
                    self.gatherer.pixels[y * TILE_WIDTH + x..][..length].fill(background);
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

    /// Shades the spans that were found.
    #[inline(always)]
    pub fn shade_opaque<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        triangles: &[Triangle],
        seen: &mut Visibility,
    ) {
        let (gatherer, buffers) = (&mut self.gatherer, &mut *seen.buffers);
        for ((triangle, planes), &head) in triangles.iter().zip(&seen.planes).zip(&self.heads) {
            if head == NO_SPAN {
                continue;
            }
            gatherer.switch_to(simd, tile, triangle.draw, buffers);
            gatherer.load(tile, triangle);
            let mut next = head;
            while let Some(&Span { x, y, length, next: after }) = self.spans.get(usize::from(next))
            {
                gatherer.add::<S, false>(
                    simd,
                    tile,
                    planes,
                    [x, y, length].map(usize::from),
                    buffers,
                );
                next = after;
            }
        }
        gatherer.flush(simd, tile, buffers);
    }

    /// Draws the triangles from `first` on, whose order or whose alpha decides what is seen.
    #[inline(always)]
    pub fn shade_in_order<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        (triangles, first): (&[Triangle], usize),
        seen: &mut Visibility,
    ) {
        let (gatherer, buffers, view) = (&mut self.gatherer, &mut *seen.buffers, tile.frame.view);
        let Area { size: [width, _], .. } = tile.area;
        for (triangle, planes) in triangles.iter().zip(&seen.planes).skip(first) {
            gatherer.switch_to(simd, tile, triangle.draw, buffers);
            let is_added = view.draws[triangle.draw as usize].blend == Blend::Add;
            let rows = buffers.test(simd, triangle, planes, tile.area, is_added);
            if rows.iter().all(|&row| row == 0) {
                continue;
            }
            gatherer.load(tile, triangle);
            let planes = if view.orthographic {
                planes.flattened(tile.vertices, triangle.vertices)
            } else {
                *planes
            };
            for (y, row) in rows.iter().enumerate() {
                let mut rest = row & (u64::MAX >> (TILE_WIDTH - width));
                while rest != 0 {
                    let x = rest.trailing_zeros() as usize;
                    let length = (rest >> x).trailing_ones() as usize;
                    gatherer.add::<S, true>(simd, tile, &planes, [x, y, length], buffers);
                    // Adding the lowest bit carries through the span, and clears it.
                    rest &= rest.wrapping_add(1 << x);
                }
            }
        }
        gatherer.flush(simd, tile, buffers);
    }
}
