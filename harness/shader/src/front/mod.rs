//! The front ends: from an engine's files, unedited, to one naga module for each function.
//!
//! Real compilers do the parsing: naga for WGSL, and glslang for GLSL and HLSL. What is done here is
//! what an engine's build does before them: finding imports and includes, and choosing defines. Each
//! function is compiled with only what it uses, so one that fails takes no other with it.

mod compiled;
mod conditions;
mod embedded;
#[cfg(feature = "glslang")]
mod glslang;
mod library;
mod settings;
mod source;
#[cfg(feature = "glslang")]
mod spirv;
mod tokens;
mod wgsl;

#[cfg(not(feature = "glslang"))]
mod absent;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use compiled::{Compiled, Function, Parameter, Passing, Skip};
use embedded::Format;
use library::{Library, Unit, shader_files};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use rayon::prelude::*;
pub use settings::Settings;
pub use source::{Language, Location, SourceFile};

#[cfg(not(feature = "glslang"))]
use self::{absent as glslang, absent as spirv};

/// The compilers recurse over the syntax tree, within the limits in `tokens`.
const STACK_BYTES: usize = 256 << 20;

/// Every function of these files and folders, in order.
///
/// It is an error if a path that is named cannot be read. A file in a folder that cannot be read is
/// reported as one function, skipped.
pub fn read(paths: &[PathBuf], settings: &Settings) -> Result<Vec<Function>> {
    let mut library = Library::new(settings)?;
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for path in paths {
        let is_folder = path.is_dir();
        let named = if is_folder { shader_files(path, usize::MAX) } else { vec![supported(path)?] };
        library.add_neighbors(&named);
        let is_new =
            |path: &PathBuf| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()));
        found.extend(named.into_iter().filter(is_new).map(|path| (path, is_folder)));
    }
    for path in paths.iter().filter(|path| !path.is_dir()) {
        library.add_neighbors(&shader_files(path.parent().unwrap_or(Path::new("")), 1));
    }
    let compilers = Compilers::new(&library);
    let read_file = |(path, is_in_folder): &(PathBuf, bool)| {
        let functions = match files::extension(path).as_str() {
            "spv" => spirv::read(path, settings),
            _ => library.open(path).and_then(|units| compilers.functions(units)),
        };
        functions.or_else(|error| {
            if *is_in_folder { Ok(vec![unreadable(path, &error)]) } else { Err(error) }
        })
    };
    let files: Vec<_> = with_large_stacks(|| found.par_iter().map(read_file).collect())?;
    Ok(files.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// Whether the path has the ending of a file that [`read`] takes from a folder.
pub fn is_shader_file(path: &Path) -> bool {
    Format::of_extension(&files::extension(path)).is_some()
}

/// As [`read`], for a file that is in memory. The ending of `name` gives the language.
pub fn read_source(name: &str, text: &str, settings: &Settings) -> Result<Vec<Function>> {
    let format = Format::of_extension(&files::extension(name.as_ref()));
    let (library, units) = (Library::new(settings)?, Unit::all_in(name.as_ref(), text, format)?);
    with_large_stacks(|| Compilers::new(&library).functions(&units))?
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
            names.extend(
                found
                    .into_iter()
                    .filter(|name| self.settings.wants(name.text()))
                    .map(|name| (unit, name)),
            );
        }
        let compile = |(unit, location): (&'a Arc<Unit>, Location)| {
            let program = match unit.language {
                Language::Wgsl => wgsl::compile(&self.wgsl, unit, &location),
                _ => glslang::compile(&self.glslang, unit, &location),
            };
            Function { name: location.text().into(), location, program }
        };
        Ok(names.into_par_iter().map(compile).collect())
    }
}

/// Whether a file of this name is read as a shader when its folder is.
pub fn is_shader(path: &Path) -> bool {
    Format::of_extension(&files::extension(path)).is_some()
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

fn unreadable(path: &Path, error: &Error) -> Function {
    Function {
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        location: Location::whole_line(&SourceFile::new(path, ""), 0),
        program: Err(Skip::new(error, None)),
    }
}
