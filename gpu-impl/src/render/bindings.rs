//! The resources that a shader variant binds, and the WGSL that declares and reads them.

use lighting_core::pipeline::plan::{Plan, ShaderVariant};
use lighting_core::scene::Map;
use lighting_core::scene::limits::PROJECTORS;
use lighting_core::technique::OutlineKind;

/// A material's eleven, the environment, the irradiance, the sky with its table, and the projectors.
pub const MOST_MAPS: usize = 15 + PROJECTORS;

/// The binding after the tables and the buffers.
const FIRST_TEXTURE: usize = 6;

/// Adds a formatted line; writing to a string cannot fail.
macro_rules! put {
    ($text:expr, $($format:tt)*) => {{
        use std::fmt::Write;
        let _ = writeln!($text, $($format)*);
    }};
}
pub(super) use put;

/// The textures that a shader variant binds from [`FIRST_TEXTURE`] on, in this order.
pub struct Textures<'a> {
    /// Each takes two bindings: its texture, then its sampler.
    pub maps: Vec<&'a Map>,
    pub has_shadows: bool,
    pub has_camera_depth: bool,
    pub has_table_sampler: bool,
}

impl<'a> Textures<'a> {
    pub fn of(plan: &'a Plan, variant: &'a ShaderVariant) -> Self {
        Self {
            maps: variant.maps(&plan.scene).collect(),
            has_shadows: plan.scene.lights[variant.lights.clone()].iter().any(|light| light.shadow),
            has_camera_depth: variant.technique.outline == OutlineKind::Image,
            has_table_sampler: variant.table.as_ref().is_some_and(|table| table.is_sampled()),
        }
    }

    fn index(&self, map: &Map) -> usize {
        self.maps.iter().position(|&own| std::ptr::eq(own, map)).unwrap_or_default()
    }

    /// What follows a lookup to undo the scale of a wide texture's upload.
    fn rescale(&self, index: usize) -> String {
        let scale = format!(" * vec4f(material.placements[{index}][0].www, 1.0)");
        self.maps[index].texture.half_scale().map_or(String::new(), |_| scale)
    }

    /// A lookup in the largest level.
    pub fn read_at(&self, map: Option<&Map>, uv: &str) -> String {
        map.map(|map| self.index(map)).map_or("vec4f(1.0)".into(), |index| {
            let (at, rescale) = (format!("placed({index}u, {uv})"), self.rescale(index));
            format!("(textureSampleLevel(picture_{index}, sampler_{index}, {at}, 0.0){rescale})")
        })
    }

    pub fn write(&self, variant: &ShaderVariant, text: &mut String) {
        let mut bindings = FIRST_TEXTURE..;
        let mut declare = |text: &mut String, name: &str, kind: &str| {
            put!(
                text,
                "@group(0) @binding({}) var {name}: {kind};",
                bindings.next().unwrap_or_default()
            );
        };
        for index in 0..self.maps.len() {
            declare(text, &format!("picture_{index}"), "texture_2d<f32>");
            declare(text, &format!("sampler_{index}"), "sampler");
        }
        for (name, map) in variant.material.maps.slots() {
            let (parameter, shift) =
                if name == "height_map" { ("shift: vec2f", " + shift") } else { ("", "") };
            let value = map.map_or("vec4f(1.0)".into(), |map| {
                let (index, set) = (self.index(map), ["xy", "zw"][map.uv_set]);
                let (at, rescale) = (format!("placed({index}u, at.uv.{set})"), self.rescale(index));
                format!("textureSample(picture_{index}, sampler_{index}, {at}{shift}){rescale}")
            });
            put!(text, "fn {name}({parameter}) -> vec4f {{ return {value}; }}");
        }
        for (name, map) in [
            ("environment", variant.environment.as_ref()),
            ("irradiance", variant.irradiance()),
            ("sky", variant.sky.as_ref().map(|sky| &sky.map)),
            ("split_sum", variant.split_sum_table()),
        ] {
            put!(
                text,
                "fn {name}_map(uv: vec2f) -> vec4f {{ return {}; }}",
                self.read_at(map, "uv")
            );
        }
        // Depths are bound as plain floats, since GLSL cannot load from a depth texture.
        let (mut shadow, mut depth, mut size) = ("0.0", "0.0", "vec2i()");
        if self.has_shadows {
            declare(text, "shadow_maps", "texture_2d_array<f32>");
            shadow = "textureLoad(shadow_maps, texel, layer, 0).x";
        }
        if self.has_camera_depth {
            declare(text, "camera_depths", "texture_2d<f32>");
            (depth, size) = (
                "textureLoad(camera_depths, pixel, 0).x",
                "vec2i(textureDimensions(camera_depths))",
            );
        }
        put!(text, "fn shadow_map(texel: vec2i, layer: i32) -> f32 {{ return {shadow}; }}");
        put!(text, "fn camera_depth(pixel: vec2i) -> f32 {{ return {depth}; }}");
        put!(text, "fn camera_size() -> vec2i {{ return {size}; }}");
        let table_sampler = self.has_table_sampler.then(|| bindings.next()).flatten();
        *text += &crate::shaders::table_sampling(table_sampler);
        if let Some(binding) = bindings.next().filter(|_| variant.listed_lights > 0) {
            put!(text, "@group(0) @binding({binding}) var<storage> light_lists: array<u32>;");
        }
    }
}
