//! A whole frame against the reference, with coverage counted apart from shading.
//!
//! A pixel's tolerance is derived too. It is the reference's own change when the sample moves as
//! far as snapping can move it, plus the rounding of interpolation, plus the width of the whole
//! lighting model run on intervals.

use glam::{DVec2, DVec3, Vec3};
use lighting_core::image::Image;
use lighting_core::num::Interval;
use lighting_core::scene::Scene;
use rayon::prelude::*;

use super::edges::{Slack, beside_an_edge};
use super::tolerance::{MOST_TOO_WIDE, TOO_WIDE};
use crate::error::Result;
use crate::picture;
use crate::records::FrameCounts;
use crate::reference::coverage::pixel_centre;
use crate::reference::{Reference, ShadedFace};

/// In pixels. A sample that may have moved further than this pins nothing down.
const MOST_REACH: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Agrees,
    /// Within its tolerance, but that is too wide to say anything.
    TooWide,
    /// Differs where a legal rasteriser may see another triangle.
    BesideAnEdge,
    CoverageFault,
    ShadingFault,
}

/// The reference's frame, ready to judge others.
pub struct Expected<'a> {
    reference: Reference<'a>,
    pub image: Image,
}

pub struct Comparison {
    outcomes: Vec<Outcome>,
    pub counts: FrameCounts,
}

fn largest(changes: impl IntoIterator<Item = DVec3>) -> DVec3 {
    changes.into_iter().fold(DVec3::ZERO, |most, change| most.max(change.abs()))
}

/// A bound on a function from −1 to 1 in x and y: its largest value on a grid, plus its largest
/// step between neighbours, which is as much as a peak between them can add.
fn largest_over_square(function: impl Fn(DVec2) -> DVec3) -> DVec3 {
    const SIDE: usize = 25;
    let point = |index: usize| {
        DVec2::new((index % SIDE) as f64, (index / SIDE) as f64) * 2.0 / (SIDE - 1) as f64 - 1.0
    };
    let values: Vec<_> = (0..SIDE * SIDE).map(|index| function(point(index))).collect();
    let across = values.chunks(SIDE).flat_map(|row| row.windows(2)).map(|pair| pair[1] - pair[0]);
    let down = values.iter().zip(&values[SIDE..]).map(|(above, below)| below - above);
    largest(across.chain(down)) + largest(values.iter().copied())
}

/// The faces of the last pixel, in `f64` and in intervals.
type Cache<'a> = (Option<ShadedFace<'a, f64>>, Option<ShadedFace<'a, Interval>>);

