//! Where the traced backends put the camera's rays.

use lighting_core::pipeline::image::Image;

use crate::support::{WALL, by_radiosity, path_traced, ray_traced, scene};

fn by_each(settings: &str) -> [Image; 3] {
    let glowing =
        "materials.wall.unlit=true radiosity.patch_size=9 radiosity.hemicube=4 pathtrace.samples=1";
    let scene = scene(WALL, &format!("{glowing} {settings}"));
    [ray_traced(&scene), by_radiosity(&scene), path_traced(&scene).image]
}

#[test]
fn samples_lie_on_a_regular_grid() {
    // The pixel spans −1 to 1, and the wall covers it up to x = 0.2.
    let edge = "image.width=1 image.height=1 camera.position=0,0,1 camera.fov=90 objects.0.translate=-3.8,0,0";
    for (side, expected) in [(1, 1.0), (2, 0.5), (3, 2.0 / 3.0), (4, 0.5), (5, 0.6)] {
        for image in by_each(&format!("{edge} image.samples={side}")) {
            approx::assert_abs_diff_eq!(image.pixels[0][..], [expected; 4][..], epsilon = 1e-6);
        }
    }
    // `supersample` jitters within each of those samples' cells: here 48 columns in all.
    let [jittered, ..] = by_each(&format!("{edge} image.samples=4 raytrace.supersample=12"));
    approx::assert_abs_diff_eq!(jittered.pixels[0][3], 0.6, epsilon = 0.005);
}

#[test]
fn an_orthographic_camera_shows_the_same_at_any_distance() {
    // A pixel is 1 wide, and the wall covers x from −1 to 3 and y from 0 to 4.
    let view = "image.width=12 image.height=10 camera.orthographic_height=10 objects.0.scale=2 \
        objects.0.translate=1,2,0";
    let is_covered =
        |pixel: usize| (5..9).contains(&(pixel % 12)) && (1..5).contains(&(pixel / 12));
    for distance in [1, 50] {
        for image in by_each(&format!("{view} camera.position=0,0,{distance}")) {
            assert!(image.pixels.iter().map(|pixel| pixel[0] == 1.0).eq((0..120).map(is_covered)));
        }
    }
}
