//! Toon ramps and outlines, each against a value worked out by hand.

use approx::assert_abs_diff_eq;

use crate::support::{WALL, scene, wall};

/// A white ball of radius 1, seen from so far that it is a disc 20 pixels in radius.
const BALL: &str = "image.width=65 image.height=65 camera.position=0,0,50 camera.fov=3.723 camera.near=10 \
    objects.0.shape=sphere objects.0.segments=96 objects.0.scale=1 materials.wall.emissive=1,1,1";

on_every_backend!(
    fn toon_ramps_step_the_diffuse_term_and_the_highlight(backend: &Backend) {
        // N·L = 0.8 is 1.6 steps. N·H squared is 0.9, and to the sixteenth 0.43047.
        let light =
            "lights.0.kind=directional lights.0.direction=-3,0,-4 toon.steps=2 toon.softness=0.4";
        let highlight = "materials.wall.diffuse=0,0,0 materials.wall.specular=1,1,1 materials.wall.shininess=16";
        for (ramp, diffuse, specular) in
            [("hard", 1.0, 0.0), ("filtered", 0.875, 0.32617), ("2d", 0.875, 0.32617)]
        {
            let settings = format!("{light} technique.toon={ramp} technique.table_size=1024");
            assert_abs_diff_eq!(wall(backend, &settings), diffuse, epsilon = 1e-4);
            assert_abs_diff_eq!(
                wall(backend, &format!("{settings} {highlight}")),
                specular,
                epsilon = 1e-3
            );
        }
    }

    fn each_outline_lies_where_it_should(backend: &Backend) {
        // N·V = 0.55 at 16.5 pixels from the centre. A shell lies outside, an image's line inside.
        for (kind, white, black) in
            [("none", 20, 0), ("normal", 17, 3), ("shell", 20, 4), ("image", 16, 4)]
        {
            let outline = "outline.cosine=0.55 outline.width=4 outline.bend=0.1";
            let settings =
                format!("{BALL} {outline} technique.outline={kind} camera.target=0.025,0,0");
            let image = backend.render(&scene(WALL, &settings)).unwrap();
            let row: Vec<_> = (32..65).map(|x| image.pixel(x, 32)).collect();
            let count =
                |red: f32| row.iter().filter(|pixel| pixel[3] == 1.0 && pixel[0] == red).count();
            assert_eq!((count(1.0), count(0.0)), (white, black), "{kind}");
        }
    }

    fn a_tilted_plane_has_no_outline_even_at_the_border(backend: &Backend) {
        let plane = "objects.0.rotate=60,20,0 objects.0.scale=30 materials.wall.emissive=1,1,1";
        let image =
            backend.render(&scene(WALL, &format!("{plane} technique.outline=image"))).unwrap();
        assert!(image.pixels.iter().all(|pixel| pixel[0] > 0.99));
    }
);
