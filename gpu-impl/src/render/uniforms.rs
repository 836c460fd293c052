//! The structs of the shaders, as rows of four floats.

use glam::{DAffine3, DVec2, DVec3, DVec4};
use lighting_core::plan::{Ambient, Finish, Look, Plan};
use lighting_core::scene::limits::{MASKED_LIGHTS, PROJECTORS};
use lighting_core::setup::{Draw, Mask, PreparedLight, Setup, ShadowMap, View};

pub type Row = [f32; 4];

/// Every adapter accepts dynamic offsets that are multiples of 256 bytes.
pub const ROWS_AN_OFFSET: usize = 16;
pub const ROWS_A_LIGHT: usize = 6;
const ROWS_A_MASK: usize = 8;
pub const FRAME_ROWS: usize = 2 + MASKED_LIGHTS * ROWS_A_MASK;
/// A material's nine, the environment, the irradiance and the projectors.
pub const MOST_MAPS: usize = 11 + PROJECTORS;
/// The size of uniform binding that every adapter has. More lights go in a storage buffer.
const UNIFORM_BYTES: usize = 16_384;

pub fn lights_fit_a_uniform(lights: usize) -> bool {
    lights * ROWS_A_LIGHT * size_of::<Row>() <= UNIFORM_BYTES
}

fn row(vector: DVec3, last: f64) -> Row {
    vector.extend(last).as_vec4().to_array()
}

fn four(values: [f64; 4]) -> Row {
    DVec4::from(values).as_vec4().to_array()
}

fn rows(transform: DAffine3) -> [Row; 3] {
    [0, 1, 2].map(|index| row(transform.matrix3.row(index), transform.translation[index]))
}

/// The slope and the offset from an inverse depth to what a depth buffer stores: 1 at the near
/// plane and 0 at the far one, which suits floats.
fn to_stored(near: f64, far: f64) -> DVec2 {
    DVec2::new(near * far, -near) / (far - near)
}

pub fn light(light: &PreparedLight) -> [Row; ROWS_A_LIGHT] {
    [
        row(light.place, light.cos_inner),
        row(light.axis, light.cos_outer),
        row(light.color, light.cone_power),
        row(light.attenuation, light.range.map_or(0.0, |(_, range)| range)),
        row(light.specular, 0.0),
        row(light.ambient, 0.0),
    ]
}

pub fn draw(view: &View, draw: &Draw) -> [Row; ROWS_AN_OFFSET] {
    let DVec2 { x: slope, y: offset } = to_stored(view.near, view.far);
    let mut out = [[0.0; 4]; ROWS_AN_OFFSET];
    out[0..3].copy_from_slice(&rows(draw.to_clip));
    out[3..6].copy_from_slice(&rows(draw.to_lighting));
    out[6..9].copy_from_slice(&rows(DAffine3::from_mat3(draw.normal_matrix * draw.normal_sign)));
    out[9..12].copy_from_slice(&rows(draw.to_world));
    out[12..].copy_from_slice(&[
        row(draw.eye, draw.scale),
        row(draw.backward, draw.normal_sign),
        row(draw.up, draw.handedness),
        four(if view.orthographic { [slope, 0.0, offset, 1.0] } else { [offset, 1.0, slope, 0.0] }),
    ]);
    out
}

fn mask(mask: &Mask) -> [Row; ROWS_A_MASK] {
    let mut out = [[0.0; 4]; ROWS_A_MASK];
    out[3..6].copy_from_slice(&rows(mask.to_picture.unwrap_or_default()));
    if let Some(map) = &mask.shadow {
        let (stored, [slope, offset]) =
            (to_stored(map.near, map.far), map.orthographic.unwrap_or([1.0, 0.0]));
        out[0..3].copy_from_slice(&rows(map.to_view));
        out[6] = four([
            map.scale,
            map.bias / map.scale,
            map.slope_bias / map.scale,
            map.first_layer as f64,
        ]);
        out[7] = four([slope * stored.x, offset * stored.x + stored.y, 0.0, 0.0]);
    }
    out
}

pub fn frame(setup: &Setup) -> Vec<Row> {
    let fog = setup.fog.map_or([[0.0; 4]; 2], |fog| {
        [row(fog.color, fog.density), four([fog.start, fog.end, 1.0 / fog.reach, 0.0])]
    });
    fog.into_iter().chain(setup.masks.iter().flat_map(mask)).collect()
}

pub fn material(plan: &Plan, look: &Look) -> Vec<Row> {
    let (scene, finish, material) = (&plan.scene, &look.finish, &look.material);
    let (wood, outline) = (material.wood.clone().unwrap_or_default(), &scene.outline);
    let (ground, sky) = match &look.ambient {
        &Ambient::Constant(light) => (light, light),
        Ambient::Hemisphere(hemisphere) => (hemisphere.ground, hemisphere.sky),
        Ambient::Irradiance(_) => (DVec3::ZERO, DVec3::ZERO),
    };
    let stored = to_stored(scene.camera.near, scene.camera.far);
    let mut out = vec![
        row(finish.emissive, finish.shininess),
        row(finish.ambient, finish.roughness),
        row(finish.diffuse, finish.metallic),
        row(finish.diffuse * finish.diffuse_gain, finish.specular_gain),
        row(finish.specular, finish.grazing),
        row(ground, material.opacity),
        row(sky, material.alpha_cutoff),
        row(material.environment, material.normal_scale),
        row(wood.light, wood.rings),
        row(wood.dark, wood.turbulence),
        row(outline.color, outline.width.into()),
        four(material.offset_matrix.transpose().to_cols_array()),
        row(finish.emboss_shift.extend(finish.emboss_gain), material.occlusion_strength),
        four([scene.toon.steps.into(), scene.toon.softness, outline.cosine, outline.bend]),
        four([
            finish.full_roughness,
            Finish::LEAST_ROUGHNESS,
            1.0 / stored.x,
            -stored.y / stored.x,
        ]),
        four([ShadowMap::filter_reach(look.technique.shadow_filter), 0.0, 0.0, 0.0]),
    ];
    let whole = out.len() + 2 * MOST_MAPS;
    for map in look.maps(scene) {
        let (matrix, offset) = (map.transform.matrix2, map.transform.translation);
        out.extend([0, 1].map(|axis| row(matrix.row(axis).extend(offset[axis]), 0.0)));
    }
    out.resize(whole, [0.0; 4]);
    out
}
