//! How different two pictures look.

use std::borrow::Cow;

use flip_rs::{DEFAULT_PPD, ErrorMap, HdrOptions, RgbImage};
use image::{Rgba32FImage, imageops};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::ViewTransform;
use lighting_core::technique::ToneMap;
use lightlab_assets::picture::shown;
use lightlab_common::color::encode;
use lightlab_common::error::{Error, Result};
use rayon::prelude::*;

/// A picture that others are measured against.
#[derive(Clone)]
pub struct Truth {
    /// Linear, as a backend draws it.
    pub image: Image,
    /// What it goes through before FLIP, as the pictures that are measured against it do.
    pub view: ViewTransform,
    displayed: RgbImage<f32>,
}

#[derive(Clone)]
pub struct Difference {
    pub flip_mean: f64,
    /// The FLIP error that 99.9% of pixels stay below.
    pub flip_p999: f64,
    /// In linear units, unclamped, over the pixels that show the same triangle.
    pub max_error: f64,
    /// What FLIP missed, because a display clips it.
    pub above_white: Option<AboveWhite>,
    map: ErrorMap,
}

/// A difference between two pictures where both are white or brighter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AboveWhite {
    pub pixels: usize,
    /// The brightest value among those pixels, as a multiple of white.
    pub peak: f64,
}

impl AboveWhite {
    /// Of two pictures of one size, as they are given to a display.
    pub fn between(a: &Image, b: &Image, excluded: &[bool]) -> Option<Self> {
        // A step of 5% would show if it were below white. Fewer pixels may be a backend's rounding.
        const RATIO: f32 = 1.05;
        const LEAST_PIXELS: usize = 8;
        let hidden = |(index, (a, b)): (usize, (&[f32; 4], &[f32; 4]))| {
            let pairs = (0..3).map(|at| (a[at].min(b[at]), a[at].max(b[at])));
            let clipped = pairs.filter(|&(low, high)| low >= 1.0 && high > RATIO * low);
            clipped
                .map(|(_, high)| high)
                .reduce(f32::max)
                .filter(|_| excluded.get(index) != Some(&true))
        };
        let peaks = a.pixels.iter().zip(&b.pixels).enumerate().filter_map(hidden);
        let (pixels, peak) =
            peaks.fold((0, 0.0), |(count, most), peak| (count + 1, peak.max(most)));
        (pixels >= LEAST_PIXELS).then(|| Self { pixels, peak: peak.min(f32::MAX).into() })
    }

    /// The exposure that brings all of it below white, if `view` gave this.
    pub fn exposure(&self, view: ViewTransform) -> f64 {
        (view.exposure - self.peak.log2()).floor().max(-64.0)
    }
}

/// The value that this fraction of them stay within. There must be at least one.
pub fn percentile(mut values: Vec<f32>, fraction: f64) -> f32 {
    let rank = ((values.len() as f64 * fraction).ceil() as usize).min(values.len() - 1);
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
        Ok(Self { displayed: displayed(&image)?, image, view: ViewTransform::default() })
    }

    /// The same truth under an exposure and a tone map.
    pub fn through(self, view: ViewTransform) -> Result<Self> {
        if view == self.view {
            return Ok(self);
        }
        Ok(Self { displayed: displayed(&shown(&self.image, view))?, view, ..self })
    }

    /// A picture as this truth's view shows it, for a page.
    pub fn show<'a>(&self, image: &'a Image) -> Cow<'a, Image> {
        shown(image, self.view)
    }

    /// `excluded` marks the pixels that show another triangle, which would be every largest error. A
    /// picture of another size is stretched to this one's, as a display would.
    pub fn difference(&self, test: &Image, excluded: &[bool]) -> Result<Difference> {
        self.difference_through(test, self.view, excluded)
    }

    /// For a picture that has a view of its own. If that is not the truth's, `max_error` is between
    /// the pictures as shown.
    pub fn difference_through(
        &self,
        test: &Image,
        view: ViewTransform,
        excluded: &[bool],
    ) -> Result<Difference> {
        let Image { width, height, .. } = self.image;
        if (test.width, test.height) != (width, height) {
            return self.difference_through(&resized(test, width, height), view, &[]);
        }
        let actual = shown(test, view);
        let map = flip_rs::ldr_flip(&self.displayed, &displayed(&actual)?, DEFAULT_PPD)
            .map_err(Error::new)?;
        // A tone map leaves nothing to clip, and takes time.
        let is_needed = view != self.view || view.tone_map == ToneMap::None;
        let expected = is_needed.then(|| self.show(&self.image));
        let errors = match &expected {
            Some(expected) if view != self.view => expected.errors(&actual),
            _ => self.image.errors(test),
        };
        let errors = errors.enumerate().filter(|&(pixel, _)| excluded.get(pixel) != Some(&true));
        let above_white =
            expected.as_ref().and_then(|it| AboveWhite::between(it, &actual, excluded));
        Ok(Difference { above_white, ..Difference::new(map, errors.map(|(_, error)| error)) })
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
    /// The mean and the 99.9th percentile of the FLIP error over the marked pixels; 0 if there are none.
    pub fn over(&self, pixels: &[bool]) -> [f64; 2] {
        let marked = self.map.pixels().iter().zip(pixels).filter(|(_, is_marked)| **is_marked);
        let errors: Vec<f32> = marked.map(|(&error, _)| error).collect();
        match errors.len() {
            0 => [0.0; 2],
            count => [
                errors.iter().map(|&error| f64::from(error)).sum::<f64>() / count as f64,
                percentile(errors, 0.999).into(),
            ],
        }
    }

    /// The size of the largest 4-connected region of pixels whose FLIP error is at least `threshold`.
    pub fn largest_region(&self, threshold: f64) -> usize {
        let width = self.map.width();
        let mut is_open: Vec<bool> =
            self.map.pixels().iter().map(|&error| f64::from(error) >= threshold).collect();
        let (mut largest, mut stack) = (0, Vec::new());
        for seed in 0..is_open.len() {
            let mut size = 0;
            stack.push(seed);
            while let Some(pixel) = stack.pop() {
                if is_open.get_mut(pixel).is_some_and(std::mem::take) {
                    size += 1;
                    stack.extend((pixel % width > 0).then(|| pixel - 1));
                    stack.extend((pixel % width + 1 < width).then_some(pixel + 1));
                    stack.extend(pixel.checked_sub(width).into_iter().chain([pixel + width]));
                }
            }
            largest = largest.max(size);
        }
        largest
    }

    fn new(map: ErrorMap, errors: impl Iterator<Item = f32>) -> Self {
        let total: f64 = map.pixels().iter().map(|&error| f64::from(error)).sum();
        Self {
            flip_mean: total / map.pixels().len() as f64,
            flip_p999: percentile(map.pixels().to_vec(), 0.999).into(),
            // JSON has no infinity.
            max_error: errors.fold(0.0, f32::max).min(f32::MAX).into(),
            above_white: None,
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

#[test]
fn regions_are_counted_apart_and_do_not_wrap_around() {
    let errors = [1, 0, 0, 1, 1, 0, 1, 1, 0, 0, 0, 1].map(|error: u8| f32::from(error));
    let difference =
        Difference::new(ErrorMap::new(4, 3, errors.into()).unwrap(), std::iter::empty());
    assert_eq!(difference.largest_region(0.5), 4);
    assert_eq!(difference.over(&[true, true, true, true]), [0.5, 1.0]);
}
