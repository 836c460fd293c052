//! Adds a model's instances to a scene as objects. Each mesh and material is added once, and only
//! if it is drawn.

use std::collections::HashMap;
use std::sync::Arc;

use lighting_core::scene::{Map, Object};
use lightlab_common::error::{Error, Result};

use super::cache::{Cache, Resources};
use super::loaded::Loaded;
use super::materials::ModelMaterials;
use crate::asset::{Asset, draft};
use crate::scenes::Shape;

pub struct Instancer {
    pub asset: Asset,
    shape: Option<Shape>,
    /// From the address of a mesh to its index in the scene.
    meshes: HashMap<usize, usize>,
    /// Where the model's own materials start in the scene.
    first_material: Option<usize>,
}

impl Instancer {
    pub fn new(mut asset: Asset, shape: Option<Shape>, loaded: &mut Loaded) -> Self {
        loaded.warnings.append(&mut asset.warnings);
        Self { asset, shape, meshes: HashMap::new(), first_material: None }
    }

    /// Adds the model's own materials to the scene, unless they are there already.
    pub fn add_materials(
        &mut self,
        changes: &mut ModelMaterials,
        resources: &mut Resources,
        loaded: &mut Loaded,
        blame: impl Fn(Error) -> Error,
    ) -> Result<()> {
        if self.first_material.is_some() {
            return Ok(());
        }
        self.first_material = Some(loaded.scene.materials.len());
        loaded.omissions.append(&mut self.asset.omissions);
        let materials = draft::finish(&self.asset.materials, &mut resources.cache.textures);
        for material in materials.map_err(|cause| blame(Error::in_file(&self.asset.path, cause)))? {
            loaded.scene.materials.push(changes.apply(
                material,
                resources,
                &mut loaded.warnings,
            )?);
        }
        Ok(())
    }

    /// One object for each instance, with a material of the scene or else the model's own.
    pub fn objects(
        &mut self,
        material: Option<usize>,
        cache: &mut Cache,
        loaded: &mut Loaded,
    ) -> Result<Vec<Object>> {
        let (first, count) = (self.first_material.unwrap_or(0), self.asset.instances.len());
        let object = |at: usize| {
            let instance = self.asset.instances[at];
            let material = material.unwrap_or(first + instance.material);
            Ok(Object::new(
                self.mesh(instance.mesh, material, cache, loaded)?,
                material,
                instance.transform,
            ))
        };
        (0..count).map(object).collect()
    }

    /// The scene's copy of a mesh, with tangents if the material needs them.
    fn mesh(
        &mut self,
        index: usize,
        material: usize,
        cache: &mut Cache,
        loaded: &mut Loaded,
    ) -> Result<usize> {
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
        let generated = bumps.filter(needs_tangents).map(|map| cache.with_tangents(mesh, map));
        let (mesh, shape) = match generated.transpose()?.flatten() {
            Some(generated) => (generated, None),
            None => (mesh.clone(), self.shape),
        };
        Ok(*self.meshes.entry(Arc::as_ptr(&mesh).addr()).or_insert_with(|| {
            loaded.scene.meshes.push(mesh);
            loaded.shapes.push(shape);
            loaded.scene.meshes.len() - 1
        }))
    }
}
