//! How different two pictures look.

use flip_rs::{DEFAULT_PPD, ErrorMap, RgbImage, Weighting};
use lighting_core::image::Image;

use crate::color::encode;
use crate::error::{Error, Result};
use crate::picture::{self, Format};

/// Two pictures "look the same" if 99.9% of their pixels have a FLIP error below this. A mean would
/// not do: a wrong highlight is small, and the mean shrinks with every empty pixel around it.
pub const LOOKS_THE_SAME: f64 = 0.1;

pub struct Difference {
    pub flip_mean: f64,
    /// The FLIP error that 99.9% of pixels stay below.
    pub flip_p999: f64,
    /// In linear units, unclamped, over the pixels that both pictures cover.
    pub max_error: f64,
    map: ErrorMap,
}

impl Difference {
    /// FLIP (Andersson et al., 2020) sees both as a display shows them: clamped, in sRGB.
    pub fn between(reference: &Image, test: &Image) -> Result<Self> {
        if test.pixels.as_flattened().iter().any(|value| value.is_nan()) {
            return Err(Error::new("a backend drew NaN; run `lightlab parity` on this scene"));
        }
        let displayed = |image: &Image| {
            let channels = image.pixels.iter().flat_map(|pixel| &pixel[..3]);
            RgbImage::new(
                image.width as usize,
                image.height as usize,
                channels.map(|value| encode(value.clamp(0.0, 1.0)).min(1.0)).collect::<Vec<f32>>(),
            )
            .map_err(Error::new)
        };
        let map = flip_rs::ldr_flip(&displayed(reference)?, &displayed(test)?, DEFAULT_PPD)
            .map_err(Error::new)?;
        let both_cover = reference.pixels.iter().zip(&test.pixels).filter(|(a, b)| a[3] == b[3]);
        let errors =
            both_cover.flat_map(|(a, b)| (0..3).map(|channel| (a[channel] - b[channel]).abs()));
        Ok(Self {
            flip_mean: map.pixels().iter().map(|&error| f64::from(error)).sum::<f64>()
                / map.pixels().len() as f64,
            flip_p999: map.percentile(0.999, Weighting::Unweighted).map_err(Error::new)?.into(),
            max_error: errors.fold(0.0, f32::max).into(),
            map,
        })
    }

    /// FLIP's usual heat map: black is 0, and pale yellow is 1.
    pub fn map_png(&self) -> Result<Vec<u8>> {
        let colors = self.map.colorize().map_err(Error::new)?;
        let pixels = colors
            .pixels()
            .as_chunks()
            .0
            .iter()
            .map(|&[red, green, blue]| [red, green, blue, 1.0])
            .collect();
        picture::stored(
            &Image { width: colors.width() as u32, height: colors.height() as u32, pixels },
            Format::Png,
            false,
        )
    }
}
