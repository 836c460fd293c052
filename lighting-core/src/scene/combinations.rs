//! Validates the scene's techniques: which ones can be combined, and the limits of each.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::error::{Checked, at_most, number, require};
use super::{Light, Material, Object, Scene, SceneError, limits};
use crate::technique::*;

/// Refuses `key = value` for the reason given.
fn refuse(is_meaningless: bool, key: &str, value: impl Choice, reason: &str) -> Checked {
    let cause = format_args!("is \"{}\", which has no meaning {reason}", value.name());
    require(!is_meaningless, key, cause)
}

fn with(key: &str, value: impl Choice) -> String {
    format!("with `{key}` = \"{}\"", value.name())
}

fn validate_choices(technique: &Technique) -> Checked {
    let &Technique { shading, specular, exponent, toon, clamp, passes, .. } = technique;
    let is_microfacet = specular == Specular::Ggx || specular == Specular::Factored;
    let (lobe, rate) = (with("specular", specular), with("shading", shading));
    if exponent != Exponent::Pow {
        refuse(is_microfacet, "exponent", exponent, &format!("{lobe}: it raises nothing"))?;
        let reason = format!("{}: its table holds the power", with("toon", toon));
        refuse(toon == ToonRamp::Square, "exponent", exponent, &reason)?;
    }
    let holds_lambert = format!("{lobe}: its table holds Lambert's diffuse term");
    if specular == Specular::Anisotropic {
        refuse(exponent == Exponent::Table2d, "exponent", exponent, &holds_lambert)?;
        refuse(toon == ToonRamp::Square, "toon", toon, &holds_lambert)?;
    }
    if toon != ToonRamp::Off {
        let reason = format!("{rate}: interpolation would smear its steps");
        refuse(shading != Shading::Fragment, "toon", toon, &reason)?;
        refuse(is_microfacet, "toon", toon, &format!("{lobe}: that lobe does not end at 1"))?;
    }
    if technique.roughness_map {
        let reason = "with `roughness_map` = true: each pixel has an exponent of its own";
        refuse(exponent != Exponent::Pow, "exponent", exponent, reason)?;
        refuse(toon != ToonRamp::Off, "toon", toon, reason)?;
        let cause = format_args!("is true, which has no meaning {reason}");
        require(!technique.constant_exponent, "constant_exponent", cause)?;
    }
    validate_light_culling(technique)?;
    if clamp != Clamp::None {
        let too_soon = "the sum is clamped before a pixel can add to it";
        let reason = format!("{}: {too_soon}", with("reflections", technique.reflections));
        refuse(technique.reflections != Reflections::None, "clamp", clamp, &reason)?;
        let reason = format!("with `multiscatter` = true: {too_soon}");
        refuse(technique.multiscatter, "clamp", clamp, &reason)?;
        let reason = format!("{rate}: it clamps colours that were lit at the vertices");
        refuse(shading != Shading::Vertex, "clamp", clamp, &reason)?;
        let reason = format!("{}: no pass has the whole sum", with("passes", passes));
        refuse(passes != Passes::Single, "clamp", clamp, &reason)?;
    }
    Ok(())
}

fn validate_light_culling(technique: &Technique) -> Checked {
    let &Technique { light_culling, shading, space, passes, .. } = technique;
    let refuse = |is_meaningless, other: String, why: &str| {
        refuse(is_meaningless, "light_culling", light_culling, &format!("{other}: {why}"))
    };
    match light_culling {
        LightCulling::None => Ok(()),
        LightCulling::Objects => {
            let why = "every light has varyings of its own";
            let has_varyings = shading == Shading::Mixed && passes == Passes::Single;
            refuse(has_varyings, with("shading", shading), why)
        }
        LightCulling::Clustered => {
            let why = "a pixel looks up its cluster, and lights itself";
            refuse(shading != Shading::Fragment, with("shading", shading), why)?;
            refuse(passes != Passes::Single, with("passes", passes), "a pass has only one light")?;
            let why = "all objects share one grid of clusters";
            refuse(space == Space::Object, with("space", space), why)
        }
    }
}

