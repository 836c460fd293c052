//! Finds the comparisons that show nothing, so that no choice is made from them.

use lighting_core::scene::Scene;
use lighting_core::technique::{FogFunction, LightKind, Specular, ToonRamp};
use lightlab_report::rows::grouped;

use super::judge::Judged;
use super::variants::Variants;
use crate::backend::Backend;
use crate::experiment::ViewContents;
use crate::experiment::adapt::{is_bumpy, materials, shines};

/// For each reason, sentences that give its cause and its remedy.
pub fn obstacles(variants: &Variants, judged: &Judged, backend: &Backend) -> Vec<String> {
    // In a picture that shows nothing every key seems unused, so that is the one cause to name.
    let blank: Option<Vec<String>> = judged.views.iter().map(ViewContents::blankness).collect();
    match blank {
        Some(mut reasons) => vec![reasons.remove(0)],
        None => (0..variants.varied.len())
            .filter_map(|index| idleness(index, variants, judged, backend))
            .collect(),
    }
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
        None => (is_unchanged && !only_changes_cost(key)).then(|| {
            format!(
                "`{key}` changes no pixel: the scene does not use it, or what it changes is out of view. \
                 Vary another key, or add cameras with --views."
            )
        }),
    }
}

/// These are meant to draw the same picture by other work.
fn only_changes_cost(key: &str) -> bool {
    ["technique.passes", "technique.space", "technique.light_culling"].contains(&key)
        || key.ends_with(".segments")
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
