//! From meshes to runs of visible pixels.

pub mod bin;
mod clip;
mod cover;
mod resolve;
pub mod tile;
pub mod vertices;

use lighting_core::model::Model;
use lighting_core::scene::Scene;
use lighting_core::setup::Setup;
use lighting_core::table::Tables;

use crate::SUBPIXEL_BITS;
use crate::simd::SimdLevel;

/// One row of a tile is one `u64` of pixel flags.
pub const TILE_WIDTH: usize = 64;
/// Small enough that a tile's colour, depth and ids stay near the core.
pub const TILE_HEIGHT: usize = 32;

const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;

/// How far from the image's centre, in pixels, a vertex may lie without being clipped. With
/// [`SUBPIXEL_BITS`] it keeps an edge function within `i32` across a tile.
const GUARD_BAND: f64 = 8192.0;

/// What every phase of a frame reads.
pub struct Frame<'a> {
    pub level: SimdLevel,
    pub scene: &'a Scene,
    pub tables: &'a Tables,
    pub setup: &'a Setup,
    /// The columns of a run that go from vertices to pixels.
    pub carried: &'a [usize],
}

impl Frame<'_> {
    fn model(&self, draw: usize) -> Model<'_> {
        Model::new(self.scene, self.tables, self.setup, draw)
    }

    pub fn tiles_across(&self) -> usize {
        (self.scene.width as usize).div_ceil(TILE_WIDTH)
    }

    pub fn tile_count(&self) -> usize {
        self.tiles_across() * (self.scene.height as usize).div_ceil(TILE_HEIGHT)
    }

    /// The image's centre, in sub-pixels.
    fn centre(&self) -> [i32; 2] {
        [self.scene.width, self.scene.height].map(|side| side as i32 * SUBPIXELS / 2)
    }
}

/// Where each item starts when items of these sizes are laid end to end, and then the total.
fn starts(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    std::iter::once(0).chain(ends).collect()
}

/// The items that `range` overlaps, each with the overlap counted from the item's own start.
fn overlaps(
    starts: &[usize],
    range: std::ops::Range<usize>,
) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
    let first = starts.partition_point(|&start| start <= range.start) - 1;
    (first..starts.len() - 1).take_while(move |&item| starts[item] < range.end).map(move |item| {
        let start = starts[item];
        (item, range.start.max(start) - start..range.end.min(starts[item + 1]) - start)
    })
}
