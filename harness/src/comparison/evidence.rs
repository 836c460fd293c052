//! Finds the comparisons that show nothing, so that no choice is made from them.

use lighting_core::scene::Scene;
use lighting_core::technique::{FogFunction, LightKind, Specular, ToonRamp};
use lightlab_report::rows::grouped;

use super::variants::Variants;
use crate::backend::Backend;
use crate::experiment::adapt::{is_bumpy, materials, shines};
use crate::experiment::{Judged, Quality, ShipOptions, may_draw_the_same};

/// For each reason, sentences that give its cause and its remedy.
pub fn obstacles(
    shipping: &ShipOptions,
    max_error: Option<f64>,
    variants: &Variants,
    judged: &Judged,
    backend: &Backend,
) -> Vec<String> {
    // In a picture that shows nothing every key seems unused, so that is the one cause to name.
    if let Some(blankness) = judged.blankness() {
        return vec![blankness];
    }
    let draws_glass = backend.is_traced();
    let omission =
        variants.list.iter().find_map(|entry| shipping.omission(&entry.loaded, draws_glass));
    let idle =
        (0..variants.varied.len()).filter_map(|index| idleness(index, variants, judged, backend));
    omission.into_iter().chain(idle).chain(idle_shader(max_error, variants, judged)).collect()
}

/// A shader must not pass by a test that the scene passes with no light from its lights at all.
fn idle_shader(max_error: Option<f64>, variants: &Variants, judged: &Judged) -> Option<String> {
    let unlit = judged.variants.get(variants.list.len())?.quality;
    let passes = |quality: &Quality| {
        max_error.map_or(quality.looks_the_same, |most| quality.flip_covered <= most)
    };
    let all = variants.list.iter().zip(&judged.variants);
    let mut shaders = all.filter(|(entry, own)| entry.variant.is_shader() && passes(&own.quality));
    let (entry, _) = shaders.find(|(_, own)| {
        unlit.looks_the_same || 2.0 * own.quality.flip_covered > unlit.flip_covered
    })?;
    let remedy = match unlit.looks_the_same {
        true => "Give the scene a stronger light, or less light from its sky",
        false => "Leave out --max-error, or lower it",
    };
    passes(&unlit).then(|| {
        format!(
            "{} passes, but so would a function that returns 0: too little of the picture's light \
             goes through it. {remedy}.",
            entry.variant.name
        )
    })
}

/// Why the varied key at this index makes no difference, if it makes none.
fn idleness(
    index: usize,
    variants: &Variants,
    judged: &Judged,
    backend: &Backend,
) -> Option<String> {
    let key = &variants.varied[index].key;
    let all = variants.list.iter().zip(&judged.variants);
    let built_in = || all.clone().filter(|(entry, _)| !entry.variant.is_shader());
    let mut groups = grouped(built_in(), |(entry, _)| {
        [&entry.assignments[..index], &entry.assignments[index + 1..]]
    });
    // Each group differs in this key alone.
    groups.retain(|group| {
        group.iter().any(|(entry, _)| entry.assignments[index] != group[0].0.assignments[index])
    });
    groups.first()?;

    let causes: Option<Vec<_>> =
        built_in().map(|(entry, _)| unused(key, &entry.loaded.scene, backend)).collect();
    let is_unchanged =
        groups.iter().all(|group| group.iter().all(|(_, judged)| judged.hash == group[0].1.hash));
    match causes {
        Some(causes) => Some(format!("The scene never uses `{key}`: {}.", causes[0])),
        None => (is_unchanged && !may_draw_the_same(key)).then(|| {
            format!(
                "`{key}` changes no pixel: the scene does not use it, or what it changes is out of view. \
                 Vary another key, or add cameras with --views."
            )
        }),
    }
}

/// What the scene lacks for a key to matter, and how to give it that.
fn unused(key: &str, scene: &Scene, backend: &Backend) -> Option<&'static str> {
    let any_technique = |test: fn(&lighting_core::technique::Technique) -> bool| {
        scene.objects.iter().any(|object| test(&scene.technique_of(object)))
    };
    let has_lit_material = materials(scene).any(|material| !material.unlit);
    let is_lit = has_lit_material && !scene.lights.is_empty();
    let has_surroundings = scene.hemisphere.is_some() || scene.environment != Default::default();

    let (table, name) = key.split_once('.')?;
    let (is_used, cause) = match (table, name) {
        ("technique", "shadow_size" | "shadow_filter") | ("shadows", _) => (
            backend.is_traced() || scene.lights.iter().any(|light| light.shadow),
            "no light casts a shadow. Add --set lights.0.shadow=true",
        ),
        ("technique", "table_size" | "table_bits") => (
            any_technique(|it| {
                it.exponent.uses_table()
                    || it.toon == ToonRamp::Square
                    || it.fog_function == FogFunction::Table
            }),
            "nothing is read from a table. Add --set technique.exponent=table",
        ),
        ("technique", "factored_size") => (
            any_technique(|it| it.specular == Specular::Factored),
            "no lobe is factored. Add --set technique.specular=factored",
        ),
        ("technique", "fog_distance" | "fog_function" | "cull") => {
            (scene.fog.is_some(), "it has no fog. Add --set fog.density=0.1")
        }
        ("technique", "spot") => (
            scene.lights.iter().any(|light| light.kind == LightKind::Spot),
            "it has no spot light. Add one, or vary another key",
        ),
        ("technique", "normal_mapping") => (
            materials(scene).any(is_bumpy),
            "no lit material has a normal map or a height map. Give one a `normal_map`",
        ),
        ("technique", "hemisphere") => {
            (scene.hemisphere.is_some(), "it has no hemisphere. Add --set hemisphere.sky=1,1,1")
        }
        ("technique", "exponent") if is_lit => {
            (shines(scene), "no material has a highlight. Give one a `specular` colour")
        }
        ("technique", "shading" | "space" | "viewer") if has_lit_material && has_surroundings => {
            return None;
        }
        ("technique", "shading" | "space" | "viewer" | "specular" | "exponent" | "passes") => (
            is_lit,
            "it has no light, or every material is unlit. Add a light, or set a material's `unlit` to false",
        ),
        ("technique", "shadow_rays") | ("raytrace", _) => (
            matches!(backend, Backend::Raytrace),
            "only the ray tracer reads it. Add --backend raytrace",
        ),
        ("radiosity", _) => (
            matches!(backend, Backend::Radiosity),
            "only radiosity reads it. Add --backend radiosity",
        ),
        ("pathtrace", _) => (
            matches!(backend, Backend::Pathtrace),
            "only the path tracer reads it. Add --backend pathtrace",
        ),
        _ => return None,
    };
    (!is_used).then_some(cause)
}
