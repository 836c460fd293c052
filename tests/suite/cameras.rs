//! Cameras, checked on the pictures that they give.

use approx::assert_relative_eq;
use lightlab::backend::Backend;

use crate::support::{Folder, WALL, assert_agrees, centre, scene, wall};

on_every_backend!(
    fn an_orthographic_camera_shows_the_same_size_at_any_distance(backend: &Backend) {
        for distance in [1, 50] {
            // A pixel is one unit wide, and the wall nine.
            let settings = format!(
                "camera.orthographic_height=33 camera.position=0,0,{distance} objects.0.scale=4.5"
            );
            let image = backend.render(&scene(WALL, &settings)).unwrap();
            assert_eq!(image.pixels.iter().filter(|pixel| pixel[3] == 1.0).count(), 81);
        }
    }

    fn orthographic_fog_follows_the_depth(backend: &Backend) {
        let fog = "camera.orthographic_height=4 materials.wall.unlit=true fog.color=0,0,0 fog.density=0.2";
        for distance in ["fragment", "vertex", "planar"] {
            let shown = wall(backend, &format!("{fog} technique.fog_distance={distance}"));
            assert_relative_eq!(shown, (-1f32).exp(), max_relative = 1e-5);
        }
    }

    fn orthographic_planes_cut_a_tilted_wall(backend: &Backend) {
        // The depth is 5 + y, so the planes leave y from −2.5 to 1.5: four rows.
        let tilted = "camera.orthographic_height=33 objects.0.rotate=45,0,0 objects.0.scale=40 camera.near=2.5 camera.far=6.5";
        let image = backend.render(&scene(WALL, tilted)).unwrap();
        let rows: Vec<_> = (0..33).filter(|&y| image.pixel(16, y)[3] == 1.0).collect();
        assert_eq!(rows, [15, 16, 17, 18]);
    }
);

on_cpu_and_gpu!(
    fn orthographic_frames_agree(backend: &Backend) {
        for (name, more) in [
            ("panes", "6"),
            ("shadows", "7 technique.shadow_size=128"),
            ("toon", "5 technique.outline=shell"),
            ("gallery", "0.02"),
        ] {
            assert_agrees(
                backend,
                &scene(
                    name,
                    &format!("image.width=120 image.height=90 camera.orthographic_height={more}"),
                ),
            );
        }
    }
);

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
