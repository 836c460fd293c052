//! The files on the search path: those to be audited, and those in which includes and symbols are looked for.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use elsa::sync::FrozenMap;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_ir::Unmodelled;
use walkdir::WalkDir;

use super::conditions::{self, Defines};
use super::embedded::{self, Format};
use super::placeholders;
use super::settings::Settings;
use super::source::{Language, Location, SourceFile};
use super::syntax::{self, Flaw};

pub const LARGEST_FILE: u64 = 4 << 20;

/// In one JavaScript file. Each costs as much memory as the file.
const MOST_SHADERS: usize = 200;

/// One shader: a whole file, or one of the strings of a JavaScript file.
#[derive(Debug)]
pub struct Unit {
    pub file: Arc<SourceFile>,
    /// The shader's text, at the positions that it has in the file.
    pub code: String,
    pub language: Language,
    /// The file's path with no links or `..`.
    pub real_path: PathBuf,
    /// Its bytes in the file.
    pub range: Range<usize>,
    /// Where JavaScript pastes text into it.
    pub holes: Vec<Range<usize>>,
    /// What had to be taken out of `code` for the rest to be read.
    pub flaws: Vec<Flaw>,
}

impl Unit {
    pub fn all_in(file: &Arc<SourceFile>, format: Option<Format>) -> Result<Vec<Arc<Self>>> {
        let (path, text) = (&file.path, &file.text);
        let shaders = embedded::shaders(format, text);
        if shaders.len() > MOST_SHADERS {
            return Err(Error::in_file(
                path,
                format_args!(
                    "holds more than the limit of {MOST_SHADERS} shaders; if it is a bundle, audit its sources"
                ),
            ));
        }
        let real_path = path.canonicalize().unwrap_or_else(|_| path.into());
        let unit = |(language, range): (Language, Range<usize>)| {
            let (mut code, holes) = embedded::code(format, text, range.clone());
            placeholders::rename(&mut code);
            let flaws = syntax::repair(&mut code, language == Language::Wgsl);
            let (file, real_path) = (file.clone(), real_path.clone());
            Arc::new(Self { file, code, language, real_path, range, holes, flaws })
        };
        Ok(shaders.into_iter().map(unit).collect())
    }

    /// A hole, as what a function that has it leaves out.
    pub fn pasted(&self, hole: &Range<usize>) -> Unmodelled {
        let location = Location::new(&self.file, hole.clone());
        let what = format!("the text that JavaScript pastes in on line {}", location.line);
        Unmodelled { what, location: Some(location) }
    }

    /// Tells units apart, for as long as the library keeps them.
    pub fn id(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// How many folders the two paths start with in common.
    pub fn nearness(&self, other: &Self) -> usize {
        let folders = [self, other].map(|unit| unit.real_path.parent().unwrap_or(Path::new("")));
        let shared = folders[0].iter().zip(folders[1]).take_while(|(a, b)| a == b).count();
        2 * shared + usize::from(folders[0] == folders[1])
    }
}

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
    /// It only grows, so tokens can borrow from a file while others are being opened.
    opened: FrozenMap<PathBuf, Box<Result<Opened>>>,
}

impl<'a> Library<'a> {
    /// With the preludes, and the files under each `-I`.
    pub fn new(settings: &'a Settings, overlay: &'a [(PathBuf, String)]) -> Result<Self> {
        let overlay = overlay.iter().map(|(path, text)| (files::real(path), &text[..])).collect();
        let defines = settings.defines.iter().map(|text| conditions::define(text)).collect();
        let (preludes, neighbors, opened) = Default::default();
        let mut library = Self { settings, defines, overlay, preludes, neighbors, opened };
        for path in &settings.preludes {
            let units = library.open(path)?.to_vec();
            library.preludes.extend(units);
        }
        for folder in &settings.include_dirs {
            if !folder.is_dir() {
                return Err(Error::in_file(folder, "is to be searched, but is not a folder"));
            }
            library.add_neighbors(&shader_files(folder, usize::MAX));
        }
        Ok(library)
    }

    /// A file that cannot be read has no symbols to give, and is passed over.
    pub fn add_neighbors(&mut self, paths: &[PathBuf]) {
        let mut known: HashSet<_> = self.neighbors.iter().map(|unit| unit.id()).collect();
        for path in paths.iter().filter(|path| files::extension(path) != "spv") {
            let units = self.open(path).unwrap_or_default().to_vec();
            self.neighbors.extend(units.into_iter().filter(|unit| known.insert(unit.id())));
        }
    }

