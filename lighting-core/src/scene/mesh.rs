use glam::Vec3;

use super::{SceneError, direction_of, limits};

/// Triangles whose front faces wind counter-clockwise. A mesh is valid by construction.
#[derive(Clone, Debug)]
pub struct Mesh {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A mesh with one normal for each position. The normals are scaled to unit length.
    pub fn new(
        positions: Vec<Vec3>,
        mut normals: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
    ) -> Result<Self, SceneError> {
        let refuse = |cause: String| Err(SceneError::new("mesh", cause));
        let count = positions.len();
        if normals.len() != count {
            return refuse(format!("has {count} positions but {} normals", normals.len()));
        }
        if let Some(index) = triangles.as_flattened().iter().find(|&&i| i as usize >= count) {
            return refuse(format!("uses vertex {index}, but has only {count}"));
        }
        let in_range =
            |p: &Vec3| p.is_finite() && p.abs().max_element() <= limits::MAGNITUDE as f32;
        if let Some(position) = positions.iter().find(|p| !in_range(p)) {
            let limit = limits::MAGNITUDE;
            return refuse(format!("has the position {position}; the limit is ±{limit:e}"));
        }
        if let Some(normal) = normals.iter().find(|normal| !normal.is_finite()) {
            return refuse(format!("has the normal {normal}, which is not finite"));
        }
        for normal in &mut normals {
            *normal = direction_of(normal.as_dvec3()).as_vec3();
        }
        Ok(Self { positions, normals, triangles })
    }

    /// The position of each vertex.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// The normal of each vertex: unit length, or zero.
    pub fn normals(&self) -> &[Vec3] {
        &self.normals
    }

    /// The three vertices of each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }
}
