//! Compares one pixel with the reference.
//!
//! Its tolerance is derived. It is the reference's own change when the sample moves as far as
//! snapping can move it, and when each lookup errs as far as it may; plus the rounding of
//! interpolation and of blending; plus the width of the whole lighting model run on intervals.

use glam::{DVec2, DVec4, Vec4};
use lighting_core::num::Interval;
use lighting_core::pipeline::model::image_outline;
use lighting_core::pipeline::setup::View;
use lighting_core::technique::Passes;
use lightlab_common::bounds::TOO_WIDE;
use rayon::prelude::*;

use super::edges::depth_bounds;
use super::error_bound::RasterErrorBound;
use super::precision::RasterPrecision;
use super::sampler_error::{
    CORNERS, HALF_EPSILON, LEAST_HALF, PerturbedLookups, SamplerError, table_errors,
};
use crate::reference::coverage::{QuadDifferences, Screen};
use crate::reference::shaded::{Exact, ShadedFace, column_and_row};
use crate::reference::{Reference, Stack};

/// In pixels. If the sample may have moved further than this, the bound is too wide to mean
/// anything.
const MOST_REACH: f64 = 0.25;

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

/// The last pixel's faces with their vertices shaded, in `f64` and in intervals.
pub type Cache<'a> = (Stack<'a, f64>, Stack<'a, Interval>);

