//! What is made from a scene at load time: it is shared between renderers, and its total is limited.

use std::sync::Arc;

use gpu_impl::Renderer;
use lighting_core::pipeline::plan::Plan;
use lighting_core::scene::Scene;
use lighting_core::technique::Specular;

use crate::support::{WALL, map, scene};

/// It has a texture, and every kind of derived map and mesh.
fn derived() -> Scene {
    let maps =
        "materials.wall.diffuse_map=builtin:bricks materials.wall.height_map=builtin:bricks-height";
    let sky =
        "environment.map=builtin:sky environment.irradiance=true materials.wall.environment=1,1,1";
    scene(WALL, &format!("{maps} {sky} technique.outline=shell"))
}

fn variant_of(scene: &Scene) -> Scene {
    let mut variant = scene.clone();
    variant.technique.specular = Specular::Phong;
    variant
}

#[test]
fn plans_share_their_derived_maps_and_shells_until_the_source_changes() {
    let scene = derived();
    let mut steeper = scene.clone();
    (steeper.materials[0].bump_height, steeper.outline.width) = (0.5, 9);
    let plans = [&scene, &variant_of(&scene), &steeper].map(Plan::new);
    let [first, variant, steeper] = plans.each_ref().map(|plan| {
        let textures =
            plan.variants[0].maps(&plan.scene).map(|map| Arc::as_ptr(&map.texture).addr());
        textures.chain([Arc::as_ptr(&plan.scene.meshes[1]).addr()]).collect::<Vec<_>>()
    });
    assert_eq!(first, variant);
    // The diffuse map, the normals, the environment, the irradiance and the shell.
    let same: Vec<_> = first.iter().zip(steeper).map(|(&a, b)| a == b).collect();
    assert_eq!(same, [true, false, true, true, false]);
}

#[test]
fn renderers_share_their_uploads_and_free_them_on_the_gpu() {
    let Some(gpu) = crate::common::gpu() else { return };
    let scene = derived();
    let [first, variant, reloaded] =
        [&scene, &variant_of(&scene), &derived()].map(|scene| Renderer::new(&gpu, scene).unwrap());
    assert!(variant.shares_uploads_with(&first) && !reloaded.shares_uploads_with(&first));
    first.draw().unwrap();
    let image = first.image().unwrap();
    drop(first);
    variant.draw().unwrap();
    assert_eq!(variant.image().unwrap(), image);
    drop(variant);
    let texture = &scene.materials[0].maps.diffuse.as_ref().unwrap().texture;
    assert_eq!((Arc::strong_count(texture), Arc::strong_count(&scene.meshes[0])), (1, 1));
}

/// `count` objects, each with a shininess and a bump height of its own.
fn crowd(count: usize, settings: &str) -> Scene {
    let mut scene = scene(WALL, settings);
    let (material, object) = (scene.materials.remove(0), scene.objects.remove(0));
    scene.materials = vec![material; count];
    scene.objects = vec![object; count];
    for (index, (material, object)) in
        scene.materials.iter_mut().zip(&mut scene.objects).enumerate()
    {
        (material.shininess, material.bump_height) = (index as f64, index as f64 / 1e3);
        object.material = index;
    }
    scene
}

#[test]
fn tables_fits_and_maps_that_cannot_all_be_made_are_refused() {
    let refused = |scene: Scene| scene.validate().err().map(|error| error.key);
    for (key, settings, most) in [
        ("table_size", "technique.exponent=table technique.table_size=8192", 8192),
        (
            "table_size",
            "technique.table_size=8192 objects.0.techniques=[{beyond=0,exponent='table'}]",
            8192,
        ),
        ("table_size", "technique.exponent=table-2d", 256),
        ("factored_size", "technique.specular=factored technique.factored_size=257", 31),
        ("normal_mapping", "materials.wall.height_map=builtin:bricks-height", 8192),
    ] {
        let crowd = |count| {
            let mut scene = crowd(count, settings);
            let heights = map(256, &[[0.0; 4]; 256 * 256]).texture;
            let maps = scene.materials.iter_mut().flat_map(|material| &mut material.maps.height);
            maps.for_each(|map| map.texture = heights.clone());
            scene
        };
        assert_eq!(refused(crowd(most)), None, "{settings}");
        assert_eq!(refused(crowd(most + 1)), Some(format!("technique.{key}")), "{settings}");
    }
    assert_eq!(refused(crowd(65_536, "technique.exponent=table")), None);
}

#[test]
fn more_pipelines_than_can_be_compiled_are_refused_on_the_gpu() {
    let Some(gpu) = crate::common::gpu() else { return };
    let admits = |count| gpu.admits(&crowd(count, "technique.constant_exponent=true"));
    assert!(
        admits(2048).is_ok() && admits(2049).unwrap_err().to_string().contains("2049 shininesses")
    );
}

#[test]
fn a_timed_frame_is_the_exact_one_in_halves_on_the_gpu() {
    let Some(gpu) = crate::common::gpu() else { return };
    let lit = "lights.0.shadow=true technique.shadow_size=64";
    for name in ["bricks", "panes"] {
        let at = |[width, height]: [u32; 2]| {
            let scene = scene(name, &format!("{lit} image.width={width} image.height={height}"));
            Renderer::new(&gpu, &scene).unwrap()
        };
        let (exact, mut timed) = (at([96, 72]), at([48, 36]));
        exact.draw().unwrap();
        timed.use_shipped_format().unwrap();
        timed.resize(gpu_impl::Extent::Scaled(2)).unwrap();
        timed.reallocate().unwrap();
        assert_eq!(timed.draw_many(3).unwrap().runs, 3);
        let (exact, timed) = (exact.image().unwrap(), timed.image().unwrap());
        assert_eq!((timed.width, timed.height), (96, 72));
        // A few blends, each rounded to a half.
        let pairs = exact.pixels.as_flattened().iter().zip(timed.pixels.as_flattened());
        let worst = pairs.map(|(a, b)| (a - b).abs() / a.max(1.0)).fold(0.0, f32::max);
        assert!(worst < 4.0 / 1024.0, "{name}: {worst}");
    }
}