impl<'a> Expected<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self> {
        let reference = Reference::new(scene)?;
        Ok(Self { image: reference.image(), reference })
    }

    /// Judges a frame of the same size, from a rasteriser that snaps to `subpixel_bits`.
    pub fn compare(&self, actual: &Image, subpixel_bits: u32) -> Comparison {
        let judge = |cache: &mut _, (pixel, &actual)| {
            self.judge(pixel, actual, subpixel_bits, false, cache)
        };
        let mut outcomes: Vec<_> =
            actual.pixels.par_iter().enumerate().map_init(Cache::default, judge).collect();
        // The thorough search is slow, and a frame with more faults than this is plainly wrong.
        let faults = outcomes.iter().filter(|&&outcome| outcome == Outcome::ShadingFault).count();
        if faults <= 500 + outcomes.len() / 100 {
            let faulty = outcomes
                .par_iter_mut()
                .enumerate()
                .filter(|(_, outcome)| **outcome == Outcome::ShadingFault);
            faulty.for_each_init(Cache::default, |cache, (pixel, outcome)| {
                *outcome = self.judge(pixel, actual.pixels[pixel], subpixel_bits, true, cache);
            });
        }
        let is_suspect = |(outcome, &pixel): (&Outcome, &[f32; 4])| {
            matches!(outcome, Outcome::CoverageFault | Outcome::ShadingFault)
                && self.is_plausible(pixel)
        };
        let suspects: Vec<_> = outcomes.iter().zip(&actual.pixels).map(is_suspect).collect();
        for (outcome, beside) in
            outcomes.iter_mut().zip(beside_an_edge(&self.reference, subpixel_bits, &suspects))
        {
            if beside {
                *outcome = Outcome::BesideAnEdge;
            }
        }

        let count = |wanted| outcomes.iter().filter(|&&outcome| outcome == wanted).count();
        let errors = self.image.errors(actual).map(f64::from);
        let shaded = errors
            .zip(&outcomes)
            .filter(|(_, outcome)| matches!(outcome, Outcome::Agrees | Outcome::ShadingFault));
        let covered = self.reference.visible.iter().flatten().count();
        let (shading_faults, coverage_faults) =
            (count(Outcome::ShadingFault), count(Outcome::CoverageFault));
        let too_wide = count(Outcome::TooWide);
        let counts = FrameCounts {
            covered,
            worst_error: shaded
                .map(|(error, _)| error)
                .filter(|error| error.is_finite())
                .fold(0.0, f64::max),
            shading_faults,
            coverage_faults,
            beside_an_edge: count(Outcome::BesideAnEdge),
            too_wide,
            passed: shading_faults + coverage_faults == 0
                && too_wide as f64 <= MOST_TOO_WIDE * covered as f64,
        };
        Comparison { outcomes, counts }
    }

    /// Whether any triangle, or none, could have given this pixel.
    fn is_plausible(&self, pixel: [f32; 4]) -> bool {
        pixel == self.reference.scene.background_pixel()
            || pixel[3] == 1.0 && pixel.iter().all(|value| value.is_finite())
    }

    fn judge<'s>(
        &'s self,
        pixel: usize,
        actual: [f32; 4],
        subpixel_bits: u32,
        thorough: bool,
        cache: &mut Cache<'s>,
    ) -> Outcome {
        let (reference, expected) = (&self.reference, self.image.pixels[pixel]);
        if actual[3] != expected[3] {
            return Outcome::CoverageFault;
        }
        let rgb = |pixel: [f32; 4]| Vec3::from_slice(&pixel).as_dvec3();
        let (color, error) = (rgb(expected), (rgb(actual) - rgb(expected)).abs());
        let within = |radius: DVec3| error.cmple(radius).all();
        // Each step costs more than the one before, and most pixels need only the first two.
        if within(color.abs() * f64::from(f32::EPSILON)) {
            return Outcome::Agrees;
        }
        let (Some(face), Some((_, inverse_depth))) =
            (reference.face_at(pixel, 0.0, &mut cache.0), reference.visible[pixel])
        else {
            return Outcome::ShadingFault;
        };
        let centre = pixel_centre(reference.scene, pixel);
        let slack = Slack::new(reference, &face.face, subpixel_bits);
        let reach = slack.pixels(inverse_depth);
        let change_at = |offset: DVec2| DVec3::from(face.color(centre + offset * reach)) - color;
        let at_corners = largest(
            [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]
                .map(|corner| change_at(corner.into())),
        );
        let interpolation = color.abs() * slack.perspective_error(&face.face, inverse_depth);
        if within(at_corners + interpolation) {
            return if reach > MOST_REACH { Outcome::TooWide } else { Outcome::Agrees };
        }
        let Some(bounds) = reference.face_at(pixel, Interval::UNBOUNDED, &mut cache.1) else {
            return Outcome::ShadingFault;
        };
        let width =
            DVec3::from(bounds.color(centre).map(|interval| interval.high() - interval.low()));
        let allows = |change: DVec3| error.is_finite() && within(change + interpolation + width);
        // The cells of a coarse table make a sawtooth, whose greatest change lies inside the square.
        match allows(at_corners) || thorough && allows(largest_over_square(change_at)) {
            false => Outcome::ShadingFault,
            true if width.cmpgt(TOO_WIDE * color.abs().max(DVec3::ONE)).any() => Outcome::TooWide,
            true => Outcome::Agrees,
        }
    }

    /// The expected, the actual and the difference image, as PNG. In the last, a shading fault is
    /// red, a coverage fault blue, an allowed difference beside an edge green, and a pixel whose
    /// bound was too wide yellow.
    pub fn failure_images(
        &self,
        actual: &Image,
        comparison: &Comparison,
    ) -> Result<[(&'static str, Vec<u8>); 3]> {
        let mark = |(outcome, expected): (&Outcome, &[f32; 4])| match outcome {
            Outcome::Agrees => [(expected[0] + expected[1] + expected[2]).min(3.0) / 30.0; 4],
            Outcome::TooWide => [1.0, 1.0, 0.0, 1.0],
            Outcome::BesideAnEdge => [0.0, 1.0, 0.0, 1.0],
            Outcome::CoverageFault => [0.0, 0.2, 1.0, 1.0],
            Outcome::ShadingFault => [1.0, 0.0, 0.0, 1.0],
        };
        let difference = Image {
            pixels: comparison.outcomes.iter().zip(&self.image.pixels).map(mark).collect(),
            ..self.image
        };
        Ok([
            ("expected", picture::png(&self.image)?),
            ("actual", picture::png(actual)?),
            ("difference", picture::png(&difference)?),
        ])
    }
}
