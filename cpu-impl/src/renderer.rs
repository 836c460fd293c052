use std::time::{Duration, Instant};

use lighting_core::image::Image;
use lighting_core::scene::{Scene, SceneError};
use lighting_core::setup::Setup;
use lighting_core::table::Tables;

use crate::raster::bin::Bins;
use crate::raster::vertices::{MeshBlocks, Vertices};
use crate::raster::{Frame, tile};
use crate::shade::run::carried_columns;
use crate::simd::SimdLevel;

/// A loaded scene. A frame reuses the memory of the last one, and none of its results.
pub struct Renderer {
    level: SimdLevel,
    scene: Scene,
    tables: Tables,
    meshes: Vec<MeshBlocks>,
    vertices: Vertices,
    bins: Bins,
    image: Image,
}

impl Renderer {
    pub fn new(level: SimdLevel, scene: &Scene) -> Result<Self, SceneError> {
        scene.validate()?;
        Ok(Self {
            level,
            scene: scene.clone(),
            tables: Tables::new(scene),
            meshes: scene.meshes.iter().map(|mesh| MeshBlocks::new(mesh)).collect(),
            vertices: Vertices::default(),
            bins: Bins::default(),
            image: Image::filled(scene.width, scene.height, [0.0; 4]),
        })
    }

    /// Draws a whole frame on the current rayon pool. Returns the time that its first part took:
    /// the per-object setup.
    pub fn draw(&mut self) -> Duration {
        let start = Instant::now();
        let setup = Setup::new(&self.scene);
        let setup_time = start.elapsed();
        let frame = Frame {
            level: self.level,
            scene: &self.scene,
            tables: &self.tables,
            setup: &setup,
            carried: &carried_columns(&self.scene),
        };
        // Entering the pool once spares each phase a hand-over from this thread.
        rayon::scope(|_| {
            self.vertices.process(&frame, &self.meshes);
            self.bins.fill(&frame, &self.vertices);
            tile::draw_all(&frame, &self.vertices, &self.bins, &mut self.image);
        });
        setup_time
    }

    /// The last frame drawn.
    pub fn image(&self) -> &Image {
        &self.image
    }
}
