//! Finds the pixels beside an edge, where a conforming rasteriser may see a different triangle than
//! the reference does.

use glam::DVec2;
use lighting_core::pipeline::plan::Blend;

use super::error_bound::{CoverageBound, RasterErrorBound};
use super::precision::RasterPrecision;
use super::sampler_error::{CORNERS, PerturbedLookups, SamplerError};
use crate::reference::Reference;
use crate::reference::coverage::{Face, Screen};
use crate::reference::shaded::{Exact, ShadedFace};

/// Calls `visit` for each wanted pixel that the face may cover.
fn for_each_possible_pixel(
    screen: Screen,
    face: &Face,
    precision: RasterPrecision,
    is_wanted: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, CoverageBound),
) {
    let (mut bound, mut cutout) = (None, None);
    for pixel in screen.pixels_near(face, 1.0).filter(|&pixel| is_wanted(pixel)) {
        let bound = bound
            .get_or_insert_with(|| RasterErrorBound::new(screen, face, precision.subpixel_bits));
        let point = screen.pixel_centre(pixel);
        let Some(mut coverage) = bound.at(screen, face, point) else { continue };
        if screen.draw(face.id).blend == Blend::Cutout {
            let shaded = cutout.get_or_insert_with(|| ShadedFace::new(screen, face.clone(), 0.0));
            let (least, most) = alpha_range(shaded, point, coverage.reach, precision);
            let cutoff = shaded.context.variant.material.alpha_cutoff;
            if most < cutoff {
                continue;
            }
            coverage.may_miss |= least < cutoff;
        }
        visit(pixel, coverage);
    }
}

/// The least and the greatest alpha that a cutout may be given at a point.
fn alpha_range(
    face: &ShadedFace<f64>,
    point: DVec2,
    reach: f64,
    precision: RasterPrecision,
) -> (f64, f64) {
    let alpha = |offset: DVec2, sampler_error: SamplerError| {
        face.context.alpha(
            &face.at(point + offset * reach),
            &PerturbedLookups::new(Exact::default(), sampler_error),
        )
    };
    let exact = alpha(DVec2::ZERO, SamplerError::default());
    let spread = |values: &mut dyn Iterator<Item = f64>| {
        values.fold(DVec2::ZERO, |most, value| most.max(DVec2::new(exact - value, value - exact)))
    };
    let mut error = spread(&mut CORNERS.into_iter().map(|at| alpha(at, SamplerError::default())));
    if precision.has_hardware_sampler {
        for sampler_errors in [SamplerError::LEVELS, SamplerError::SHIFTS] {
            error += spread(
                &mut sampler_errors
                    .into_iter()
                    .map(|sampler_error| alpha(DVec2::ZERO, sampler_error)),
            );
        }
    }
    error += 4.0 * f64::from(f32::EPSILON) * exact;
    (exact - error.x, exact + error.y)
}

/// Which of the suspect pixels lie beside an edge that is not hidden: a triangle's own edge, its
/// cut with the near or far plane, the rim of a cutout, or the line where two surfaces cross.
pub fn beside_an_edge(
    reference: &Reference,
    precision: RasterPrecision,
    suspects: &[bool],
) -> Vec<bool> {
    let screen = reference.screen();
    let mut beside = vec![false; reference.visible.len()];
    if !suspects.contains(&true) {
        return beside;
    }
    for face in screen.faces() {
        let visit = |pixel: usize, coverage: CoverageBound| {
            let solid = reference.visible[pixel].filter(|&(id, _)| id != face.id);
            let solid = solid.and_then(|(id, _)| screen.face(id)).map(|solid| {
                let bound = RasterErrorBound::new(screen, &solid, precision.subpixel_bits);
                bound.inverse_depths(&solid, screen.pixel_centre(pixel))
            });
            beside[pixel] |= if reference.hits(pixel).any(|(id, _)| id == face.id) {
                coverage.may_miss || solid.is_some_and(|(_, most)| coverage.least <= most)
            } else {
                solid.is_none_or(|(least, _)| coverage.most >= least)
            };
        };
        for_each_possible_pixel(screen, &face, precision, |pixel| suspects[pixel], visit);
    }
    beside
}

/// The least and the greatest inverse depth that a legal rasteriser may leave in each pixel.
pub fn depth_bounds(screen: Screen, precision: RasterPrecision) -> [Vec<f32>; 2] {
    let empty = (1.0 / screen.view.far) as f32;
    let [mut least, mut most] =
        [empty.next_down(), empty.next_up()].map(|depth| vec![depth; screen.pixel_count()]);
    for face in screen.faces() {
        let visit = |pixel: usize, coverage: CoverageBound| {
            most[pixel] = most[pixel].max(coverage.most as f32);
            if !coverage.may_miss {
                least[pixel] = least[pixel].max(coverage.least as f32);
            }
        };
        for_each_possible_pixel(screen, &face, precision, |_| true, visit);
    }
    [least, most]
}