pub struct Judge<'a> {
    reference: &'a Reference<'a>,
    precision: RasterPrecision,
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
    pub fn new(reference: &'a Reference<'a>, precision: RasterPrecision) -> Self {
        Self { reference, precision, shadows: None, outline_depths: None }
    }

    /// Lets later judgements allow for every legal shadow map and outline, which is slow to find.
    /// Returns whether the scene has any.
    pub fn find_legal_depths(&mut self) -> bool {
        let (screen, precision) = (self.reference.screen(), self.precision);
        let bounds = |view: &View| depth_bounds(Screen { view, ..screen }, precision);
        let views: Vec<_> = screen.setup.shadow_views(screen.plan).collect();
        let layers: Vec<_> = views.par_iter().map(bounds).collect();
        self.shadows =
            Some([0, 1].map(|end| layers.iter().flat_map(|layer| &layer[end]).copied().collect()));
        self.outline_depths = screen.setup.outline_view(screen.plan).as_ref().map(bounds);
        !views.is_empty() || self.outline_depths.is_some()
    }

    /// The relative error from storing a pixel after each blend.
    pub fn storage_error(&self, layers: usize) -> f64 {
        let scene = &*self.reference.scene;
        let passes =
            if scene.technique.passes == Passes::PerLight { scene.lights.len() } else { 0 };
        let blends = self.reference.blends() || passes > 0;
        match self.precision.blends_in_half_precision && blends {
            // The source, its factor and the result may each be rounded.
            true => 3.0 * (1 + layers + passes) as f64 * HALF_EPSILON,
            false => (1 + passes) as f64 * f64::from(f32::EPSILON),
        }
    }

    /// The factors that an image-space outline may have at a pixel.
    fn outline_range(&self, pixel: usize) -> [Option<f64>; 2] {
        let scene = &*self.reference.scene;
        let Some([least, most]) = &self.outline_depths else { return [None; 2] };
        let depth = |row: Interval, column: Interval| {
            let at = row.low() as usize * scene.width as usize + column.low() as usize;
            Interval::new(least[at].into(), most[at].into())
        };
        let factor =
            image_outline(scene, column_and_row(scene, pixel).map(Interval::around), depth);
        [Some(factor.low()), Some(factor.high())]
    }

    /// Judges a pixel under exact derivatives. If that fails on a GPU, it may still agree under one
    /// of the differences that the GPU may have taken in their place.
    pub fn judge(
        &self,
        pixel: usize,
        [expected, actual]: [[f32; 4]; 2],
        thorough: bool,
        cache: &mut Cache<'a>,
    ) -> Outcome {
        let (reference, screen) = (self.reference, self.reference.screen());
        if self.layers(pixel) == 0 && actual[3] != expected[3] {
            return Outcome::CoverageFault;
        }
        let exact = self.judge_shading(pixel, None, [expected, actual], thorough, cache);
        let has_maps = |face: &ShadedFace<f64>| face.context.variant.has_textured_surface();
        if exact != Outcome::ShadingFault
            || !self.precision.has_hardware_sampler
            || !cache.0.0.iter().any(has_maps)
        {
            return exact;
        }
        let (centre, lookups) = (screen.pixel_centre(pixel), reference.lookups(pixel));
        let mut outcomes = screen.quad_differences(pixel).into_iter().map(|quad| {
            let expected = reference.color(&cache.0, |_| centre, Some(quad), 0.0, &lookups);
            let pair = [expected.map(|channel| channel as f32), actual];
            self.judge_shading(pixel, Some(quad), pair, thorough, cache)
        });
        outcomes.find(|&outcome| outcome != Outcome::ShadingFault).unwrap_or(exact)
    }

    /// The blended faces at a pixel.
    fn layers(&self, pixel: usize) -> usize {
        self.reference.hits(pixel).count() - self.reference.visible[pixel].iter().count()
    }

    /// Adds the terms of the tolerance one by one, the cheapest first, until the pixel is within
    /// it. Most pixels need only the first two.
    fn judge_shading(
        &self,
        pixel: usize,
        quad: Option<QuadDifferences>,
        [expected, actual]: [[f32; 4]; 2],
        thorough: bool,
        cache: &mut Cache<'a>,
    ) -> Outcome {
        let (reference, layers) = (self.reference, self.layers(pixel));
        let color = Vec4::from(expected).as_dvec4();
        let error = (Vec4::from(actual).as_dvec4() - color).abs();
        let within = |radius: DVec4| error.is_finite() && error.cmple(radius).all();

        let mut allowed = self.storage(color, layers);
        if within(allowed) {
            return Outcome::Agrees;
        }

        reference.restack(pixel, 0.0, &mut cache.0);
        let terms = Terms::new(self, pixel, quad, color, &cache.0);
        let agrees = if terms.reach > MOST_REACH { Outcome::TooWide } else { Outcome::Agrees };
        allowed += scale_of_rounding(color, layers) * terms.interpolation;
        let (snapping, reads) = terms.snapping();
        allowed += snapping;
        let reads = if self.precision.has_hardware_sampler { reads } else { 0 };
        if self.precision.has_hardware_sampler && !within(allowed) {
            allowed += terms.sampled_table();
        }
        for errors in [SamplerError::LEVELS, SamplerError::SHIFTS] {
            for read in 0..reads {
                if within(allowed) {
                    return agrees;
                }
                allowed += terms.sampler(read, errors);
            }
        }
        if within(allowed) {
            return agrees;
        }

        allowed += terms.level_of_detail() + terms.rounded_texels(reads);
        reference.restack(pixel, Interval::UNBOUNDED, &mut cache.1);
        let mut arithmetic = terms.arithmetic(&cache.1, &terms.lookups);
        if self.precision.filters_in_half_precision {
            arithmetic += terms.dim_texels(reads);
        }
        allowed += arithmetic;
        if thorough {
            allowed += terms.interior_extremes(reads);
        }
        if within(allowed) {
            let is_too_wide = arithmetic.cmpgt(TOO_WIDE * color.abs().max(DVec4::ONE)).any();
            return if is_too_wide { Outcome::TooWide } else { Outcome::Agrees };
        }

        for (shadows, outline) in self.shadows.iter().flatten().zip(self.outline_range(pixel)) {
            allowed += terms.other_depths(&cache.1, shadows, outline, self.storage_error(layers));
        }
        if within(allowed) { Outcome::BesideAnEdge } else { Outcome::ShadingFault }
    }

    /// The rounding of the render target, and light too faint for the backend to compute.
    fn storage(&self, color: DVec4, layers: usize) -> DVec4 {
        let relative = self.storage_error(layers);
        let flushed = if relative >= HALF_EPSILON { LEAST_HALF } else { 0.0 };
        scale_of_rounding(color, layers) * relative + self.precision.faintest + flushed
    }
}

