//! Light culling skips lights, and changes no pixel.

use fastrand::Rng;
use glam::DVec3;
use lighting_core::num::Vector;
use lighting_core::pipeline::plan::Plan;
use lighting_core::pipeline::setup::Setup;
use lighting_core::scene::{Light, Scene};
use lighting_core::technique::{LightCulling, LightKind, RangeEdge};

use crate::support::{Folder, WALL, scene, wall};

const TWO_LAMPS: &str = "lights.0.kind=point lights.0.position=0,0,1 lights.0.range=1.5 lights.0.color=0.25,0,0 \
    lights.1.kind=point lights.1.position=0,0,2 lights.1.range=1.5";

/// The lamps' scene under lights of all sizes: behind the camera, around it, and beyond the far plane.
fn strewn(count: usize, settings: &str) -> Scene {
    let mut scene = scene("lamps", &format!("image.width=150 image.height=100 {settings}"));
    let mut random = Rng::with_seed(count as u64);
    scene.lights.extend((0..count).map(|index| {
        let (mut light, at) = (Light::default(), DVec3::from([(); 3].map(|()| random.f64())));
        light.position = (at - DVec3::new(0.5, 0.1, 0.5)) * DVec3::new(20.0, 4.0, 24.0);
        (light.color, light.range) = (at * 0.1, Some(0.3 + 12.0 * random.f64().powi(8)));
        light.kind = if index % 5 == 0 { LightKind::Spot } else { LightKind::Point };
        light.range_edge = if index % 3 == 0 { RangeEdge::Smooth } else { RangeEdge::Hard };
        light
    }));
    scene
}

on_every_backend!(
    fn only_the_lamp_in_range_lights_the_wall(backend: &Backend) {
        for culling in ["none", "objects", "clustered"] {
            let shown = wall(backend, &format!("{TWO_LAMPS} technique.light_culling={culling}"));
            assert!((shown - 0.25).abs() < 1e-6, "{culling}: {shown}");
        }
    }
);

on_cpu_and_gpu!(
    fn culling_gives_the_picture_of_none(backend: &Backend) {
        use LightCulling::{Clustered, Objects};
        for (count, settings, cullings) in [
            (300, "", &[Objects, Clustered][..]),
            (
                300,
                "camera.position=0.3,0.4,3 camera.fov=120 camera.near=0.01 camera.far=9 technique.space=eye",
                &[Clustered],
            ),
            (300, "camera.orthographic_height=8 camera.near=7", &[Objects, Clustered]),
            (
                30,
                "technique.light_culling=none technique.shading=vertex objects.0.scale=1,0.4,2 technique.space=object",
                &[Objects],
            ),
        ] {
            let mut scene = strewn(count, settings);
            scene.technique.light_culling = LightCulling::None;
            let expected = backend.render(&scene).unwrap();
            for &culling in cullings {
                scene.technique.light_culling = culling;
                let worst = expected.errors(&backend.render(&scene).unwrap()).fold(0.0, f32::max);
                // The dimmest light is far brighter. A GPU may round differently in another loop.
                let allowed = if matches!(backend, Backend::Cpu(_)) { 0.0 } else { 1e-5 };
                assert!(worst <= allowed, "{culling:?} {settings}: {worst}");
            }
        }
    }
);

#[test]
fn a_list_holds_the_lights_that_reach_it_and_no_others() {
    let setup = |more: &str| {
        Setup::new(&Plan::new(&scene(WALL, &format!("{TWO_LAMPS} technique.light_culling={more}"))))
    };
    let objects = setup("objects");
    assert_eq!(objects.light_lists.list(objects.camera.draws[0].light_list), [0]);
    // The base pass, and one light's.
    assert_eq!(setup("objects technique.passes=per-light").camera.draws.len(), 2);

    let lists = setup("clustered").light_lists;
    let at = |point| lists.list(lists.grid.unwrap().cluster(Vector(point)) as usize);
    assert_eq!(at([0.0, 0.0, 0.0]), [0]);
    assert_eq!(at([0.0, 0.0, 1.5]), [0, 1]);
    assert_eq!(at([0.0, 0.0, 3.0]), [1]);
    assert!(at([1.8, 0.0, 0.0]).is_empty());
}

#[test]
fn lights_that_reach_everything_make_the_grid_coarser() {
    let mut scene = strewn(4000, "");
    scene.lights[1..].iter_mut().for_each(|light| light.range = Some(100.0));
    let lists = Setup::new(&Plan::new(&scene)).light_lists;
    assert!(lists.entries.len() <= 1 << 22 && lists.list(0).len() == 4020);
}

#[test]
fn culling_that_cannot_work_says_why() {
    let folder = Folder::new();
    folder
        .run("render gallery --set technique.light_culling=objects -o a.png")
        .expect(0, &["no effect", "`range`"]);
    for (setting, reason) in [
        ("shading=vertex", "its cluster"),
        ("passes=per-light", "one light"),
        ("space=object", "one grid"),
    ] {
        folder
            .run(&format!("render lamps --set technique.{setting} -o a.png"))
            .expect(2, &["light_culling", reason]);
    }
}
