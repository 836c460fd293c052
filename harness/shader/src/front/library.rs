//! The files on the search path: those to be audited, and those in which includes and symbols are looked for.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use elsa::sync::FrozenMap;
use itertools::Itertools;
use lightlab_common::cache::digest;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::conditions::{self, Defines};
use super::format::{self, Format};
use super::settings::Settings;
use super::source::{LARGEST_FILE, Language, SourceFile};
use super::substitution;
pub use super::unit::Unit;

/// Computes each value once, whichever thread asks first.
pub struct Cache<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        cell.get_or_init(compute).clone()
    }

    #[cfg(feature = "glslang")]
    pub fn forget(&self, key: &K) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).remove(key);
    }
}

/// A file, and the shaders in it.
type Opened = (Arc<SourceFile>, Vec<Arc<Unit>>);

pub struct Library<'a> {
    pub settings: &'a Settings,
    pub defines: Defines,
    overlay: HashMap<PathBuf, &'a str>,
    pub preludes: Vec<Arc<Unit>>,
    /// Where a missing symbol is looked for.
    pub neighbors: Vec<Arc<Unit>>,
    /// The real path of every file on the search path, by its name up to the first dot, in lower case.
    by_stem: HashMap<String, Vec<PathBuf>>,
    /// The language of most of the files, and so of one that shows no sign of any.
    usual: Language,
    /// Where a file was looked for in vain.
    absent: Mutex<HashSet<PathBuf>>,
    /// The indices of the neighbours that have each word.
    mentions: OnceLock<FxHashMap<Box<str>, Vec<usize>>>,
    /// It only grows, so tokens can borrow from a file while others are being opened.
    opened: FrozenMap<PathBuf, Box<Result<Opened>>>,
}

fn stem(name: &str) -> String {
    name.split('.').next().unwrap_or(name).to_lowercase()
}

