//! The vertex arrays of a mesh while it is being read or edited, before they are validated as a
//! [`Mesh`].

use glam::{Vec2, Vec3, Vec4};
use lighting_core::scene::{Mesh, SceneError};

use super::triangulate::normal_of;

/// An attribute is empty, or has a value for each position. Every index is in range.
#[derive(Default)]
pub struct Geometry {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: [Vec<Vec2>; 2],
    pub colors: Vec<Vec4>,
    pub tangents: Vec<Vec4>,
    pub triangles: Vec<[u32; 3]>,
}

impl Geometry {
    pub fn of(mesh: &Mesh) -> Self {
        Self {
            positions: mesh.positions().into(),
            normals: mesh.normals().into(),
            uvs: [0, 1].map(|set| mesh.uvs(set).unwrap_or_default().into()),
            colors: mesh.colors().unwrap_or_default().into(),
            tangents: mesh.tangents().unwrap_or_default().into(),
            triangles: mesh.triangles().into(),
        }
    }

    /// New geometry from copies of the listed vertices, with `triangles` indexing that list.
    pub fn rearranged(&self, vertices: &[u32], triangles: Vec<[u32; 3]>) -> Self {
        fn copies<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
            vertices.iter().map_while(|&vertex| values.get(vertex as usize).copied()).collect()
        }
        Self {
            positions: copies(&self.positions, vertices),
            normals: copies(&self.normals, vertices),
            uvs: [0, 1].map(|set| copies(&self.uvs[set], vertices)),
            colors: copies(&self.colors, vertices),
            tangents: copies(&self.tangents, vertices),
            triangles,
        }
    }

    /// Each triangle with vertices and a normal of its own.
    fn faceted(&self) -> Self {
        let apart = (0..self.triangles.len() as u32).map(|at| [0, 1, 2].map(|step| 3 * at + step));
        let mut faceted = self.rearranged(self.triangles.as_flattened(), apart.collect());
        let normal = |points: &[Vec3; 3]| [normal_of(&points.map(Vec3::as_dvec3)).as_vec3(); 3];
        faceted.normals = faceted.positions.as_chunks().0.iter().flat_map(normal).collect();
        faceted
    }

    /// Validates the arrays. Geometry without normals is flat-shaded.
    pub fn into_mesh(mut self) -> Result<Mesh, SceneError> {
        if self.normals.iter().all(|&normal| normal == Vec3::ZERO) {
            self.tangents.clear();
            self = self.faceted();
        }
        let Self { positions, normals, uvs: [uvs, second_uvs], colors, tangents, triangles } = self;
        let mut mesh = Mesh::new(positions, normals, triangles)?;
        if !uvs.is_empty() {
            mesh = mesh.with_uvs(uvs)?;
        }
        if !second_uvs.is_empty() {
            mesh = mesh.with_second_uvs(second_uvs)?;
        }
        if !colors.is_empty() {
            mesh = mesh.with_colors(colors)?;
        }
        if tangents.iter().any(|tangent| tangent.truncate() != Vec3::ZERO) {
            mesh = mesh.with_tangents(tangents)?;
        }
        Ok(mesh)
    }
}
