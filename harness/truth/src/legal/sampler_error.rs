//! Perturbs texture lookups by the sampler error that Vulkan allows, to find how much it can change
//! a pixel.

use std::cell::Cell;

use glam::{DVec2, DVec4};
use lighting_core::num::{HALF_RANGE, Vector};
use lighting_core::pipeline::model::{Lookups, ShadingContext};
use lighting_core::pipeline::sampling;
use lighting_core::pipeline::table::FilterError;
use lighting_core::scene::Map;

use crate::reference::shaded::Exact;

/// Vulkan promises four bits of a texel's fraction.
const TEXEL_FRACTION_ERROR: f64 = 1.0 / 16.0;
/// The spacing of half-precision floats, as a fraction of their value.
pub const HALF_EPSILON: f64 = 1.0 / 1024.0;
/// The least normal half; anything below may be flushed.
pub const LEAST_HALF: f64 = 1.0 / 16_384.0;

/// The least and the most that a sampler may read from a table that rises, as a power does: its
/// weight errs, and its result is rounded to a half.
pub fn table_errors() -> [FilterError; 2] {
    [-1.0, 1.0].map(|sign| FilterError {
        shift: sign * TEXEL_FRACTION_ERROR,
        relative: sign * HALF_EPSILON,
        absolute: sign * LEAST_HALF,
    })
}

/// One way for a sampler to err.
#[derive(Clone, Copy, Default)]
pub struct SamplerError {
    /// Added to the level of detail, from −1 to 1.
    pub level: f64,
    /// Whether that stops at the next integer level, where a trilinear result has a corner.
    pub to_integer_level: bool,
    /// The offset of the coordinates, from −1 to 1, in units of [`TEXEL_FRACTION_ERROR`].
    pub shift: DVec2,
    /// Whether the texels that half precision cannot hold are black.
    pub drops_dim_texels: bool,
    /// For each channel, the rounding of the filtered result to a half: down at −1, and up at 1.
    pub rounding: DVec4,
}

impl SamplerError {
    pub const LEVELS: [Self; 4] = [
        Self::level(-1.0, false),
        Self::level(1.0, false),
        Self::level(-1.0, true),
        Self::level(1.0, true),
    ];
    pub const SHIFTS: [Self; 4] = [Self::shift(0), Self::shift(1), Self::shift(2), Self::shift(3)];

    const fn level(level: f64, to_integer_level: bool) -> Self {
        Self {
            level,
            to_integer_level,
            shift: DVec2::ZERO,
            drops_dim_texels: false,
            rounding: DVec4::ZERO,
        }
    }

    const fn shift(corner: usize) -> Self {
        Self { shift: CORNERS[corner], ..Self::level(0.0, false) }
    }

    fn sample(self, map: &Map, uv: [f64; 2], level: f64) -> [f64; 4] {
        let level = match (self.to_integer_level, self.level > 0.0) {
            (true, true) => level.ceil(),
            (true, false) => level.floor(),
            _ => level + self.level,
        };
        let levels = map.texture.levels();
        let coarsest = if map.sampler.mip.is_some() { level.ceil() as usize } else { 0 };
        let [width, height, _] = levels[coarsest.min(levels.len() - 1)].map(f64::from);
        let uv = DVec2::from(uv) + self.shift * TEXEL_FRACTION_ERROR / DVec2::new(width, height);
        let mut color = sampling::sample(map, uv.to_array(), level);
        if let (true, Some(scale)) = (self.drops_dim_texels, map.texture.half_scale()) {
            let floor = f64::from(scale * HALF_RANGE[0]);
            color[..3].iter_mut().for_each(|channel| *channel = (*channel - floor).max(0.0));
        }
        // Wide texels are scaled before they are filtered, and have their own floor above.
        let least = if map.texture.half_scale().is_some() { 0.0 } else { LEAST_HALF };
        let step = |value: f64| if value < least { least } else { value * HALF_EPSILON };
        std::array::from_fn(|at| (color[at] + self.rounding[at] * step(color[at])).max(0.0))
    }
}

/// Lookups for one evaluation of a pixel.
pub struct PerturbedLookups<'a> {
    pub exact: Exact<'a>,
    /// Which read of a texture errs, counting from 0; `None` for all.
    pub read: Option<usize>,
    pub sampler_error: SamplerError,
    /// Replaces the factor of an image-space outline.
    pub outline: Option<f64>,
    /// How many reads there have been.
    pub reads: Cell<usize>,
}

impl<'a> PerturbedLookups<'a> {
    pub fn new(exact: Exact<'a>, sampler_error: SamplerError) -> Self {
        Self { exact, read: None, sampler_error, outline: None, reads: Cell::new(0) }
    }
}

impl Lookups<f64> for PerturbedLookups<'_> {
    fn visibility(
        &self,
        context: &ShadingContext,
        light: usize,
        position: Vector<f64>,
        n: Vector<f64>,
    ) -> f64 {
        self.exact.visibility(context, light, position, n)
    }

    fn image_outline(&self, like: f64) -> f64 {
        self.outline.unwrap_or_else(|| self.exact.image_outline(like))
    }

    fn sample(&self, map: &Map, uv: [f64; 2], level: f64) -> [f64; 4] {
        let read = self.reads.replace(self.reads.get() + 1);
        let errs = self.read.is_none_or(|chosen| chosen == read);
        if errs { self.sampler_error } else { SamplerError::default() }.sample(map, uv, level)
    }
}

/// The corners of the square that a sample may move in.
pub const CORNERS: [DVec2; 4] =
    [DVec2::new(-1.0, -1.0), DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0), DVec2::new(1.0, 1.0)];
