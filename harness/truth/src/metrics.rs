//! How different two pictures look.

use flip_rs::{DEFAULT_PPD, ErrorMap, HdrOptions, RgbImage};
use image::{Rgba32FImage, imageops};
use lighting_core::pipeline::image::Image;
use lightlab_common::color::encode;
use lightlab_common::error::{Error, Result};
use rayon::prelude::*;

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

/// The value that this share of them stay within. There must be at least one.
pub fn percentile(mut values: Vec<f32>, share: f64) -> f32 {
    let rank = ((values.len() as f64 * share).ceil() as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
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

    /// `excluded` marks the pixels that show another triangle, which would be every largest error. A
    /// picture of another size is stretched to this one's, as a display would.
    pub fn difference(&self, test: &Image, excluded: &[bool]) -> Result<Difference> {
        let Image { width, height, .. } = self.image;
        if (test.width, test.height) != (width, height) {
            return self.difference(&resized(test, width, height), &[]);
        }
        let map = flip_rs::ldr_flip(&self.displayed, &displayed(test)?, DEFAULT_PPD)
            .map_err(Error::new)?;
        let errors = self.image.errors(test).enumerate();
        let errors = errors.filter(|&(pixel, _)| excluded.get(pixel) != Some(&true));
        Ok(Difference::new(map, errors.map(|(_, error)| error)))
    }
}

/// Filtered in linear light.
pub fn resized(image: &Image, width: u32, height: u32) -> Image {
    // The filter clamps to 1, so the values go through it scaled down.
    let values = image.pixels.as_flattened();
    let peak = values.iter().copied().filter(|value| value.is_finite()).fold(1.0, f32::max);
    let scaled = Rgba32FImage::from_fn(image.width, image.height, |x, y| {
        image.pixel(x, y).map(|value| value / peak).into()
    });
    let filtered = imageops::resize(&scaled, width, height, imageops::FilterType::Triangle);
    let pixels = filtered.pixels().map(|pixel| pixel.0.map(|value| value * peak)).collect();
    Image { width, height, pixels }
}

/// HDR-FLIP (Andersson et al., 2021) is the worst FLIP over a range of tone-mapped exposures. Returns
/// that range too, in stops.
pub fn hdr_difference(reference: &Image, test: &Image) -> Result<(Difference, [f32; 2])> {
    let light = |image: &Image| {
        let values = image.pixels.iter().flat_map(|pixel| &pixel[..3]).map(|value| value.max(0.0));
        RgbImage::new(image.width as usize, image.height as usize, values.collect())
            .map_err(Error::new)
    };
    let (expected, actual) = (light(reference)?, light(test)?);
    let mut options = HdrOptions::default();
    options.return_exposure_map = false;
    // FLIP takes the range from the reference, and finds none in one that is all but black.
    if expected.pixels().iter().all(|&value| value < 1e-5) {
        (options.start_exposure, options.stop_exposure) = (Some(0.0), Some(0.0));
    }
    let result = flip_rs::hdr_flip(&expected, &actual, options).map_err(Error::new)?;
    let range = [result.parameters.start_exposure, result.parameters.stop_exposure];
    Ok((Difference::new(result.error_map, reference.errors(test)), range))
}

/// Over red, green and blue.
pub fn rmse(a: &Image, b: &Image) -> f64 {
    let squares = |(a, b): (&[f32; 4], &[f32; 4])| {
        (0..3).map(|channel| (f64::from(a[channel]) - f64::from(b[channel])).powi(2)).sum::<f64>()
    };
    (a.pixels.iter().zip(&b.pixels).map(squares).sum::<f64>() / (3 * a.pixels.len()) as f64).sqrt()
}

impl Difference {
    fn new(map: ErrorMap, errors: impl Iterator<Item = f32>) -> Self {
        let total: f64 = map.pixels().iter().map(|&error| f64::from(error)).sum();
        Self {
            flip_mean: total / map.pixels().len() as f64,
            flip_p999: percentile(map.pixels().to_vec(), 0.999).into(),
            // JSON has no infinity.
            max_error: errors.fold(0.0, f32::max).min(f32::MAX).into(),
            map,
        }
    }

    /// The FLIP errors themselves, as greys.
    pub fn map(&self) -> Image {
        let pixels = self.map.pixels().iter().map(|&error| [error, error, error, 1.0]).collect();
        Image { width: self.map.width() as u32, height: self.map.height() as u32, pixels }
    }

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
    assert!(spot.flip_mean < 0.01 && spot.flip_p999 > 0.1);
    approx::assert_abs_diff_eq!(spot.max_error, 1.5, epsilon = 1e-6);
}
