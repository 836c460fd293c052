//! The files that a job has read, with a hash of each. The hashes tell whether two runs read the
//! same data.

use std::path::{Path, PathBuf};

use twox_hash::XxHash64;

/// XXH64 with seed 0. Stored results and baked folders hold these values, so it must not change.
pub fn content_hash(bytes: &[u8]) -> u64 {
    XxHash64::oneshot(0, bytes)
}

/// Paths and content hashes, in the order in which the files were read.
#[derive(Clone, Debug, Default)]
pub struct Inputs(Vec<(Option<PathBuf>, u64)>);

impl Inputs {
    pub fn add(&mut self, path: &Path, hash: u64) {
        self.0.push((Some(path.into()), hash));
    }

    /// Adds text that comes from no file.
    pub fn add_text(&mut self, text: &str) {
        self.0.push((None, content_hash(text.as_bytes())));
    }

    pub fn extend(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    fn distinct(&self) -> impl Iterator<Item = &(Option<PathBuf>, u64)> {
        let mut seen = std::collections::HashSet::new();
        self.0.iter().filter(move |&input| seen.insert(input))
    }

    /// Each file, once.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.distinct().filter_map(|(path, _)| path.clone()).collect()
    }

    /// Sixteen hexadecimal digits that depend on the contents, and not on the paths.
    pub fn fingerprint(&self) -> String {
        let hashes: Vec<u8> = self.distinct().flat_map(|(_, hash)| hash.to_le_bytes()).collect();
        format!("{:016x}", content_hash(&hashes))
    }
}
