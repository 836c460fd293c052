//! Indexed triangle meshes and their vertex attributes, validated as they are built.

use glam::{Vec2, Vec3, Vec4};

use super::{SceneError, limits};
use crate::num::direction_of;

/// Triangles whose front faces wind counter-clockwise. A mesh is valid by construction.
#[derive(Clone, Debug)]
pub struct Mesh {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    uvs: [Option<Vec<Vec2>>; 2],
    tangents: Option<Vec<Vec4>>,
    colors: Option<Vec<Vec4>>,
    occlusion: Option<Vec<f32>>,
    bounds: [Vec3; 2],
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
        let first = positions.first().copied().unwrap_or_default();
        let bounds = positions.iter().fold([first; 2], |[low, high], &p| [low.min(p), high.max(p)]);
        let (uvs, tangents, colors, occlusion) = Default::default();
        Ok(Self { positions, normals, triangles, uvs, tangents, colors, occlusion, bounds })
    }

    fn checked<T: Copy + std::fmt::Display>(
        &self,
        what: &str,
        values: Vec<T>,
        is_valid: impl Fn(T) -> bool,
    ) -> Result<Option<Vec<T>>, SceneError> {
        let count = self.positions.len();
        let cause = match values.iter().find(|&&value| !is_valid(value)) {
            _ if values.len() != count => {
                format!("has {count} positions but a {what} for {}", values.len())
            }
            Some(value) => format!("has the {what} {value}, which is out of range"),
            None => return Ok(Some(values)),
        };
        Err(SceneError::new("mesh", cause))
    }

    /// The mesh with its first set of texture coordinates. (0, 0) is a picture's top left corner.
    pub fn with_uvs(mut self, uvs: Vec<Vec2>) -> Result<Self, SceneError> {
        self.uvs[0] = self.checked("texture coordinate", uvs, is_coordinate)?;
        Ok(self)
    }

    /// The mesh with a second set of texture coordinates, as a light map needs.
    pub fn with_second_uvs(mut self, uvs: Vec<Vec2>) -> Result<Self, SceneError> {
        self.uvs[1] = self.checked("texture coordinate", uvs, is_coordinate)?;
        Ok(self)
    }

    /// The mesh with tangents as in glTF: each points along rising u, and `(N × T)·w` points up
    /// the picture. They are scaled to unit length, and w to ±1.
    pub fn with_tangents(mut self, tangents: Vec<Vec4>) -> Result<Self, SceneError> {
        self.tangents = self.checked("tangent", tangents, Vec4::is_finite)?;
        for tangent in self.tangents.iter_mut().flatten() {
            let along = direction_of(tangent.truncate().as_dvec3()).as_vec3();
            *tangent = along.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 });
        }
        Ok(self)
    }

    /// The mesh with a linear colour and a straight alpha, which multiply its material's.
    pub fn with_colors(mut self, colors: Vec<Vec4>) -> Result<Self, SceneError> {
        let in_range = |part: &f32| (0.0..=limits::MAGNITUDE as f32).contains(part);
        self.colors = self.checked("colour", colors, |c| c.to_array().iter().all(in_range))?;
        Ok(self)
    }

    /// The mesh with the fraction of ambient light that reaches each vertex, from 0 to 1.
    pub fn with_occlusion(mut self, fractions: Vec<f32>) -> Result<Self, SceneError> {
        self.occlusion =
            self.checked("occlusion", fractions, |fraction| (0.0..=1.0).contains(&fraction))?;
        Ok(self)
    }

    /// The texture coordinates of set 0 or 1.
    pub fn uvs(&self, set: usize) -> Option<&[Vec2]> {
        self.uvs.get(set)?.as_deref()
    }

    /// The tangent of each vertex, if the mesh was given them.
    pub fn tangents(&self) -> Option<&[Vec4]> {
        self.tangents.as_deref()
    }

    /// A vertex's tangent. Without given ones, tangents run around the Y axis.
    pub fn tangent(&self, vertex: usize) -> Vec4 {
        let around = || Vec3::Y.cross(self.normals[vertex]).normalize_or(Vec3::X).extend(1.0);
        self.tangents.as_ref().map_or_else(around, |tangents| tangents[vertex])
    }

    /// The colour of each vertex.
    pub fn colors(&self) -> Option<&[Vec4]> {
        self.colors.as_deref()
    }

    /// The fraction of ambient light that reaches each vertex.
    pub fn occlusion(&self) -> Option<&[f32]> {
        self.occlusion.as_deref()
    }

    /// The least and the greatest corner of the box around the vertices.
    pub fn bounds(&self) -> [Vec3; 2] {
        self.bounds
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

fn is_coordinate(uv: Vec2) -> bool {
    uv.is_finite() && uv.abs().max_element() <= limits::MAGNITUDE as f32
}
