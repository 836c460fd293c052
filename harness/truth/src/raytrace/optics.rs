//! The direction of a ray after reflection or refraction at a smooth surface.

use glam::DVec3;

/// Snell's law. `normal` faces the ray, and `ratio` is the index left over the index entered.
/// Beyond the critical angle no ray gets through.
fn refracted(direction: DVec3, normal: DVec3, ratio: f64) -> Option<DVec3> {
    let cosine = -direction.dot(normal);
    let squared = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    (squared >= 0.0).then(|| direction * ratio + normal * (ratio * cosine - squared.sqrt()))
}

/// The direction refracted by `ratio`. It is reflected if there is no ratio, or on total internal
/// reflection.
pub fn scattered(direction: DVec3, normal: DVec3, face_normal: DVec3, ratio: Option<f64>) -> DVec3 {
    let normal = if direction.dot(normal) < 0.0 { normal } else { face_normal };
    let (onward, side) = match ratio.and_then(|ratio| refracted(direction, normal, ratio)) {
        Some(through) => (through, -face_normal),
        None => (direction.reflect(normal), face_normal),
    };
    // Near a silhouette, a smoothed normal can send the ray to the wrong side of the flat face.
    (if onward.dot(side) < 0.0 { onward.reflect(side) } else { onward }).normalize_or(side)
}

#[test]
fn a_ray_bends_until_the_critical_angle_and_is_then_reflected() {
    let at =
        |degrees: f64| DVec3::new(degrees.to_radians().sin(), -degrees.to_radians().cos(), 0.0);
    assert!(
        scattered(at(30.0), DVec3::Y, DVec3::Y, Some(1.0 / 1.5))
            .abs_diff_eq(at(19.471_220_6), 1e-8)
    );
    assert!(scattered(at(41.8), DVec3::Y, DVec3::Y, Some(1.5)).y < 0.0);
    assert!(
        scattered(at(41.9), DVec3::Y, DVec3::Y, Some(1.5)).abs_diff_eq(at(180.0 - 41.9), 1e-12)
    );
}
