//! Whole frames against the reference, where rasterisers tend to break.

use lighting_core::scene::limits;
use lighting_core::technique::Technique;
use lightlab::parity::Subject;
use lightlab_truth::legal::Expected;

use crate::support::{WALL, assert_agrees, centre, scene, wall};

const SMALL: &str = "image.width=96 image.height=72";

on_cpu_and_gpu!(
    fn every_built_in_scene_agrees_under_every_technique(backend: &Backend) {
        let small: Vec<_> = SMALL.split(' ').map(String::from).collect();
        Subject::built_in(true, &small)
            .unwrap()
            .iter()
            .for_each(|subject| assert_agrees(backend, &subject.scene));
    }

    fn a_huge_floor_is_clipped_to_the_near_and_far_planes(backend: &Backend) {
        let floor = "objects.0.rotate=0,20,0 objects.0.scale=300 camera.position=0,1,5 camera.far=40 camera.near=2.5";
        let scene =
            scene(WALL, &format!("{SMALL} {floor} lights.0.kind=point lights.0.position=0,1,0"));
        if !backend.device().contains("SwiftShader") {
            return assert_agrees(backend, &scene);
        }
        // A known fault: it misplaces attributes on a large triangle that reaches behind the camera.
        let counts = Expected::new(&scene)
            .unwrap()
            .compare(&backend.render(&scene).unwrap(), backend.raster_precision().unwrap())
            .counts;
        assert!(
            counts.shading_faults > 0 && counts.coverage_faults == 0,
            "no longer a known fault: {counts:?}"
        );
    }

    fn equal_edges_that_f32_cannot_hold_are_still_judged(backend: &Backend) {
        let cone = "lights.1.inner_angle=21.3 lights.1.outer_angle=21.3 technique.shading=vertex";
        assert_agrees(
            backend,
            &scene("gallery", &format!("{SMALL} {cone} fog.mode=linear fog.start=7.1 fog.end=7.1")),
        );
    }

    fn any_image_size_works(backend: &Backend) {
        for (width, height) in
            [(1, 1), (1, 70), (63, 33), (65, 31), (limits::IMAGE_SIDE, 2), (3, 1100)]
        {
            assert_agrees(
                backend,
                &scene(
                    "gallery",
                    &format!("image.width={width} image.height={height} camera.fov=1"),
                ),
            );
        }
    }
);

