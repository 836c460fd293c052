//! Where a legal rasteriser may see another triangle than the reference does.

use glam::DVec2;
use lighting_core::pipeline::plan::Blend;

use super::bend::{Bend, Bent};
use super::latitude::Latitude;
use super::slack::{Doubt, Slack};
use crate::reference::Reference;
use crate::reference::coverage::{Face, Screen};
use crate::reference::shaded::{Exact, ShadedFace};

/// The corners of the square that a sample may move in.
pub const CORNERS: [DVec2; 4] =
    [DVec2::new(-1.0, -1.0), DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0), DVec2::new(1.0, 1.0)];

/// Calls `visit` for each wanted pixel that the face may cover.
fn for_each_doubt(
    screen: Screen,
    face: &Face,
    latitude: Latitude,
    is_wanted: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, Doubt),
) {
    let (mut slack, mut cutout) = (None, None);
    for pixel in screen.pixels_near(face, 1.0).filter(|&pixel| is_wanted(pixel)) {
        let slack = slack.get_or_insert_with(|| Slack::new(screen, face, latitude.subpixel_bits));
        let point = screen.pixel_centre(pixel);
        let Some(mut doubt) = slack.at(screen, face, point) else { continue };
        if screen.draw(face.id).blend == Blend::Cutout {
            let shaded = cutout.get_or_insert_with(|| ShadedFace::new(screen, face.clone(), 0.0));
            let (least, most) = alpha_range(shaded, point, doubt.reach, latitude);
            let cutoff = shaded.context.variant.material.alpha_cutoff;
            if most < cutoff {
                continue;
            }
            doubt.may_miss |= least < cutoff;
        }
        visit(pixel, doubt);
    }
}

/// The least and the greatest alpha that a cutout may be given at a point.
fn alpha_range(face: &ShadedFace<f64>, point: DVec2, reach: f64, latitude: Latitude) -> (f64, f64) {
    let alpha = |offset: DVec2, bend: Bend| {
        face.context.alpha(&face.at(point + offset * reach), &Bent::new(Exact::default(), bend))
    };
    let exact = alpha(DVec2::ZERO, Bend::default());
    let spread = |values: &mut dyn Iterator<Item = f64>| {
        values.fold(DVec2::ZERO, |most, value| most.max(DVec2::new(exact - value, value - exact)))
    };
    let mut doubt = spread(&mut CORNERS.into_iter().map(|at| alpha(at, Bend::default())));
    if latitude.has_hardware_sampler {
        for bends in [Bend::LEVELS, Bend::SHIFTS] {
            doubt += spread(&mut bends.into_iter().map(|bend| alpha(DVec2::ZERO, bend)));
        }
    }
    doubt += 4.0 * f64::from(f32::EPSILON) * exact;
    (exact - doubt.x, exact + doubt.y)
}

/// Which of the suspect pixels lie beside an edge that is not hidden: a triangle's own edge, its
/// cut with the near or far plane, the rim of a cutout, or the line where two surfaces cross.
pub fn beside_an_edge(reference: &Reference, latitude: Latitude, suspects: &[bool]) -> Vec<bool> {
    let screen = reference.screen();
    let mut beside = vec![false; reference.visible.len()];
    if !suspects.contains(&true) {
        return beside;
    }
    for face in screen.faces() {
        let visit = |pixel: usize, doubt: Doubt| {
            let solid = reference.visible[pixel].filter(|&(id, _)| id != face.id);
            let solid = solid.and_then(|(id, _)| screen.face(id)).map(|solid| {
                let slack = Slack::new(screen, &solid, latitude.subpixel_bits);
                slack.inverse_depths(&solid, screen.pixel_centre(pixel))
            });
            beside[pixel] |= if reference.hits(pixel).any(|(id, _)| id == face.id) {
                doubt.may_miss || solid.is_some_and(|(_, most)| doubt.least <= most)
            } else {
                solid.is_none_or(|(least, _)| doubt.most >= least)
            };
        };
        for_each_doubt(screen, &face, latitude, |pixel| suspects[pixel], visit);
    }
    beside
}

/// The least and the greatest inverse depth that a legal rasteriser may leave in each pixel.
pub fn depth_bounds(screen: Screen, latitude: Latitude) -> [Vec<f32>; 2] {
    let empty = (1.0 / screen.view.far) as f32;
    let [mut least, mut most] =
        [empty.next_down(), empty.next_up()].map(|depth| vec![depth; screen.pixel_count()]);
    for face in screen.faces() {
        let visit = |pixel: usize, doubt: Doubt| {
            most[pixel] = most[pixel].max(doubt.most as f32);
            if !doubt.may_miss {
                least[pixel] = least[pixel].max(doubt.least as f32);
            }
        };
        for_each_doubt(screen, &face, latitude, |_| true, visit);
    }
    [least, most]
}