fn validate_material(technique: &Technique, material: &Material) -> Checked {
    let &Technique { shading, specular, normal_mapping: mapping, toon, clamp, .. } = technique;
    let name = &material.name;
    let bumps = |is_meaningless, reason: String| {
        refuse(
            is_meaningless,
            "normal_mapping",
            mapping,
            &format!("for material `{name}` {reason}"),
        )
    };
    match mapping {
        _ if !material.is_bumpy() => {}
        NormalMapping::None => {}
        NormalMapping::World | NormalMapping::Tangent => bumps(
            shading != Shading::Fragment,
            format!(
                "{}: a normal map needs lighting at each pixel; set `normal_mapping` to \"none\"",
                with("shading", shading)
            ),
        )?,
        NormalMapping::Emboss => {
            bumps(material.maps.height.is_none(), "without a `height_map`".into())?;
            bumps(specular != Specular::Blinn, with("specular", specular))?;
            bumps(toon != ToonRamp::Off, with("toon", toon))?;
            bumps(clamp != Clamp::None, with("clamp", clamp))?;
        }
    }
    if clamp != Clamp::None {
        let needs_terms = [
            "emissive_map",
            "metallic_roughness_map",
            "occlusion_map",
            "light_map",
            "specular_weight_map",
        ];
        if let Some((key, _)) = material.maps.iter().find(|(key, _)| needs_terms.contains(key)) {
            let reason =
                format!("with the `{key}` of material `{name}`: the terms are summed first");
            return refuse(true, "clamp", clamp, &reason);
        }
    }
    Ok(())
}

impl Scene {
    pub(super) fn validate_technique(&self) -> Checked {
        let technique = &self.technique;
        let with_visibility = self.lights.iter().filter(|light| light.has_visibility()).count();
        at_most(
            "lights",
            with_visibility,
            limits::MASKED_LIGHTS,
            "lights with a shadow or a projector",
        )?;
        let projectors = self.lights.iter().filter(|light| light.projector.is_some()).count();
        at_most("lights", projectors, limits::PROJECTORS, "projectors")?;
        self.validate_meaning(technique, self.objects.iter())
            .and_then(|()| self.validate_lights_in_a_pass(technique, self.objects.iter()))
            .and_then(|()| self.validate_sizes())
            .map_err(|error| error.within("technique"))
    }

