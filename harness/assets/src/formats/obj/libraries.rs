//! Finds the MTL files that an OBJ file names, and looks up materials in them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use lightlab_common::files;

use super::mtl::{self, Definition};
use crate::asset::{Asset, Draft};
use crate::textures::Textures;

const MTL_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub struct Libraries {
    /// Each with the folder of its file.
    definitions: Vec<(Definition, PathBuf)>,
    /// The first definition of each name.
    by_name: HashMap<String, usize>,
    by_lower_case: HashMap<String, usize>,
    is_one_missing: bool,
}

impl Libraries {
    /// `lists` is what follows each `mtllib`.
    pub fn read(lists: &[String], asset: &mut Asset) -> Result<Self, String> {
        let (mut libraries, folder) = (Self::default(), asset.folder().to_owned());
        let (mut seen_lists, mut seen_paths) = (HashSet::new(), HashSet::new());
        let lists = lists.iter().filter(|list| !list.is_empty() && seen_lists.insert(*list));
        for found in lists.flat_map(|list| locate_all(&folder, list)) {
            match found {
                Ok(path) if seen_paths.insert(path.clone()) => libraries.add(&path, asset)?,
                Ok(_) => {}
                Err(cause) => {
                    libraries.is_one_missing = true;
                    asset.omit(format_args!("a material library is left out: {cause}"));
                }
            }
        }
        Ok(libraries)
    }

    fn add(&mut self, path: &Path, asset: &mut Asset) -> Result<(), String> {
        let text = files::read_text(path, MTL_BYTES).map_err(|error| error.to_string())?;
        asset.inputs.add(path, files::content_hash(text.as_bytes()));
        let in_file = |cause: String| format!("{}: {cause}", path.display());
        let (definitions, warning) = mtl::read(&text).map_err(in_file)?;
        asset.warnings.extend(warning.map(in_file));
        for definition in definitions {
            let (name, index) = (&definition.material.name, self.definitions.len());
            self.by_name.entry(name.clone()).or_insert(index);
            self.by_lower_case.entry(name.to_lowercase()).or_insert(index);
            self.definitions.push((definition, path.parent().unwrap_or(Path::new("")).into()));
        }
        Ok(())
    }

    /// The material of that name, or the default.
    pub fn draft(
        &self,
        name: &str,
        asset: &mut Asset,
        textures: &mut Textures,
    ) -> Result<Draft, String> {
        let index = self.by_name.get(name).or_else(|| self.by_lower_case.get(&name.to_lowercase()));
        let Some((definition, folder)) = index.map(|&index| &self.definitions[index]) else {
            if !self.is_one_missing && !name.is_empty() {
                asset.omit(format_args!(
                    "no library defines the material {name:?}; it gets the default"
                ));
            }
            return Ok(Draft::default());
        };
        definition.draft(folder, asset, textures)
    }
}

/// `mtllib` may name several files, or one whose name has spaces in it.
fn locate_all(folder: &Path, list: &str) -> Vec<Result<PathBuf, String>> {
    let mut names = vec![String::new()];
    for word in list.split_inclusive([' ', '\t']) {
        names.last_mut().into_iter().for_each(|name| *name += word);
        let is_last = word.trim_end().trim_end_matches('"').to_lowercase().ends_with(".mtl");
        names.extend(is_last.then(String::new));
    }
    names.iter().filter(|name| !name.is_empty()).map(|name| files::locate(folder, name)).collect()
}
