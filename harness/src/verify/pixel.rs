//! One pixel against the reference.
//!
//! Its tolerance is derived. It is the reference's own change when the sample moves as far as
//! snapping can move it, and when each lookup errs as far as it may; plus the rounding of
//! interpolation and of blending; plus the width of the whole lighting model run on intervals.

use glam::{DVec2, DVec4, Vec4};
use lighting_core::num::Interval;
use lighting_core::pipeline::model::image_outline;
use lighting_core::pipeline::setup::View;
use lighting_core::technique::Passes;
use rayon::prelude::*;

use super::bend::{Bend, Bent};
use super::edges::{CORNERS, depth_bounds};
use super::latitude::Latitude;
use super::slack::Slack;
use super::tolerance::TOO_WIDE;
use crate::reference::coverage::Screen;
use crate::reference::shaded::{Exact, column_and_row};
use crate::reference::{Reference, Stack};

/// In pixels. A sample that may have moved further than this pins nothing down.
const MOST_REACH: f64 = 0.25;
/// The spacing of half-precision floats, as a share of their value.
const HALF_EPSILON: f64 = 1.0 / 1024.0;
/// The least normal half; anything below may be flushed.
const LEAST_HALF: f64 = 1.0 / 16_384.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Agrees,
    /// Within its tolerance, but that is too wide to say anything.
    TooWide,
    /// Differs where a legal rasteriser may see another triangle, from the camera or from a light.
    BesideAnEdge,
    CoverageFault,
    ShadingFault,
}

/// The faces of the last pixel, in `f64` and in intervals.
pub type Cache<'a> = (Stack<'a, f64>, Stack<'a, Interval>);

pub struct Judge<'a> {
    reference: &'a Reference<'a>,
    latitude: Latitude,
    /// The least and the greatest legal inverse depths, once they have been found.
    shadows: Option<[Vec<f32>; 2]>,
    outline_depths: Option<[Vec<f32>; 2]>,
}

fn largest(changes: impl IntoIterator<Item = DVec4>) -> DVec4 {
    changes.into_iter().fold(DVec4::ZERO, |most, change| most.max(change.abs()))
}

/// A bound on a function from −1 to 1 in x and y: its largest value on a grid, plus its largest
/// step between neighbours, which is as much as a peak between them can add.
fn largest_over_square(side: usize, function: impl Fn(DVec2) -> DVec4) -> DVec4 {
    let point = |index: usize| {
        DVec2::new((index % side) as f64, (index / side) as f64) * 2.0 / (side - 1) as f64 - 1.0
    };
    let values: Vec<_> = (0..side * side).map(|index| function(point(index))).collect();
    let across = values.chunks(side).flat_map(|row| row.windows(2)).map(|pair| pair[1] - pair[0]);
    let down = values.iter().zip(&values[side..]).map(|(above, below)| below - above);
    largest(across.chain(down)) + largest(values.iter().copied())
}

impl<'a> Judge<'a> {
    pub fn new(reference: &'a Reference<'a>, latitude: Latitude) -> Self {
        Self { reference, latitude, shadows: None, outline_depths: None }
    }

    /// Lets later judgements allow for every legal shadow map and outline, which is slow to find.
    /// Returns whether the scene has any.
    pub fn find_legal_depths(&mut self) -> bool {
        let (screen, latitude) = (self.reference.screen(), self.latitude);
        let bounds = |view: &View| depth_bounds(Screen { view, ..screen }, latitude);
        let views: Vec<_> = screen.setup.shadow_views(screen.plan).collect();
        let layers: Vec<_> = views.par_iter().map(bounds).collect();
        self.shadows =
            Some([0, 1].map(|end| layers.iter().flat_map(|layer| &layer[end]).copied().collect()));
        self.outline_depths = screen.setup.outline_view(screen.plan).as_ref().map(bounds);
        !views.is_empty() || self.outline_depths.is_some()
    }

    /// The relative error from storing a pixel after each blend.
    pub fn storage_error(&self, layers: usize) -> f64 {
        let scene = self.reference.scene;
        let passes =
            if scene.technique.passes == Passes::PerLight { scene.lights.len() } else { 0 };
        let blends = self.reference.blends() || passes > 0;
        match self.latitude.blends_in_half_precision && blends {
            // The source, its factor and the result may each be rounded.
            true => 3.0 * (1 + layers + passes) as f64 * HALF_EPSILON,
            false => (1 + passes) as f64 * f64::from(f32::EPSILON),
        }
    }

    /// The factors that an image-space outline may have at a pixel.
    fn outline_range(&self, pixel: usize) -> [Option<f64>; 2] {
        let scene = self.reference.scene;
        let Some([least, most]) = &self.outline_depths else { return [None; 2] };
        let depth = |row: Interval, column: Interval| {
            let at = row.low() as usize * scene.width as usize + column.low() as usize;
            Interval::new(least[at].into(), most[at].into())
        };
        let factor =
            image_outline(scene, column_and_row(scene, pixel).map(Interval::around), depth);
        [Some(factor.low()), Some(factor.high())]
    }

