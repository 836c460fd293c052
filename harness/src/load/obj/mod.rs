//! Wavefront OBJ. ufbx parses and triangulates; [`scan`] first makes the text fit for it.

mod materials;
mod scan;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::{DVec3, Vec3};
use lighting_core::scene::{Material, Mesh};

use crate::error::{Error, Result};
use crate::files;

const OBJ_BYTES: u64 = 1 << 30;

pub struct Model {
    /// One mesh for each material.
    pub parts: Vec<(Mesh, Material)>,
    /// What was subtracted from every position, so that `f32` holds a model far from the origin.
    pub origin: DVec3,
}

/// Where a corner's normal comes from. Corners that agree on this and on position share a vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Normal {
    Given(u32),
    Smoothed { group: u32 },
    Flat { face: u32 },
}

type Corner = (u32, Normal);

#[derive(Default)]
struct Part {
    indices: HashMap<Corner, u32>,
    corners: Vec<Corner>,
    triangles: Vec<[u32; 3]>,
}

impl Part {
    fn vertex(&mut self, corner: Corner) -> u32 {
        *self.indices.entry(corner).or_insert_with(|| {
            self.corners.push(corner);
            self.corners.len() as u32 - 1
        })
    }
}

fn vector(v: ufbx::Vec3) -> DVec3 {
    DVec3::new(v.x, v.y, v.z)
}

pub fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Model> {
    let fault = |cause: String| Error::in_file(path, cause);
    if files::extension(path) != "obj" {
        return Err(fault("only .obj meshes can be read".into()));
    }
    let scanned = scan::scan(&files::read_text(path, OBJ_BYTES)?).map_err(fault)?;
    let options = ufbx::LoadOpts {
        file_format: ufbx::FileFormat::Obj,
        index_error_handling: ufbx::IndexErrorHandling::NoIndex,
        ..Default::default()
    };
    let parsed = ufbx::load_memory(scanned.geometry.as_bytes(), options).map_err(|error| {
        fault(format!("is not a valid OBJ file: {} {}", error.description, error.info()))
    })?;
    let mesh = parsed.meshes.first().filter(|mesh| mesh.faces.len() == scanned.faces.len());
    let mesh = mesh.ok_or_else(|| fault("has faces that could not be read".into()))?;

    let mut warn = |warning: String| warnings.push(format!("{}: {warning}", path.display()));
    if scanned.ignored > 0 {
        warn(format!("{} points, lines or curves are ignored", scanned.ignored));
    }
    let materials = materials::read(path, &scanned, &mut warn)?;
    let (parts, computed) = triangulate(mesh, &scanned.faces);
    let origin = origin_of(mesh);
    let finish = |(material, part): (u32, Part)| {
        let position =
            |corner: &Corner| (vector(mesh.vertices[corner.0 as usize]) - origin).as_vec3();
        let normal = |corner: &Corner| -> Vec3 {
            match corner.1 {
                Normal::Given(index) => vector(mesh.vertex_normal.values[index as usize]),
                _ => computed[corner],
            }
            .normalize_or_zero()
            .as_vec3()
        };
        let mesh = Mesh::new(
            part.corners.iter().map(position).collect(),
            part.corners.iter().map(normal).collect(),
            part.triangles,
        );
        Ok((mesh.map_err(|error| fault(error.cause))?, materials[material as usize].clone()))
    };
    Ok(Model { parts: parts.into_iter().map(finish).collect::<Result<_>>()?, origin })
}

/// The triangles of each material, and a normal for each corner that the file gives none.
fn triangulate(
    mesh: &ufbx::Mesh,
    faces: &[scan::Face],
) -> (BTreeMap<u32, Part>, HashMap<Corner, DVec3>) {
    let (mut parts, mut computed) = (BTreeMap::<u32, Part>::new(), HashMap::new());
    let mut indices = vec![0; 3 * mesh.max_face_triangles];
    let position = |index: u32| vector(mesh.vertex_position[index as usize]);
    let given = |index: u32| {
        let normal = *mesh.vertex_normal.indices.get(index as usize)?;
        mesh.vertex_normal
            .values
            .get(normal as usize)
            .filter(|&&v| vector(v) != DVec3::ZERO)
            .map(|_| Normal::Given(normal))
    };
    for (number, (&face, about)) in mesh.faces.iter().zip(faces).enumerate() {
        let count = mesh.triangulate_face(&mut indices, face) as usize;
        let triangles = &indices.as_chunks::<3>().0[..count];
        let area =
            |&[a, b, c]: &[u32; 3]| (position(b) - position(a)).cross(position(c) - position(a));
        let face_normal = triangles.iter().map(area).sum::<DVec3>().normalize_or_zero();
        let fallback = match about.smoothing_group {
            0 => Normal::Flat { face: number as u32 },
            group => Normal::Smoothed { group },
        };
        let part = parts.entry(about.material).or_default();
        for triangle in triangles {
            let vertices = [0, 1, 2].map(|at| {
                let index = triangle[at];
                let corner =
                    (mesh.vertex_indices[index as usize], given(index).unwrap_or(fallback));
                if corner.1 == fallback {
                    // Weighted by angle, so that how a face is cut into triangles does not matter.
                    let edge = |step: usize| {
                        (position(triangle[(at + step) % 3]) - position(index)).normalize_or_zero()
                    };
                    let angle = edge(1).dot(edge(2)).clamp(-1.0, 1.0).acos();
                    *computed.entry(corner).or_default() += face_normal * angle;
                }
                part.vertex(corner)
            });
            part.triangles.push(vertices);
        }
    }
    (parts, computed)
}

/// The model's centre if that is far from the origin for its size, else zero.
fn origin_of(mesh: &ufbx::Mesh) -> DVec3 {
    let points = mesh.vertex_indices.iter().map(|&index| vector(mesh.vertices[index as usize]));
    let (low, high) =
        points.fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
    let centre = (low + high) / 2.0;
    if centre.length() > 16.0 * low.distance(high) { centre } else { DVec3::ZERO }
}
