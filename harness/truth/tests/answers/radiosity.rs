//! Radiosity against the answers that are known in closed form.

use std::f64::consts::PI;

use lighting_core::pipeline::image::Image;
use lightlab_truth::ProgressMode;
use lightlab_truth::radiosity::Solution;

use crate::support::{WALL, centre, rasterised, scene};

fn solved(text: &str, settings: &str) -> Solution {
    Solution::new(&scene(text, settings), &ProgressMode::hidden()).unwrap()
}

pub fn drawn(text: &str, settings: &str) -> Image {
    solved(text, settings).image(&ProgressMode::hidden())
}

/// Asserts that each value is within a fraction of its exact one. `--nocapture` shows the worst.
#[track_caller]
fn assert_within(fraction: f64, what: &str, pairs: impl IntoIterator<Item = (f64, f64)>) {
    let errors = pairs.into_iter().map(|(actual, exact)| (actual / exact - 1.0).abs());
    let worst = errors.max_by(f64::total_cmp).unwrap();
    println!("{what}: {:.2}%", 100.0 * worst);
    assert!(worst <= fraction, "{what} is off by {worst}");
}

fn against(image: &Image, exact: [f64; 4]) -> impl Iterator<Item = (f64, f64)> {
    image.pixels.iter().flat_map(move |pixel| pixel.map(f64::from).into_iter().zip(exact))
}

/// A unit square on the floor, and one a unit above it.
const SQUARES: &str = "
    radiosity = { patch_size = 0.05 }
    objects = [
        { shape = 'plane', scale = 0.5 },
        { shape = 'plane', scale = 0.5, rotate = [180, 0, 0], translate = [0, 1, 0] },
    ]
";

#[test]
fn form_factors_between_unit_squares_are_within_one_percent() {
    let parallel = solved(SQUARES, "");
    let perpendicular = solved(SQUARES, "objects.1.rotate=90,0,0 objects.1.translate=0,0.5,-0.5");
    for (solution, exact) in [(&parallel, 0.19982), (&perpendicular, 0.20004)] {
        let both_ways = [solution.form_factor(0, 1), solution.form_factor(1, 0)];
        assert_within(0.01, "a form factor", both_ways.map(|actual| (actual, exact)));
    }
    assert_eq!(parallel.form_factor(0, 0), 0.0);
    assert_eq!(solved(SQUARES, "objects.1.rotate=0,0,0").form_factor(0, 1), 0.0);
}

#[test]
fn form_factors_are_reciprocal_between_unlike_surfaces_with_a_blocker_between() {
    let solution = solved(
        SQUARES,
        "objects.1.scale=1,1,0.75 objects.1.rotate=150,20,0 objects.1.translate=0.3,1,-0.4
         objects.2.shape=box objects.2.scale=0.1 objects.2.translate=0,0.5,0",
    );
    let (up, down) = (solution.form_factor(0, 1), solution.form_factor(1, 0));
    assert!(up > 0.2);
    assert_within(0.01, "reciprocity", [(1.0 * up, 3.0 * down)]);
}

/// The inside of a box, seen from near a corner.
const CLOSED: &str = "
    image = { width = 48, height = 36 }
    camera = { position = [0.8, 0.5, 0.9], target = [-1, -0.6, -1], fov = 80 }
    materials.wall = { emissive = [1, 0.5, 0.01], diffuse = [0.5, 0.2, 0.8], double_sided = true }
    objects = [{ shape = 'box', material = 'wall' }]
";

#[test]
fn a_closed_room_glows_at_emission_over_absorption_within_two_percent() {
    let furnished = "materials.block.emissive=1,0.5,0.01 materials.block.diffuse=0.5,0.2,0.8
        objects.1.shape=box objects.1.material=block objects.1.scale=0.3 objects.1.rotate=0,25,0
        objects.1.translate=-0.3,-0.7,-0.2";
    for settings in ["", furnished] {
        let solution = solved(CLOSED, settings);
        assert!(solution.residual <= 0.001);
        let image = solution.image(&ProgressMode::hidden());
        assert_within(0.02, "the closed room", against(&image, [2.0, 0.625, 0.05, 1.0]));
    }
}

#[test]
fn solving_stops_at_the_residual_that_was_asked_for() {
    let coarse = "radiosity.patch_size=0.5 radiosity.hemicube=8";
    let [early, late] = [0.1, 1e-5]
        .map(|residual| solved(CLOSED, &format!("{coarse} radiosity.residual={residual}")));
    assert!((0.03..=0.1).contains(&early.residual) && late.residual <= 1e-5);
    let lossless = scene(CLOSED, &format!("{coarse} materials.wall.diffuse=1,1,1"));
    let refusal = Solution::new(&lossless, &ProgressMode::hidden()).err().unwrap().to_string();
    assert!(refusal.contains("does not converge") && refusal.contains("diffuse"), "{refusal}");
}

