//! The sky for rays that leave the scene: a hemisphere light or an environment map.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec4};
use lighting_core::pipeline::plan::panorama_direction;
use lighting_core::scene::{Environment, Hemisphere, Irradiance, Scene, Texture};

/// The light from a direction of the world, in one of the environment's panoramas.
pub fn panorama(environment: &Environment, map: &Texture, direction: DVec3) -> DVec3 {
    let light =
        bilinear(map.size(), coordinates(environment, direction), |x, y| map.texel(x, y).into());
    light.truncate().as_dvec3() * environment.intensity
}

/// A turn about +Y only shifts a panorama sideways.
fn shift(environment: &Environment) -> DVec2 {
    let turns = environment.rotate / 360.0;
    DVec2::X * if turns.abs() < 1.0 { turns } else { turns.fract() }
}

/// Where a direction of the world lies in the environment's panoramas. They repeat across.
pub(crate) fn coordinates(environment: &Environment, direction: DVec3) -> DVec2 {
    let (across, down) = (direction.x.atan2(-direction.z), direction.y.clamp(-1.0, 1.0).acos());
    DVec2::new(0.5 + across / TAU, down / PI) + shift(environment)
}

/// The inverse of [`coordinates`].
pub(crate) fn direction(environment: &Environment, uv: DVec2) -> DVec3 {
    panorama_direction(uv - shift(environment))
}

/// The filter is clamped at the poles, which folds back the part of its tent that lies beyond one.
pub(crate) fn folded(uv: DVec2) -> DVec2 {
    uv.with_y(1.0 - (1.0 - uv.y.abs()).abs())
}

/// Filters a panorama of this size, whose texels are found by column and row.
#[inline]
pub(crate) fn bilinear(
    [width, height]: [u32; 2],
    uv: DVec2,
    texel: impl Fn(u32, u32) -> Vec4,
) -> Vec4 {
    // Moved on by two turns and a row, so that a cast rounds down.
    let position =
        (uv + DVec2::X * 2.0) * DVec2::new(width.into(), height.into()) + DVec2::new(-0.5, 0.5);
    let whole = position.as_uvec2();
    let part = (position - whole.as_dvec2()).as_vec2();
    let left = whole.x % width;
    let right = if left + 1 == width { 0 } else { left + 1 };
    let row = |y: u32| texel(left, y.min(height - 1)).lerp(texel(right, y.min(height - 1)), part.x);
    row(whole.y.saturating_sub(1)).lerp(row(whole.y), part.y)
}

/// The sky that a hemisphere light represents: one colour above the horizon, and another below.
pub fn two_tones(hemisphere: &Hemisphere, direction: DVec3) -> DVec3 {
    if direction.dot(hemisphere.up) > 0.0 { hemisphere.sky } else { hemisphere.ground }
}

/// The light from a direction, in a scene whose ambient term is a hemisphere or an irradiance map.
pub fn light(scene: &Scene, direction: DVec3) -> Option<DVec3> {
    let of_map = || map_of(scene).map(|map| panorama(&scene.environment, map, direction));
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

#[test]
fn a_panorama_turns_as_the_environment_does() {
    let (mut environment, uv) = (Environment::default(), DVec2::new(0.3, 0.2));
    environment.rotate = 400.0;
    let turned = environment.to_world() * panorama_direction(uv);
    assert!(direction(&environment, uv).abs_diff_eq(turned, 1e-12));
    assert!(coordinates(&environment, turned).abs_diff_eq(uv, 1e-12));
}
