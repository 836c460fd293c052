//! Property tests: laws that must hold on random scenes, whatever the formulas are.

use cpu_impl::SimdLevel;
use glam::DVec3;
use lighting_core::formulas::composite::over;
use lighting_core::formulas::registry::Formula;
use lighting_core::num::Interval;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Space};
use lightlab::backend::Backend;
use proptest::prelude::*;

use crate::random_scenes::{rigid_motion, scenes};
use crate::support::{assert_shows, for_all, scene};

on_cpu_and_gpu!(
    fn random_scenes_agree_with_the_reference(backend: &Backend) {
        for_all(backend, [scenes(true), scenes(true), scenes(true)], |scenes| {
            scenes.iter().for_each(|scene| crate::support::assert_agrees(backend, scene));
        });
    }
);

on_every_backend!(
    fn lights_add(backend: &Backend) {
        for_all(backend, scenes(true), |mut scene| {
            (scene.fog, scene.ambient) = (None, DVec3::ZERO);
            scene.materials.iter_mut().for_each(|material| material.emissive = DVec3::ZERO);
            let (first, second) = scene.lights.split_at(scene.lights.len() / 2);
            let [a, b] = [first, second].map(|lights| {
                let mut part = scene.clone();
                part.lights = lights.to_vec();
                backend.render(&part).unwrap()
            });
            let sum = a
                .pixels
                .iter()
                .zip(&b.pixels)
                .map(|(a, b)| [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3]]);
            assert_shows(backend, &scene, &Image { pixels: sum.collect(), ..a });
        });
    }

    fn a_rigid_motion_changes_nothing(backend: &Backend) {
        for_all(backend, (scenes(true), rigid_motion(3.0)), |(scene, motion)| {
            let mut moved = scene.clone();
            let camera = &mut moved.camera;
            (camera.position, camera.target) =
                (motion.transform_point3(camera.position), motion.transform_point3(camera.target));
            camera.up = motion.transform_vector3(camera.up);
            for light in &mut moved.lights {
                (light.position, light.direction) = (
                    motion.transform_point3(light.position),
                    motion.transform_vector3(light.direction),
                );
            }
            moved
                .objects
                .iter_mut()
                .for_each(|object| object.transform = motion * object.transform);
            assert_shows(backend, &scene, &backend.render(&moved).unwrap());
        });
    }

    fn the_three_spaces_agree_without_stretching(backend: &Backend) {
        for_all(backend, scenes(false), |scene| {
            for &space in Space::ALL.iter().filter(|&&space| space != scene.technique.space) {
                let mut other = scene.clone();
                other.technique.space = space;
                assert_shows(backend, &scene, &backend.render(&other).unwrap());
            }
        });
    }

    fn over_is_associative(backend: &Backend) {
        let color = || {
            (prop::array::uniform3(0.0..=1.0f32), 0.0..=1.0f32)
                .prop_map(|([r, g, b], a)| [r * a, g * a, b * a, a])
        };
        for_all(backend, prop::collection::vec([color(), color(), color()], 200), |triples| {
            let layer =
                |index: usize| triples.iter().map(|triple| triple[index]).collect::<Vec<_>>();
            let blend = |a: Vec<[f32; 4]>, b: Vec<[f32; 4]>| {
                let inputs: Vec<f32> =
                    a.into_iter().zip(b).flat_map(|(a, b)| [a, b]).flatten().collect();
                backend.evaluate(Formula::Over, &inputs).unwrap()
            };
            let (left, right) = (
                blend(blend(layer(0), layer(1)), layer(2)),
                blend(layer(0), blend(layer(1), layer(2))),
            );
            for ((triple, left), right) in triples.iter().zip(left).zip(right) {
                let [a, b, c] =
                    triple.map(|color| color.map(|value| Interval::around(value.into())));
                let (of_left, of_right) = (over(over(a, b), c), over(a, over(b, c)));
                for channel in 0..4 {
                    let rounding = [of_left, of_right]
                        .map(|bounds| bounds[channel].high() - bounds[channel].low());
                    approx::assert_abs_diff_eq!(
                        left[channel],
                        right[channel],
                        epsilon = (rounding[0] + rounding[1]) as f32
                    );
                }
            }
        });
    }

    fn light_and_visibility_only_fall_with_distance(backend: &Backend) {
        let falling: [(Formula, &[f32]); 4] = [
            (Formula::Attenuation, &[0.5, 0.1, 0.02]),
            (Formula::FogExponential, &[0.05]),
            (Formula::FogExponentialSquared, &[0.05]),
            (Formula::FogLinear, &[3.0, 30.0]),
        ];
        for (formula, rest) in falling {
            let inputs: Vec<f32> =
                (0..100).flat_map(|distance| [&[distance as f32], rest].concat()).collect();
            let values = backend.evaluate(formula, &inputs).unwrap();
            assert!(
                values.is_sorted_by(|near, far| near[0] >= far[0])
                    && values[99][0] < values[0][0] / 100.0,
                "{formula:?}"
            );
        }
    }
);

#[test]
fn any_thread_count_gives_the_same_image() {
    let pools = [1, 2, 3, 8]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let same_on_all = |scene: Scene| {
        let images = pools
            .each_ref()
            .map(|pool| pool.install(|| Backend::Cpu(SimdLevel::best()).render(&scene).unwrap()));
        assert!(images.iter().all(|image| *image == images[0]));
    };
    for_all(&Backend::cpu(), scenes(true), same_on_all);
    // Enough triangles to be binned in different batches, and two objects at equal depth.
    same_on_all(scene(
        "gallery",
        "objects.0.segments=300 objects.5.shape=plane objects.5.segments=32 objects.5.scale=5",
    ));
}
