//! The pixel phase: each tile is resolved and shaded on its own.

use fearless_simd::Simd;
use lighting_core::image::Image;
use rayon::prelude::*;

use super::bin::{Bins, Triangle};
use super::cover::Visibility;
use super::resolve::Resolver;
use super::vertices::Vertices;
use super::{Frame, TILE_HEIGHT, TILE_WIDTH};
use crate::simd::Task;

/// The working memory of one thread.
#[derive(Default)]
struct Scratch {
    triangles: Vec<Triangle>,
    visibility: Visibility,
    resolver: Resolver,
}

/// Draws every tile into the image.
pub fn draw_all(frame: &Frame, vertices: &Vertices, bins: &Bins, image: &mut Image) {
    let across = frame.tiles_across();
    let mut tiles: Vec<Vec<&mut [[f32; 4]]>> = Vec::new();
    tiles.resize_with(frame.tile_count(), || Vec::with_capacity(TILE_HEIGHT));
    for (y, line) in image.pixels.chunks_mut(image.width as usize).enumerate() {
        for (column, row) in line.chunks_mut(TILE_WIDTH).enumerate() {
            tiles[y / TILE_HEIGHT * across + column].push(row);
        }
    }
    tiles.par_iter_mut().enumerate().for_each_init(Scratch::default, |scratch, (tile, rows)| {
        bins.collect(tile, &mut scratch.triangles);
        if scratch.triangles.is_empty() {
            return rows.iter_mut().for_each(|row| row.fill(frame.scene.background_pixel()));
        }
        let origin = [(tile % across * TILE_WIDTH) as i32, (tile / across * TILE_HEIGHT) as i32];
        frame.level.run(DrawTile { frame, vertices, scratch, origin, rows });
    });
}

struct DrawTile<'a, 'image> {
    frame: &'a Frame<'a>,
    vertices: &'a Vertices,
    scratch: &'a mut Scratch,
    origin: [i32; 2],
    rows: &'a mut [&'image mut [[f32; 4]]],
}

impl Task for DrawTile<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { frame, vertices, scratch, origin, rows } = self;
        let Scratch { triangles, visibility, resolver } = scratch;
        let size = [rows[0].len(), rows.len()];
        visibility.cover(simd, frame, vertices, triangles, origin, size);
        resolver.find_spans(simd, frame, visibility, size);
        resolver.shade(simd, frame, vertices, triangles, &visibility.planes);
        for (row, shaded) in rows.iter_mut().zip(resolver.pixels.chunks_exact(TILE_WIDTH)) {
            row.copy_from_slice(&shaded[..size[0]]);
        }
    }
}
