//! The folder that `lightlab bake` writes: a scene file, `baked.json` and maps.
//!
//! A later bake may replace the files of an earlier one, and no others. To tell them apart, the
//! second line of the scene file lists each file that a bake wrote there, with its hash:
//!
//! ```text
//! # Files, format 1: baked.json=3f0c5d1e9a7b2c48 light.exr=91d2e07c55aa3b16
//! ```

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lightlab_common::error::Result;
use lightlab_common::files;

use crate::baked::{RECORD_BYTES, Record};
use crate::load::SCENE_FILE_BYTES;

pub const SCENE_FILE: &str = "scene.toml";
pub const RECORD_FILE: &str = "baked.json";
pub const IRRADIANCE_FILE: &str = "irradiance.exr";

/// The first line of a baked scene file.
const HEADER: &str = "# Written by `lightlab bake`, which may write over this folder.\n";
const LIST_START: &str = "# Files, format 1:";

pub struct BakedFolder {
    folder: PathBuf,
    is_baked: bool,
    /// The hash of each file that an earlier bake wrote, other than the scene file.
    earlier: BTreeMap<String, String>,
}

impl BakedFolder {
    /// Fails if the folder cannot be written, or holds a scene file of the user's.
    pub fn open(folder: &Path) -> Result<Self> {
        let text = files::read_text(&folder.join(SCENE_FILE), SCENE_FILE_BYTES).unwrap_or_default();
        let scene = text.strip_prefix(HEADER);
        let earlier = match scene.and_then(|scene| scene.lines().next()?.strip_prefix(LIST_START)) {
            Some(list) => {
                let entries = list.split_whitespace().filter_map(|entry| entry.split_once('='));
                entries.map(|(name, hash)| (name.into(), hash.into())).collect()
            }
            None => {
                let names = scene.map(|scene| named_by(scene, folder)).unwrap_or_default();
                let hashed = |name: String| Some((name.clone(), file_hash(&folder.join(name))?));
                names.into_iter().filter_map(hashed).collect()
            }
        };
        let baked = Self { folder: folder.into(), is_baked: scene.is_some(), earlier };
        baked.check(SCENE_FILE, &[]).map(|()| baked)
    }

    /// Fails if writing the file would lose one of `inputs`, or a file that no bake wrote.
    pub fn check(&self, name: &str, inputs: &[PathBuf]) -> Result<()> {
        let path = self.folder.join(name);
        if name == SCENE_FILE {
            // A baked scene may be baked again in place: the new file has all its keys.
            return files::check_generated(&path, &[] as &[&Path], "bake", self.is_baked);
        }
        let is_unchanged = |hash: &String| file_hash(&path).as_ref() == Some(hash);
        let is_earlier = self.earlier.get(name).is_some_and(is_unchanged);
        files::check_generated(&path, inputs, "bake", is_earlier)
    }

    /// Writes the scene file and the other files, all or none.
    pub fn write(
        mut self,
        scene: &str,
        others: &[(&str, Vec<u8>)],
        inputs: &[PathBuf],
    ) -> Result<()> {
        for (name, bytes) in others {
            self.check(name, inputs)?;
            self.earlier.insert((*name).into(), hash(bytes));
        }
        let entries = self.earlier.iter().map(|(name, hash)| format!(" {name}={hash}"));
        let scene = format!("{HEADER}{LIST_START}{}\n{scene}", entries.collect::<String>());
        let all = others.iter().map(|(name, bytes)| (*name, &bytes[..]));
        let all = all.chain([(SCENE_FILE, scene.as_bytes())]);
        files::write_all(all.map(|(name, bytes)| (self.folder.join(name), bytes)))
    }
}

fn hash(bytes: &[u8]) -> String {
    format!("{:016x}", files::content_hash(bytes))
}

fn file_hash(path: &Path) -> Option<String> {
    path.is_file().then(|| files::read(path, RECORD_BYTES).ok())?.map(|bytes| hash(&bytes))
}

/// The files of a baked folder that has no list: those that its scene and its record name.
fn named_by(scene: &str, folder: &Path) -> Vec<String> {
    let scene: toml::Table = scene.parse().unwrap_or_default();
    let irradiance = scene.get("environment").and_then(|table| table.get("irradiance")?.as_str());
    let mut names: Vec<&str> = irradiance.into_iter().filter(|&it| it == IRRADIANCE_FILE).collect();
    let text = files::read_text(&folder.join(RECORD_FILE), RECORD_BYTES);
    let record = text.and_then(|text| Record::parse(&text));
    if let Ok(record) = &record {
        names.push(RECORD_FILE);
        names.extend(record.sides.iter().filter_map(|side| side.map_file()));
    }
    names.sort_unstable();
    names.dedup();
    names.into_iter().map(String::from).collect()
}
