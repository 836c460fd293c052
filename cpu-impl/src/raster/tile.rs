//! The pixel phase: distributes the tiles among the threads.

use rayon::prelude::*;

use super::area::Area;
use super::bin::Bins;
use super::cover::Buffers;
use super::gather::PixelList;
use super::paint::{Painter, Rows};
use super::resolve::{DrawTile, Shown};
use super::vertices::Vertices;
use super::{Frame, PerThread, TILE_HEIGHT, TILE_WIDTH};
use crate::shade::run::Columns;

/// The working memory of one thread.
pub struct Scratch {
    buffers: Box<Buffers>,
    shown: Shown,
    list: PixelList,
    columns: Box<Columns>,
}

impl Scratch {
    fn new() -> Self {
        Self {
            buffers: Buffers::new(),
            shown: Shown::default(),
            list: PixelList::default(),
            columns: Columns::new(),
        }
    }
}

/// A view after the vertex and binning phases.
#[derive(Clone, Copy)]
pub struct Binned<'a> {
    pub frame: &'a Frame<'a>,
    pub vertices: &'a Vertices,
    pub bins: &'a Bins,
    pub scratch: &'a PerThread<Scratch>,
}

impl Binned<'_> {
    pub fn draw_colors(self, target: &mut [[f32; 4]]) {
        self.for_each_tile(
            target,
            self.frame.plan.scene.background_pixel(),
            |scratch, tile, rows| {
                self.draw::<true>(scratch, tile, rows);
            },
        );
    }

    pub fn draw_inverse_depths(self, target: &mut [f32]) {
        self.for_each_tile(target, (1.0 / self.frame.view.far) as f32, |scratch, tile, rows| {
            self.draw::<false>(scratch, tile, &mut Default::default());
            for (row, drawn) in rows.iter_mut().zip(&scratch.buffers.inverse_depths) {
                row.copy_from_slice(&drawn[..row.len()]);
            }
        });
    }

    fn draw<const IS_COLOR: bool>(
        self,
        scratch: &mut Scratch,
        (tile, area): (usize, Area),
        rows: &mut Rows<[f32; 4]>,
    ) {
        let (Self { frame, vertices, bins, .. }, Scratch { buffers, shown, list, columns }) =
            (self, scratch);
        let painter = &mut Painter { frame, area, rows, buffers, list, columns };
        frame.level.run(DrawTile::<IS_COLOR> {
            painter,
            vertices,
            batches: bins.batches(),
            tile,
            shown,
        });
    }

    /// Draws each tile that a triangle may touch, and fills the rest.
    fn for_each_tile<P: Copy + Send + Sync>(
        self,
        target: &mut [P],
        empty: P,
        draw: impl Fn(&mut Scratch, (usize, Area), &mut Rows<P>) + Sync,
    ) {
        let one_tile = |[column, row]: [usize; 2], rows: &mut Rows<P>| {
            let tile = row * self.frame.tiles_across() + column;
            if self.bins.batches().iter().all(|batch| batch.tiles[tile].is_empty()) {
                return rows.iter_mut().for_each(|row| row.fill(empty));
            }
            let origin = [(column * TILE_WIDTH) as i32, (row * TILE_HEIGHT) as i32];
            let size = [rows[0].len(), rows.partition_point(|row| !row.is_empty())];
            self.scratch
                .with(Scratch::new, |scratch| draw(scratch, (tile, Area { origin, size }), rows));
        };
        let width = self.frame.view.width as usize;
        target.par_chunks_mut(width * TILE_HEIGHT).enumerate().with_max_len(1).for_each(
            |(row, band)| {
                let mut lines = band.chunks_mut(width);
                split(
                    [0, row],
                    std::array::from_fn(|_| lines.next().unwrap_or_default()),
                    &one_tile,
                );
            },
        );
    }
}

/// Halves a band of tiles until one is left, which lets idle threads take any part of it.
fn split<P: Send>(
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
