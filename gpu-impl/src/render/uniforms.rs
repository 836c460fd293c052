//! The shaders' uniform structs, field for field. A test compares them with naga's layout.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec2, DVec3};

use lighting_core::pipeline::plan::{Ambient, MaterialParams, Plan, ShaderVariant};
use lighting_core::pipeline::setup::{self, PreparedLight, Setup, ShadowMap, View};
use lighting_core::scene::limits::MASKED_LIGHTS;

use super::bindings::MOST_MAPS;
use super::choices::Branch;

/// Every adapter accepts dynamic offsets that are multiples of this many bytes.
pub const OFFSET_ALIGNMENT: usize = 256;

/// The size of uniform binding that every adapter has. More lights go in a storage buffer.
const UNIFORM_BYTES: usize = 16_384;

type Vec2 = [f32; 2];
type Vec3 = [f32; 3];
type Vec4 = [f32; 4];
/// An affine transform by rows: a `mat3x4f`, or a `mat3x3f` with its padding.
type Rows = [Vec4; 3];

/// Declares the structs, and lists their fields for the test. A name that starts with `_` is padding.
macro_rules! uniforms {
    ($(struct $name:ident { $($field:ident: $type:ty,)* })*) => {
        $(
            #[derive(Clone, Copy, Pod, Zeroable)]
            #[repr(C)]
            pub struct $name {
                $($field: $type,)*
            }
        )*

        /// Each struct's name and size, and its fields' names and offsets.
        #[cfg(test)]
        const LAYOUTS: &[(&str, usize, &[(&str, usize)])] = &[$((
            stringify!($name),
            size_of::<$name>(),
            &[$((stringify!($field), std::mem::offset_of!($name, $field))),*],
        )),*];
    };
}

uniforms! {
    struct Light {
        position: Vec3,
        edge_slope: f32,
        axis: Vec3,
        outer_edge: f32,
        color: Vec3,
        cone_power: f32,
        attenuation: Vec3,
        range: f32,
        specular: Vec3,
        kind: u32,
        ambient: Vec3,
        range_edge: u32,
    }

    struct Draw {
        to_clip: Rows,
        to_lighting: Rows,
        normal_matrix: Rows,
        to_world: Rows,
        eye: Vec3,
        scale: f32,
        backward: Vec3,
        normal_sign: f32,
        up: Vec3,
        handedness: f32,
        depth: Vec2,
        is_orthographic: u32,
        light_list: u32,
    }

    struct LightVisibility {
        to_view: Rows,
        to_picture: Rows,
        scale: f32,
        bias: f32,
        slope_bias: f32,
        first_layer: f32,
        to_stored: Vec2,
        _padding: Vec2,
    }

    struct Frame {
        fog_color: Vec3,
        fog_density: f32,
        fog_slope: f32,
        fog_end: f32,
        fog_table_scale: f32,
        _padding: f32,
        visibilities: [LightVisibility; MASKED_LIGHTS],
        to_cluster: Rows,
        cluster_counts: [u32; 3],
        _after_counts: f32,
        to_slice: Vec2,
        _after_slices: Vec2,
    }

    struct Material {
        emissive: Vec3,
        shininess: f32,
        ambient: Vec3,
        roughness: f32,
        base: Vec3,
        metallic: f32,
        diffuse: Vec3,
        specular_gain: f32,
        specular: Vec3,
        grazing: f32,
        ground: Vec3,
        opacity: f32,
        sky: Vec3,
        alpha_cutoff: f32,
        environment: Vec3,
        normal_scale: f32,
        wood_light: Vec3,
        wood_rings: f32,
        wood_dark: Vec3,
        wood_turbulence: f32,
        outline_color: Vec3,
        outline_width: f32,
        offset_matrix: Vec4,
        emboss_shift: Vec2,
        emboss_gain: f32,
        occlusion_strength: f32,
        toon_steps: f32,
        toon_softness: f32,
        outline_cosine: f32,
        outline_bend: f32,
        full_roughness: f32,
        least_roughness: f32,
        to_inverse_depth: Vec2,
        filter_reach: f32,
        diffuse_grazing: f32,
        to_exponent: Vec2,
        microfacet_specular: Vec3,
        sky_side: f32,
        placements: [[Vec4; 2]; MOST_MAPS],
    }
}

// Each draw is bound at its own dynamic offset.
const _: () = assert!(size_of::<Draw>().is_multiple_of(OFFSET_ALIGNMENT));

