//! The user's shaders and how they are put together: the one way to load a function.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lightlab_common::error::{Error, Result, suggestion};
use lightlab_common::files;
use rayon::prelude::*;

use super::function::Function;
use super::library::{Library, Unit, shader_files};
use super::settings::Settings;
use super::source::{Language, Location};
use super::worker::STACK_BYTES;
use super::{glslang, spirv, wgsl};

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
        let (library, found) = self.library()?;
        let compilers = Compilers::new(&library);
        let read_file = |(path, is_in_folder): &(PathBuf, bool)| {
            let functions = match files::extension(path).as_str() {
                "spv" => spirv::read(path, &self.settings),
                _ => library.open(path).and_then(|units| compilers.functions(units)),
            };
            match functions {
                Err(error) if *is_in_folder => Ok(vec![Function::unread_file(path, error)]),
                functions => functions,
            }
        };
        let files: Vec<_> = with_large_stacks(|| found.par_iter().map(read_file).collect())?;
        Ok(files.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The search path; and each file to be read, with whether it was found in a folder.
    fn library(&self) -> Result<(Library<'_>, Vec<(PathBuf, bool)>)> {
        let mut library = Library::new(&self.settings, &self.overlay)?;
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        for path in &self.paths {
            let is_folder = path.is_dir();
            let named =
                if is_folder { shader_files(path, usize::MAX) } else { vec![supported(path)?] };
            library.add_neighbors(&named);
            let is_new = |path: &PathBuf| seen.insert(files::real(path));
            found.extend(named.into_iter().filter(is_new).map(|path| (path, is_folder)));
        }
        if found.is_empty() && !self.may_be_empty {
            let paths: Vec<_> = self.paths.iter().map(|path| path.display().to_string()).collect();
            let cause = "no function was found, as there is no WGSL, GLSL, HLSL or SPIR-V file";
            return Err(Error::new(format_args!("{}: {cause}", paths.join(", "))));
        }
        found.retain(|(path, _)| !self.settings.excludes(path));
        let in_memory: Vec<_> = self.overlay.iter().map(|(path, _)| path.clone()).collect();
        let on_disk = self.paths.iter().filter(|path| !path.is_dir() && !in_memory.contains(path));
        let mut folders = HashSet::new();
        for folder in on_disk.filter_map(|path| path.parent()) {
            if folders.insert(folder) {
                library.add_neighbors(&shader_files(folder, 1));
            }
        }
        library.add_neighbors(&in_memory);
        Ok((library, found))
    }
}

struct Compilers<'a> {
    settings: &'a Settings,
    wgsl: wgsl::Files<'a>,
    glslang: glslang::Expansions<'a>,
}

impl<'a> Compilers<'a> {
    fn new(library: &'a Library<'a>) -> Self {
        Self {
            settings: library.settings,
            wgsl: wgsl::Files::new(library),
            glslang: glslang::expansions(library),
        }
    }

    fn functions(&self, units: &'a [Arc<Unit>]) -> Result<Vec<Function>> {
        let mut names = Vec::new();
        for unit in units {
            let found = match unit.language {
                Language::Wgsl => wgsl::functions(&self.wgsl, unit),
                _ => glslang::functions(&self.glslang, unit)?,
            };
            let wanted = found.into_iter().filter(|name| self.settings.wants(name.text()));
            names.extend(wanted.map(|name| (unit, name)));
        }
        let compile = |(unit, location): (&'a Arc<Unit>, Location)| {
            let program = match unit.language {
                Language::Wgsl => wgsl::compile(&self.wgsl, unit, &location),
                _ => glslang::compile(&self.glslang, unit, &location),
            };
            Function::new(location.text(), location.clone(), program)
        };
        Ok(names.into_par_iter().map(compile).collect())
    }
}

fn with_large_stacks<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    Ok(pool
        .map_err(|error| Error::new(format_args!("no thread could be started: {error}")))?
        .install(work))
}

fn supported(path: &Path) -> Result<PathBuf> {
    match files::extension(path).as_str() {
        "metal" | "slang" => Err(Error::in_file(
            path,
            "this language is not read; compile it to SPIR-V, and give the .spv file",
        )),
        _ => Ok(path.into()),
    }
}
