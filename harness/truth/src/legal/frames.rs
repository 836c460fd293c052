//! Compares a frame with the reference's, and counts coverage faults apart from shading faults.

use glam::Vec4;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_assets::picture;
use lightlab_common::bounds::FrameCounts;
use lightlab_common::error::Result;
use rayon::prelude::*;

use super::edges::beside_an_edge;
use super::pixel::{Cache, Judge, Outcome};
use super::precision::RasterPrecision;
use crate::reference::Reference;

/// The reference's frame, ready to judge others. It has a pixel for each of the scene's samples.
pub struct Expected<'a> {
    reference: Reference<'a>,
    pub image: Image,
}

pub struct Comparison {
    outcomes: Vec<Outcome>,
    pub counts: FrameCounts,
}

impl<'a> Expected<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self> {
        let reference = Reference::of_samples(scene)?;
        Ok(Self { image: reference.image(), reference })
    }

    /// Judges a frame of the same size, from a rasteriser of the given precision.
    pub fn compare(&self, actual: &Image, precision: RasterPrecision) -> Comparison {
        let mut judge = Judge::new(&self.reference, precision);
        let pair = |pixel: usize| [self.image.pixels[pixel], actual.pixels[pixel]];
        let first_pass = |cache: &mut _, pixel| judge.judge(pixel, pair(pixel), false, cache);
        let pixels = (0..actual.pixels.len()).into_par_iter();
        let mut outcomes: Vec<_> = pixels.map_init(Cache::default, first_pass).collect();
        let judge_again = |judge: &Judge<'_>, outcomes: &mut [Outcome], thorough| {
            let faulty = outcomes.par_iter_mut().enumerate();
            let faulty = faulty.filter(|(_, outcome)| **outcome == Outcome::ShadingFault);
            faulty.for_each_init(Cache::default, |cache, (pixel, outcome)| {
                *outcome = judge.judge(pixel, pair(pixel), thorough, cache);
            });
        };
        if outcomes.contains(&Outcome::ShadingFault) && judge.find_legal_depths() {
            judge_again(&judge, &mut outcomes, false);
        }
        // The thorough search is slow, and a frame with more faults than this is plainly wrong.
        let faults = outcomes.iter().filter(|&&outcome| outcome == Outcome::ShadingFault).count();
        if faults <= 500 + outcomes.len() / 100 {
            judge_again(&judge, &mut outcomes, true);
        }
        let is_suspect = |(outcome, &pixel): (&Outcome, &[f32; 4])| {
            matches!(outcome, Outcome::CoverageFault | Outcome::ShadingFault)
                && self.is_plausible(pixel, judge.storage_error(0))
        };
        let suspects: Vec<_> = outcomes.iter().zip(&actual.pixels).map(is_suspect).collect();
        for (outcome, beside) in
            outcomes.iter_mut().zip(beside_an_edge(&self.reference, precision, &suspects))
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
        let is_covered = |&pixel: &usize| self.reference.hits(pixel).next().is_some();
        let covered = (0..outcomes.len()).filter(is_covered).count();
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
            // A bound that is too wide is no fault, but a frame that is mostly such bounds shows nothing.
            passed: shading_faults + coverage_faults == 0 && 2 * too_wide <= covered,
        };
        Comparison { outcomes, counts }
    }

    /// Whether any triangle, or none, could have given this pixel.
    fn is_plausible(&self, pixel: [f32; 4], storage_error: f64) -> bool {
        let background = Vec4::from(self.reference.scene.background_pixel());
        let is_background =
            (Vec4::from(pixel) - background).abs().cmple(background * storage_error as f32).all();
        let is_covered =
            pixel[3] == 1.0 || self.reference.blends() && (0.0..1.0).contains(&pixel[3]);
        is_background || is_covered && pixel.iter().all(|value| value.is_finite())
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
