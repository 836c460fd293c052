//! How good a variant's picture is, in the few figures that a row records.

use lighting_core::pipeline::image::Image;
use lightlab_report::perception::{STRONG, looks_the_same};
use lightlab_report::records::PictureCheck;
use lightlab_truth::metrics::Difference;

#[derive(Clone, Copy, Debug)]
pub struct Quality {
    pub flip_mean: f64,
    pub flip_p999: f64,
    pub flip_covered: f64,
    pub max_error: f64,
    pub looks_the_same: bool,
    pub picture: PictureCheck,
    pub pixels: usize,
}

/// Which pixels of a frame show an object. The background has alpha 0.
pub fn covered(frame: &Image) -> Vec<bool> {
    frame.pixels.iter().map(|pixel| pixel[3] > 0.0).collect()
}

/// Whether a picture looks the same over its `subject`, which no empty background then dilutes.
pub fn is_alike(difference: &Difference, subject: &[bool]) -> bool {
    looks_the_same(difference.over(subject)[1], difference.largest_region(STRONG))
}

impl Quality {
    pub fn of(difference: &Difference, covered: &[bool]) -> Self {
        Self {
            flip_mean: difference.flip_mean,
            flip_p999: difference.flip_p999,
            flip_covered: difference.over(covered)[0],
            max_error: difference.max_error,
            looks_the_same: looks_the_same(difference.flip_p999, difference.largest_region(STRONG)),
            picture: PictureCheck::Unchecked,
            pixels: covered.len(),
        }
    }

    /// The worse of the two in each respect.
    pub fn worst(self, other: Self) -> Self {
        Self {
            flip_mean: self.flip_mean.max(other.flip_mean),
            flip_p999: self.flip_p999.max(other.flip_p999),
            flip_covered: self.flip_covered.max(other.flip_covered),
            max_error: self.max_error.max(other.max_error),
            looks_the_same: self.looks_the_same && other.looks_the_same,
            ..self
        }
    }
}
