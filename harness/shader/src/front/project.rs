//! The user's shaders and how they are put together: the one way to load a function.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::error::{Error, Result, suggestion};
use lightlab_common::files;
use rayon::prelude::*;

use super::format::{Format, holds_shaders, is_shader};
use super::function::Function;
use super::library::Library;
use super::loader::Loader;
use super::settings::Settings;
use super::source::LARGEST_FILE;
use super::tokens::tokenize;
use super::walk::all_files;
use super::worker::STACK_BYTES;
use super::{fingerprint, unread};

const UNUSED: &str = "it has changed, but has no function, and none that was compared uses it; give a folder that holds its users";

/// Files and folders of shaders, with the settings to read them under.
#[derive(Clone, Debug)]
pub struct Project {
    pub paths: Vec<PathBuf>,
    pub settings: Settings,
    /// Whether it is no error that the paths hold no shader, as they may not in an earlier revision.
    pub may_be_empty: bool,
    /// Texts that are read in place of the files at these paths, which need not exist.
    overlay: Vec<(PathBuf, String)>,
}

/// What a project's paths hold, but for what is excluded.
#[derive(Default)]
pub(super) struct Listed {
    /// Each with whether it was found in a folder.
    pub shaders: Vec<(PathBuf, bool)>,
    others: Vec<PathBuf>,
    /// Each with the cause.
    unreadable: Vec<(PathBuf, String)>,
    /// Whether there is no shader, even among those that are excluded.
    is_empty: bool,
}

