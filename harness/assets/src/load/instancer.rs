//! Adds a model's instances to a scene as objects. Each mesh and material is added once, and only
//! if it is drawn.

use std::collections::HashMap;
use std::sync::Arc;

use lighting_core::scene::{Map, Object};
use lightlab_common::error::{Error, Result};

use crate::asset::{Asset, draft, tangents};
use crate::load::Loaded;
use crate::scenes::Shape;
use crate::textures::Textures;

/// What generated tangents depend on: a UV set, and the bits of the map's UV matrix.
type TangentKey = (usize, [u64; 4]);

pub struct Instancer {
    pub asset: Asset,
    shape: Option<Shape>,
    /// From the model's indices to the scene's.
    meshes: HashMap<(usize, Option<TangentKey>), usize>,
    /// Where the model's own materials start in the scene.
    first_material: Option<usize>,
}

impl Instancer {
    pub fn new(mut asset: Asset, shape: Option<Shape>, loaded: &mut Loaded) -> Self {
        loaded.warnings.append(&mut asset.warnings);
        Self { asset, shape, meshes: HashMap::new(), first_material: None }
    }

    /// One object for each instance, with a material of the scene or else the model's own.
    pub fn objects(
        &mut self,
        material: Option<usize>,
        textures: &mut Textures,
        loaded: &mut Loaded,
    ) -> Result<Vec<Object>> {
        if material.is_none() && self.first_material.is_none() {
            self.first_material = Some(loaded.scene.materials.len());
            let materials = draft::finish(&self.asset.materials, textures);
            loaded
                .scene
                .materials
                .extend(materials.map_err(|e| Error::in_file(&self.asset.path, e))?);
        }
        let (first, count) = (self.first_material.unwrap_or(0), self.asset.instances.len());
        let object = |at: usize| {
            let instance = self.asset.instances[at];
            let material = material.unwrap_or(first + instance.material);
            Ok(Object::new(
                self.mesh(instance.mesh, material, loaded)?,
                material,
                instance.transform,
            ))
        };
        (0..count).map(object).collect()
    }

    /// The scene's copy of a mesh, with tangents if the material needs them.
    fn mesh(&mut self, index: usize, material: usize, loaded: &mut Loaded) -> Result<usize> {
        let (mesh, material) = (&self.asset.meshes[index], &loaded.scene.materials[material]);
        let is_unmapped = |(_, map): &(&str, &Map)| mesh.uvs(map.uv_set).is_none();
        if let Some((key, _)) = material.maps.iter().find(is_unmapped) {
            loaded.warnings.push(format!(
                "{}: a mesh has no texture coordinates for the `{key}` of material `{}`",
                self.asset.path.display(),
                material.name
            ));
        }
        // A shape's own tangents suit a map only while that is neither rotated nor mirrored.
        let needs_tangents = |map: &&Map| {
            let [a, b, c, d] = map.transform.matrix2.to_cols_array();
            let is_upright = a > 0.0 && d > 0.0 && b == 0.0 && c == 0.0;
            mesh.tangents().is_none() || self.shape.is_some() && !is_upright
        };
        let bumps = material.maps.normal.as_ref().or(material.maps.height.as_ref());
        let bumps = bumps.filter(needs_tangents).and_then(|map| Some((map, mesh.uvs(map.uv_set)?)));
        let key = |map: &Map| (map.uv_set, map.transform.matrix2.to_cols_array().map(f64::to_bits));
        let key = (index, bumps.map(|(map, _)| key(map)));
        if let Some(&placed) = self.meshes.get(&key) {
            return Ok(placed);
        }
        let (mesh, shape) = match bumps {
            Some((map, uvs)) => {
                (Arc::new(tangents::generate(mesh, uvs, map.transform.matrix2.as_mat2())?), None)
            }
            None => (mesh.clone(), self.shape),
        };
        self.meshes.insert(key, loaded.scene.meshes.len());
        loaded.scene.meshes.push(mesh);
        loaded.shapes.push(shape);
        Ok(loaded.scene.meshes.len() - 1)
    }
}