impl<'a> Library<'a> {
    /// `paths` are all the files on the search path, of any kind.
    pub fn new(
        settings: &'a Settings,
        overlay: &'a [(PathBuf, String)],
        paths: &[&PathBuf],
    ) -> Result<Self> {
        let overlay = overlay.iter().map(|(path, text)| (files::real(path), &text[..])).collect();
        let defines = settings.defines.iter().map(|text| conditions::define(text)).collect();
        let count = |language| {
            let formats = [Format::Plain(language), Format::Likely(language)];
            paths.iter().filter(|path| formats.contains(&Format::of(path))).count()
        };
        let usual = if count(Language::Hlsl) > count(Language::Glsl) {
            Language::Hlsl
        } else {
            Language::Glsl
        };
        let (preludes, neighbors, by_stem, absent, mentions, opened) = Default::default();
        let mut library = Self {
            settings,
            defines,
            overlay,
            preludes,
            neighbors,
            by_stem,
            usual,
            absent,
            mentions,
            opened,
        };
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            library.by_stem.entry(stem(&name)).or_default().push(PathBuf::clone(path));
        }
        for path in &settings.preludes {
            let units = library.open(path)?.to_vec();
            library.preludes.extend(units);
        }
        Ok(library)
    }

    /// A file that cannot be read has no symbols to give, and is passed over.
    pub fn add_neighbors(&mut self, paths: &[PathBuf]) {
        let mut known: HashSet<_> = self.neighbors.iter().map(|unit| unit.id()).collect();
        let paths = paths.par_iter().filter(|path| files::extension(path) != "spv");
        let units: Vec<_> =
            paths.flat_map_iter(|path| self.open(path).unwrap_or_default().to_vec()).collect();
        units.par_iter().for_each(|unit| _ = unit.words());
        self.neighbors.extend(units.into_iter().filter(|unit| known.insert(unit.id())));
    }

    /// Whether the user has defined the name, for every shader or in a set.
    pub fn is_given(&self, name: &str) -> bool {
        let mut in_sets = self.settings.sets.iter().flatten();
        self.defines.contains_key(name) || in_sets.any(|text| conditions::define(text).0 == name)
    }

    pub fn open(&self, path: &Path) -> Result<&[Arc<Unit>]> {
        Ok(&self.read(path)?.1)
    }

    pub fn read(&self, path: &Path) -> Result<&Opened> {
        let key = files::real(path);
        let units = self.opened.get(&key).unwrap_or_else(|| {
            let read = match self.overlay.get(&key) {
                Some(text) => {
                    files::decode_source(text.as_bytes()).map_err(|why| Error::in_file(path, why))
                }
                None => files::read_source(path, LARGEST_FILE),
            };
            let file = read.map(|(text, offsets)| {
                let (text, ends) = substitution::apply(&self.settings.substitutions, path, text);
                SourceFile::saved(path, text, offsets.replaced(ends))
            });
            let opened =
                file.and_then(|file| Unit::all_in(&file, self.usual).map(|all| (file, all)));
            self.opened.insert(key, Box::new(opened))
        });
        units.as_ref().map_err(Error::clone)
    }

    /// The first shader of the file, if there is such a file.
    pub fn first_in(&self, path: &Path) -> Option<&Arc<Unit>> {
        let is_in_memory =
            || !self.overlay.is_empty() && self.overlay.contains_key(&files::real(path));
        if path.is_file() || is_in_memory() {
            return self.open(&files::shown(path)).ok()?.first();
        }
        self.absent.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into());
        None
    }

    pub fn absent(&self) -> Vec<PathBuf> {
        self.absent.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The neighbours in which a word stands.
    pub fn mentioning(&self, word: &str) -> impl Iterator<Item = &Arc<Unit>> {
        let index = || {
            let mut index = FxHashMap::<Box<str>, Vec<_>>::default();
            for (at, unit) in self.neighbors.iter().enumerate() {
                unit.words().for_each(|word| index.entry(word.into()).or_default().push(at));
            }
            index
        };
        self.mentions
            .get_or_init(index)
            .get(word)
            .into_iter()
            .flatten()
            .map(|&at| &self.neighbors[at])
    }

    /// Whether so many neighbours have the word that it is no typo. Two may be copies of one file.
    pub fn is_common(&self, word: &str) -> bool {
        self.mentioning(word).nth(2).is_some()
    }

    /// Tells whether any file could ask for a name that another declares.
    pub fn may_be_wanted(&self) -> impl Fn(&str) -> bool + Sync {
        let neighbors: HashSet<_> = self.neighbors.iter().map(|unit| &unit.real_path).collect();
        let outside = self.all_included().into_iter().filter(|path| !neighbors.contains(path));
        let outside = outside.filter_map(|path| self.first_in(&path));
        let others: Vec<_> = outside.chain(&self.preludes).collect();
        // A macro may paste any name together, and a module may be anywhere.
        let hides_names = |unit: &Arc<Unit>| {
            unit.code.contains("##") || unit.language == Language::Wgsl && unit.mentions("import")
        };
        let is_open = self.neighbors.iter().chain(others.iter().copied()).any(hides_names);
        let given =
            self.settings.defines.iter().chain(self.settings.sets.iter().flatten()).join(" ");
        move |name| {
            is_open
                || self.mentioning(name).nth(1).is_some()
                || given.contains(name)
                || others.iter().any(|unit| unit.mentions(name))
        }
    }

    /// Which files there are, and what all the shaders take from them.
    pub fn interface(&self) -> u128 {
        let units = self.neighbors.iter().map(|unit| {
            let ranges = unit.ranges.iter().sorted_by_key(|(name, _)| *name).collect_vec();
            (
                &unit.file.path,
                &unit.real_path,
                unit.language,
                unit.is_embedded(),
                unit.godot.is_some(),
                ranges,
            )
        });
        digest((
            self.by_stem.values().flatten().sorted().collect_vec(),
            self.usual,
            units.collect_vec(),
        ))
    }

    /// The folders in which a path that `from` names may start: its own, each `-I`, and those above.
    pub fn roots<'s>(&'s self, from: &'s Unit) -> impl Iterator<Item = &'s Path> {
        let own = from.file.path.parent().into_iter();
        let given = self.settings.include_dirs.iter().map(PathBuf::as_path);
        own.chain(given).chain(from.real_path.ancestors().skip(2))
    }

    /// The real path of each file that a neighbour includes, directly or not.
    pub fn all_included(&self) -> HashSet<PathBuf> {
        let (mut included, mut units): (_, Vec<_>) =
            (HashSet::new(), self.neighbors.iter().collect());
        let mut asked = HashSet::new();
        while let Some(unit) = units.pop() {
            let names =
                unit.includes().filter(|&name| asked.insert((unit.real_path.parent(), name)));
            let headers = names.filter_map(|name| self.include(unit, name));
            units.extend(headers.filter(|header| included.insert(header.real_path.clone())));
        }
        included
    }

    /// The file that `#include` or `#import` names. An engine may leave out its ending, and its folders or some of them.
    pub fn include(&self, from: &Unit, name: &str) -> Option<&Arc<Unit>> {
        let name = name.replace('\\', "/");
        let by_path = self.roots(from).find_map(|root| self.first_in(&root.join(&name)));
        by_path.or_else(|| {
            let lower = name.to_lowercase();
            let (folders, wanted) = lower.rsplit_once('/').unwrap_or(("", &lower));
            let fits = |path: &&PathBuf| {
                let own = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
                let is_code = || format::is_shader(path) || Format::of(path) == Format::Unknown;
                own.strip_prefix(wanted)
                    .is_some_and(|ending| ending.is_empty() || ending.starts_with('.') && is_code())
            };
            let paths = self.by_stem.get(&stem(wanted))?.iter().filter(fits);
            let units = paths
                .filter_map(|path| self.open(path).ok()?.first())
                .filter(|unit| unit.id() != from.id());
            let rank = |unit: &&Arc<Unit>| {
                let own = unit
                    .real_path
                    .iter()
                    .rev()
                    .skip(1)
                    .map(|folder| folder.to_string_lossy().to_lowercase());
                let shared =
                    own.zip(folders.rsplit('/')).take_while(|(own, wanted)| own == wanted).count();
                (unit.language == from.language, shared, unit.nearness(from))
            };
            units.rev().max_by_key(rank)
        })
    }
}
