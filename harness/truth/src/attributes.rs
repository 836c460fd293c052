//! A mesh's vertex attributes, interpolated at a ray's hit.

use glam::{DVec2, DVec3, DVec4};
use lighting_core::num::Vector;
use lighting_core::pipeline::model::Attributes;
use lighting_core::pipeline::sampling;
use lighting_core::scene::{Map, Mesh, Scene};

use crate::geometry::Triangle;

#[inline]
fn blend<T: Copy, U>(
    values: &[T],
    triangle: &Triangle,
    barycentrics: DVec3,
    widen: impl Fn(T) -> U,
) -> U
where
    U: std::ops::Mul<f64, Output = U> + std::ops::Add<Output = U>,
{
    let part =
        |corner: usize| widen(values[triangle.vertices[corner] as usize]) * barycentrics[corner];
    part(0) + part(1) + part(2)
}

#[inline]
pub fn uv(mesh: &Mesh, set: usize, triangle: &Triangle, barycentrics: DVec3) -> [f64; 2] {
    mesh.uvs(set).map_or(DVec2::ZERO, |uvs| blend(uvs, triangle, barycentrics, DVec2::from)).into()
}

#[inline]
fn color(mesh: &Mesh, triangle: &Triangle, barycentrics: DVec3) -> [f64; 4] {
    mesh.colors()
        .map_or(DVec4::ONE, |colors| blend(colors, triangle, barycentrics, DVec4::from))
        .into()
}

/// Interpolates every attribute except the tangent.
#[inline]
pub fn blended(mesh: &Mesh, triangle: &Triangle, barycentrics: DVec3) -> Attributes<f64> {
    Attributes {
        position: Vector(blend(mesh.positions(), triangle, barycentrics, DVec3::from).into()),
        normal: Vector(blend(mesh.normals(), triangle, barycentrics, DVec3::from).into()),
        tangent: [1.0, 0.0, 0.0, 1.0],
        uvs: [uv(mesh, 0, triangle, barycentrics), uv(mesh, 1, triangle, barycentrics)],
        color: color(mesh, triangle, barycentrics),
        occlusion: mesh
            .occlusion()
            .map_or(1.0, |fractions| blend(fractions, triangle, barycentrics, f64::from)),
    }
}

/// A map's value at a point of a triangle, or 1 if there is no map.
pub fn texel(
    mesh: &Mesh,
    map: &Option<Map>,
    triangle: &Triangle,
    barycentrics: DVec3,
    footprint: [DVec3; 2],
) -> DVec4 {
    map.as_ref().map_or(DVec4::ONE, |map| {
        let uv = |barycentrics| uv(mesh, map.uv_set, triangle, barycentrics);
        let level = sampling::level(map, footprint.map(uv));
        sampling::sample(map, sampling::coordinates(map, uv(barycentrics)), level).into()
    })
}

/// The pixel stage's alpha alone, which is cheaper for the many hits that are never shaded.
pub fn alpha(
    scene: &Scene,
    triangle: &Triangle,
    barycentrics: DVec3,
    footprint: [DVec3; 2],
) -> f64 {
    let object = &scene.objects[triangle.object as usize];
    let (mesh, material) = (&scene.meshes[object.mesh], &scene.materials[object.material]);
    let mapped = texel(mesh, &material.maps.diffuse, triangle, barycentrics, footprint).w;
    material.opacity * color(mesh, triangle, barycentrics)[3] * mapped
}

/// The fraction of a surface that `specular_transmission` makes glass, and that glass's colour.
pub fn glass(
    scene: &Scene,
    triangle: &Triangle,
    barycentrics: DVec3,
    footprint: [DVec3; 2],
) -> (f64, DVec3) {
    let object = &scene.objects[triangle.object as usize];
    let (mesh, material) = (&scene.meshes[object.mesh], &scene.materials[object.material]);
    if material.specular_transmission == 0.0 || material.unlit {
        return (0.0, DVec3::ZERO);
    }
    let (read, maps) = (|map| texel(mesh, map, triangle, barycentrics, footprint), &material.maps);
    let fraction = material.specular_transmission * read(&maps.specular_transmission).x.min(1.0);
    let metallic = material.metallic * read(&maps.metallic_roughness).z.min(1.0);
    let tint = read(&maps.diffuse) * DVec4::from(color(mesh, triangle, barycentrics));
    (fraction * (1.0 - metallic), material.diffuse * tint.truncate())
}
