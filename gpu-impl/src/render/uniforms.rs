//! The structs of `model.wgsl`, as rows of four floats.

use glam::{DAffine3, DVec3, DVec4};
use lighting_core::light::PreparedLight;
use lighting_core::model::Model;
use lighting_core::scene::Scene;
use lighting_core::setup::PreparedFog;

pub type Row = [f32; 4];

/// Every adapter accepts dynamic offsets that are multiples of 256 bytes.
pub const ROWS_AN_OFFSET: usize = 16;
pub const ROWS_A_LIGHT: usize = 4;

fn row(vector: DVec3, last: f64) -> Row {
    vector.extend(last).as_vec4().to_array()
}

fn rows(transform: DAffine3) -> [Row; 3] {
    [0, 1, 2].map(|index| row(transform.matrix3.row(index), transform.translation[index]))
}

pub fn light(light: &PreparedLight) -> [Row; ROWS_A_LIGHT] {
    [
        row(light.place, light.cos_inner),
        row(light.axis, light.cos_outer),
        row(light.color, 0.0),
        row(light.attenuation, 0.0),
    ]
}

pub fn draw(model: &Model) -> [Row; ROWS_AN_OFFSET] {
    let (draw, material) = (model.draw, model.material);
    let mut out = [[0.0; 4]; ROWS_AN_OFFSET];
    out[0..3].copy_from_slice(&rows(draw.to_clip));
    out[3..6].copy_from_slice(&rows(draw.to_lighting));
    out[6..9].copy_from_slice(&rows(DAffine3::from_mat3(draw.normal_matrix * draw.normal_sign)));
    out[9..14].copy_from_slice(&[
        row(draw.eye, draw.scale),
        row(draw.backward, draw.normal_sign),
        row(model.unlit, material.shininess),
        row(material.diffuse, 0.0),
        row(material.specular, 0.0),
    ]);
    out
}

pub fn frame(scene: &Scene, fog: Option<&PreparedFog>) -> [Row; 3] {
    // Depth runs from 1 at the near plane to 0 at the far one, which suits a float depth buffer.
    let (near, far) = (scene.camera.near, scene.camera.far);
    let slope = -near / (far - near);
    let (color, range) = fog.map_or((DVec4::ZERO, DVec3::ZERO), |fog| {
        (fog.color.extend(fog.density), DVec3::new(fog.start, fog.end, 1.0 / fog.reach))
    });
    [color.as_vec4().to_array(), row(range, slope), row(DVec3::X * -slope * far, 0.0)]
}
