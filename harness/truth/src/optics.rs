//! The direction of a ray after reflection or refraction at a smooth surface.

use glam::DVec3;
use lighting_core::formulas::ggx::schlick_weight;
use lighting_core::scene::Material;

/// The index of refraction that a ray leaves over the one that it enters, at this side of a face.
pub fn ratio(material: &Material, back: bool) -> f64 {
    match (material.thin_walled, back) {
        (true, _) => 1.0,
        (false, true) => material.ior,
        (false, false) => 1.0 / material.ior,
    }
}

/// Schlick's weight where a ray meets a surface at this cosine. It takes the wider of the angles on
/// the two sides, and so reaches 1 at the critical angle. Beyond that there is none.
pub fn fresnel_weight(cosine: f64, ratio: f64) -> Option<f64> {
    if ratio <= 1.0 {
        return Some(schlick_weight(cosine));
    }
    let squared = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    (squared >= 0.0).then(|| schlick_weight(squared.sqrt()))
}

/// Snell's law. `normal` faces the ray, and `ratio` is the index left over the index entered.
/// Beyond the critical angle no ray gets through.
pub fn refracted(direction: DVec3, normal: DVec3, ratio: f64) -> Option<DVec3> {
    let cosine = -direction.dot(normal);
    let squared = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    (squared >= 0.0).then(|| direction * ratio + normal * (ratio * cosine - squared.sqrt()))
}

/// The normal, or the face's if the other is turned away from the ray.
pub fn facing(direction: DVec3, normal: DVec3, face_normal: DVec3) -> DVec3 {
    if direction.dot(normal) < 0.0 { normal } else { face_normal }
}

/// The direction refracted by `ratio`. It is reflected if there is no ratio, or on total internal
/// reflection.
pub fn scattered(direction: DVec3, normal: DVec3, face_normal: DVec3, ratio: Option<f64>) -> DVec3 {
    let normal = facing(direction, normal, face_normal);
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
