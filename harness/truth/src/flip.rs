//! FLIP (Andersson et al., 2020), on only the part of two pictures in which they differ.

use flip_rs::{DEFAULT_PPD, ErrorMap, RgbImage};
use lighting_core::pipeline::image::Image;
use lightlab_common::color::encode;
use lightlab_common::error::{Error, Result};
use rayon::prelude::*;

/// FLIP's filters reach 10 pixels. An error spreads that far, and needs as many again to be exact.
const MARGIN: usize = 20;

/// A picture as FLIP sees it: clamped, in sRGB.
#[derive(Clone)]
pub struct Displayed {
    width: usize,
    pixels: Vec<[f32; 3]>,
}

impl Displayed {
    pub fn of(image: &Image) -> Result<Self> {
        if image.pixels.as_flattened().iter().any(|value| value.is_nan()) {
            return Err(Error::new("a backend drew NaN; run `lightlab parity` on this scene"));
        }
        let encoded = |&[red, green, blue, _]: &[f32; 4]| {
            [red, green, blue].map(|value| encode(value).clamp(0.0, 1.0))
        };
        let pixels = image.pixels.par_iter().map(encoded).collect();
        Ok(Self { width: image.width as usize, pixels })
    }

    pub fn within(&self, window: Window) -> Self {
        Self { width: window.width, pixels: window.part(&self.pixels) }
    }
}

/// The error of each pixel.
pub fn between(expected: &Displayed, actual: &Displayed) -> Result<Vec<f32>> {
    /// FLIP holds a dozen copies of what it is given, so a large picture goes in bands.
    const MOST_PIXELS: usize = 1 << 21;
    in_bands(expected, actual, (MOST_PIXELS / expected.width).max(4 * MARGIN))
}

fn in_bands(expected: &Displayed, actual: &Displayed, rows: usize) -> Result<Vec<f32>> {
    let (width, height) = (expected.width, expected.pixels.len() / expected.width);
    let mut errors = Vec::with_capacity(expected.pixels.len());
    for top in (0..height).step_by(rows) {
        let (start, end) = (top.saturating_sub(MARGIN), (top + rows + MARGIN).min(height));
        let band = |picture: &Displayed| {
            let values = picture.pixels[start * width..end * width].as_flattened().to_vec();
            RgbImage::new(width, end - start, values).map_err(Error::new)
        };
        let map = flip_rs::ldr_flip(&band(expected)?, &band(actual)?, DEFAULT_PPD);
        let own = (top - start) * width..((top + rows).min(height) - start) * width;
        errors.extend_from_slice(&map.map_err(Error::new)?.pixels()[own]);
    }
    Ok(errors)
}

pub fn map(width: u32, errors: Vec<f32>) -> Result<ErrorMap> {
    ErrorMap::new(width as usize, errors.len() / width as usize, errors).map_err(Error::new)
}

/// A rectangle of a picture.
#[derive(Clone, Copy)]
pub struct Window {
    left: usize,
    top: usize,
    width: usize,
    height: usize,
    /// The whole picture's width.
    stride: usize,
}

impl Window {
    /// Holds every pixel in which two pictures of one size differ, and the margin that FLIP needs.
    pub fn around(
        a: &Image,
        b: &Image,
        differs: impl Fn(&[f32; 4], &[f32; 4]) -> bool,
    ) -> Option<Self> {
        let stride = a.width as usize;
        let (mut columns, mut rows) = (stride..0, None);
        for (y, (a, b)) in a.pixels.chunks(stride).zip(b.pixels.chunks(stride)).enumerate() {
            let Some(first) = (0..stride).find(|&x| differs(&a[x], &b[x])) else { continue };
            let last = (first..stride).rfind(|&x| differs(&a[x], &b[x])).unwrap_or(first);
            columns = columns.start.min(first)..columns.end.max(last + 1);
            rows.get_or_insert(y..y).end = y + 1;
        }
        let rows = rows?;
        let (left, top) = (columns.start.saturating_sub(MARGIN), rows.start.saturating_sub(MARGIN));
        let width = (columns.end + MARGIN).min(stride) - left;
        let height = (rows.end + MARGIN).min(a.height as usize) - top;
        Some(Self { left, top, width, height, stride })
    }

    /// Of a value for each pixel of the whole picture; or nothing, of none.
    pub fn part<T: Copy>(self, values: &[T]) -> Vec<T> {
        let rows = values.chunks(self.stride).skip(self.top).take(self.height);
        rows.map(|row| &row[self.left..][..self.width]).collect::<Vec<_>>().concat()
    }

    pub fn of(self, image: &Image) -> Image {
        let (width, height) = (self.width as u32, self.height as u32);
        Image { width, height, pixels: self.part(&image.pixels) }
    }

    /// Raises the whole picture's errors to the window's own, where those are greater.
    pub fn raise(self, errors: &mut [f32], own: &[f32]) {
        let rows = errors.chunks_mut(self.stride).skip(self.top);
        for (row, own) in rows.zip(own.chunks(self.width)) {
            for (error, own) in row[self.left..].iter_mut().zip(own) {
                *error = error.max(*own);
            }
        }
    }
}

#[test]
fn bands_give_the_errors_of_the_whole_picture() {
    let mut random = fastrand::Rng::with_seed(0);
    let mut noise = || Image::filled(30, 100, [0.0; 4]).map(|pixel| pixel.map(|_| random.f32()));
    let [a, b] = [noise(), noise()].map(|image| Displayed::of(&image).unwrap());
    assert_eq!(in_bands(&a, &b, 33).unwrap(), in_bands(&a, &b, 100).unwrap());
}
