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
use lightlab_common::files::{self, Destination};

use crate::baked::Record;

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
        let text = earlier_text(&folder.join(SCENE_FILE));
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
        self.destination(name, inputs).check()
    }

    fn destination(&self, name: &str, inputs: &[PathBuf]) -> Destination {
        let path = self.folder.join(name);
        let is_earlier = match name {
            SCENE_FILE => self.is_baked,
            _ => self.earlier.get(name).is_some_and(|hash| file_hash(&path).as_ref() == Some(hash)),
        };
        // A baked scene may be baked again in place. That reads the earlier bake, but the new scene
        // file has all its keys, and needs only `inputs`.
        let real = files::real(&path);
        let is_needed = name != SCENE_FILE && inputs.iter().any(|input| files::real(input) == real);
        match is_earlier && !is_needed {
            true => Destination::updating(path),
            false => Destination::new_file(path, "from an earlier bake"),
        }
    }

    /// Writes the scene file and the other files, all or none.
    pub fn write(
        mut self,
        scene: &str,
        others: &[(&str, Vec<u8>)],
        inputs: &[PathBuf],
    ) -> Result<()> {
        let mut all = Vec::new();
        for (name, bytes) in others {
            all.push((self.destination(name, inputs), &bytes[..]));
            self.earlier.insert((*name).into(), hash(bytes));
        }
        let entries = self.earlier.iter().map(|(name, hash)| format!(" {name}={hash}"));
        let scene = format!("{HEADER}{LIST_START}{}\n{scene}", entries.collect::<String>());
        all.push((self.destination(SCENE_FILE, inputs), scene.as_bytes()));
        files::write_all(all)
    }
}

fn hash(bytes: &[u8]) -> String {
    format!("{:016x}", files::content_hash(bytes))
}

fn earlier_text(path: &Path) -> String {
    files::earlier_output(path).and_then(|bytes| files::decode_text(bytes).ok()).unwrap_or_default()
}

fn file_hash(path: &Path) -> Option<String> {
    files::earlier_output(path).map(|bytes| hash(&bytes))
}

/// The files of a baked folder that has no list: those that its scene and its record name.
fn named_by(scene: &str, folder: &Path) -> Vec<String> {
    let scene: toml::Table = scene.parse().unwrap_or_default();
    let irradiance = scene.get("environment").and_then(|table| table.get("irradiance")?.as_str());
    let mut names: Vec<&str> = irradiance.into_iter().filter(|&it| it == IRRADIANCE_FILE).collect();
    let record = Record::parse(&earlier_text(&folder.join(RECORD_FILE)));
    if let Ok(record) = &record {
        names.push(RECORD_FILE);
        names.extend(record.sides.iter().filter_map(|side| side.map_file()));
    }
    names.sort_unstable();
    names.dedup();
    names.into_iter().map(String::from).collect()
}
