//! Cameras, checked on the pictures that they give.

use approx::assert_relative_eq;
use lightlab::backend::Backend;

use crate::support::{Folder, WALL, centre, scene};

#[test]
fn a_model_of_any_size_or_position_is_framed_and_lit() {
    for (size, position) in [(1.0, 0.0), (1e-4, 0.0), (1e5, 0.0), (0.3, 5e6)] {
        let obj = format!(
            "v {position} 0 0\nv {} 0 0\nv {position} {size} 0\nf 1 2 3\n",
            position + size
        );
        let scene = Folder::new().with("model.obj", obj).load("model.obj").scene;
        assert_relative_eq!(scene.area(), size * size / 2.0, max_relative = 1e-6);
        let image = Backend::cpu().render(&scene).unwrap();
        assert!(
            image.pixels.iter().filter(|pixel| pixel[3] == 1.0 && pixel[0] > 0.3).count()
                > image.pixels.len() / 10
        );
        let border = (0..image.width).flat_map(|x| [(x, 0), (x, image.height - 1)]);
        assert!(border.into_iter().all(|(x, y)| image.pixel(x, y)[3] == 0.0));
    }
}

#[test]
fn a_camera_may_look_straight_down_or_up() {
    for (height, tilt) in [(5, 0), (-5, 180)] {
        let floor = format!(
            "objects.0.rotate={tilt},0,0 objects.0.scale=1 objects.0.translate=0.9,0,-0.9 camera.position=0,{height},0"
        );
        let image = Backend::cpu().render(&scene(WALL, &floor)).unwrap();
        // +X stays on the right. −Z is at the top from above, and at the bottom from below.
        assert_eq!(
            (centre(&image)[3], image.pixel(24, if height > 0 { 8 } else { 24 })[3]),
            (1.0, 1.0)
        );
    }
}