    /// Each step costs more than the one before, and most pixels need only the first two.
    pub fn judge(
        &self,
        pixel: usize,
        [expected, actual]: [[f32; 4]; 2],
        thorough: bool,
        cache: &mut Cache<'a>,
    ) -> Outcome {
        let (reference, screen) = (self.reference, self.reference.screen());
        let layers = reference.hits(pixel).count() - reference.visible[pixel].iter().count();
        if layers == 0 && actual[3] != expected[3] {
            return Outcome::CoverageFault;
        }
        let color = Vec4::from(expected).as_dvec4();
        let error = (Vec4::from(actual).as_dvec4() - color).abs();
        let within = |radius: DVec4| error.is_finite() && error.cmple(radius).all();
        // Rounding an alpha costs a share of what lies behind it, which may be the brighter.
        let brightest =
            if layers > 0 { DVec4::splat(color.abs().max_element().max(1.0)) } else { color.abs() };
        let mut allowed = brightest * self.storage_error(layers);
        allowed += self.latitude.faintest;
        if self.storage_error(layers) >= HALF_EPSILON {
            allowed += LEAST_HALF;
        }
        if within(allowed) {
            return Outcome::Agrees;
        }

        reference.restack(pixel, 0.0, &mut cache.0);
        let (stack, centre) = (&cache.0, screen.pixel_centre(pixel));
        let (mut reach, mut level_error, mut interpolation) = (0.0f64, 0.0f64, 0.0);
        for (face, (_, inverse_depth)) in stack.0.iter().zip(reference.hits(pixel)) {
            let slack = Slack::new(screen, &face.face, self.latitude.subpixel_bits);
            reach = reach.max(slack.pixels(inverse_depth));
            level_error = level_error.max(slack.level_error(&face.face, centre, inverse_depth));
            interpolation += slack.perspective_error(&face.face, inverse_depth);
        }
        allowed += brightest * interpolation;
        let lookups = reference.lookups(pixel);
        let exact = &Bent::new(lookups, Bend::default());
        let change = |offset: DVec2, lookups: &Bent| {
            DVec4::from(reference.color(stack, |_| centre + offset * reach, 0.0, lookups)) - color
        };
        let agrees = if reach > MOST_REACH { Outcome::TooWide } else { Outcome::Agrees };
        // Each layer is snapped on its own, and each read of a texture errs on its own.
        for moved in 0..stack.0.len() {
            allowed += largest(CORNERS.map(|corner| {
                let point = |layer| if layer == moved { centre + corner * reach } else { centre };
                DVec4::from(reference.color(stack, point, 0.0, exact)) - color
            }));
        }
        let reads = match self.latitude.has_hardware_sampler {
            true => exact.reads.get() / (CORNERS.len() * stack.0.len()).max(1),
            false => 0,
        };
        let bent = |read, bend| {
            change(DVec2::ZERO, &Bent { read: Some(read), ..Bent::new(lookups, bend) })
        };
        for bends in [Bend::LEVELS, Bend::SHIFTS] {
            for read in 0..reads {
                if within(allowed) {
                    return agrees;
                }
                allowed += largest(bends.map(|bend| bent(read, bend)));
            }
        }
        if within(allowed) {
            return agrees;
        }

        let all_at_level =
            |level| change(DVec2::ZERO, &Bent::new(lookups, Bend { level, ..Bend::default() }));
        allowed += largest([-level_error, level_error].map(all_at_level));
        reference.restack(pixel, Interval::UNBOUNDED, &mut cache.1);
        let width_under = |lookups: &Exact| {
            let bounds = reference.color(&cache.1, |_| centre, Interval::UNBOUNDED, lookups);
            DVec4::from(bounds.map(|interval| interval.high() - interval.low()))
        };
        let width = width_under(&lookups);
        allowed += width;
        if thorough {
            // The cells of a coarse table make a sawtooth, and a highlight on a normal map a peak,
            // whose greatest change lies inside the range.
            allowed += largest_over_square(25, |offset| change(offset, exact));
            for read in 0..reads {
                let at_level = |step: i32| {
                    let level = f64::from(step) / 4.0;
                    largest_over_square(3, |shift| {
                        bent(read, Bend { level, shift, ..Bend::default() })
                    })
                };
                allowed += largest((-4..=4).map(at_level));
            }
        }
        if within(allowed) {
            let is_too_wide = width.cmpgt(TOO_WIDE * color.abs().max(DVec4::ONE)).any();
            return if is_too_wide { Outcome::TooWide } else { Outcome::Agrees };
        }

        for (shadows, outline) in self.shadows.iter().flatten().zip(self.outline_range(pixel)) {
            let legal = Exact { shadows, ..lookups };
            let bent = Bent { outline, ..Bent::new(legal, Bend::default()) };
            let jump = largest(CORNERS.map(|at| change(at, &bent) - change(at, exact)));
            if jump != DVec4::ZERO {
                // Light that the reference leaves out brings its own rounding.
                allowed += jump * (1.0 + interpolation + self.storage_error(layers));
                allowed += width_under(&Exact { outline: None, ..legal });
            }
        }
        if within(allowed) { Outcome::BesideAnEdge } else { Outcome::ShadingFault }
    }
}
