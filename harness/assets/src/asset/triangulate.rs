//! Triangulates one polygon: as a fan if that is valid, and by ear clipping if it is concave.

use earcut::Earcut;
use glam::DVec3;
use lighting_core::num::direction_of;

/// Twice the vector area of each triangle of the fan from the first point.
fn fan_areas(points: &[DVec3]) -> impl Iterator<Item = DVec3> {
    points[1..].windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0]))
}

/// The unit normal of a polygon that need not be flat; zero if it has no area.
pub fn normal_of(points: &[DVec3]) -> DVec3 {
    direction_of(fan_areas(points).sum())
}

/// Keeps its buffers from one polygon to the next.
#[derive(Default)]
pub struct Triangulator {
    earcut: Earcut<f64>,
    points: Vec<DVec3>,
    indices: Vec<u32>,
}

impl Triangulator {
    /// Two triangles fewer than there are points, wound as the polygon is.
    pub fn cut(&mut self, points: impl Iterator<Item = DVec3>) -> &[[u32; 3]] {
        self.points.clear();
        self.points.extend(points);
        let points = &self.points;
        let normal = normal_of(points);
        self.indices.clear();
        if fan_areas(points).all(|area| area.dot(normal) >= 0.0) || normal == DVec3::ZERO {
            self.indices.extend((2..points.len() as u32).flat_map(|last| [0, last - 1, last]));
            return self.indices.as_chunks().0;
        }
        let (across, up) = normal.any_orthonormal_pair();
        let flat = points.iter().map(|&p| [across, up].map(|axis| axis.dot(p - points[0])));
        self.earcut.earcut(flat, &[], &mut self.indices);
        for triangle in self.indices.as_chunks_mut::<3>().0 {
            if normal_of(&triangle.map(|at| points[at as usize])).dot(normal) < 0.0 {
                triangle.swap(1, 2);
            }
        }
        // Ear clipping leaves out the triangles that have no area.
        self.indices.resize(3 * (points.len() - 2), 0);
        self.indices.as_chunks().0
    }
}
