//! The free space around a light, to which the near plane of its shadow map is fitted.

use glam::DVec3;

use crate::scene::{Object, Scene};

/// An object's box stands in for its triangles when it is this fraction of its diagonal away.
const DISTANT: f64 = 0.01;

/// A point lies on a triangle if it is within this fraction of the triangle's size. A lamp that is
/// set into a ceiling misses it by about the rounding of `f32` vertices.
const TOUCHING: f64 = 1e-6;

/// A lower bound on the distance from a point to the objects. It leaves out the triangles that the
/// point lies on, which are seen edge-on from there and cast no shadow.
pub fn clearance(scene: &Scene, point: DVec3) -> f64 {
    scene.objects.iter().fold(f64::MAX, |least, object| {
        let (corners, to_box) = (scene.corners_of(object), scene.distance_to(object, point));
        match to_box >= least.min(DISTANT * corners[0].distance(corners[7])) {
            true => least.min(to_box),
            false => nearest_triangle(scene, object, point, least),
        }
    })
}

fn nearest_triangle(scene: &Scene, object: &Object, point: DVec3, least: f64) -> f64 {
    let mesh = &scene.meshes[object.mesh];
    let relative = |index: u32| {
        object.transform.transform_point3(mesh.positions()[index as usize].into()) - point
    };
    mesh.triangles().iter().fold(least, |least, triangle| {
        let corners @ [a, b, c] = triangle.map(relative);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        if DVec3::ZERO.clamp(low, high).length() >= least {
            return least;
        }
        let distance = distance_from_origin(corners);
        if distance > TOUCHING * low.distance(high) { least.min(distance) } else { least }
    })
}

fn distance_from_origin([a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, edges) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|(from, to)| from.cross(*to).dot(normal) > 0.0) {
        return a.dot(normal).abs() / normal.length();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let along = from.dot(from - to) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        from.lerp(to, along.clamp(0.0, 1.0)).length()
    };
    edges.map(to_edge).into_iter().fold(f64::MAX, f64::min)
}

#[test]
fn the_nearest_point_may_be_on_the_face_on_an_edge_or_at_a_corner() {
    let corners = [DVec3::ZERO, DVec3::X * 4.0, DVec3::Y * 4.0];
    for (point, distance) in [([1., 1., -2.], 2.0), ([2., -3., 4.], 5.0), ([7., -4., 0.], 5.0)] {
        let relative = corners.map(|corner| corner - DVec3::from(point));
        assert_eq!(distance_from_origin(relative), distance);
    }
}
