//! The contents of a model file in a form that is the same for OBJ, glTF and FBX: meshes,
//! materials, instances, lights and a camera.

pub mod draft;
mod geometry;
pub mod polygons;
pub mod tangents;
mod triangulate;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use draft::{Channel, Draft, MapRequest, Slot, uv_transform};
pub use geometry::Geometry;
use glam::{DAffine3, DVec3};
use lighting_core::scene::{Camera, Light, Mesh, Object, limits};
use lightlab_common::error::Result;
use lightlab_common::files::{self, Inputs};

use super::textures::{ImageFile, NOT_AN_IMAGE, Textures};

/// An OBJ file with the most triangles, and normals and texture coordinates, fits.
pub const MODEL_BYTES: u64 = 4 << 30;

/// One instance of a mesh, with indices into the asset's lists.
#[derive(Clone, Copy)]
pub struct Instance {
    pub mesh: usize,
    pub material: usize,
    pub transform: DAffine3,
}

#[derive(Clone, Default)]
pub struct Asset {
    pub path: PathBuf,
    /// The model file, and the files that it refers to.
    pub inputs: Inputs,
    pub meshes: Vec<Arc<Mesh>>,
    pub materials: Vec<Draft>,
    pub instances: Vec<Instance>,
    pub lights: Vec<Light>,
    /// Its target is one unit ahead, and its `far` may be infinite.
    pub camera: Option<Camera>,
    /// Whether its materials and lights follow glTF's physically based model.
    pub is_physical: bool,
    pub warnings: Vec<String>,
    /// Those of the warnings that mean that a material is not drawn as its file has it.
    pub omissions: Vec<String>,
}

impl Asset {
    pub fn of_mesh(name: &str, mesh: Arc<Mesh>) -> Self {
        Self {
            path: name.into(),
            meshes: vec![mesh],
            materials: vec![Draft::default()],
            instances: vec![Instance { mesh: 0, material: 0, transform: DAffine3::IDENTITY }],
            ..Self::default()
        }
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.push(format!("{}: {warning}", self.path.display()));
    }

    /// Warns of a part of a material that is left out.
    pub fn omit(&mut self, warning: impl Display) {
        self.warn(warning);
        self.omissions.extend(self.warnings.last().cloned());
    }

    pub fn triangle_count(&self) -> usize {
        self.instances.iter().map(|instance| self.meshes[instance.mesh].triangles().len()).sum()
    }

    /// The minimum and maximum corners of the bounding box of all instances.
    pub fn bounds(&self) -> [DVec3; 2] {
        self.instances.iter().fold([DVec3::MAX, DVec3::MIN], |[low, high], instance| {
            let [from, to] = self.meshes[instance.mesh].bounds().map(|corner| corner.as_dvec3());
            let centre = instance.transform.transform_point3(from.midpoint(to));
            let half_extent = instance.transform.matrix3.abs() * (to - from) / 2.0;
            [low.min(centre - half_extent), high.max(centre + half_extent)]
        })
    }

    /// Returns the index of the new mesh.
    pub fn add_mesh(&mut self, geometry: Geometry) -> Result<usize, String> {
        self.meshes.push(Arc::new(geometry.into_mesh().map_err(|error| error.cause)?));
        Ok(self.meshes.len() - 1)
    }

    pub fn add_instance(&mut self, mut instance: Instance) -> Result<(), String> {
        let Instance { mesh, material, transform } = instance;
        if !transform.is_finite() {
            return Err("has a transform that is not finite".into());
        }
        // Artists flatten or hide a node with a scale of zero, which no renderer can invert.
        if Object::new(mesh, material, transform).validate().is_err() {
            let mut geometry = Geometry::of(&self.meshes[mesh]);
            for position in &mut geometry.positions {
                *position = transform.transform_point3(position.as_dvec3()).as_vec3();
            }
            geometry.normals.clear();
            instance.mesh = self.add_mesh(geometry)?;
            instance.transform = DAffine3::IDENTITY;
        }
        self.instances.push(instance);
        Ok(())
    }

    /// The image file that a material names, or `None` and a warning.
    pub fn picture(
        &mut self,
        folder: &Path,
        written: &str,
        textures: &mut Textures,
    ) -> Result<Option<Arc<ImageFile>>, String> {
        let cause = match files::locate(folder, written) {
            Ok(path) => {
                match textures.open(&path, &mut self.inputs).map_err(|error| error.to_string())? {
                    Some(picture) => return Ok(Some(picture)),
                    None => format!("{written} {NOT_AN_IMAGE}"),
                }
            }
            Err(cause) => cause,
        };
        self.omit(format_args!("a texture is left out: {cause}"));
        Ok(None)
    }

    /// An image embedded in the model, or `None` and a warning.
    pub fn embedded(
        &mut self,
        name: String,
        bytes: Vec<u8>,
    ) -> Result<Option<Arc<ImageFile>>, String> {
        let picture = ImageFile::new(name.clone(), bytes).map_err(|error| error.to_string())?;
        if picture.is_none() {
            self.omit(format_args!("a texture is left out: {name} {NOT_AN_IMAGE}"));
        }
        Ok(picture)
    }
}

/// Refuses a model by its counts, before its meshes are built.
pub fn check_counts(objects: usize, triangles: usize) -> Result<(), String> {
    let counts =
        [(objects, limits::OBJECTS, "objects"), (triangles, limits::TRIANGLES, "triangles")];
    match counts.into_iter().find(|(count, limit, _)| count > limit) {
        Some((_, limit, what)) => Err(format!("has more than the limit of {limit} {what}")),
        None => Ok(()),
    }
}
