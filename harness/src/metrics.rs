//! How different two pictures look.

use flip_rs::{DEFAULT_PPD, ErrorMap, RgbImage, Weighting};
use lighting_core::image::Image;
use rayon::prelude::*;

use crate::color::encode;
use crate::error::{Error, Result};

/// Two pictures "look the same" if 99.9% of their pixels have a FLIP error below this. A mean would
/// not do: a wrong highlight is small, and the mean shrinks with every empty pixel around it.
pub const LOOKS_THE_SAME: f64 = 0.1;

/// A picture that others are measured against.
pub struct Truth {
    pub image: Image,
    displayed: RgbImage<f32>,
}

#[derive(Clone)]
pub struct Difference {
    pub flip_mean: f64,
    /// The FLIP error that 99.9% of pixels stay below.
    pub flip_p999: f64,
    /// In linear units, unclamped, over the pixels that show the same triangle.
    pub max_error: f64,
    map: ErrorMap,
}

/// FLIP (Andersson et al., 2020) sees a picture as a display shows it: clamped, in sRGB.
fn displayed(image: &Image) -> Result<RgbImage<f32>> {
    if image.pixels.as_flattened().iter().any(|value| value.is_nan()) {
        return Err(Error::new("a backend drew NaN; run `lightlab parity` on this scene"));
    }
    let encoded = |&[red, green, blue, _]: &[f32; 4]| {
        [red, green, blue].map(|value| encode(value).clamp(0.0, 1.0))
    };
    let pixels: Vec<_> = image.pixels.par_iter().map(encoded).collect();
    RgbImage::new(image.width as usize, image.height as usize, pixels.into_flattened())
        .map_err(Error::new)
}

impl Truth {
    pub fn new(image: Image) -> Result<Self> {
        Ok(Self { displayed: displayed(&image)?, image })
    }

    /// `strays` marks the pixels that show another triangle, which would be every largest error.
    pub fn difference(&self, test: &Image, strays: &[bool]) -> Result<Difference> {
        let map = flip_rs::ldr_flip(&self.displayed, &displayed(test)?, DEFAULT_PPD)
            .map_err(Error::new)?;
        let errors = self
            .image
            .errors(test)
            .enumerate()
            .filter(|&(pixel, _)| strays.get(pixel) != Some(&true));
        Ok(Difference {
            flip_mean: map.pixels().iter().map(|&error| f64::from(error)).sum::<f64>()
                / map.pixels().len() as f64,
            flip_p999: map.percentile(0.999, Weighting::Unweighted).map_err(Error::new)?.into(),
            max_error: errors.map(|(_, error)| error).fold(0.0, f32::max).into(),
            map,
        })
    }
}

impl Difference {
    /// FLIP's usual heat map: black is 0, and pale yellow is 1. A palette makes it a third the size.
    pub fn map_png(&self) -> Result<Vec<u8>> {
        let bytes = |values: &[f32]| {
            values.iter().map(|value| (value * 255.0).round() as u8).collect::<Vec<_>>()
        };
        let ramp =
            ErrorMap::new(256, 1, (0..=255u8).map(|level| f32::from(level) / 255.0).collect());
        let palette = ramp.and_then(|ramp| ramp.colorize()).map_err(Error::new)?;

        let mut file = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut file, self.map.width() as u32, self.map.height() as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(bytes(palette.pixels()));
        let mut writer = encoder.write_header().map_err(Error::new)?;
        writer
            .write_image_data(&bytes(self.map.pixels()))
            .and_then(|()| writer.finish())
            .map_err(Error::new)?;
        Ok(file)
    }
}

#[test]
fn a_small_wrong_highlight_shows_although_the_mean_is_low() {
    let truth = Truth::new(Image::filled(200, 200, [0.2, 0.2, 0.2, 1.0])).unwrap();
    let same = truth.difference(&truth.image, &[]).unwrap();
    assert_eq!((same.flip_mean, same.flip_p999, same.max_error), (0.0, 0.0, 0.0));

    let mut spotted = truth.image.clone();
    for row in spotted.pixels.chunks_mut(200).skip(100).take(8) {
        row[100..108].fill([1.7, 1.7, 1.7, 1.0]);
    }
    let spot = truth.difference(&spotted, &[]).unwrap();
    assert!(spot.flip_mean < 0.01 && spot.flip_p999 > LOOKS_THE_SAME);
    approx::assert_abs_diff_eq!(spot.max_error, 1.5, epsilon = 1e-6);
}
