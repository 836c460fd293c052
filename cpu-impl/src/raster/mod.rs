//! The tiled rasteriser: from meshes to runs of visible pixels, in the phases [`vertices`], [`bin`]
//! and [`tile`].

mod area;
pub mod bin;
mod clip;
mod cover;
mod gather;
pub mod mesh;
mod paint;
mod resolve;
mod setup;
pub mod tile;
mod triangle;
pub mod vertices;

use std::sync::{Mutex, PoisonError};

use glam::{DAffine3, DVec3};
use lighting_core::pipeline::model::ShadingContext;
use lighting_core::pipeline::plan::Plan;
use lighting_core::pipeline::setup::{Draw, Setup, View};

use crate::shade::DepthMaps;
use crate::shade::run::VaryingColumns;
use crate::simd::SimdLevel;

/// One row of a tile is one `u64` of pixel flags.
pub const TILE_WIDTH: usize = 64;
/// Small enough that a tile's colour, depth and ids stay near the core.
pub const TILE_HEIGHT: usize = 32;

const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;

/// How far from the image's centre, in pixels, a vertex may lie without being clipped. With
/// [`SUBPIXEL_BITS`] it keeps an edge function within `i32` across a tile.
const GUARD_BAND: f64 = 8192.0;

/// What every phase of drawing one view reads.
pub struct Frame<'a> {
    pub level: SimdLevel,
    pub plan: &'a Plan,
    pub setup: &'a Setup,
    pub view: &'a View,
    /// The varyings of each shader variant.
    pub varyings: &'a [VaryingColumns],
    pub depth_maps: DepthMaps<'a>,
}

impl Frame<'_> {
    fn context(&self, draw: usize) -> ShadingContext<'_> {
        ShadingContext::new(self.plan, self.setup, &self.view.draws[draw])
    }

    fn varyings(&self, draw: usize) -> &VaryingColumns {
        &self.varyings[self.view.draws[draw].variant]
    }

    pub fn tiles_across(&self) -> usize {
        (self.view.width as usize).div_ceil(TILE_WIDTH)
    }

    pub fn tile_count(&self) -> usize {
        self.tiles_across() * (self.view.height as usize).div_ceil(TILE_HEIGHT)
    }

    /// From a mesh to `(x·w, y·w, w)`, with x and y in pixels from the image's centre and y down.
    fn to_screen(&self, draw: &Draw) -> DAffine3 {
        let (width, height) = (f64::from(self.view.width), f64::from(self.view.height));
        DAffine3::from_scale(DVec3::new(width / 2.0, -height / 2.0, 1.0)) * draw.to_clip
    }

    /// The image's centre, in sub-pixels.
    fn centre(&self) -> [i32; 2] {
        [self.view.width, self.view.height].map(|side| side as i32 * SUBPIXELS / 2)
    }
}

/// Working memory for each thread, which outlives a frame.
pub struct PerThread<T>(Vec<Slot<T>>);

/// Aligned, so that two threads' counts never share a cache line.
#[repr(align(128))]
struct Slot<T>(Mutex<Option<T>>);

impl<T> Default for PerThread<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> PerThread<T> {
    pub fn fit_to_pool(&mut self) {
        self.0.resize_with(rayon::current_num_threads(), || Slot(Mutex::default()));
    }

    /// `work` must start no parallel work of its own, or a thread could wait for itself.
    fn with(&self, make: fn() -> T, work: impl FnOnce(&mut T)) {
        let Slot(own) = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        work(own.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(make));
    }
}

/// Where each item starts when items of these sizes are laid end to end, and then the total.
fn find_starts(starts: &mut Vec<usize>, sizes: impl Iterator<Item = usize>) {
    starts.clear();
    starts.push(0);
    starts.extend(sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    }));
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

/// The bits after the point to which the rasteriser snaps a vertex.
pub const SUBPIXEL_BITS: u32 = 8;
