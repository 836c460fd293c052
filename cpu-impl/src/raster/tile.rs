//! The pixel phase: each tile is resolved and shaded on its own.

use fearless_simd::Simd;
use lighting_core::setup::Blend;
use rayon::prelude::*;

use super::bin::{Bins, Triangle};
use super::cover::{Area, Visibility};
use super::gather::Tile;
use super::resolve::Resolver;
use super::vertices::Vertices;
use super::{Frame, PerThread, TILE_HEIGHT, TILE_WIDTH};
use crate::simd::Task;

/// The working memory of one thread.
#[derive(Default)]
pub struct Scratch {
    triangles: Vec<Triangle>,
    visibility: Visibility,
    resolver: Resolver,
}

/// What a view is drawn into: colours, or inverse depths.
pub trait Pixel: Copy + Send {
    const IS_COLOR: bool;
    fn empty(frame: &Frame) -> Self;
    fn drawn(scratch: &Scratch) -> &[Self];
}

impl Pixel for [f32; 4] {
    const IS_COLOR: bool = true;

    fn empty(frame: &Frame) -> Self {
        frame.plan.scene.background_pixel()
    }

    fn drawn(scratch: &Scratch) -> &[Self] {
        &scratch.resolver.gatherer.pixels[..]
    }
}

impl Pixel for f32 {
    const IS_COLOR: bool = false;

    fn empty(frame: &Frame) -> Self {
        (1.0 / frame.view.far) as f32
    }

    fn drawn(scratch: &Scratch) -> &[Self] {
        scratch.visibility.buffers.inverse_depths.as_flattened()
    }
}

/// Some neighbouring tiles' part of each row of the target. Rows below the target are empty.
type Rows<'a, P> = [&'a mut [P]; TILE_HEIGHT];

/// Draws every tile into the target.
pub fn draw_all<P: Pixel>(
    frame: &Frame,
    (vertices, bins): (&Vertices, &Bins),
    scratch: &mut PerThread<Scratch>,
    target: &mut [P],
) {
    scratch.fit_to_pool();
    let width = frame.view.width as usize;
    let draw = |[column, row]: [usize; 2], rows: &mut Rows<P>| {
        scratch.with(Scratch::default, |scratch| {
            bins.collect(row * frame.tiles_across() + column, &mut scratch.triangles);
            if scratch.triangles.is_empty() {
                return rows.iter_mut().for_each(|row| row.fill(P::empty(frame)));
            }
            let origin = [(column * TILE_WIDTH) as i32, (row * TILE_HEIGHT) as i32];
            let size = [rows[0].len(), rows.partition_point(|row| !row.is_empty())];
            let tile = &Tile { frame, vertices, area: Area { origin, size } };
            frame.level.run(DrawTile { tile, scratch, rows });
        });
    };
    target.par_chunks_mut(width * TILE_HEIGHT).enumerate().with_max_len(1).for_each(
        |(row, band)| {
            let mut lines = band.chunks_mut(width);
            split([0, row], std::array::from_fn(|_| lines.next().unwrap_or_default()), &draw);
        },
    );
}

/// Halves a band of tiles until one is left, which lets idle threads take any part of it.
fn split<P: Pixel>(
    first: [usize; 2],
    mut rows: Rows<P>,
    draw: &(impl Fn([usize; 2], &mut Rows<P>) + Sync),
) {
    let half = rows[0].len().div_ceil(TILE_WIDTH) / 2;
    if half == 0 {
        return draw(first, &mut rows);
    }
    let left =
        rows.each_mut().map(|row| row.split_off_mut(..half * TILE_WIDTH).unwrap_or_default());
    rayon::join(|| split(first, left, draw), || split([first[0] + half, first[1]], rows, draw));
}

struct DrawTile<'a, 'target, P> {
    tile: &'a Tile<'a>,
    scratch: &'a mut Scratch,
    rows: &'a mut Rows<'target, P>,
}

impl<P: Pixel> Task for DrawTile<'_, '_, P> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { tile: tile @ &Tile { frame, vertices, area }, scratch, rows } = self;
        let Scratch { triangles, visibility, resolver } = scratch;
        let is_opaque =
            |triangle: &Triangle| frame.view.draws[triangle.draw as usize].blend == Blend::Opaque;
        let opaque = triangles.partition_point(is_opaque);
        if P::IS_COLOR {
            visibility.cover::<S, true>(simd, frame, vertices, (triangles, opaque), area);
            resolver.find_spans(simd, frame, visibility, area.size);
            resolver.shade_opaque(simd, tile, triangles, visibility);
        } else {
            visibility.cover::<S, false>(simd, frame, vertices, (triangles, opaque), area);
        }
        if opaque < triangles.len() {
            resolver.shade_in_order(simd, tile, (triangles, opaque), visibility);
        }
        for (row, drawn) in rows.iter_mut().zip(P::drawn(scratch).chunks_exact(TILE_WIDTH)) {
            row.copy_from_slice(&drawn[..row.len()]);
        }
    }
}
