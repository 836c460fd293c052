//! Temporary folders, fixtures and small images for the tests.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::{DynamicImage, ImageFormat, RgbaImage};
use lighting_core::scene::Scene;
use lightlab_assets::load::{self, Loaded};
use lightlab_common::Error;

/// A scene with one object and one material.
pub const WALL: &str = "
camera = { position = [0, 0, 5] }
materials.wall = { diffuse = [1, 1, 1] }
objects = [{ shape = 'plane', material = 'wall', rotate = [90, 0, 0], scale = 4 }]
";

/// A path from the root of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn fixture(name: &str) -> PathBuf {
    in_repository("harness/assets/tests/fixtures").join(name)
}

/// Splits `KEY=VALUE` words at spaces.
pub fn overrides(words: &str) -> Vec<String> {
    words.split_whitespace().map(String::from).collect()
}

/// A built-in scene or the text of a scene file, with `KEY=VALUE` words applied.
pub fn scene(text: &str, settings: &str) -> Scene {
    let text = lightlab_assets::scenes::built_in(text).unwrap_or(text);
    load::scene_text(text, &overrides(settings)).unwrap().scene
}

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    image.into().write_to(Cursor::new(&mut bytes), format).unwrap();
    bytes
}

pub fn png(width: u32, texels: &[[u8; 4]]) -> Vec<u8> {
    let height = texels.len() as u32 / width;
    encoded(RgbaImage::from_raw(width, height, texels.concat()).unwrap(), ImageFormat::Png)
}

/// A temporary folder of files to load.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn try_load(&self, name: &str, overrides: &[String]) -> Result<Loaded, Error> {
        load::scene(self.path(name).to_str().unwrap(), overrides)
    }

    #[track_caller]
    pub fn load(&self, name: &str) -> Loaded {
        self.try_load(name, &[]).unwrap()
    }

    /// Asserts that loading fails with a message that has each of `words`.
    #[track_caller]
    pub fn assert_refused(&self, name: &str, words: &[&str]) {
        assert_says(&self.try_load(name, &[]).unwrap_err().to_string(), words);
    }
}

#[track_caller]
pub fn assert_says(message: &str, words: &[&str]) {
    words.iter().for_each(|word| assert!(message.contains(word), "no {word:?} in {message:?}"));
}