/// A black lamp over a floor, which the camera sees from just below the lamp.
const LAMP: &str = "
    image = { width = 41, height = 41 }
    camera = { position = [0, 0.5, 0], target = [0, 0, 0], up = [0, 0, -1], fov = 150 }
    materials.floor = { diffuse = [0.5, 0.5, 0.5] }
    materials.lamp = { emissive = [10, 10, 10], diffuse = [0, 0, 0] }
    objects = [
        { shape = 'plane', material = 'floor', scale = 2 },
        { shape = 'plane', material = 'lamp', scale = 0.5, rotate = [180, 0, 0], translate = [0, 1, 0] },
    ]
";

/// From a point to a parallel rectangle that has a corner over it, with sides in units of its height.
fn to_corner(a: f64, b: f64) -> f64 {
    let part = |a: f64, b: f64| a / a.hypot(1.0) * (b / a.hypot(1.0)).atan();
    (part(a, b) + part(b, a)) / (2.0 * PI)
}

#[test]
fn a_floor_under_a_square_lamp_is_within_five_percent_of_the_closed_form() {
    let from_behind = "materials.lamp.double_sided=true objects.1.rotate=0,0,0
        materials.floor.double_sided=true objects.0.rotate=180,0,0";
    for (half, settings) in
        [(0.5, ""), (0.02, ""), (2.0, ""), (0.5, "objects.0.scale=100"), (0.5, from_behind)]
    {
        let image = drawn(LAMP, &format!("objects.1.scale={half} {settings}"));
        let pair = |(index, pixel): (usize, &[f32; 4])| {
            let on_floor =
                |cell: usize| (cell as f64 - 20.0) / 20.5 * 0.5 * 75f64.to_radians().tan();
            let (x, z) = (on_floor(index % 41), on_floor(index / 41));
            let spans =
                [x, -x].into_iter().flat_map(|x| [z, -z].map(|z| to_corner(half + x, half + z)));
            (f64::from(pixel[0]), 10.0 * 0.5 * spans.sum::<f64>())
        };
        assert_within(0.05, "the floor", image.pixels.iter().enumerate().map(pair));
    }
    let facing_away = drawn(LAMP, "objects.1.rotate=0,0,0 radiosity.patch_size=1");
    assert_eq!(centre(&facing_away), [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn the_scenes_lights_are_sources_as_they_are_for_the_reference() {
    let lights = "radiosity.patch_size=2 lights.0.kind=spot lights.0.position=1,0,2 lights.0.direction=-1,0,-2
        lights.0.attenuation=1,0.2,0.1 lights.1.kind=directional lights.1.direction=1,1,-1";
    let expected = rasterised(&scene(WALL, lights));
    assert!(drawn(WALL, lights).errors(&expected).all(|error| error < 1e-6));
}

#[test]
fn a_point_light_in_a_sphere_bounces_as_in_an_integrating_sphere() {
    // Direct light of 1 everywhere, so B = ρ/(1 − ρ).
    let sphere =
        "objects.0.shape=sphere objects.0.segments=48 camera.position=0,0,0.5 lights.0.kind=point
        materials.wall.emissive=0,0,0 radiosity.patch_size=1 radiosity.hemicube=16";
    assert_within(0.02, "the sphere", against(&drawn(CLOSED, sphere), [1.0, 0.25, 4.0, 1.0]));
}

#[test]
fn the_rooms_walls_bleed_their_colours_into_the_white_ceiling() {
    let image = drawn("room", "image.width=64 image.height=48 radiosity.patch_size=0.2");
    let redness = |x| image.pixel(x, 6)[0] / image.pixel(x, 6)[1];
    assert!(redness(18) > 1.4 * redness(45), "{} and {}", redness(18), redness(45));
}

#[test]
fn the_picture_depends_on_the_seed_and_not_on_the_threads() {
    let draw = |threads, seed| {
        let settings = format!(
            "image.width=24 image.height=18 radiosity.patch_size=0.5 radiosity.hemicube=8 radiosity.seed={seed}"
        );
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| drawn("room", &settings))
    };
    assert!(draw(1, 0) == draw(3, 0) && draw(3, 0) != draw(3, 1));
}
