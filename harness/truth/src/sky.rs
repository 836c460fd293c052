//! The sky for rays that leave the scene: a hemisphere light or an environment map.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec4};
use lighting_core::scene::{Hemisphere, Irradiance, Scene, Texture};

/// The bilinear value of a panorama in a direction.
pub fn panorama(map: &Texture, direction: DVec3) -> DVec3 {
    let [width, height] = map.size();
    let uv = DVec2::new(
        0.5 + direction.x.atan2(-direction.z) / TAU,
        direction.y.clamp(-1.0, 1.0).acos() / PI,
    );
    let position = uv * DVec2::new(width.into(), height.into()) - 0.5;
    let (first, part) = (position.floor().as_ivec2(), (position - position.floor()).as_vec2());
    let texel = |x: i32, y: i32| {
        Vec4::from(
            map.texel(x.rem_euclid(width as i32) as u32, y.clamp(0, height as i32 - 1) as u32),
        )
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
    let environment = &scene.environment;
    match (&scene.hemisphere, &environment.irradiance, &environment.map) {
        (Some(hemisphere), ..) => Some(two_tones(hemisphere, direction)),
        // Without an environment map, the irradiance map is the best estimate of the sky.
        (_, Some(_), Some(map)) | (_, Some(Irradiance::Baked(map)), None) => {
            Some(panorama(map, direction))
        }
        _ => None,
    }
}