/// The magnitude that a relative rounding error applies to. Rounding an alpha costs a fraction of
/// what lies behind it, which may be brighter than the result.
fn scale_of_rounding(color: DVec4, layers: usize) -> DVec4 {
    if layers > 0 { DVec4::splat(color.abs().max_element().max(1.0)) } else { color.abs() }
}

/// The terms of one pixel's tolerance. Each is the reference's own change under one freedom.
struct Terms<'a, 'b> {
    reference: &'a Reference<'a>,
    stack: &'b Stack<'a, f64>,
    lookups: Exact<'a>,
    centre: DVec2,
    quad: Option<QuadDifferences>,
    color: DVec4,
    /// In pixels: how far the sample may in effect have moved.
    reach: f64,
    /// In mip levels: how far rounding can move a level of detail.
    level_error: f64,
    /// The relative error of interpolation.
    interpolation: f64,
}

impl<'a, 'b> Terms<'a, 'b> {
    fn new(
        judge: &Judge<'a>,
        pixel: usize,
        quad: Option<QuadDifferences>,
        color: DVec4,
        stack: &'b Stack<'a, f64>,
    ) -> Self {
        let (reference, screen) = (judge.reference, judge.reference.screen());
        let (centre, lookups) = (screen.pixel_centre(pixel), reference.lookups(pixel));
        let (mut reach, mut level_error, mut interpolation) = (0.0f64, 0.0f64, 0.0);
        for (face, (_, inverse_depth)) in stack.0.iter().zip(reference.hits(pixel)) {
            let bound = RasterErrorBound::new(screen, &face.face, judge.precision.subpixel_bits);
            reach = reach.max(bound.pixels(inverse_depth));
            level_error = level_error.max(bound.level_error(&face.face, centre, inverse_depth));
            interpolation += bound.perspective_error(&face.face, inverse_depth);
        }
        Self { reference, stack, lookups, centre, quad, color, reach, level_error, interpolation }
    }

