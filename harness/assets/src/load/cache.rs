//! What a loader keeps from one scene to the next. Each file is read and each mesh or texture is
//! built once, so that the variants of a scene share one copy.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DMat2;
use lighting_core::scene::{Map, Mesh, Scene, Texture};
use lightlab_common::error::{Error, Result};
use lightlab_common::files::{self, Inputs};

use crate::asset::{Asset, tangents};
use crate::baked::{RECORD_BYTES, Record, SideMeshes};
use crate::formats;
use crate::scenes::{self, Shape};
use crate::textures::{Encoding, Textures};

/// The limit on the size of a scene file.
const SCENE_FILE_BYTES: u64 = 16 << 20;

/// The address of a mesh that the cache holds, a UV set, and the bits of a UV matrix.
type TangentKey = (usize, usize, [u64; 4]);

#[derive(Default)]
pub struct Cache {
    pub textures: Textures,
    scene_files: HashMap<PathBuf, String>,
    built_in_textures: HashMap<String, Option<Arc<Texture>>>,
    models: HashMap<PathBuf, Result<Asset>>,
    shapes: HashMap<(Shape, u32), Arc<Mesh>>,
    with_tangents: HashMap<TangentKey, Arc<Mesh>>,
    /// Each with the hash of its text.
    records: HashMap<PathBuf, (Record, u64, SideMeshes)>,
}

/// The entry for `key`, which is made if it is missing.
fn cached<K: Eq + Hash, V>(
    entries: &mut HashMap<K, V>,
    key: K,
    make: impl FnOnce() -> Result<V>,
) -> Result<&mut V> {
    Ok(match entries.entry(key) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(new) => new.insert(make()?),
    })
}

impl Cache {
    pub fn scene_file(&mut self, path: &Path) -> Result<&str> {
        Ok(cached(&mut self.scene_files, path.into(), || files::read_text(path, SCENE_FILE_BYTES))?)
    }

    pub fn built_in_texture(&mut self, name: &str) -> Option<Arc<Texture>> {
        let make = || scenes::textures::builtin(name).map(Arc::new);
        self.built_in_textures.entry(name.into()).or_insert_with(make).clone()
    }

    /// A copy that shares its meshes and images with every other.
    pub fn model(&mut self, path: &Path) -> Result<Asset> {
        let read = || {
            let asset = formats::read(path, &mut self.textures)?;
            asset.meshes.iter().try_for_each(|mesh| self.textures.budget.reserve_mesh(mesh))?;
            Ok(asset)
        };
        self.models.entry(path.into()).or_insert_with(read).clone()
    }

    pub fn shape(&mut self, shape: Shape, segments: u32) -> Result<Arc<Mesh>> {
        let build = || {
            self.textures.budget.reserve_triangles(shape.triangle_count(segments) as u64)?;
            Ok(Arc::new(shape.mesh(segments)?))
        };
        cached(&mut self.shapes, (shape, segments), build).cloned()
    }

    /// A mesh of this cache, with tangents that follow the UVs of `map`. `None` if it has no UVs.
    pub fn with_tangents(&mut self, mesh: &Arc<Mesh>, map: &Map) -> Result<Option<Arc<Mesh>>> {
        let Some(uvs) = mesh.uvs(map.uv_set) else { return Ok(None) };
        let matrix: DMat2 = map.transform.matrix2;
        let key = (Arc::as_ptr(mesh).addr(), map.uv_set, matrix.to_cols_array().map(f64::to_bits));
        let generate = || {
            self.textures.budget.reserve_mesh(mesh)?;
            Ok(Arc::new(tangents::generate(mesh, uvs, matrix.as_mat2())?))
        };
        cached(&mut self.with_tangents, key, generate).cloned().map(Some)
    }

    /// Applies a `baked.json` to a scene whose meshes come from this cache. Returns whether the
    /// objects are still where they were baked.
    pub fn apply_baked(
        &mut self,
        path: &Path,
        scene: &mut Scene,
        inputs: &mut Inputs,
    ) -> Result<bool> {
        let in_record = |cause| Error::in_file(path, cause);
        let (record, hash, made) = cached(&mut self.records, path.into(), || {
            let text = files::read_text(path, RECORD_BYTES)?;
            let record = Record::parse(&text).map_err(in_record)?;
            Ok((record, files::content_hash(text.as_bytes()), SideMeshes::new()))
        })?;
        inputs.add(path, *hash);
        let (is_current, known, plain) = (record.is_of(scene), made.len(), scene.meshes.len());
        let texture = |name: &str| {
            let file = files::resolve(path.parent().unwrap_or(Path::new("")), name);
            self.textures.load(&file.map_err(Error::new)?, Encoding::Linear, inputs)
        };
        record.apply_sharing(scene, texture, made).map_err(in_record)?;
        let mut new = scene.meshes[plain..].iter().take(made.len() - known);
        new.try_for_each(|mesh| self.textures.budget.reserve_mesh(mesh))?;
        Ok(is_current)
    }
}

/// What the tables of one scene file load their files through.
pub struct Resources<'a> {
    /// The folder that the scene's paths are relative to.
    pub folder: &'a Path,
    pub cache: &'a mut Cache,
    /// The files that this scene has used so far.
    pub inputs: Inputs,
}
