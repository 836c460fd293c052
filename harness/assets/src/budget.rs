//! Limits on the memory that loading may take. Meshes and textures are counted before they are
//! built, so that too many are refused at once and do not exhaust the machine.

use lighting_core::scene::Mesh;
use lightlab_common::error::{Error, Result};

/// The limit on the texels of all textures of a scene: sixteen textures of 8192².
const SCENE_TEXELS: usize = 1 << 30;

/// What the scenes of one loader may add to the meshes and textures of the first.
const ADDED_BYTES: u64 = 4 << 30;

/// A half-precision RGBA texel, with its mip levels.
const TEXEL_BYTES: u64 = 11;

/// Three indices, and half a vertex with every attribute.
const TRIANGLE_BYTES: u64 = 44;
const VERTEX_BYTES: u64 = 64;

#[derive(Default)]
pub struct Budget {
    scene_texels: usize,
    bytes: u64,
    /// Set when the first scene has loaded. That one has the limits of a scene and no other.
    most_bytes: Option<u64>,
}

impl Budget {
    pub fn start_scene(&mut self) {
        self.scene_texels = 0;
    }

    pub fn finish_scene(&mut self) {
        self.most_bytes.get_or_insert(self.bytes + ADDED_BYTES);
    }

    pub fn reserve_texels(&mut self, texels: usize) -> Result<()> {
        self.scene_texels += texels;
        match self.scene_texels {
            ..=SCENE_TEXELS => self.reserve(texels as u64 * TEXEL_BYTES),
            total => Err(Error::new(format_args!(
                "the textures have {total} texels; the limit is {SCENE_TEXELS}"
            ))),
        }
    }

    /// For a built-in shape, which has about two triangles for each vertex.
    pub fn reserve_triangles(&mut self, triangles: u64) -> Result<()> {
        self.reserve(triangles * TRIANGLE_BYTES)
    }

    /// For a mesh of the size of this one.
    pub fn reserve_mesh(&mut self, mesh: &Mesh) -> Result<()> {
        let vertices = mesh.positions().len() as u64 * VERTEX_BYTES;
        self.reserve(vertices + size_of_val(mesh.triangles()) as u64)
    }

    fn reserve(&mut self, bytes: u64) -> Result<()> {
        if self.most_bytes.is_some_and(|most| self.bytes + bytes > most) {
            return Err(Error::new(format_args!(
                "the variants add more than the limit of {} GiB of meshes and textures to those \
                 of the first; vary fewer at a time",
                ADDED_BYTES >> 30
            )));
        }
        self.bytes += bytes;
        Ok(())
    }
}
