//! The error that a path-traced truth's own noise gives a picture that is exactly right.

use lighting_core::pipeline::image::Image;
use lightlab_common::error::Result;
use lightlab_report::perception::{STRONG, looks_the_same};
use lightlab_truth::metrics::{Difference, Truth};

use super::quality::{Quality, covered};

/// The floor is itself measured from noise, so an error this many times as large may still be noise.
const MARGIN: f64 = 1.25;

#[derive(Clone, Copy, Debug)]
pub struct NoiseFloor {
    /// The mean FLIP over the pixels that objects cover.
    pub flip_covered: f64,
    flip_p999: f64,
    largest_region: usize,
}

impl NoiseFloor {
    /// `half` is the truth's [picture from half of its paths](lightlab_truth::pathtrace::PathTraced).
    pub fn new(truth: &Truth, half: &Image) -> Result<Self> {
        let difference = truth.difference(half, &[])?;
        let [flip_covered, flip_p999] = difference.over(&covered(&truth.image));
        Ok(Self { flip_covered, flip_p999, largest_region: difference.largest_region(STRONG) })
    }

    /// Whether the noise could be seen, and so could hide a visible error.
    pub fn is_visible(&self) -> bool {
        !looks_the_same(self.flip_p999, self.largest_region)
    }

    /// Whether the noise explains a picture's mean error.
    pub fn hides(&self, quality: &Quality) -> bool {
        quality.flip_covered <= MARGIN * self.flip_covered
    }

    /// Whether a picture looks the same over its `subject`, if what the noise explains is not counted.
    pub fn looks_the_same(&self, difference: &Difference, subject: &[bool]) -> bool {
        let counted = |error: f64, noise: f64| if error > MARGIN * noise { error } else { 0.0 };
        let [mean, peak] = difference.over(subject);
        let region = counted(difference.largest_region(STRONG) as f64, self.largest_region as f64);
        // A few fireflies raise the noise's peaks. They must not excuse an error that is everywhere.
        counted(mean, self.flip_covered) == 0.0
            && looks_the_same(counted(peak, self.flip_p999), region as usize)
    }

    /// The quality with a mean error that the noise explains counted as none. A greater one is kept
    /// whole: FLIP errors do not add, so subtracting the noise would understate it.
    pub fn discounted(&self, quality: Quality) -> Quality {
        match self.hides(&quality) {
            true => Quality { flip_mean: 0.0, flip_covered: 0.0, ..quality },
            false => quality,
        }
    }
}
