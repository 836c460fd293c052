//! `image.samples`: a pixel is the mean of a regular grid of samples.

use lightlab::backend::Backend;
use lightlab::parity::samples_behind;

use crate::support::{Folder, WALL, assert_agrees, centre, scene};

/// A pixel is one unit wide, and the wall's edge lies 0.3 into the middle one, from the left.
const EDGE: &str = "camera.orthographic_height=33 objects.0.translate=-4.2,0,0 materials.wall.unlit=true background=0,0,0.5";

on_every_backend!(
    fn a_pixel_on_an_edge_counts_the_samples_inside_it(backend: &Backend) {
        for (samples, covered) in [(1, 0.0), (2, 0.5), (3, 1.0 / 3.0), (4, 0.25)] {
            for (more, opacity) in [("", 1.0), ("materials.wall.opacity=0.5", 0.5)] {
                let image = backend
                    .render(&scene(WALL, &format!("{EDGE} image.samples={samples} {more}")))
                    .unwrap();
                let alpha = covered * opacity;
                assert_eq!((image.width, image.height), (33, 33));
                let expected = [alpha, alpha, 0.5 + alpha / 2.0, alpha];
                approx::assert_abs_diff_eq!(centre(&image)[..], expected[..], epsilon = 1e-3);
            }
        }
    }
);

on_cpu_and_gpu!(
    fn outlines_and_blending_agree_when_supersampled(backend: &Backend) {
        for name in ["toon", "panes"] {
            assert_agrees(backend, &scene(name, "image.width=61 image.height=47 image.samples=3"));
        }
    }
);

#[test]
fn parity_rejects_a_pixel_that_is_not_the_mean_of_its_samples() {
    let (backend, scene) = (Backend::cpu(), scene(WALL, &format!("{EDGE} image.samples=2")));
    let mut frame = backend.render(&scene).unwrap();
    frame.pixels[16 * 33 + 16][1] += 1e-4;
    let samples = samples_behind(&backend, &scene, &frame).unwrap();
    assert_eq!(samples.pixels.iter().filter(|sample| sample[0].is_nan()).count(), 4);
}

#[test]
fn too_many_samples_are_refused() {
    let folder = Folder::new();
    folder
        .run("render gallery --set image.samples=16 -o a.png")
        .expect(2, &["image.samples", "8192"]);
    folder
        .run("render toon --set image.samples=4 --set outline.width=20 -o a.png")
        .expect(2, &["outline.width"]);
}
