//! Generates MikkTSpace tangents (Mikkelsen, 2008), the tangent space in which bakers write normal
//! maps.

use std::collections::HashMap;

use bevy_mikktspace::TangentSpace;
use glam::{Mat2, Vec2, Vec4};
use lighting_core::scene::Mesh;
use lightlab_common::error::{Error, Result};

use super::Geometry;

/// MikkTSpace's time grows with the square of the triangles that meet at a vertex.
const MOST_AT_A_VERTEX: usize = 2048;

struct Corners<'a> {
    mesh: &'a Mesh,
    uvs: &'a [Vec2],
    uv_matrix: Mat2,
    /// The triangles that MikkTSpace sees, and the tangents that it gives them.
    faces: Vec<usize>,
    tangents: Vec<[Vec4; 3]>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.triangles()[self.faces[face]][corner] as usize
    }
}

impl bevy_mikktspace::Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.positions()[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals()[self.vertex(face, corner)].into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // MikkTSpace's v runs up the image.
        let uv = self.uv_matrix * self.uvs[self.vertex(face, corner)];
        [uv.x, -uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let tangent = space.map(|space| Vec4::from(space.tangent_encoded()));
        // Where the coordinates have no area, any direction in the surface will do.
        let any = || self.mesh.tangent(self.vertex(face, corner));
        self.tangents[face][corner] = tangent.filter(|t| t.is_finite()).unwrap_or_else(any);
    }
}

/// The mesh with tangents for the coordinates `uv_matrix · uvs`. A vertex is split where its corners
/// disagree, as they do along the seam of a mirrored texture.
pub fn generate(mesh: &Mesh, uvs: &[Vec2], uv_matrix: Mat2) -> Result<Mesh> {
    check_fans(mesh, uvs)?;
    // MikkTSpace would search the whole mesh for each triangle with two coincident corners.
    let has_area = |&face: &usize| {
        let [a, b, c] = mesh.triangles()[face].map(|vertex| mesh.positions()[vertex as usize]);
        a != b && b != c && c != a
    };
    let faces: Vec<usize> = (0..mesh.triangles().len()).filter(has_area).collect();
    let tangents = vec![[Vec4::new(1.0, 0.0, 0.0, 1.0); 3]; faces.len()];
    let mut corners = Corners { mesh, uvs, uv_matrix, faces, tangents };
    // Its error type has no values.
    let _ = bevy_mikktspace::generate_tangents(&mut corners);

    let mut vertices: Vec<u32> = (0..mesh.positions().len() as u32).collect();
    let (mut tangents, mut splits) = (vec![Vec4::ZERO; vertices.len()], HashMap::new());
    let mut triangles = mesh.triangles().to_vec();
    for (at, &tangent) in corners.tangents.as_flattened().iter().enumerate() {
        let vertex = &mut triangles[corners.faces[at / 3]][at % 3];
        let first = &mut tangents[*vertex as usize];
        if *first == Vec4::ZERO || *first == tangent {
            *first = tangent;
            continue;
        }
        let key = (*vertex, tangent.to_array().map(f32::to_bits));
        *vertex = *splits.entry(key).or_insert_with(|| {
            vertices.push(*vertex);
            tangents.push(tangent);
            vertices.len() as u32 - 1
        });
    }
    Ok(Geometry { tangents, ..Geometry::of(mesh).rearranged(&vertices, triangles) }.into_mesh()?)
}

/// Refuses a mesh with too many triangles at one vertex. Like MikkTSpace, it counts equal vertices
/// as one.
fn check_fans(mesh: &Mesh, uvs: &[Vec2]) -> Result<()> {
    let mut uses = vec![0; uvs.len()];
    mesh.triangles().as_flattened().iter().for_each(|&vertex| uses[vertex as usize] += 1);
    let mut fans = HashMap::<_, usize>::with_capacity(uses.len());
    for (vertex, count) in uses.into_iter().enumerate() {
        let (position, normal, uv) =
            (mesh.positions()[vertex], mesh.normals()[vertex], uvs[vertex]);
        let key = [position.extend(uv.x), normal.extend(uv.y)]
            .map(|half| half.to_array().map(f32::to_bits));
        let fan = fans.entry(key).or_default();
        *fan += count;
        if *fan > MOST_AT_A_VERTEX {
            return Err(Error::new(format_args!(
                "more than {MOST_AT_A_VERTEX} triangles of a bump-mapped mesh meet at {position}, \
                 which is the limit for making tangents; export it with its own"
            )));
        }
    }
    Ok(())
}