on_every_backend!(
    fn every_technique_changes_the_picture(backend: &Backend) {
        // The scale is uneven for object space to show, and the shininess a fraction for multiplying.
        let base = format!(
            "{SMALL} fog.density=0.1 technique.table_size=8 materials.red.shininess=2.5 objects.0.scale=1,0.5,1 objects.4.segments=2"
        );
        let plain = backend.render(&scene("gallery", &base)).unwrap();
        let changes = |before: &lighting_core::pipeline::image::Image, settings: &str| {
            let image = backend.render(&scene("gallery", &format!("{base} {settings}"))).unwrap();
            image.errors(before).filter(|&error| error > 0.005).count() > 10
        };
        // The other keys need something to act on, and have their own tests.
        let keys = [
            "shading",
            "space",
            "specular",
            "exponent",
            "viewer",
            "spot",
            "fog_distance",
            "fog_function",
        ];
        for (key, values) in Technique::choices().into_iter().filter(|(key, _)| keys.contains(key))
        {
            for value in &values[1..] {
                assert_eq!(
                    changes(&plain, &format!("technique.{key}={value}")),
                    *value != "eye",
                    "{key}={value}"
                );
            }
        }
        let table =
            backend.render(&scene("gallery", &format!("{base} technique.exponent=table"))).unwrap();
        assert!(changes(&table, "technique.exponent=table technique.table_size=64"));
        assert!(changes(&table, "technique.exponent=table technique.table_bits=2"));
        assert!(changes(&table, "technique.exponent=table-2d technique.table_bits=2"));
    }

    fn a_closed_surface_has_no_cracks(backend: &Backend) {
        // From inside, edges cross pixel centres, the near plane and the guard band.
        for shape in [
            "box objects.0.segments=1",
            "box objects.0.segments=16",
            "sphere objects.0.segments=150",
        ] {
            for camera in [
                "camera.position=0,0,1",
                "camera.position=3.1,-1.7,1.3 camera.fov=140 camera.near=0.0001",
            ] {
                let settings = format!(
                    "image.width=192 image.height=128 materials.wall.double_sided=true objects.0.shape={shape} {camera}"
                );
                let image = backend.render(&scene(WALL, &settings)).unwrap();
                assert!(image.pixels.iter().all(|pixel| pixel[3] == 1.0), "{settings}");
            }
        }
    }

    fn a_shared_edge_through_pixel_centres_is_drawn_once(backend: &Backend) {
        // A square 8 pixels wide, whose sides and diagonal all run through pixel centres.
        let settings = "image.width=16 image.height=16 camera.fov=90 camera.position=0,0,8 objects.0.translate=0.5,0.5,0";
        let image = backend.render(&scene(WALL, settings)).unwrap();
        let covered = image.pixels.iter().filter(|pixel| pixel[3] == 1.0).count();
        // The reference does not snap, so rounding decides its sides. Its diagonal must still have
        // no gap.
        let allowed = if matches!(backend, Backend::Reference) { 49..=81 } else { 64..=64 };
        assert!(allowed.contains(&covered), "{covered}");
        assert!((0..7).all(|step| image.pixel(5 + step, 4 + step)[3] == 1.0
            && image.pixel(5 + step, 10 - step)[3] == 1.0));
    }

    fn an_empty_scene_is_its_background(backend: &Backend) {
        for technique in ["shading=fragment", "shading=mixed", "space=object", "exponent=table"] {
            let image = backend
                .render(&scene(
                    "background = [0.5, 2, 0]",
                    &format!("{SMALL} technique.{technique}"),
                ))
                .unwrap();
            assert!(image.pixels.iter().all(|&pixel| pixel == [0.5, 2.0, 0.0, 0.0]));
        }
    }

    fn at_equal_depth_the_first_object_wins(backend: &Backend) {
        let second = "materials.red.emissive=1,0,0 objects.1.shape=plane objects.1.material=red objects.1.rotate=90,0,0 objects.1.scale=4";
        assert_eq!(wall(backend, &format!("materials.wall.emissive=0.5,0,0 {second}")), 0.5);
    }

    fn every_light_counts_up_to_the_limit(backend: &Backend) {
        for (count, technique) in [
            (limits::MIXED_LIGHTS, "shading=mixed"),
            (257, "space=object"),
            (limits::LIGHTS, "exponent=multiply"),
        ] {
            let mut scene = scene(
                WALL,
                &format!(
                    "image.width=3 image.height=3 lights.0.kind=directional lights.0.direction=0,0,-1 technique.{technique}"
                ),
            );
            scene.lights.resize(count, scene.lights[0].clone());
            scene.objects.push(scene.objects[0].clone());
            // Less than half of one light.
            approx::assert_abs_diff_eq!(
                centre(&backend.render(&scene).unwrap())[0],
                count as f32,
                epsilon = 0.01
            );
        }
    }

    fn a_second_frame_is_the_same_as_the_first(backend: &Backend) {
        let mut frames = backend.load(&scene("colonnade", SMALL)).unwrap();
        let [first, second] =
            [(); 2].map(|()| frames.run().and_then(|_| frames.picture()).unwrap());
        assert_eq!(first, second);
    }
);

#[test]
fn parity_covers_every_value_of_every_technique() {
    let changes: String = Subject::built_in(true, &[])
        .unwrap()
        .iter()
        .map(|subject| format!(" {} ", subject.changes))
        .collect();
    for (key, values) in Technique::choices() {
        values[1..].iter().for_each(|value| {
            assert!(changes.contains(&format!(" {key}={value} ")), "{key}={value}")
        });
    }
}