    pub fn open(&self, path: &Path) -> Result<&[Arc<Unit>]> {
        Ok(&self.read(path)?.1)
    }

    pub fn read(&self, path: &Path) -> Result<&Opened> {
        let key = files::real(path);
        let units = self.opened.get(&key).unwrap_or_else(|| {
            let format = Format::of_extension(&files::extension(path));
            let read = match self.overlay.get(&key) {
                Some(text) => {
                    files::decode_source(text.as_bytes()).map_err(|why| Error::in_file(path, why))
                }
                None => files::read_source(path, LARGEST_FILE),
            };
            let file = read.map(|(text, offsets)| SourceFile::saved(path, text, offsets));
            let opened = file.and_then(|file| Unit::all_in(&file, format).map(|all| (file, all)));
            self.opened.insert(key, Box::new(opened))
        });
        units.as_ref().map_err(Error::clone)
    }

    /// The first shader of the file, if there is such a file.
    pub fn first_in(&self, path: &Path) -> Option<&Arc<Unit>> {
        let is_in_memory =
            || !self.overlay.is_empty() && self.overlay.contains_key(&files::real(path));
        (path.is_file() || is_in_memory()).then(|| self.open(&files::shown(path)).ok()?.first())?
    }

    /// The folders in which a path that `from` names may start: its own, each `-I`, and those above.
    pub fn roots<'s>(&'s self, from: &'s Unit) -> impl Iterator<Item = &'s Path> {
        let own = from.file.path.parent().into_iter();
        let given = self.settings.include_dirs.iter().map(PathBuf::as_path);
        own.chain(given).chain(from.real_path.ancestors().skip(2))
    }

    /// The real path of each file that these include, directly or not.
    pub fn all_included<'s>(&'s self, mut units: Vec<&'s Arc<Unit>>) -> HashSet<PathBuf> {
        let mut included = HashSet::new();
        while let Some(unit) = units.pop() {
            let lines = unit.code.lines().filter_map(|line| line.trim().strip_prefix("#include"));
            let names = lines.filter_map(|rest| rest.split(['"', '<', '>']).nth(1));
            let headers = names.filter_map(|name| self.include(unit, name));
            units.extend(headers.filter(|header| included.insert(header.real_path.clone())));
        }
        included
    }

    /// The file that `#include` or `#import` names. three.js leaves out the folder and the ending.
    pub fn include(&self, from: &Unit, name: &str) -> Option<&Arc<Unit>> {
        let name = name.replace('\\', "/");
        let by_path = self.roots(from).find_map(|root| self.first_in(&root.join(&name)));
        by_path.or_else(|| {
            let wanted = name.rsplit('/').next()?.to_lowercase();
            let named = self.neighbors.iter().filter(|unit| {
                let name = unit.real_path.file_name().unwrap_or_default().to_string_lossy();
                let name = name.to_lowercase();
                let ending = name.strip_prefix(&wanted);
                unit.id() != from.id() && ending.is_some_and(|e| e.is_empty() || e.starts_with('.'))
            });
            named.rev().max_by_key(|unit| unit.nearness(from))
        })
    }
}

/// The shader files under a folder, by name.
pub fn shader_files(folder: &Path, depth: usize) -> Vec<PathBuf> {
    all_files(folder, depth).0.into_iter().filter(|path| embedded::is_shader(path)).collect()
}

/// The files under a folder, by name; and the folders and shaders that cannot be read, with the
/// cause. Hidden folders and other projects' files are left out.
pub fn all_files(folder: &Path, depth: usize) -> (Vec<PathBuf>, Vec<(PathBuf, String)>) {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let walk = WalkDir::new(folder).max_depth(depth).follow_links(true).sort_by_file_name();
    let entries = walk.into_iter().filter_entry(|entry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
    });
    let tidy = |path: &Path| path.strip_prefix(".").unwrap_or(path).to_owned();
    let (mut found, mut unreadable) = (Vec::new(), Vec::new());
    for entry in entries {
        let (path, cause) = match &entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) if entry.file_type().is_file() => {
                found.push(tidy(entry.path()));
                continue;
            }
            Ok(entry) => (entry.path(), "it is not a regular file".into()),
            Err(error) => match error.io_error() {
                Some(cause) => (error.path().unwrap_or(folder), cause.to_string()),
                // A link to a folder above leads to nothing new.
                None => continue,
            },
        };
        if embedded::is_shader(path) || path.is_dir() || entry.is_err() && !path.is_symlink() {
            unreadable.push((tidy(path), format!("it cannot be read: {cause}")));
        }
    }
    (found, unreadable)
}
