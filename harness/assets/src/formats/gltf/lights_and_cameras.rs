//! Reads a glTF scene's cameras, and the lights of KHR_lights_punctual.

use std::f64::consts::{FRAC_PI_4, PI};

use glam::{DAffine3, DVec3};
use lighting_core::num::direction_of;
use lighting_core::scene::{Camera, Light, limits};
use lighting_core::technique::{Choice, LightKind, RangeEdge};

use super::nodes::{SceneNode, Tree};
use super::schema::{self, Root, entry};
use crate::asset::Asset;

pub fn read(root: &Root, tree: &Tree, asset: &mut Asset) -> Result<(), String> {
    for &SceneNode { index, transform, is_visible } in &tree.shown {
        let (node, in_node) = (&root.nodes[index], |cause| format!("node {index}: {cause}"));
        if let Some(used) = node.extensions.punctual.as_ref().filter(|_| is_visible) {
            let light = entry(&root.extensions.punctual.lights, used.light, "light");
            asset
                .lights
                .push(light.and_then(|light| placed_light(light, transform)).map_err(in_node)?);
            if asset.lights.len() > limits::LIGHTS {
                return Err(format!("has more than the limit of {} lights", limits::LIGHTS));
            }
        }
        let Some(camera) = node.camera else { continue };
        let camera = entry(&root.cameras, camera, "camera").map_err(in_node)?;
        match (placed_camera(camera, transform), &asset.camera) {
            (_, Some(_)) => asset.warn("cameras after the first are ignored"),
            (None, _) => {
                asset.warn("a camera with an impossible field of view or depth range is ignored")
            }
            (camera, _) => asset.camera = camera,
        }
    }
    Ok(())
}

/// Lights and cameras face −Z.
fn forward(transform: DAffine3) -> DVec3 {
    direction_of(-transform.matrix3.z_axis).normalize_or(DVec3::NEG_Z)
}

fn placed_light(source: &schema::Light, transform: DAffine3) -> Result<Light, String> {
    let kind = LightKind::named(&source.kind)
        .ok_or_else(|| format!("{:?} is not a type of light", source.kind))?;
    let mut light = Light { kind, ..Light::default() };
    // A white matt surface that faces one of our lights shows its colour; glTF's shows 1/π of it.
    light.color =
        DVec3::from(source.color.unwrap_or([1.0; 3])) * source.intensity.unwrap_or(1.0) / PI;
    (light.position, light.direction) = (transform.translation, forward(transform));
    if light.kind != LightKind::Directional {
        (light.attenuation, light.range_edge) = (DVec3::Z, RangeEdge::Smooth);
        light.range = source
            .range
            .filter(|range| (1.0 / limits::MAGNITUDE..=limits::MAGNITUDE).contains(range));
    }
    if light.kind == LightKind::Spot {
        light.outer_angle =
            source.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).to_degrees().clamp(0.0, 180.0);
        light.inner_angle = source.spot.inner_cone_angle.to_degrees().clamp(0.0, light.outer_angle);
    }
    Ok(light)
}

fn placed_camera(source: &schema::Camera, transform: DAffine3) -> Option<Camera> {
    let mut camera = Camera { position: transform.translation, ..Camera::default() };
    camera.up = direction_of(transform.matrix3.y_axis).normalize_or(DVec3::Y);
    if let Some(lens) = &source.perspective {
        camera.fov = lens.yfov.to_degrees();
        (camera.near, camera.far) = (lens.znear, lens.zfar.unwrap_or(f64::INFINITY));
    } else {
        let lens = source.orthographic.as_ref()?;
        let height = 2.0 * lens.ymag.abs();
        // glTF's near plane may pass through the camera. Stepping back changes nothing that is seen.
        let back = if lens.znear > 0.0 { 0.0 } else { height / 100.0 - lens.znear };
        camera.position -= forward(transform) * back;
        (camera.near, camera.far) = (lens.znear + back, lens.zfar + back);
        camera.orthographic_height = Some(height);
    }
    camera.target = camera.position + forward(transform);
    let sizes = 1.0 / limits::MAGNITUDE..=limits::MAGNITUDE;
    let is_possible = (0.001..=179.0).contains(&camera.fov)
        && camera.orthographic_height.is_none_or(|height| sizes.contains(&height))
        && (1.0 / limits::MAGNITUDE..camera.far).contains(&camera.near);
    is_possible.then_some(camera)
}
