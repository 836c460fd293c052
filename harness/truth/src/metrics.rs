//! How different two pictures look.

use std::borrow::Cow;

use flip_rs::{ErrorMap, HdrOptions, RgbImage};
use image::{Rgba32FImage, imageops};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::ViewTransform;
use lighting_core::technique::ToneMap;
use lightlab_assets::picture::shown;
use lightlab_common::error::{Error, Result};

use crate::flip::{self, Displayed, Window};

/// A picture that others are measured against.
#[derive(Clone)]
pub struct Truth {
    /// Linear, as a backend draws it.
    pub image: Image,
    /// What it goes through before FLIP, as the pictures that are measured against it do.
    pub view: ViewTransform,
    displayed: Displayed,
    /// Whether a difference above white is an error. A display clips it, but bloom, a tone map or
    /// another exposure would show it.
    counts_above_white: bool,
}

#[derive(Clone)]
pub struct Difference {
    pub flip_mean: f64,
    /// The FLIP error that 99.9% of pixels stay below.
    pub flip_p999: f64,
    /// In linear units, unclamped, over the pixels that show the same triangle.
    pub max_error: f64,
    /// What a display would clip.
    pub above_white: Option<AboveWhite>,
    map: ErrorMap,
}

/// A difference between two pictures that lies above white.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AboveWhite {
    pub pixels: usize,
    /// The brightest value among those pixels, as a multiple of white.
    pub peak: f64,
}

impl AboveWhite {
    /// Of two pictures of one size, as they are given to a display.
    pub fn between(a: &Image, b: &Image, excluded: &[bool]) -> Option<Self> {
        let hidden = |(index, (a, b)): (usize, (&[f32; 4], &[f32; 4]))| {
            peak_of_a_difference(a, b, 1.0).filter(|_| excluded.get(index) != Some(&true))
        };
        let peaks = a.pixels.iter().zip(&b.pixels).enumerate().filter_map(hidden);
        let (pixels, peak) =
            peaks.fold((0, 0.0), |(count, most), peak| (count + 1, peak.max(most)));
        // Fewer pixels may be a backend's rounding.
        (pixels >= 8).then(|| Self { pixels, peak: peak.min(f32::MAX).into() })
    }

    /// The exposure that brings all of it below white, if `view` gave this.
    pub fn exposure(&self, view: ViewTransform) -> f64 {
        (view.exposure - self.peak.log2()).floor().max(-64.0)
    }
}

/// The brighter of two pixels' values, in a channel where they differ above `white`.
fn peak_of_a_difference(a: &[f32; 4], b: &[f32; 4], white: f32) -> Option<f32> {
    // A step of 5% would show if it were below white.
    const RATIO: f32 = 1.05;
    let pairs = (0..3).map(|at| (a[at].min(b[at]), a[at].max(b[at])));
    let differing = pairs.filter(|&(low, high)| high > RATIO * low.max(white));
    differing.map(|(_, high)| high).reduce(f32::max)
}

/// Raises each error to the worst under lower exposures, as HDR-FLIP does. Each exposure is tried
/// only where the one before it clipped a difference.
fn count_above_white(errors: &mut [f32], expected: &Image, actual: &Image) -> Result<()> {
    /// Three stops: what was just above white is then still bright enough to judge.
    const STEP: f32 = 8.0;
    const MOST_STEPS: i32 = 4;
    for white in (0..MOST_STEPS).map(|step| STEP.powi(step)) {
        let is_clipped = |a: &_, b: &_| peak_of_a_difference(a, b, white).is_some();
        let Some(window) = Window::around(expected, actual, is_clipped) else { break };
        let darker = |image: &Image| {
            Displayed::of(&window.of(image).map(|pixel| pixel.map(|value| value / (STEP * white))))
        };
        window.raise(errors, &flip::between(&darker(expected)?, &darker(actual)?)?);
    }
    Ok(())
}

