//! Bounds a conforming rasteriser's error on one face: in its coverage, depth, interpolation and
//! level of detail.

use glam::{DVec2, DVec3};

use crate::reference::coverage::{Face, Screen};

/// A few roundings of `f32`, as a relative error.
const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;
/// In pixels. No rasteriser has a wider guard band.
const WIDEST_GUARD_BAND: f64 = 32_768.0;

pub struct RasterErrorBound {
    /// In pixels, from snapping.
    snapping: f64,
    /// In pixels at depth 1, from transforming the vertices in `f32`.
    transform: f64,
    /// Of the inverse depth, from storing it.
    depth_buffer: f64,
    is_clipped: bool,
    near: f64,
}

fn slope(plane: DVec3) -> f64 {
    plane.x.abs() + plane.y.abs()
}

impl RasterErrorBound {
    pub fn new(screen: Screen, face: &Face, subpixel_bits: u32) -> Self {
        let (view, half_size) = (screen.view, screen.size() / 2.0);
        let (to_screen, mesh) = (screen.to_screen(face.id), screen.mesh(face.id));
        let largest_terms = |index: usize| {
            let terms = to_screen.matrix3.abs() * mesh.positions()[index].abs().as_dvec3()
                + to_screen.translation.abs();
            terms.x.max(terms.y) + terms.z * half_size.max_element()
        };
        let is_in_view = |corner: &DVec3| {
            (view.near..=view.far).contains(&corner.z)
                && corner.truncate().abs().cmple(half_size * corner.z).all()
        };
        // A shadow map's near plane is too close to give a useful bound, so use the face's own
        // nearest depth.
        let mut nearest = 1.0 / view.near;
        if view.both_sides {
            let least_depth = DVec3::from(face.corners.map(|corner| corner.z)).min_element();
            let plane = face.inverse_depth;
            nearest = (1.0 / least_depth.max(view.near))
                .min(plane.z.abs() + slope(plane) * WIDEST_GUARD_BAND);
        }
        Self {
            snapping: 0.5f64.powi(subpixel_bits as i32),
            transform: ROUNDING * face.vertices.map(largest_terms).into_iter().fold(0.0, f64::max),
            depth_buffer: ROUNDING * nearest,
            is_clipped: !face.corners.iter().all(is_in_view),
            near: view.near,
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

    /// The error in a texture's level of detail that rounding the corners causes, through the
    /// derivatives of the barycentrics.
    pub fn level_error(&self, face: &Face, point: DVec2, inverse_depth: f64) -> f64 {
        let steepness: f64 = face
            .barycentrics(point)
            .1
            .iter()
            .map(|derivatives| derivatives.abs().element_sum())
            .sum();
        (1.0 + ROUNDING + self.transform * inverse_depth * steepness).log2().min(1.0)
    }

    /// Bounds the face's coverage and depth at a point. `None` if it cannot cover the point.
    pub fn at(&self, screen: Screen, face: &Face, point: DVec2) -> Option<CoverageBound> {
        let (least, most) = self.inverse_depths(face, point);
        let clearance = |edge: &DVec3| edge.dot(point.extend(1.0)) / slope(*edge);
        let inside_by = face.edges.iter().map(clearance).fold(f64::INFINITY, f64::min);
        let (reach, nearest, farthest) =
            (self.pixels(most), 1.0 / self.near, 1.0 / screen.view.far);
        let may_miss = inside_by <= reach || least <= farthest || most >= nearest;
        let must_miss = inside_by < -reach || most < farthest || least > nearest;
        (!must_miss).then_some(CoverageBound { least, most, reach, may_miss })
    }

    /// The least and the greatest inverse depth that the face may be given at a point.
    pub fn inverse_depths(&self, face: &Face, point: DVec2) -> (f64, f64) {
        let depths = DVec3::from(face.corners.map(|corner| corner.z));
        // Depths well in front of the near plane are clipped, so they can be clamped here.
        let (least, most) = (
            1.0 / depths.max_element().max(self.near / 2.0),
            1.0 / depths.min_element().max(self.near / 2.0),
        );
        let exact = face.inverse_depth.dot(point.extend(1.0));
        let error = slope(face.inverse_depth) * self.pixels(exact.clamp(least, most));
        (
            (exact - error).clamp(least, most) - self.depth_buffer,
            (exact + error).clamp(least, most) + self.depth_buffer,
        )
    }
}

/// A face that may cover a point.
pub struct CoverageBound {
    /// Its least and greatest inverse depth there.
    pub least: f64,
    pub most: f64,
    /// As [`RasterErrorBound::pixels`].
    pub reach: f64,
    pub may_miss: bool,
}