    pub(super) fn validate_meaning<'a>(
        &self,
        technique: &Technique,
        objects: impl Iterator<Item = &'a Object>,
    ) -> Checked {
        number("table_size", technique.table_size, 2.0..=limits::TABLE_SIZE.into())?;
        number("factored_size", technique.factored_size, 2.0..=limits::FACTORED_SIZE.into())?;
        number("shadow_size", technique.shadow_size, 16.0..=limits::TEXTURE_SIDE.into())?;
        let bits = technique.table_bits;
        let cause = format_args!("must be from 1 to 16, or 32 for floats, not {bits}");
        require(matches!(bits, 1..=16 | 32), "table_bits", cause)?;
        validate_choices(technique)?;
        let reason =
            "with shadows or projectors: the sum is clamped before a pixel can look them up";
        let has_visibility = self.lights.iter().any(Light::has_visibility);
        refuse(has_visibility && technique.clamp != Clamp::None, "clamp", technique.clamp, reason)?;
        let reason = "with an irradiance map: the sum is clamped before a pixel can look it up";
        let is_mapped = self.environment.irradiance.is_some();
        refuse(is_mapped && technique.clamp != Clamp::None, "clamp", technique.clamp, reason)?;
        let mut seen = HashSet::new();
        objects
            .filter(|object| seen.insert(object.material))
            .try_for_each(|object| validate_material(technique, &self.materials[object.material]))
    }

    /// Limits the lights under techniques that need varyings for each light.
    pub(super) fn validate_lights_in_a_pass<'a>(
        &self,
        technique: &Technique,
        mut objects: impl Iterator<Item = &'a Object>,
    ) -> Checked {
        let (lights, limit) = (self.lights.len(), limits::MIXED_LIGHTS);
        let is_split = |object: &Object| {
            technique.passes == Passes::PerLight
                && self.materials[object.material].alpha != AlphaMode::Blend
        };
        let too_many = |key, value| {
            let cause = format!(
                "is \"{value}\", whose limit is {limit} lights, but the scene has {lights}; \
                 `passes` = \"per-light\" lifts it for all but blended surfaces"
            );
            Err(SceneError::new(key, cause))
        };
        let mapping = technique.normal_mapping;
        let has_light_varyings = matches!(mapping, NormalMapping::Tangent | NormalMapping::Emboss);
        objects.try_for_each(|object| match technique.shading {
            _ if lights <= limit || is_split(object) => Ok(()),
            _ if has_light_varyings && self.materials[object.material].is_bumpy() => {
                too_many("normal_mapping", mapping.name())
            }
            Shading::Mixed => too_many("shading", "mixed"),
            _ => Ok(()),
        })
    }

    fn validate_sizes(&self) -> Checked {
        let (technique, lights) = (&self.technique, self.lights.len());
        if technique.space == Space::Object {
            let copies = lights * self.objects.len();
            at_most("space", copies, limits::OBJECT_SPACE_LIGHTS, "copies of lights")?;
        }
        if technique.light_culling == LightCulling::Objects {
            let (pairs, what) = (lights * self.objects.len(), "pairs of an object and a light");
            at_most("light_culling", pairs, limits::OBJECT_LIGHT_PAIRS, what)?;
        }
        if technique.passes == Passes::PerLight {
            at_most("passes", (lights + 1) * self.objects.len(), limits::PASSES, "draws")?;
            let triangles = (lights + 1) * self.triangle_count();
            at_most("passes", triangles, limits::TRIANGLES, "triangles")?;
        }
        let texels = self.shadow_texels();
        at_most("shadow_size", texels, limits::SHADOW_TEXELS, "texels in shadow maps")?;

        if technique.outline == OutlineKind::Shell {
            at_most("outline", self.vertex_count(), limits::SHELL_VERTICES, "vertices in shells")?;
        }
        self.validate_derived()
    }

    /// Limits the totals of what the plan makes at load time, before it makes any of it.
    fn validate_derived(&self) -> Checked {
        let (mut tables, mut normal_maps) = (HashSet::new(), HashMap::new());
        for object in &self.objects {
            let (technique, material) =
                (self.technique_of(object), &self.materials[object.material]);
            if material.unlit {
                continue;
            }
            tables.insert((technique, material.lobe_shininess().to_bits()));
            let bumps =
                matches!(technique.normal_mapping, NormalMapping::World | NormalMapping::Tangent);
            if let (true, None, Some(map)) = (bumps, &material.maps.normal, &material.maps.height) {
                let [width, height] = map.texture.size();
                let key =
                    (Arc::as_ptr(&map.texture), map.sampler.wrap, material.bump_height.to_bits());
                normal_maps.insert(key, width as usize * height as usize);
            }
        }
        let count = |is_of_kind: fn(&Technique) -> bool| {
            tables.iter().filter(|(technique, _)| is_of_kind(technique)).count()
        };
        let (size, side) =
            (self.technique.table_size as usize, self.technique.factored_size as usize);
        let entries =
            size * count(|t| matches!(t.exponent, Exponent::Table | Exponent::TableSampled));
        at_most(
            "table_size",
            entries,
            limits::TABLE_ENTRIES,
            "table entries, with a table for each shininess",
        )?;
        let squares = count(|t| t.exponent == Exponent::Table2d || t.toon == ToonRamp::Square);
        at_most(
            "table_size",
            squares * size * size,
            limits::SQUARE_TABLE_CELLS,
            "cells in 2D tables",
        )?;
        let fits = count(|technique| technique.specular == Specular::Factored);
        at_most("specular", fits, limits::FACTORED_LOBES, "lobes to factor")?;
        at_most(
            "factored_size",
            fits * side * side,
            limits::FACTORED_ENTRIES,
            "entries to fit, with a fit for each roughness",
        )?;
        let what = "texels of normal maps, with a map for each `height_map` and `bump_height`";
        at_most("normal_mapping", normal_maps.values().sum(), limits::DERIVED_TEXELS, what)
    }
}
