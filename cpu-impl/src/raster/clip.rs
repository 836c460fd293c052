//! Clips a triangle to the near plane and the guard band.
//!
//! Only its outline is clipped: pixels still interpolate between the three original vertices.

use glam::DVec3;

use super::vertices::{NEEDS_CLIPPING, Vertices};
use super::{Frame, GUARD_BAND, SUBPIXELS};

/// Each of the five planes adds a corner, or a few where rounding dents the polygon.
const MOST_CORNERS: usize = 12;

/// The corners, and how many of them count.
type Polygon<T> = ([T; MOST_CORNERS], usize);

#[derive(Clone, Copy)]
struct Corner {
    position: DVec3,
    /// Kept for a vertex that survives, so that it meets its unclipped neighbours exactly.
    snapped: Option<[i32; 2]>,
}

/// The snapped corners of what is left: a convex polygon, or nothing.
pub fn outline(frame: &Frame, vertices: &Vertices, triangle: [u32; 3]) -> Polygon<[i32; 2]> {
    let planes = [
        (DVec3::Z, frame.view.near),
        (DVec3::new(1.0, 0.0, GUARD_BAND), 0.0),
        (DVec3::new(-1.0, 0.0, GUARD_BAND), 0.0),
        (DVec3::new(0.0, 1.0, GUARD_BAND), 0.0),
        (DVec3::new(0.0, -1.0, GUARD_BAND), 0.0),
    ];
    let corners = triangle.map(|vertex| Corner {
        position: vertices.homogeneous(vertex),
        snapped: Some(vertices.snapped(vertex)).filter(|[x, _]| *x != NEEDS_CLIPPING),
    });
    let all_outside = |&(normal, offset): &(DVec3, f64)| {
        corners.iter().all(|corner| corner.position.dot(normal) < offset)
    };
    if planes.iter().any(all_outside) {
        return Default::default();
    }
    let whole = (std::array::from_fn(|index| corners[index % 3]), 3);
    let (polygon, count) = planes.into_iter().fold(whole, cut);
    let [centre_x, centre_y] = frame.centre();
    let snap = |position: DVec3| {
        let pixels = (position.truncate() / position.z).clamp_length_max(GUARD_BAND * 1.5);
        let [x, y] = pixels.to_array().map(|v| (v * f64::from(SUBPIXELS)).round_ties_even() as i32);
        [x + centre_x, y + centre_y]
    };
    (polygon.map(|corner| corner.snapped.unwrap_or_else(|| snap(corner.position))), count)
}

/// One step of Sutherland and Hodgman (1974).
fn cut((corners, count): Polygon<Corner>, (normal, offset): (DVec3, f64)) -> Polygon<Corner> {
    let height = |corner: Corner| corner.position.dot(normal) - offset;
    let (polygon, mut kept) = (&corners[..count], (corners, 0));
    let mut keep = |corner| {
        kept.1 = (kept.1 + 1).min(MOST_CORNERS);
        kept.0[kept.1 - 1] = corner;
    };
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        if height(from) >= 0.0 {
            keep(from);
        }
        if (height(from) >= 0.0) != (height(to) >= 0.0) {
            // Always from the inside out, so that both triangles of an edge get the same point.
            let (inside, outside) = if height(from) >= 0.0 { (from, to) } else { (to, from) };
            let t = height(inside) / (height(inside) - height(outside));
            keep(Corner { position: inside.position.lerp(outside.position, t), snapped: None });
        }
    }
    kept
}