pub fn lights_fit_a_uniform(lights: usize) -> bool {
    lights * size_of::<Light>() <= UNIFORM_BYTES
}

fn floats<const N: usize>(values: impl Into<[f64; N]>) -> [f32; N] {
    values.into().map(|value| value as f32)
}

fn rows(transform: DAffine3) -> Rows {
    [0, 1, 2].map(|index| floats(transform.matrix3.row(index).extend(transform.translation[index])))
}

/// The slope and the offset from an inverse depth to reversed Z: 1 at the near plane and 0 at the
/// far one, which suits floats.
fn to_stored(near: f64, far: f64) -> DVec2 {
    DVec2::new(near * far, -near) / (far - near)
}

impl Light {
    pub fn new(light: &PreparedLight) -> Self {
        Self {
            position: floats(light.position),
            edge_slope: slope(light.inner_edge - light.outer_edge),
            axis: floats(light.axis),
            outer_edge: light.outer_edge as f32,
            color: floats(light.color),
            cone_power: light.cone_power as f32,
            attenuation: floats(light.attenuation),
            range: light.range.map_or(0.0, |(_, range)| range as f32),
            specular: floats(light.specular),
            kind: light.kind.number(),
            ambient: floats(light.ambient),
            range_edge: light.range.map_or(0, |(edge, _)| edge.number()),
        }
    }
}

impl Draw {
    pub fn new(view: &View, draw: &setup::Draw) -> Self {
        let DVec2 { x: slope, y: offset } = to_stored(view.near, view.far);
        Self {
            to_clip: rows(draw.to_clip),
            to_lighting: rows(draw.to_lighting),
            normal_matrix: rows(DAffine3::from_mat3(draw.normal_matrix * draw.normal_sign)),
            to_world: rows(draw.to_world),
            eye: floats(draw.eye),
            scale: draw.scale as f32,
            backward: floats(draw.backward),
            normal_sign: draw.normal_sign as f32,
            up: floats(draw.up),
            handedness: draw.handedness as f32,
            // Clip z is divided by w, which under perspective is the depth.
            depth: floats(if view.orthographic { [slope, offset] } else { [offset, slope] }),
            is_orthographic: view.orthographic.into(),
            light_list: draw.light_list as u32,
        }
    }
}

impl LightVisibility {
    fn new(visibility: &setup::LightVisibility) -> Self {
        let to_picture = rows(visibility.to_picture.unwrap_or_default());
        let unshadowed = Self { to_picture, ..Self::zeroed() };
        let Some(map) = &visibility.shadow else { return unshadowed };
        let stored = to_stored(map.near, map.far);
        let [slope, offset] = map.orthographic.unwrap_or([1.0, 0.0]);
        Self {
            to_view: rows(map.to_view),
            scale: map.scale as f32,
            bias: (map.bias / map.scale) as f32,
            slope_bias: (map.slope_bias / map.scale) as f32,
            first_layer: map.first_layer as f32,
            to_stored: floats([slope * stored.x, offset * stored.x + stored.y]),
            ..unshadowed
        }
    }
}

impl Frame {
    pub fn new(setup: &Setup) -> Self {
        let mut frame = setup.fog.map_or(Self::zeroed(), |fog| Self {
            fog_color: floats(fog.color),
            fog_density: fog.density as f32,
            fog_slope: slope(fog.end - fog.start),
            fog_end: fog.end as f32,
            fog_table_scale: (1.0 / fog.reach) as f32,
            ..Self::zeroed()
        });
        for (slot, visibility) in frame.visibilities.iter_mut().zip(&setup.visibilities) {
            *slot = LightVisibility::new(visibility);
        }
        if let Some(grid) = &setup.light_lists.grid {
            frame.to_cluster = rows(grid.to_view);
            (frame.cluster_counts, frame.to_slice) = (grid.counts.into(), floats(grid.to_slice));
        }
        frame
    }
}