    fn with_error(&self, sampler_error: SamplerError) -> PerturbedLookups<'a> {
        PerturbedLookups::new(self.lookups, sampler_error)
    }

    /// The change in colour when the sample moves by `offset` times its reach.
    fn change(&self, offset: DVec2, lookups: &PerturbedLookups) -> DVec4 {
        let point = |_| self.centre + offset * self.reach;
        DVec4::from(self.reference.color(self.stack, point, self.quad, 0.0, lookups)) - self.color
    }

    /// The change in colour when one texture read errs.
    fn change_of_read(&self, read: usize, error: SamplerError) -> DVec4 {
        self.change(DVec2::ZERO, &PerturbedLookups { read: Some(read), ..self.with_error(error) })
    }

    /// Vertex snapping, which moves each layer on its own. Also counts the pixel's texture reads.
    fn snapping(&self) -> (DVec4, usize) {
        let (exact, layers) = (self.with_error(SamplerError::default()), self.stack.0.len());
        let of_layer = |moved: usize| {
            largest(CORNERS.map(|corner| {
                let point = |layer| {
                    self.centre + if layer == moved { corner * self.reach } else { DVec2::ZERO }
                };
                DVec4::from(self.reference.color(self.stack, point, self.quad, 0.0, &exact))
                    - self.color
            }))
        };
        let sum = (0..layers).map(of_layer).sum();
        (sum, exact.reads.get() / (CORNERS.len() * layers).max(1))
    }

    /// A hardware sampler's error in one read.
    fn sampler(&self, read: usize, errors: [SamplerError; 4]) -> DVec4 {
        largest(errors.map(|error| self.change_of_read(read, error)))
    }

    /// A hardware sampler's error in reading the table of the exponent, in either stage. More of the
    /// lobe is never less light, so the extremes are those where all reads err alike.
    fn sampled_table(&self) -> DVec4 {
        let (screen, faces) = (self.reference.screen(), &self.stack.0);
        if !faces.iter().flat_map(|face| &face.context.variant.table).any(|it| it.is_sampled()) {
            return DVec4::ZERO;
        }
        largest(table_errors().map(|error| {
            let stack =
                Stack(faces.iter().map(|face| face.with_filter_error(screen, error)).collect());
            let color =
                self.reference.color(&stack, |_| self.centre, self.quad, 0.0, &self.lookups);
            DVec4::from(color) - self.color
        }))
    }

    /// Direct3D lets a sampler round a filtered texel to a half. Each channel rounds on its own.
    fn rounded_texels(&self, reads: usize) -> DVec4 {
        let of_channel = |read, channel: DVec4| {
            largest([-channel, channel].map(|rounding| {
                self.change_of_read(read, SamplerError { rounding, ..SamplerError::default() })
            }))
        };
        (0..reads).flat_map(|read| DVec4::AXES.map(|channel| of_channel(read, channel))).sum()
    }

    /// The texels that an adapter which filters only halves cannot hold.
    fn dim_texels(&self, reads: usize) -> DVec4 {
        let error = SamplerError { drops_dim_texels: true, ..SamplerError::default() };
        (0..reads).map(|read| self.change_of_read(read, error).abs()).sum()
    }

    /// The rounding of the derivatives that a level of detail comes from.
    fn level_of_detail(&self) -> DVec4 {
        let at = |level| self.with_error(SamplerError { level, ..SamplerError::default() });
        largest(
            [-self.level_error, self.level_error].map(|level| self.change(DVec2::ZERO, &at(level))),
        )
    }

    /// The rounding of the lighting itself: the width of the whole model run on intervals.
    fn arithmetic(&self, stack: &Stack<Interval>, lookups: &Exact) -> DVec4 {
        let bounds =
            self.reference.color(stack, |_| self.centre, self.quad, Interval::UNBOUNDED, lookups);
        DVec4::from(bounds.map(|interval| interval.high() - interval.low()))
    }

    /// Extremes inside the ranges whose ends the other terms try. The cells of a coarse table make a
    /// sawtooth, and a highlight on a normal map makes a peak.
    fn interior_extremes(&self, reads: usize) -> DVec4 {
        let exact = self.with_error(SamplerError::default());
        let of_read = |read: usize| {
            largest((-4..=4).map(|step| {
                let error =
                    SamplerError { level: f64::from(step) / 4.0, ..SamplerError::default() };
                largest_over_square(3, |shift| {
                    self.change_of_read(read, SamplerError { shift, ..error })
                })
            }))
        };
        largest_over_square(25, |offset| self.change(offset, &exact))
            + (0..reads).map(of_read).sum::<DVec4>()
    }

    /// The jump in colour under other shadow maps and outlines that a rasteriser may have drawn.
    fn other_depths(
        &self,
        stack: &Stack<Interval>,
        shadows: &[f32],
        outline: Option<f64>,
        storage_error: f64,
    ) -> DVec4 {
        let legal = Exact { shadows, ..self.lookups };
        let other =
            PerturbedLookups { outline, ..PerturbedLookups::new(legal, SamplerError::default()) };
        let exact = self.with_error(SamplerError::default());
        let jump = largest(CORNERS.map(|at| self.change(at, &other) - self.change(at, &exact)));
        if jump == DVec4::ZERO {
            return jump;
        }
        // Light that the reference leaves out brings its own rounding.
        jump * (1.0 + self.interpolation + storage_error)
            + self.arithmetic(stack, &Exact { outline: None, ..legal })
    }
}
