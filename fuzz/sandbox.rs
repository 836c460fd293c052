//! A copy of the sample models, in which one file is replaced again and again.

use std::fs;
use std::path::Path;

use lightlab_assets::load;
use lightlab_common::Error;

pub struct Sandbox {
    folder: tempfile::TempDir,
    replaced: String,
}

impl Sandbox {
    pub fn new(samples: &Path, replaced: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();

        for sample in fs::read_dir(samples).unwrap().map(Result::unwrap) {
            fs::copy(sample.path(), folder.path().join(sample.file_name())).unwrap();
        }
        Self { folder, replaced: replaced.into() }
    }

    /// Loads the file, or the model that refers to it. `None` if it might name a file elsewhere.
    pub fn load(&self, bytes: &[u8]) -> Option<Result<load::Loaded, Error>> {
        let is_referred_to = self.replaced.ends_with(".mtl") || self.replaced.ends_with(".png");
        if !self.replaced.ends_with(".png") && may_leave_its_folder(bytes) {
            return None;
        }
        fs::write(self.folder.path().join(&self.replaced), bytes).unwrap();
        let opened = if is_referred_to { "tiles.obj" } else { &self.replaced };
        Some(load::scene(self.folder.path().join(opened).to_str().unwrap(), &[]))
    }
}

/// Whether a word starts at the root, or climbs twice.
fn may_leave_its_folder(bytes: &[u8]) -> bool {
    let letters: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    let text = String::from_utf8_lossy(&letters).to_lowercase();
    let text = text.replace("%2f", "/").replace("%5c", "/").replace("%2e", ".").replace('\\', "/");
    let mut words = text.split(|c: char| c.is_whitespace() || "\"'“„”‘’".contains(c));
    words.any(|word| word.len() > 1 && word.starts_with('/') || word.matches("../").count() > 1)
}
