//! The reference renderer: scalar `f64`, written to be read and not to be fast.

pub mod coverage;

use glam::DVec2;
use lighting_core::Real;
use lighting_core::image::Image;
use lighting_core::model::{Model, Varyings};
use lighting_core::scene::{Scene, SceneError};
use lighting_core::setup::Setup;
use lighting_core::table::Tables;
use lighting_core::vector::Vector;
use rayon::prelude::*;

use coverage::{Face, FaceId, pixel_centre};

/// A scene with its visibility resolved.
pub struct Reference<'a> {
    pub scene: &'a Scene,
    pub setup: Setup,
    tables: Tables,
    /// For each pixel, the nearest face and its inverse depth.
    pub visible: Vec<Option<(FaceId, f64)>>,
}

/// One face with its vertices lit, in any number type.
pub struct ShadedFace<'a, R> {
    pub face: Face,
    model: Model<'a>,
    vertices: [Varyings<R>; 3],
    like: R,
}

impl<R: Real> ShadedFace<'_, R> {
    /// The colour at a point of the screen, which may lie outside the face.
    pub fn color(&self, point: DVec2) -> [R; 3] {
        let weights = self.face.weights(point).map(|weight| self.like.lit(weight));
        self.model.fragment(&Varyings::interpolate(&self.vertices, weights)).0
    }
}

impl<'a> Reference<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self, SceneError> {
        scene.validate()?;
        let setup = Setup::new(scene);
        Ok(Self {
            scene,
            visible: coverage::visible(scene, &setup),
            tables: Tables::new(scene),
            setup,
        })
    }

    /// The face that a pixel shows. `last` spares lighting the same vertices again.
    pub fn face_at<'s, 'l, R: Real>(
        &'s self,
        pixel: usize,
        like: R,
        last: &'l mut Option<ShadedFace<'s, R>>,
    ) -> Option<&'l ShadedFace<'s, R>> {
        let (id, _) = self.visible[pixel]?;
        if last.as_ref().is_none_or(|last| last.face.id != id) {
            let face = Face::new(self.scene, &self.setup, id)?;
            let model = Model::new(self.scene, &self.tables, &self.setup, id.draw as usize);
            let mesh = &self.scene.meshes[model.draw.mesh];
            let lift = |vector: glam::Vec3| Vector::lit(like, vector.as_dvec3());
            let vertices = face.vertices.map(|index| {
                model.vertex(lift(mesh.positions()[index]), lift(mesh.normals()[index]))
            });
            *last = Some(ShadedFace { face, model, vertices, like });
        }
        last.as_ref()
    }

    pub fn image(&self) -> Image {
        let scene = self.scene;
        let shade = |last: &mut _, pixel| {
            self.face_at(pixel, 0.0, last).map_or(scene.background_pixel(), |face| {
                let [red, green, blue] = face.color(pixel_centre(scene, pixel));
                [red, green, blue, 1.0].map(|channel: f64| channel as f32)
            })
        };
        let pixels = (0..self.visible.len()).into_par_iter().map_init(|| None, shade).collect();
        Image { width: scene.width, height: scene.height, pixels }
    }
}

pub fn render(scene: &Scene) -> Result<Image, SceneError> {
    Ok(Reference::new(scene)?.image())
}
