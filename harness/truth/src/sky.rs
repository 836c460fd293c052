//! The sky for rays that leave the scene: a hemisphere light or an environment map.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec4};
use lighting_core::scene::{Hemisphere, Irradiance, Scene, Texture};

/// The bilinear value of a panorama in a direction.
pub fn panorama(map: &Texture, direction: DVec3) -> DVec3 {
    filtered(map, direction, |texel| texel)
}

/// The same, with each texel passed through `adjust` first.
pub(crate) fn filtered(map: &Texture, direction: DVec3, adjust: impl Fn(Vec4) -> Vec4) -> DVec3 {
    let [width, height] = map.size();
    let uv = DVec2::new(
        0.5 + direction.x.atan2(-direction.z) / TAU,
        direction.y.clamp(-1.0, 1.0).acos() / PI,
    );
    let position = uv * DVec2::new(width.into(), height.into()) - 0.5;
    let (first, part) = (position.floor().as_ivec2(), (position - position.floor()).as_vec2());
    let texel = |x: i32, y: i32| {
        let (x, y) = (x.rem_euclid(width as i32), y.clamp(0, height as i32 - 1));
        adjust(map.texel(x as u32, y as u32).into())
    };
    let row = |y| texel(first.x, y).lerp(texel(first.x + 1, y), part.x);
    row(first.y).lerp(row(first.y + 1), part.y).truncate().as_dvec3()
}

/// The sky that a hemisphere light represents: one colour above the horizon, and another below.
pub fn two_tones(hemisphere: &Hemisphere, direction: DVec3) -> DVec3 {
    if direction.dot(hemisphere.up) > 0.0 { hemisphere.sky } else { hemisphere.ground }
}

/// The light from a direction, in a scene whose ambient term is a hemisphere or an irradiance map.
pub fn light(scene: &Scene, direction: DVec3) -> Option<DVec3> {
    let of_map = || map_of(scene).map(|map| panorama(map, direction));
    scene.hemisphere.as_ref().map(|hemisphere| two_tones(hemisphere, direction)).or_else(of_map)
}

/// The panorama that lights the scene, if one does.
pub(crate) fn map_of(scene: &Scene) -> Option<&Arc<Texture>> {
    match (&scene.environment.irradiance, &scene.environment.map) {
        // Without an environment map, the irradiance map is the best estimate of the sky.
        (Some(_), Some(map)) | (Some(Irradiance::Baked(map)), None) => Some(map),
        _ => None,
    }
}
