//! What the user says about how their shaders are put together.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glob::Pattern;
use lightlab_common::cache::Cache;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::skip::Skip;
use super::substitution::Substitution;
use super::walk::matches;
use super::worker::{self, Request};

/// The options `-I`, `-D`, `--prelude` and `--function`.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Where includes, imports and missing symbols are looked for.
    pub include_dirs: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// The sets of defines that ship. If there are any, no other is tried.
    pub sets: Vec<Vec<String>>,
    pub substitutions: Vec<Substitution>,
    /// Files that the engine puts before every shader.
    pub preludes: Vec<PathBuf>,
    /// The files that are not examined, though others may use them: each a folder, and a glob from it.
    pub exclude: Vec<(PathBuf, Pattern)>,
    /// Only the functions of these names are compiled; all of them, if it is empty.
    pub functions: Vec<String>,
    /// Whether a function that the defines switch off stays off. Otherwise what it needs is assumed.
    pub assumes_no_switch: bool,
    /// Whether each function is also compiled under further defines, which reach its other branches.
    pub covers_switches: bool,
    /// Whether a value that no file declares is taken as an input.
    pub declares_unknowns: bool,
    /// Whether each function is given a fingerprint.
    pub fingerprints: bool,
    pub cache: Option<Arc<Cache>>,
}

impl Settings {
    /// What `compute` gives, from the cache if there is one. It must depend on nothing but `key`.
    pub fn cached<T: Serialize + DeserializeOwned, E>(
        &self,
        key: impl Hash,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        match &self.cache {
            Some(cache) => cache.get(key, compute),
            None => compute(),
        }
    }

    /// A compiler's answer.
    pub(crate) fn ask<T: Serialize + DeserializeOwned>(&self, request: Request) -> Result<T, Skip> {
        let answer = match request {
            // Its answer is long, and any edit to the file changes it.
            #[cfg(feature = "glslang")]
            Request::Preprocess(_) => worker::run(&request),
            _ => self.cached(&request, || worker::run(&request)),
        };
        let is_chance = |skip: &Skip| skip.message != worker::CRASHED;
        self.cache
            .iter()
            .filter(|_| answer.as_ref().is_err_and(is_chance))
            .for_each(|cache| cache.spoil());
        answer
    }

    pub(crate) fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|glob| matches(glob, path))
    }

    /// Whether defines may be added to reach a function, or what it needs.
    pub(crate) fn may_guess(&self) -> bool {
        !self.assumes_no_switch && self.sets.is_empty()
    }

    pub(crate) fn wants(&self, function: &str) -> bool {
        self.functions.is_empty() || self.functions.iter().any(|name| name == function)
    }
}
