//! Turns the polygons of OBJ and FBX, whose corners have a separate index for each attribute, into
//! indexed triangles. It also computes missing normals.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::Geometry;
use super::triangulate::Triangulator;

/// The index of an attribute that a corner lacks.
pub const NONE: u32 = u32::MAX;

/// Triangulating one face can take time that grows with the square of its corners.
pub const FACE_CORNERS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Corner {
    /// Always in range.
    pub position: u32,
    pub uv: u32,
    pub normal: u32,
    pub color: u32,
}

pub struct Face {
    /// A range of three or more of [`Polygons::corners`].
    pub corners: Range<u32>,
    pub material: u32,
    /// Faces in group 0 are flat-shaded.
    pub smoothing_group: u32,
}

#[derive(Default)]
pub struct Polygons {
    pub positions: Vec<DVec3>,
    pub uvs: Vec<Vec2>,
    /// A zero normal counts as missing.
    pub normals: Vec<Vec3>,
    pub colors: Vec<Vec4>,
    pub corners: Vec<Corner>,
    pub faces: Vec<Face>,
}

impl Polygons {
    /// The triangles of each material that has any, and what was subtracted from every position.
    pub fn into_parts(mut self) -> (Vec<(u32, Geometry)>, DVec3) {
        self.fill_in_normals();
        let origin = self.origin();
        self.faces.sort_by_key(|face| face.material);
        let mut welder = Welder { latest: vec![NONE; self.positions.len()], vertices: Vec::new() };
        let parts = self.faces.chunk_by(|a, b| a.material == b.material).map(|faces| {
            let triangles = self.triangles(faces, &mut welder);
            (faces[0].material, self.geometry(&welder.finish(), triangles, origin))
        });
        (parts.collect(), origin)
    }

    fn corners_of(&self, face: &Face) -> &[Corner] {
        &self.corners[face.corners.start as usize..face.corners.end as usize]
    }

    fn position(&self, corner: &Corner) -> DVec3 {
        self.positions[corner.position as usize]
    }

    /// The point to subtract from every position: the centre of a model that is far from the origin
    /// for its size, so that `f32` keeps its precision.
    fn origin(&self) -> DVec3 {
        let points = self.corners.iter().map(|corner| self.position(corner));
        let (low, high) =
            points.fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
        let centre = (low + high) / 2.0;
        if centre.length() > 16.0 * low.distance(high) { centre } else { DVec3::ZERO }
    }

    /// Gives a corner without a normal its face's, or the mean over its smoothing group.
    fn fill_in_normals(&mut self) {
        let given = self.normals.len();
        let mut smoothed = SmoothedNormals::default();
        let mut points = Vec::new();
        for face in &self.faces {
            let lacks = |corner: &Corner, normals: &[Vec3]| {
                normals[..given].get(corner.normal as usize).is_none_or(|&n| n == Vec3::ZERO)
            };
            if !self.corners_of(face).iter().any(|corner| lacks(corner, &self.normals)) {
                continue;
            }
            points.clear();
            points.extend(self.corners_of(face).iter().map(|corner| self.position(corner)));
            let normal = super::triangulate::normal_of(&points).as_vec3();
            let flat = self.normals.len() as u32;
            self.normals.extend((face.smoothing_group == 0).then_some(normal));
            let corners = &mut self.corners[face.corners.start as usize..][..points.len()];
            for (at, corner) in corners.iter_mut().enumerate() {
                if !lacks(corner, &self.normals) {
                    continue;
                }
                corner.normal = flat;
                if face.smoothing_group != 0 {
                    let key = (corner.position, face.smoothing_group);
                    corner.normal = smoothed.index(key, &mut self.normals);
                    // Weighted by angle, so that how a surface is cut into faces does not matter.
                    self.normals[corner.normal as usize] += normal * angle_at(&points, at, normal);
                }
            }
        }
    }

