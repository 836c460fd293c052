//! Whole scenes for proptest: any technique, light and fog, with objects that cross each other, the
//! picture's border and the near and far planes.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};
use lighting_core::scene::{Fog, Light, Material, Object, Scene};
use lighting_core::technique::{Choice, Specular, Technique};
use lightlab_assets::scenes::Shape;
use proptest::prelude::*;

fn choice<T: Choice + std::fmt::Debug>() -> impl Strategy<Value = T> {
    prop::sample::select(T::ALL)
}

fn vector(low: f64, high: f64) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(low..high).prop_map(DVec3::from)
}

pub fn rigid_motion(reach: f64) -> impl Strategy<Value = DAffine3> {
    (vector(-3.0, 3.0), vector(-reach, reach)).prop_map(|(turn, shift)| {
        DAffine3::from_rotation_translation(DQuat::from_scaled_axis(turn), shift)
    })
}

fn technique() -> impl Strategy<Value = Technique> {
    // These two lobes go with every other choice.
    let lobe = prop::sample::select(&[Specular::Blinn, Specular::Phong]);
    let choices = (choice(), choice(), lobe, choice(), choice(), choice(), choice(), choice());
    (choices, 2..100u32, prop_oneof![Just(32), 6..=16u32]).prop_map(|(choices, size, bits)| {
        let mut t = Technique::default();
        (
            t.shading,
            t.space,
            t.specular,
            t.exponent,
            t.viewer,
            t.spot,
            t.fog_distance,
            t.fog_function,
        ) = choices;
        (t.table_size, t.table_bits) = (size, bits);
        t
    })
}

fn light() -> impl Strategy<Value = Light> {
    let cone = (10.0..80.0, prop_oneof![Just(1.0), 0.0..0.9]);
    (choice(), vector(0.1, 1.0), vector(-5.0, 5.0), vector(-1.0, 1.0), vector(0.0, 1.0), cone)
        .prop_map(|(kind, color, position, aim, falloff, (outer, inner))| {
            let mut light = Light::default();
            (light.kind, light.color, light.position, light.direction) =
                (kind, color, position, aim - position + DVec3::splat(1e-3));
            light.attenuation = falloff * DVec3::new(1.0, 0.2, 0.05) + DVec3::X * 0.2;
            (light.inner_angle, light.outer_angle) = (inner * outer, outer);
            light
        })
}

fn material() -> impl Strategy<Value = Material> {
    (prop::array::uniform4(vector(0.0, 1.0)), 1.0..14.0f64, any::<bool>()).prop_map(
        |(colors, root, double_sided)| {
            let mut material = Material::default();
            [material.emissive, material.ambient, material.diffuse, material.specular] = colors;
            material.emissive *= 0.1;
            (material.shininess, material.double_sided) = (root * root, double_sided);
            material
        },
    )
}

fn fog() -> impl Strategy<Value = Fog> {
    (choice(), vector(0.0, 1.0), 0.01..0.3, any::<bool>(), 0.0..5.0, 1.0..10.0).prop_map(
        |(mode, color, density, base_two, start, width)| {
            let mut fog = Fog::default();
            (fog.mode, fog.color, fog.density, fog.base_two, fog.start, fog.end) =
                (mode, color, density, base_two, start, start + width);
            fog
        },
    )
}

/// Objects are stretched only if `stretch` is true, and may always be mirrored.
pub fn scenes(stretch: bool) -> impl Strategy<Value = Scene> {
    let object = (
        choice::<Shape>(),
        3..14u32,
        material(),
        rigid_motion(1.5),
        vector(0.4, 2.5),
        any::<bool>(),
    );
    let camera = (vector(-2.0, 2.0), 30.0..100.0, 0.2..3.0, 3.0..9.0);
    let parts = (
        prop::collection::vec(object, 1..4),
        prop::collection::vec(light(), 0..5),
        prop::option::of(fog()),
    );
    (parts, technique(), camera, (20..150u32, 20..80u32)).prop_map(
        move |((objects, lights, fog), technique, (offset, fov, near, depth), size)| {
            let mut scene = Scene::default();
            ((scene.width, scene.height), scene.lights, scene.fog, scene.technique) =
                (size, lights, fog, technique);
            scene.camera.position = DVec3::Z * 4.0 + offset;
            (scene.camera.fov, scene.camera.near, scene.camera.far) = (fov, near, near + depth);
            for (index, (shape, segments, material, motion, scale, mirrored)) in
                objects.into_iter().enumerate()
            {
                let scale = if stretch { scale } else { DVec3::splat(scale.x) }
                    * if mirrored { -1.0 } else { 1.0 };
                scene.meshes.push(Arc::new(shape.mesh(segments).unwrap()));
                scene.materials.push(material);
                scene.objects.push(Object::new(index, index, motion * DAffine3::from_scale(scale)));
            }
            scene
        },
    )
}