impl Material {
    pub fn new(plan: &Plan, variant: &ShaderVariant) -> Self {
        let (scene, params, material) = (&plan.scene, &variant.params, &variant.material);
        let (wood, outline) = (material.wood.clone().unwrap_or_default(), &scene.outline);
        let (ground, sky) = match &variant.ambient {
            &Ambient::Constant(light) => (light, light),
            Ambient::Hemisphere(hemisphere) => (hemisphere.ground, hemisphere.sky),
            Ambient::Irradiance(_) => (DVec3::ZERO, DVec3::ZERO),
        };
        let stored = to_stored(plan.projection.near, plan.projection.far);
        let mut placements = [[[0.0; 4]; 2]; MOST_MAPS];
        for (slot, map) in placements.iter_mut().zip(variant.maps(scene)) {
            let (matrix, offset) = (map.transform.matrix2, map.transform.translation);
            let scale = map.texture.half_scale().map_or(1.0, f64::from);
            *slot = [0, 1].map(|axis| floats(matrix.row(axis).extend(offset[axis]).extend(scale)));
        }
        Self {
            emissive: floats(params.emissive),
            shininess: params.shininess as f32,
            ambient: floats(params.ambient),
            roughness: params.roughness as f32,
            base: floats(params.diffuse),
            metallic: params.metallic as f32,
            diffuse: floats(params.diffuse * params.diffuse_gain),
            specular_gain: params.specular_gain as f32,
            specular: floats(params.specular),
            grazing: params.grazing as f32,
            ground: floats(ground),
            opacity: material.opacity as f32,
            sky: floats(sky),
            alpha_cutoff: material.alpha_cutoff as f32,
            environment: floats(material.environment),
            normal_scale: material.normal_scale as f32,
            wood_light: floats(wood.light),
            wood_rings: wood.rings as f32,
            wood_dark: floats(wood.dark),
            wood_turbulence: wood.turbulence as f32,
            outline_color: floats(outline.color),
            outline_width: outline.width as f32,
            offset_matrix: floats(material.offset_matrix.transpose().to_cols_array()),
            emboss_shift: floats(params.emboss_shift),
            emboss_gain: params.emboss_gain as f32,
            occlusion_strength: material.occlusion_strength as f32,
            toon_steps: scene.toon.steps as f32,
            toon_softness: scene.toon.softness as f32,
            outline_cosine: outline.cosine as f32,
            outline_bend: outline.bend as f32,
            full_roughness: params.full_roughness as f32,
            least_roughness: MaterialParams::LEAST_ROUGHNESS as f32,
            to_inverse_depth: floats([1.0 / stored.x, -stored.y / stored.x]),
            filter_reach: ShadowMap::filter_reach(variant.technique.shadow_filter) as f32,
            diffuse_grazing: params.diffuse_grazing as f32,
            to_exponent: floats([2.0 * params.exponent_ratio, params.roughness.powi(4)]),
            microfacet_specular: floats(params.microfacet_specular),
            sky_side: variant.sky.as_ref().map_or(0.0, |sky| sky.side() as f32),
            placements,
        }
    }
}

/// Of a ramp that rises by 1 over this width. The host divides, as an engine's does, so that a ramp
/// is not charged at each pixel for work on uniforms.
fn slope(width: f64) -> f32 {
    const STEEPEST: f64 = 1e20;
    (1.0 / width.max(1.0 / STEEPEST)) as f32
}

#[cfg(test)]
mod tests {
    use lighting_core::scene::{self, Mesh, Object, Scene};

    use super::*;
    use crate::Shaders;
    use crate::render::{choices, source};

    #[test]
    fn every_field_lies_where_naga_puts_it() {
        let mut scene = Scene::default();
        scene.meshes.push(Mesh::new(Vec::new(), Vec::new(), Vec::new()).unwrap().into());
        scene.materials.push(scene::Material::default());
        scene.objects.push(Object::new(0, 0, DAffine3::IDENTITY));
        let plan = Plan::new(&scene);
        let generated = source::generated(&plan, &plan.variants[0], source::Output::Floats);
        let constants = choices::overrides(&plan, &plan.variants[0]);
        let wgsl = Shaders::default().frame(&generated, &constants);
        let module = naga::front::wgsl::parse_str(&wgsl).unwrap();

        for &(name, size, fields) in LAYOUTS {
            let mut types = module.types.iter().map(|(_, declared)| declared);
            let declared = types.find(|declared| declared.name.as_deref() == Some(name)).unwrap();
            let naga::TypeInner::Struct { members, span } = &declared.inner else {
                panic!("{name}")
            };
            let in_wgsl: Vec<_> = members
                .iter()
                .map(|it| (it.name.as_deref().unwrap(), it.offset as usize))
                .collect();
            let in_rust: Vec<_> =
                fields.iter().copied().filter(|it| !it.0.starts_with('_')).collect();
            assert_eq!((in_rust, size), (in_wgsl, *span as usize), "{name}");
        }
    }
}
