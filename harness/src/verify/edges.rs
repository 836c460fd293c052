//! Where a legal rasteriser may see another triangle than the reference does.

use glam::{DVec2, DVec3};

use crate::reference::Reference;
use crate::reference::coverage::{self, Face, pixel_centre};

/// A few roundings of `f32`, as a relative error.
const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;

/// How far a rasteriser's idea of one face may lie from the truth.
pub struct Slack {
    /// In pixels, from snapping.
    snapping: f64,
    /// In pixels at depth 1, from transforming the vertices in `f32`.
    transform: f64,
    /// Of the inverse depth, from storing it.
    depth_buffer: f64,
    is_clipped: bool,
}

impl Slack {
    pub fn new(reference: &Reference, face: &Face, subpixel_bits: u32) -> Self {
        let scene = reference.scene;
        let half_side = f64::from(scene.width.max(scene.height)) / 2.0;
        let to_screen = coverage::to_screen(scene, &reference.setup, face.id.draw);
        let mesh = &scene.meshes[reference.setup.draws[face.id.draw as usize].mesh];
        let largest_terms = |index: usize| {
            let terms = to_screen.matrix3.abs() * mesh.positions()[index].abs().as_dvec3()
                + to_screen.translation.abs();
            terms.x.max(terms.y) + terms.z * half_side
        };
        let is_in_view = |corner: &DVec3| {
            let half_size = DVec2::new(scene.width.into(), scene.height.into()) / 2.0;
            (scene.camera.near..=scene.camera.far).contains(&corner.z)
                && corner.truncate().abs().cmple(half_size * corner.z).all()
        };
        Self {
            snapping: 0.5f64.powi(subpixel_bits as i32),
            transform: ROUNDING * face.vertices.map(largest_terms).into_iter().fold(0.0, f64::max),
            depth_buffer: ROUNDING / scene.camera.near,
            is_clipped: !face.corners.iter().all(is_in_view),
        }
    }

    /// How far a pixel's sample may in effect have moved, along each axis.
    pub fn pixels(&self, inverse_depth: f64) -> f64 {
        self.snapping + self.transform * inverse_depth
    }

    /// The relative error of an interpolated value, even of one that is the same at every vertex.
    /// A rasteriser divides a plane for `value / w` by one for `1 / w`, and rounds both planes
    /// and the quotient.
    pub fn perspective_error(&self, face: &Face, inverse_depth: f64) -> f64 {
        // Clipping can cut slivers as thin as snapping allows, whose planes are no better than that.
        let shift = if self.is_clipped {
            self.pixels(inverse_depth) / inverse_depth
        } else {
            self.transform
        };
        ROUNDING + slope(face.inverse_depth) * shift
    }

    /// The least and the greatest inverse depth that the face may be given at a point.
    fn inverse_depths(&self, face: &Face, point: DVec2, near: f64) -> (f64, f64) {
        let depths = DVec3::from(face.corners.map(|corner| corner.z));
        // Just behind the near plane is as near as a face needs following.
        let (least, most) = (
            1.0 / depths.max_element().max(near / 2.0),
            1.0 / depths.min_element().max(near / 2.0),
        );
        let exact = face.inverse_depth.dot(point.extend(1.0));
        let doubt = slope(face.inverse_depth) * self.pixels(exact.clamp(least, most));
        (
            (exact - doubt).clamp(least, most) - self.depth_buffer,
            (exact + doubt).clamp(least, most) + self.depth_buffer,
        )
    }
}

fn slope(plane: DVec3) -> f64 {
    plane.x.abs() + plane.y.abs()
}

/// Which of the suspect pixels lie beside an edge that is not hidden: a triangle's own edge, its
/// cut with the near or far plane, or the line where two surfaces cross.
pub fn beside_an_edge(reference: &Reference, subpixel_bits: u32, suspects: &[bool]) -> Vec<bool> {
    let (scene, setup) = (reference.scene, &reference.setup);
    let (near, far) = (scene.camera.near, scene.camera.far);
    let mut beside = vec![false; reference.visible.len()];
    if !suspects.contains(&true) {
        return beside;
    }
    for face in coverage::faces(scene, setup) {
        for pixel in face.pixels(scene, 1.0).filter(|&pixel| suspects[pixel]) {
            let slack = Slack::new(reference, &face, subpixel_bits);
            let point = pixel_centre(scene, pixel);
            let (least, most) = slack.inverse_depths(&face, point, near);
            let clearance = |edge: &DVec3| edge.dot(point.extend(1.0)) / slope(*edge);
            let inside_by = face.edges.iter().map(clearance).fold(f64::INFINITY, f64::min);
            let reach = slack.pixels(most);
            if inside_by < -reach || most < 1.0 / far || least > 1.0 / near {
                continue;
            }
            beside[pixel] |= match reference.visible[pixel] {
                None => true,
                Some((id, _)) if id == face.id => {
                    inside_by <= reach || least <= 1.0 / far || most >= 1.0 / near
                }
                Some((id, _)) => Face::new(scene, setup, id).is_none_or(|front| {
                    most >= Slack::new(reference, &front, subpixel_bits)
                        .inverse_depths(&front, point, near)
                        .0
                }),
            };
        }
    }
    beside
}
