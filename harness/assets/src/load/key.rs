//! Splits a key of `--set`, such as `lights[0].color`, into the path that it names in a scene.
//!
//! A material's name comes from a model file, and may hold dots, brackets and spaces, as in
//! Blender's `Material.001`. It is taken to run up to the material's own key at the end. A name
//! that this misreads can be put in quotes.

/// The table of the materials that a scene file defines.
pub const MATERIALS: &str = "materials";

/// The table of changes to the materials that models bring with them.
pub const MODEL_MATERIALS: &str = "model_materials";

const SEPARATORS: [char; 3] = ['.', '[', ']'];
const WOOD_KEYS: [&str; 4] = ["light", "dark", "rings", "turbulence"];

pub fn parts(key: &str) -> Vec<&str> {
    let key = key.trim();
    match key.split_once('.') {
        Some((table @ (MATERIALS | MODEL_MATERIALS), rest)) if !plain_parts(rest).is_empty() => {
            let (name, rest) = quoted_name(rest).unwrap_or_else(|| unquoted_name(rest));
            [vec![table, name], plain_parts(rest)].concat()
        }
        _ => plain_parts(key),
    }
}

fn plain_parts(key: &str) -> Vec<&str> {
    key.split(SEPARATORS).filter(|part| !part.is_empty()).collect()
}

fn quoted_name(text: &str) -> Option<(&str, &str)> {
    ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.split_once(quote))
}

/// The name that `text` starts with, and the rest: a key, then perhaps an option and indices.
fn unquoted_name(text: &str) -> (&str, &str) {
    let pieces: Vec<&str> = text.split('.').collect();
    let is_index = |piece: &str| piece.parse::<usize>().is_ok();
    let Some(mut key) = (1..pieces.len()).rfind(|&at| !is_index(pieces[at])) else {
        return (text, "");
    };
    let option = pieces[key].split('[').next().unwrap_or_default();
    let table = pieces[key - 1];
    if key > 1 && (table.ends_with("_map") || table == "wood" && WOOD_KEYS.contains(&option)) {
        key -= 1;
    }
    text.split_at(pieces[..key].join(".").len())
}

#[test]
fn a_materials_name_runs_up_to_its_key() {
    for (key, expected) in [
        ("lights[1].color.0", "lights/1/color/0"),
        ("materials[red].diffuse", "materials/red/diffuse"),
        ("materials.Material.001.diffuse.1", "materials/Material.001/diffuse/1"),
        ("materials.Material.001", "materials/Material.001"),
        ("materials.[Color A].normal_map.scale[0]", "materials/[Color A]/normal_map/scale/0"),
        ("materials.chair.wood.diffuse", "materials/chair.wood/diffuse"),
        ("materials.chair.wood.rings", "materials/chair/wood/rings"),
        ("materials.env_map.diffuse", "materials/env_map/diffuse"),
        ("materials.\"a.env_map\".diffuse", "materials/a.env_map/diffuse"),
        ("materials.0.opacity", "materials/0/opacity"),
    ] {
        assert_eq!(parts(key).join("/"), expected);
    }
}
