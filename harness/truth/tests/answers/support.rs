//! Scenes and helpers that several of these tests use.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_assets::{load, scenes};
use lightlab_truth::ProgressMode;
use lightlab_truth::pathtrace::{PathTraced, PathTracer};
use lightlab_truth::radiosity::Solution;
use lightlab_truth::raytrace::Tracer;

/// A built-in scene's name or a scene file's text, under `KEY=VALUE` words.
pub fn scene(source: &str, settings: &str) -> Scene {
    let text = scenes::built_in(source).unwrap_or(source);
    let settings: Vec<_> = settings.split_whitespace().map(str::to_owned).collect();
    load::scene_text(text, &settings).unwrap().scene
}

pub fn rasterised(scene: &Scene) -> Image {
    lightlab_truth::reference::render(scene).unwrap()
}

/// A white, matt plane through the origin that faces the camera, in a picture with a centre pixel.
pub const WALL: &str = "
    ambient = [0, 0, 0]
    image = { width = 33, height = 33 }
    camera = { position = [0, 0, 5] }
    materials.wall = { diffuse = [1, 1, 1] }
    objects = [{ shape = 'plane', material = 'wall', rotate = [90, 0, 0], scale = 4 }]
";

pub fn centre(image: &Image) -> [f32; 4] {
    image.pixel(image.width / 2, image.height / 2)
}

pub fn path_traced(scene: &Scene) -> PathTraced {
    PathTracer::new(scene).unwrap().draw(&ProgressMode::hidden())
}

pub fn ray_traced(scene: &Scene) -> Image {
    Tracer::new(scene).unwrap().draw(&ProgressMode::hidden()).image
}

pub fn by_radiosity(scene: &Scene) -> Image {
    let progress = &ProgressMode::hidden();
    Solution::new(scene, progress).unwrap().image(progress)
}
