//! Keeps a loaded scene file, with every `--set` applied, so that `bake` can edit it and save it in
//! another folder.

use std::path::{Component, Path, PathBuf};

use lighting_core::scene::Camera;
use lightlab_common::error::{Error, Result};
use lightlab_common::files::{self, real};
use toml::Table;

use super::document::{Node, Value};

#[derive(Clone, Debug, Default)]
pub struct SceneText {
    root: Table,
    /// What its paths are relative to.
    folder: PathBuf,
}

fn converted(node: &Node) -> toml::Value {
    match &node.value {
        &Value::Number(number) if f64::from(number as i32) == number => (number as i32).into(),
        &Value::Number(number) => number.into(),
        Value::Text(text) => text.as_str().into(),
        &Value::Flag(flag) => flag.into(),
        // No scene key takes a date.
        Value::Date => "".into(),
        Value::List(items) => toml::Value::Array(items.iter().map(converted).collect()),
        Value::Table(entries) => toml::Value::Table(
            entries.iter().map(|(key, node)| (key.clone(), converted(node))).collect(),
        ),
    }
}

/// The path of `file` relative to `folder`, or its absolute path if they are on different drives.
fn relative(folder: &Path, file: &Path) -> String {
    // A model's materials lie beside the name that it was opened by, even if that is a link.
    let file = real(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default());
    let folder = real(folder);
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return file.display().to_string();
    }
    let parts = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(file.components().skip(shared));
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}

fn rebase(key: &str, value: &mut toml::Value, from: &Path, to: &Path) {
    let names_a_file = ["mesh", "file", "projector", "map", "irradiance", "baked"].contains(&key)
        || key.ends_with("_map");
    match value {
        toml::Value::String(path) if names_a_file && !path.starts_with("builtin:") => {
            if let Ok(file) = files::resolve(from, path) {
                *path = relative(to, &file);
            }
        }
        toml::Value::Array(items) => items.iter_mut().for_each(|item| rebase(key, item, from, to)),
        toml::Value::Table(table) => {
            table.iter_mut().for_each(|(key, item)| rebase(key, item, from, to))
        }
        _ => {}
    }
}

impl SceneText {
    pub(super) fn new(root: &Node, folder: &Path) -> Self {
        Self {
            root: converted(root).as_table().cloned().unwrap_or_default(),
            folder: folder.into(),
        }
    }

    /// The same scene, with its paths as seen from another folder.
    pub fn moved_to(mut self, folder: &Path) -> Self {
        self.root.iter_mut().for_each(|(key, value)| rebase(key, value, &self.folder, folder));
        Self { folder: folder.into(), ..self }
    }

    /// `key` may name its table, as `technique.clamp` does.
    pub fn set(&mut self, key: &str, value: impl Into<toml::Value>) {
        let Some((table, key)) = key.split_once('.') else {
            self.root.insert(key.into(), value.into());
            return;
        };
        if let toml::Value::Table(table) = self.root.entry(table).or_insert(Table::new().into()) {
            table.insert(key.into(), value.into());
        }
    }

    pub fn remove(&mut self, key: &str) -> Option<toml::Value> {
        match key.split_once('.') {
            Some((table, key)) => self.root.get_mut(table)?.as_table_mut()?.remove(key),
            None => self.root.remove(key),
        }
    }

    /// Writes every camera key, since loading frames a camera that only `--set` changed, and not
    /// one in a file.
    pub fn set_camera(&mut self, camera: &Camera) {
        for (key, vector) in
            [("position", camera.position), ("target", camera.target), ("up", camera.up)]
        {
            self.set(&format!("camera.{key}"), vector.to_array().to_vec());
        }
        for (key, number) in [("fov", camera.fov), ("near", camera.near), ("far", camera.far)] {
            self.set(&format!("camera.{key}"), number);
        }
        if let Some(height) = camera.orthographic_height {
            self.set("camera.orthographic_height", height);
        }
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(&self.root).map_err(Error::new)
    }
}
