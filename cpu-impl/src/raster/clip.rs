//! Clips a triangle to the near plane and the guard band.

use glam::{DVec2, DVec3, IVec2};

use super::triangle::{Corners, Piece};
use super::vertices::{NEEDS_CLIPPING, Projected, Vertices};
use super::{Frame, GUARD_BAND, SUBPIXELS};

/// Each of the five planes adds a corner, or a few where rounding makes the polygon concave.
const MOST_CORNERS: usize = 12;

/// The corners, and how many of them are in use.
type Polygon = ([Corner; MOST_CORNERS], usize);

#[derive(Clone, Copy)]
struct Corner {
    /// `(x·w, y·w, w)`, with x and y in pixels from the image's centre. In an orthographic view:
    /// x, y and the inverse depth.
    position: DVec3,
    /// The barycentrics of the second and third vertex.
    barycentrics: DVec2,
    /// Kept for a vertex that needed no clipping, so that it meets its neighbours exactly.
    projected: Option<Projected>,
}

/// Calls `emit` for each triangle of the clipped polygon.
#[cold]
pub fn pieces(
    frame: &Frame,
    all: &Vertices,
    draw: usize,
    vertices: [u32; 3],
    mut emit: impl FnMut(Piece),
) {
    let (near, is_orthographic) = (frame.view.near, frame.view.orthographic);
    let side = |x, y| match is_orthographic {
        true => (DVec3::new(x, y, 0.0), -GUARD_BAND),
        false => (DVec3::new(x, y, GUARD_BAND), 0.0),
    };
    let front = if is_orthographic { (DVec3::NEG_Z, -1.0 / near) } else { (DVec3::Z, near) };
    let planes = [front, side(1.0, 0.0), side(-1.0, 0.0), side(0.0, 1.0), side(0.0, -1.0)];
    let (about, first) = (&frame.view.draws[draw], all.first_of(draw));
    let (positions, to_screen) =
        (frame.plan.scene.meshes[about.mesh].positions(), frame.to_screen(about));
    let corners = [0, 1, 2].map(|corner| Corner {
        position: to_screen
            .transform_point3(positions[(vertices[corner] - first) as usize].as_dvec3()),
        barycentrics: [DVec2::ZERO, DVec2::X, DVec2::Y][corner],
        projected: Some(*all.projected(vertices[corner]))
            .filter(|at| at.snapped()[0] != NEEDS_CLIPPING),
    });
    if planes.iter().any(|&plane| corners.iter().all(|&corner| height(corner, plane) < 0.0)) {
        return;
    }
    let unclipped = (std::array::from_fn(|index| corners[index % 3]), 3);
    let (polygon, count) = planes.into_iter().fold(unclipped, cut);
    let centre = IVec2::from(frame.centre()).as_dvec2();
    let project = |Corner { position, barycentrics, projected }| {
        let (w, inverse) =
            if is_orthographic { (1.0, position.z) } else { (position.z, 1.0 / position.z) };
        let pixels = (position.truncate() / w).clamp_length_max(GUARD_BAND * 1.5);
        let exact = pixels * f64::from(SUBPIXELS) + centre;
        let new = (exact.round().as_ivec2().to_array(), exact, inverse);
        let own = |at: Projected| (at.snapped(), at.exact(), at.inverse_depth().into());
        let (snapped, exact, inverse) = projected.map_or(new, own);
        let weighted = if is_orthographic { barycentrics } else { barycentrics * inverse };
        (snapped, exact, DVec3::new(inverse, weighted.x, weighted.y))
    };
    for last in 2..count {
        let all = [0, last - 1, last].map(|index| project(polygon[index]));
        let (corners, exact, over_depth) =
            (Corners(all.map(|at| at.0)), all.map(|at| at.1), all.map(|at| at.2));
        emit(Piece { corners, exact, over_depth, vertices });
    }
}

/// A corner's signed distance from a plane. A vertex that the vertex phase accepted stays inside.
fn height(corner: Corner, (normal, offset): (DVec3, f64)) -> f64 {
    let height = corner.position.dot(normal) - offset;
    if corner.projected.is_some() { height.max(0.0) } else { height }
}

/// One step of Sutherland and Hodgman (1974).
fn cut((corners, count): Polygon, plane: (DVec3, f64)) -> Polygon {
    let height = |corner| height(corner, plane);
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
            keep(Corner {
                position: inside.position.lerp(outside.position, t),
                barycentrics: inside.barycentrics.lerp(outside.barycentrics, t),
                projected: None,
            });
        }
    }
    kept
}