    fn triangles(&self, faces: &[Face], welder: &mut Welder) -> Vec<[u32; 3]> {
        let mut triangles = Vec::with_capacity(faces.iter().map(|f| f.corners.len() - 2).sum());
        let (mut triangulator, mut vertices) = (Triangulator::default(), Vec::new());
        for face in faces {
            match self.corners_of(face) {
                &[a, b, c] => triangles.push([a, b, c].map(|corner| welder.vertex(corner))),
                corners => {
                    vertices.clear();
                    vertices.extend(corners.iter().map(|&corner| welder.vertex(corner)));
                    let cut = triangulator.cut(corners.iter().map(|corner| self.position(corner)));
                    triangles.extend(cut.iter().map(|ear| ear.map(|at| vertices[at as usize])));
                }
            }
        }
        triangles
    }

    fn geometry(&self, vertices: &[Vertex], triangles: Vec<[u32; 3]>, origin: DVec3) -> Geometry {
        /// Empty if no vertex has the attribute.
        fn gather<T: Copy>(
            values: &[T],
            indices: impl Iterator<Item = u32> + Clone,
            absent: T,
        ) -> Vec<T> {
            let found = indices.map(|index| values.get(index as usize).copied());
            match found.clone().any(|value| value.is_some()) {
                true => found.map(|value| value.unwrap_or(absent)).collect(),
                false => Vec::new(),
            }
        }
        let corners = vertices.iter().map(|vertex| &vertex.corner);
        Geometry {
            positions: corners.clone().map(|c| (self.position(c) - origin).as_vec3()).collect(),
            normals: gather(&self.normals, corners.clone().map(|c| c.normal), Vec3::ZERO),
            uvs: [gather(&self.uvs, corners.clone().map(|c| c.uv), Vec2::Y), Vec::new()],
            colors: gather(&self.colors, corners.map(|c| c.color), Vec4::ONE),
            triangles,
            ..Geometry::default()
        }
    }
}

/// The angle inside a polygon at one of its corners.
fn angle_at(points: &[DVec3], at: usize, normal: Vec3) -> f32 {
    let edge = |step: usize| (points[(at + step) % points.len()] - points[at]).normalize_or_zero();
    let (next, previous) = (edge(1).as_vec3(), edge(points.len() - 1).as_vec3());
    let angle = next.dot(previous).clamp(-1.0, 1.0).acos();
    let is_reflex = points.len() > 3 && next.cross(previous).dot(normal) < 0.0;
    if is_reflex { std::f32::consts::TAU - angle } else { angle }
}

/// The normal that each position has in each smoothing group.
#[derive(Default)]
struct SmoothedNormals {
    /// By position, its first group and that group's normal. Most have no other.
    first: Vec<(u32, u32)>,
    others: HashMap<(u32, u32), u32>,
}

impl SmoothedNormals {
    fn index(&mut self, (position, group): (u32, u32), normals: &mut Vec<Vec3>) -> u32 {
        let mut add = || {
            normals.push(Vec3::ZERO);
            normals.len() as u32 - 1
        };
        self.first.resize(self.first.len().max(position as usize + 1), (0, NONE));
        match &mut self.first[position as usize] {
            (first, index) if *first == group => *index,
            unused @ (0, _) => {
                *unused = (group, add());
                unused.1
            }
            _ => *self.others.entry((position, group)).or_insert_with(add),
        }
    }
}

struct Vertex {
    corner: Corner,
    /// The vertex made before this one at the same position.
    earlier: u32,
}

/// Merges the corners whose indices are all equal into one vertex.
struct Welder {
    /// For each position, the latest vertex made there.
    latest: Vec<u32>,
    vertices: Vec<Vertex>,
}

impl Welder {
    /// Keeps the time linear where very many faces meet. Past it a vertex is merely repeated.
    const MOST_COMPARED: usize = 16;

    fn vertex(&mut self, corner: Corner) -> u32 {
        let latest = &mut self.latest[corner.position as usize];
        let mut index = *latest;
        for _ in 0..Self::MOST_COMPARED {
            match self.vertices.get(index as usize) {
                Some(vertex) if vertex.corner == corner => return index,
                Some(vertex) => index = vertex.earlier,
                None => break,
            }
        }
        self.vertices.push(Vertex { corner, earlier: *latest });
        *latest = self.vertices.len() as u32 - 1;
        *latest
    }

    /// The vertices so far, which are then forgotten.
    fn finish(&mut self) -> Vec<Vertex> {
        self.vertices.iter().for_each(|v| self.latest[v.corner.position as usize] = NONE);
        std::mem::take(&mut self.vertices)
    }
}