impl Project {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>, settings: &Settings) -> Self {
        let paths = paths.into_iter().map(|path| path.as_ref().into()).collect();
        Self { paths, settings: settings.clone(), may_be_empty: false, overlay: Vec::new() }
    }

    /// One shader that is in memory. The ending of `name` gives the language.
    pub fn of_source(name: &str, text: &str, settings: &Settings) -> Self {
        Self::new([name], settings).with_file(name, text)
    }

    /// Adds a file that is in memory. It can be named, included or a prelude, and lends its symbols.
    #[must_use]
    pub fn with_file(mut self, path: impl Into<PathBuf>, text: &str) -> Self {
        self.overlay.push((path.into(), text.into()));
        self
    }

    /// The same, with only the functions of these names.
    #[must_use]
    pub fn only(&self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let functions = names.into_iter().map(Into::into).collect();
        Self { settings: Settings { functions, ..self.settings.clone() }, ..self.clone() }
    }

    /// Every function, in the order of the files, with an entry for all that could not be read.
    ///
    /// It is an error if a path that is named cannot be read, or a function that is named is not
    /// there.
    pub fn load(&self) -> Result<Vec<Function>> {
        let functions = self.load_found()?;
        let is_missing = |name: &&String| !functions.iter().any(|found| found.name == **name);
        if let Some(name) = self.settings.functions.iter().find(is_missing) {
            let all = self.only([""; 0]).load_found()?;
            let hint = suggestion(name, all.iter().map(|function| &function.name));
            return Err(Error::new(format_args!("there is no function `{name}`; {hint}")));
        }
        Ok(functions)
    }

    /// As [`load`](Self::load), but a function that is named need not be there.
    pub fn load_found(&self) -> Result<Vec<Function>> {
        let (library, listed) = self.library()?;
        let mut functions = with_large_stacks(|| {
            let loader = Loader::new(&library);
            let read_file = |(path, is_in_folder): &(PathBuf, bool)| match loader.file(path) {
                Err(error) if *is_in_folder => Ok(vec![Function::unread_file(path, error)]),
                functions => functions,
            };
            let files: Vec<_> = listed.shaders.par_iter().map(read_file).collect();
            files.into_iter().flatten_ok().collect::<Result<Vec<_>>>()
        })??;
        functions.extend(self.unread(&listed, functions.is_empty())?);
        functions.retain(|function| self.settings.wants(&function.name));
        for function in &mut functions {
            // What has no tokens to follow may use all of its file.
            if self.settings.fingerprints && function.fingerprint.is_none() {
                let bytes = files::read(&function.location.file.path, LARGEST_FILE);
                function.fingerprint = bytes.ok().map(fingerprint::hash);
            }
        }
        Ok(functions)
    }

    /// An entry for each file or folder that was not read. It is an error if there is nothing else either.
    pub(super) fn unread(&self, listed: &Listed, has_no_function: bool) -> Result<Vec<Function>> {
        let mut entries: Vec<_> =
            listed.others.par_iter().filter_map(|path| unread::entry(path)).collect();
        entries
            .extend(listed.unreadable.iter().map(|(path, why)| Function::unread_file(path, why)));
        if has_no_function && entries.is_empty() && listed.is_empty && !self.may_be_empty {
            let paths = self.paths.iter().map(|path| path.display()).join(", ");
            let cause =
                "no function was found, as there is no WGSL, GLSL, HLSL, Slang or SPIR-V file";
            return Err(Error::new(format_args!("{paths}: {cause}")));
        }
        Ok(entries)
    }

    /// An entry for each file of shader code in which none of `functions` is, and which none of them uses: a
    /// chunk of statements, say. Its fingerprint is that of its tokens.
    pub fn unused_files(&self, functions: &[Arc<Function>]) -> Result<Vec<Function>> {
        let (library, listed) = self.library()?;
        let forms =
            functions.iter().flat_map(|function| function.switched.iter().chain([function]));
        let read = forms.filter_map(|form| form.program.as_ref().ok()).flat_map(|own| &own.files);
        let holders = functions.iter().map(|function| &function.location.file);
        let used = read.chain(holders).map(|file| &file.path).unique();
        let used: HashSet<_> = used.map(|path| files::real(path)).collect();
        let entry = |(path, _): &(PathBuf, bool)| {
            let units = library.open(path).ok().filter(|_| !used.contains(&files::real(path)))?;
            let tokens = units.iter().flat_map(|unit| tokenize(&unit.code, false));
            let words: Vec<_> = tokens.map(|token| token.text).collect();
            let mut entry = Function::unread_file(path, UNUSED);
            entry.fingerprint = Some(fingerprint::hash(&words));
            (!words.is_empty()).then_some(entry)
        };
        Ok(listed.shaders.iter().filter_map(entry).collect())
    }

    /// Compiles each of this project's functions again, with further defines, and only so.
    pub fn load_under(&self, wanted: &[(&Function, &[String])]) -> Result<Vec<Function>> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let (library, _) = self.library()?;
        with_large_stacks(|| {
            let loader = Loader::new(&library);
            wanted.par_iter().map(|(function, defines)| loader.under(function, defines)).collect()
        })?
    }

    /// The files that are read as shaders.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        Ok(self.library()?.1.shaders.into_iter().map(|(path, _)| path).collect())
    }

    /// The search path, and what the paths hold.
    pub(super) fn library(&self) -> Result<(Library<'_>, Listed)> {
        let (mut listed, mut own) = (Listed::default(), Vec::new());
        for path in &self.paths {
            if path.is_dir() {
                let (all, unreadable) = all_files(path, usize::MAX);
                listed.unreadable.extend(unreadable);
                own.extend(all.into_iter().map(|path| (path, true)));
            } else {
                own.push((path.clone(), false));
            }
        }
        let (included, beside) = (self.include_files()?, self.files_beside());
        let all =
            included.iter().chain(own.iter().map(|(path, _)| path)).chain(&beside).collect_vec();
        let mut library = Library::new(&self.settings, &self.overlay, &all)?;
        // The strings of a program that is not audited are not searched: there may be very many such files.
        let lends = |path: &&PathBuf| {
            is_shader(path) || Format::of(path) == Format::Unknown && holds_shaders(path)
        };
        let is_read = |(path, is_in_folder): &(PathBuf, bool)| {
            !is_in_folder || is_shader(path) || holds_shaders(path)
        };
        let (mut shaders, others): (Vec<_>, Vec<_>) = own.into_par_iter().partition(is_read);
        library.add_neighbors(&included.par_iter().filter(lends).cloned().collect::<Vec<_>>());
        library.add_neighbors(&shaders.iter().map(|(path, _)| path.clone()).collect_vec());
        library.add_neighbors(&beside.par_iter().filter(lends).cloned().collect::<Vec<_>>());
        library.add_neighbors(&self.overlay.iter().map(|(path, _)| path.clone()).collect_vec());
        let included = if others.is_empty() { HashSet::new() } else { library.all_included() };
        let (headers, others): (Vec<_>, Vec<_>) = others
            .into_iter()
            .map(|(path, _)| path)
            .partition(|path| included.contains(&files::real(path)));
        library.add_neighbors(&headers);
        shaders.extend(headers.into_iter().map(|path| (path, true)));
        listed.is_empty = shaders.is_empty();
        let mut seen = HashSet::new();
        let mut is_new =
            |path: &Path| seen.insert(files::real(path)) && !self.settings.excludes(path);
        listed.shaders = shaders.into_iter().filter(|(path, _)| is_new(path)).collect();
        listed.others = others.into_iter().filter(|path| is_new(path)).collect();
        listed.unreadable.retain(|(path, _)| is_new(path));
        Ok((library, listed))
    }

    /// The files under each `-I`.
    fn include_files(&self) -> Result<Vec<PathBuf>> {
        let under = |folder: &PathBuf| match folder.is_dir() {
            true => Ok(all_files(folder, usize::MAX).0),
            false => Err(Error::in_file(folder, "is to be searched, but is not a folder")),
        };
        self.settings.include_dirs.iter().map(under).flatten_ok().collect()
    }

    /// The files beside each that is named, and those in memory.
    fn files_beside(&self) -> Vec<PathBuf> {
        let in_memory = self.overlay.iter().map(|(path, _)| path.clone()).collect_vec();
        let on_disk = self.paths.iter().filter(|path| !path.is_dir() && !in_memory.contains(path));
        let folders = on_disk.filter_map(|path| path.parent()).unique();
        folders.flat_map(|folder| all_files(folder, 1).0).chain(in_memory.clone()).collect()
    }
}

pub(super) fn with_large_stacks<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    Ok(pool
        .map_err(|error| Error::new(format_args!("no thread could be started: {error}")))?
        .install(work))
}
