//! MTL libraries: the five values that the lighting model has a use for.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::DVec3;
use lighting_core::scene::Material;

use super::scan::{Scanned, keyword_and_rest, number, statements};
use crate::error::{Error, Result};
use crate::files;

const MTL_BYTES: u64 = 16 << 20;

/// A material for each of [`Scanned::materials`]; the default where none is defined.
pub fn read(obj: &Path, scanned: &Scanned, warn: &mut impl FnMut(String)) -> Result<Vec<Material>> {
    let folder = obj.parent().unwrap_or(Path::new(""));
    let mut paths: Vec<_> =
        scanned.libraries.iter().flat_map(|names| library_paths(folder, names)).collect();
    paths.dedup();
    let mut defined = HashMap::new();
    let mut all_found = true;
    for path in paths {
        if path.is_file() {
            read_library(&path, &mut defined, warn)?;
        } else {
            all_found = false;
            warn(format!(
                "the material library {} is missing; its materials get the default",
                path.display()
            ));
        }
    }
    let find = |name: &String| {
        if all_found && !name.is_empty() && !defined.contains_key(name) {
            warn(format!("no library defines the material {name:?}; it gets the default"));
        }
        defined.get(name).cloned().unwrap_or_default()
    };
    Ok(scanned.materials.iter().map(find).collect())
}

/// `mtllib` may name several files, or one whose name has spaces in it.
fn library_paths(folder: &Path, names: &str) -> Vec<PathBuf> {
    let locate = |name: &str| {
        let name = name.trim().trim_matches('"');
        let written = files::resolve(folder, name);
        // An exporter may have written the path on its own machine.
        let beside = files::resolve(folder, name.rsplit(['/', '\\']).next().unwrap_or(name));
        if !written.is_file() && beside.is_file() { beside } else { written }
    };
    match locate(names) {
        _ if names.is_empty() => Vec::new(),
        whole if whole.is_file() => vec![whole],
        _ => names.split_inclusive(".mtl ").map(locate).collect(),
    }
}

fn read_library(
    path: &Path,
    defined: &mut HashMap<String, Material>,
    warn: &mut impl FnMut(String),
) -> Result<()> {
    let mut materials: Vec<Material> = Vec::new();
    let (mut has_textures, mut has_transparency) = (false, false);
    for (line, statement) in statements(&files::read_text(path, MTL_BYTES)?) {
        let (keyword, rest) = keyword_and_rest(&statement);
        let keyword = keyword.to_lowercase();
        if keyword == "newmtl" {
            let mut material = Material::default();
            material.name = rest.into();
            materials.push(material);
        }
        has_textures |= keyword.starts_with("map_") || keyword == "bump";
        has_transparency |= keyword == "d" && number(rest).is_ok_and(|opacity| opacity < 1.0);
        if let Some(material) = materials.last_mut() {
            apply(material, &keyword, rest)
                .map_err(|cause| Error::in_file(path, format_args!("line {line}: {cause}")))?;
        }
    }
    for (what, found) in [("textures", has_textures), ("transparency", has_transparency)] {
        if found {
            warn(format!("ignoring the {what} in {}", path.display()));
        }
    }
    for material in materials {
        defined.entry(material.name.clone()).or_insert(material);
    }
    Ok(())
}

fn apply(material: &mut Material, keyword: &str, rest: &str) -> Result<(), String> {
    let color = || match rest.split_whitespace().map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [grey] => Ok(DVec3::splat(grey)),
        [red, green, blue, ..] => Ok(DVec3::new(red, green, blue)),
        _ => Err("a colour needs one number or three".to_owned()),
    };
    match keyword {
        "ke" => material.emissive = color()?,
        "ka" => material.ambient = color()?,
        "kd" => material.diffuse = color()?,
        "ks" => material.specular = color()?,
        "ns" => material.shininess = number(rest)?,
        _ => {}
    }
    material.validate().map_err(|error| error.to_string())
}
