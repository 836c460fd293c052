//! Warns where an adapter's half-precision formats cannot hold a scene's range of light.
//!
//! WebGPU does not promise that 32-bit floats can be blended or filtered. Without those features
//! the blend target ends at 65,504, and a texture spans a range of 2^30.

use glam::DVec3;
use lighting_core::num::HALF_RANGE;
use lighting_core::pipeline::plan::{
    Ambient, Blend, MaterialParams, Pass, Plan, ShaderVariant, clearance,
};
use lighting_core::scene::{Light, Map, Mesh, Scene};
use lighting_core::technique::LightKind;

use crate::Gpu;

impl Gpu {
    /// A warning for each way in which this adapter may clip or drop light that other backends keep.
    pub fn lost_range(&self, scene: &Scene) -> Vec<String> {
        let [blends, filters] =
            ["float32-blendable", "float32-filterable"].map(|name| self.has_feature(name));
        if blends && filters || scene.validate().is_err() {
            return Vec::new();
        }
        let plan = Plan::new(scene);
        let clipped = (!blends).then(|| clipped_target(&plan)).flatten();
        clipped.into_iter().chain((!filters).then(|| dropped_texels(&plan)).flatten()).collect()
    }
}

fn clipped_target(plan: &Plan) -> Option<String> {
    let blend = plan.variants.iter().map(ShaderVariant::blend).max()?;
    let cause = match blend {
        Blend::Opaque | Blend::Cutout => return None,
        Blend::Add => "`technique.passes` = \"per-light\"",
        Blend::Over => "a blended material",
    };
    (brightest(plan) > f64::from(HALF_RANGE[1])).then(|| {
        format!(
            "the adapter lacks float32-blendable, so {cause} makes it draw to a half-precision \
             target, which ends at 65,504. This scene can be brighter, and is clipped where it is; \
             use --backend cpu or another adapter"
        )
    })
}

fn dropped_texels(plan: &Plan) -> Option<String> {
    plan.variants.iter().flat_map(|variant| variant.maps(&plan.scene)).find_map(|map| {
        let floor = map.texture.half_scale()? * HALF_RANGE[0];
        let [least, most] = map.texture.range();
        (least < floor).then(|| {
            format!(
                "the adapter lacks float32-filterable, and half precision cannot hold a texture \
                 that spans {least:.1e} to {most:.1e}: its texels below {floor:.1e} are black; \
                 use --backend cpu or another adapter"
            )
        })
    })
}

fn peak(map: Option<&Map>) -> f64 {
    map.map_or(1.0, |map| map.texture.range()[1].into())
}

/// An upper bound on any channel of any pixel.
fn brightest(plan: &Plan) -> f64 {
    let scene = &plan.scene;
    let lights: Vec<_> = scene.lights.iter().map(|light| strongest(scene, light)).collect();
    let tint = |mesh: &Mesh| {
        mesh.colors().unwrap_or_default().iter().fold(1.0, |most, it| it.max_element().max(most))
    };
    let tint = scene.meshes.iter().map(|mesh| f64::from(tint(mesh))).fold(1.0, f64::max);
    let lit: f64 = lights.iter().sum();
    let first_passes =
        plan.variants.iter().filter(|it| matches!(it.pass, Pass::AllLights | Pass::Base));
    let flat = [
        scene.background,
        scene.outline.color,
        scene.fog.as_ref().map_or(DVec3::ZERO, |fog| fog.color),
    ];
    let flat = flat.map(DVec3::max_element);
    first_passes.map(|variant| reflected(variant, lit, tint)).chain(flat).fold(0.0, f64::max)
}

/// The most that a light gives any surface.
fn strongest(scene: &Scene, light: &Light) -> f64 {
    let color =
        light.color.abs().max(light.specular.unwrap_or_default().abs()) + light.ambient.abs();
    let attenuation = match light.kind {
        LightKind::Directional => 1.0,
        LightKind::Point | LightKind::Spot => {
            // The search for the nearest surface is needed only without a constant term.
            let [kc, kl, kq] = light.attenuation.to_array();
            let distance = if kc < 0.1 { clearance(scene, light.position) } else { 0.0 };
            lighting_core::formulas::attenuation::attenuation(distance, kc, kl, kq)
        }
    };
    color.max_element() * attenuation * peak(light.projector.as_ref())
}

/// The most that a surface shows under lights of total strength `lit`.
fn reflected(variant: &ShaderVariant, lit: f64, vertex_tint: f64) -> f64 {
    let (params, material, maps) = (&variant.params, &variant.material, &variant.material.maps);
    let wood = material.wood.as_ref().map_or(1.0, |wood| wood.light.max(wood.dark).max_element());
    let tint = vertex_tint * wood * peak(maps.diffuse.as_ref());
    let ambient = match &variant.ambient {
        Ambient::Constant(light) => light.max_element(),
        Ambient::Hemisphere(hemisphere) => hemisphere.sky.max(hemisphere.ground).max_element(),
        Ambient::Irradiance(map) => peak(Some(map)),
    };
    let (base, lit) = (tint * params.diffuse.max_element(), if material.unlit { 0.0 } else { lit });
    let f0 =
        (peak(maps.specular.as_ref()) * params.specular.max_element()).max(base * params.metallic);
    let highlight = match variant.is_microfacet() {
        // π·D is at most 1/α², and V·N·L at most 1/(2α).
        true => {
            let roughness = if variant.has_rough_pixels() {
                MaterialParams::LEAST_ROUGHNESS
            } else {
                params.roughness
            };
            f0.max(params.grazing) * 0.5 / roughness.powi(6)
        }
        false if variant.has_mapped_exponent() => {
            f0 * 0.25 / MaterialParams::LEAST_ROUGHNESS.powi(4)
        }
        false => f0 * params.specular_gain,
    };
    let sky = variant.sky.as_ref().map_or(0.0, |sky| f0.max(1.0) * peak(Some(&sky.map)));
    // The lobe's own albedo is never below 0.3.
    let compensation = if variant.technique.multiscatter { 1.0 + 2.4 * f0 } else { 1.0 };
    let reflectance = if params.has_diffuse_ambient { params.diffuse } else { params.ambient };
    params.emissive.max_element() * peak(maps.emissive.as_ref())
        + tint
            * reflectance.max_element()
            * (ambient + lit)
            * peak(maps.occlusion.as_ref()).max(1.0)
        + base * (lit + maps.light.as_ref().map_or(0.0, |map| peak(Some(map))))
        + (highlight * lit + sky) * compensation
        + material.environment.max_element() * peak(variant.environment.as_ref())
}