/// The value that this fraction of them stay within. There must be at least one.
pub fn percentile(mut values: Vec<f32>, fraction: f64) -> f32 {
    let rank = ((values.len() as f64 * fraction).ceil() as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

impl Truth {
    pub fn new(image: Image) -> Result<Self> {
        Self::shown_through(image, ViewTransform::default())
    }

    /// The picture under an exposure and a tone map.
    pub fn shown_through(image: Image, view: ViewTransform) -> Result<Self> {
        let displayed = Displayed::of(&shown(&image, view))?;
        Ok(Self { image, view, displayed, counts_above_white: true })
    }

    /// The same truth, on a display that clips at white.
    pub fn clipped(self) -> Self {
        Self { counts_above_white: false, ..self }
    }

    /// The same truth under an exposure and a tone map.
    pub fn through(self, view: ViewTransform) -> Result<Self> {
        if view == self.view {
            return Ok(self);
        }
        Ok(Self { displayed: Displayed::of(&shown(&self.image, view))?, view, ..self })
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
        let mut errors = vec![0.0; test.pixels.len()];
        // Most of a picture of a model is background, where FLIP is 0.
        let differs = |a: &[f32; 4], b: &[f32; 4]| view != self.view || a[..3] != b[..3];
        let Some(window) = Window::around(&self.image, test, differs) else {
            return Ok(Difference::new(flip::map(width, errors)?, std::iter::empty()));
        };
        let (expected, test) = (window.of(&self.image), window.of(test));
        let (actual, excluded) = (shown(&test, view), window.part(excluded));
        let mut own = flip::between(&self.displayed.within(window), &Displayed::of(&actual)?)?;

        // A tone map leaves nothing to clip, and takes time.
        let is_needed = view != self.view || view.tone_map == ToneMap::None;
        let as_shown = is_needed.then(|| self.show(&expected));
        let above_white =
            as_shown.as_ref().and_then(|shown| AboveWhite::between(shown, &actual, &excluded));
        if let (Some(shown), Some(_), true) = (&as_shown, above_white, self.counts_above_white) {
            count_above_white(&mut own, shown, &actual)?;
        }
        window.raise(&mut errors, &own);
        let linear = match &as_shown {
            Some(shown) if view != self.view => shown.errors(&actual),
            _ => expected.errors(&test),
        };
        let linear = linear.enumerate().filter(|&(pixel, _)| excluded.get(pixel) != Some(&true));
        let difference = Difference::new(flip::map(width, errors)?, linear.map(|(_, error)| error));
        Ok(Difference { above_white, ..difference })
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

    /// How many pixels have a FLIP error of at least `threshold`.
    pub fn count_from(&self, threshold: f64) -> usize {
        self.map.pixels().iter().filter(|&&error| f64::from(error) >= threshold).count()
    }

    /// The size of the largest 4-connected region of pixels whose FLIP error is at least `threshold`.
    pub fn largest_region(&self, threshold: f64) -> usize {
        let width = self.map.width();
        let mut is_open: Vec<bool> =
            self.map.pixels().iter().map(|&error| f64::from(error) >= threshold).collect();
        let (mut largest, mut stack) = (0, Vec::new());
        for seed in 0..is_open.len() {
            if !is_open[seed] {
                continue;
            }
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
        self.reduced_map_png(1)
    }

    /// The same with each side divided by `factor`.
    pub fn reduced_map_png(&self, factor: u32) -> Result<Vec<u8>> {
        let map = self.map().resolved(factor);
        let errors: Vec<_> = map.pixels.iter().map(|pixel| pixel[0]).collect();
        let bytes = |values: &[f32]| {
            values.iter().map(|value| (value * 255.0).round() as u8).collect::<Vec<_>>()
        };
        let ramp =
            ErrorMap::new(256, 1, (0..=255u8).map(|level| f32::from(level) / 255.0).collect());
        let palette = ramp.and_then(|ramp| ramp.colorize()).map_err(Error::new)?;

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, map.width, map.height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(bytes(palette.pixels()));
        let mut writer = encoder.write_header().map_err(Error::new)?;
        writer
            .write_image_data(&bytes(&errors))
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

#[test]
fn a_window_gives_the_errors_of_the_whole_picture() {
    let mut random = fastrand::Rng::with_seed(0);
    let noise = Image::filled(90, 70, [0.0; 4]).map(|pixel| pixel.map(|_| random.f32()));
    let truth = Truth::new(noise).unwrap();
    for pixel in [0, 35 * 90 + 45, 70 * 90 - 1] {
        let mut spotted = truth.image.clone();
        spotted.pixels[pixel] = [1.0; 4];
        let whole = flip::between(&truth.displayed, &Displayed::of(&spotted).unwrap());
        assert_eq!(truth.difference(&spotted, &[]).unwrap().map.pixels(), whole.unwrap());
    }
}

#[test]
fn light_that_is_lost_above_white_counts_unless_the_display_clips() {
    for (bright, dim) in [(6.0, 1.0), (6.0, 0.99), (60.0, 30.0), (3000.0, 1000.0)] {
        let [bright, dim] = [bright, dim].map(|value| Image::filled(30, 30, [value; 4]));
        let truth = Truth::new(bright).unwrap();
        assert!(truth.difference(&dim, &[]).unwrap().flip_mean > 0.25);
        assert!(truth.clipped().difference(&dim, &[]).unwrap().flip_mean < 0.1);
    }
}
