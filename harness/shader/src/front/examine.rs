//! Examines a project file by file, and takes from the cache the results of each file that nothing has changed.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::cache::{Cache, digest};
use lightlab_common::error::Result;
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::format::Format;
use super::function::Function;
use super::library::Library;
use super::loader::Loader;
use super::project::{Project, with_large_stacks};
use super::reads::{Read, Reads, State};
use super::source::{Language, SourceFile};

/// The key of the paths at which a header or a module was looked for in vain.
const ABSENT: &str = "absent";

/// What is to be done with each function.
pub trait Examiner: Sync {
    type Result: Send;
    type Stored: Serialize + DeserializeOwned;

    /// All that a result depends on, besides its function.
    fn key(&self) -> impl Hash;
    /// It is told of each file in turn, and of how many there are.
    fn starts(&self, file: &Path, files: usize);
    fn examine(&self, function: &Function) -> Self::Result;
    fn store(result: &Self::Result) -> Self::Stored;
    fn restore(
        stored: Self::Stored,
        open: impl Fn(&Path) -> Option<Arc<SourceFile>>,
    ) -> Option<Self::Result>;
}

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    reads: Vec<Read>,
    /// What those gave.
    state: u128,
    results: Vec<T>,
}

/// The cache, for one state of the search path.
struct Files<'a> {
    cache: &'a Cache,
    library: &'a Library<'a>,
    state: State<'a>,
    /// All that is common to every file's results.
    common: u128,
}

impl Files<'_> {
    fn get<E: Examiner>(&self, path: &Path) -> Option<Vec<E::Result>> {
        let (common, Entry { reads, state, results }) =
            self.cache.peek::<(u128, Entry<E::Stored>)>(path)?;
        (common == self.common && state == self.state.of(&reads)).then_some(())?;
        let open = |path: &Path| Some(self.library.read(path).ok()?.0.clone());
        results.into_iter().map(|stored| E::restore(stored, open)).collect()
    }

    fn put<E: Examiner>(&self, path: &Path, reads: Vec<Read>, results: &[E::Result]) {
        let entry = Entry {
            state: self.state.of(&reads),
            reads,
            results: results.iter().map(E::store).collect(),
        };
        self.cache.put(path, &(self.common, entry));
    }
}

impl Project {
    /// The result for each function that [`load`](Self::load) gives. Only a few files' functions are in memory at once.
    pub fn examine<E: Examiner>(&self, examiner: &E) -> Result<Vec<E::Result>> {
        let examine_all = |functions: &[Function]| -> Vec<_> {
            functions
                .par_iter()
                .with_max_len(1)
                .map(|function| examiner.examine(function))
                .collect()
        };
        if !self.settings.functions.is_empty() {
            return Ok(examine_all(&self.load()?));
        }
        let (library, listed) = self.library()?;
        let mut absent = self
            .settings
            .cache
            .as_ref()
            .and_then(|cache| cache.peek::<Vec<PathBuf>>(ABSENT))
            .unwrap_or_default();
        let results = with_large_stacks(|| {
            let loader = Loader::new(&library);
            let files = self.settings.cache.as_deref().map(|cache| {
                let appeared = absent.iter().filter(|path| path.is_file()).collect_vec();
                let own = (format!("{:?}", self), std::env::current_dir().ok(), examiner.key());
                Files {
                    cache,
                    library: &library,
                    state: State::new(&library),
                    common: digest((own, appeared, loader.interface())),
                }
            });
            let file = |(path, is_in_folder): &(PathBuf, bool)| {
                examiner.starts(path, listed.shaders.len());
                // Their compilers read files of which nothing is known here.
                let files = files.as_ref().filter(|_| {
                    ![Format::Slang, Format::Plain(Language::SpirV)].contains(&Format::of(path))
                });
                if let Some(results) = files.and_then(|files| files.get::<E>(path)) {
                    return Ok(results);
                }
                let reads = Reads::default();
                let results = match loader.noting(&reads).file(path) {
                    Ok(functions) => examine_all(&functions),
                    Err(error) if *is_in_folder => {
                        return Ok(examine_all(&[Function::unread_file(path, error)]));
                    }
                    Err(error) => return Err(error),
                };
                reads.note(Read::File(path.clone()));
                files.inspect(|files| files.put::<E>(path, reads.all(), &results));
                Ok(results)
            };
            let files: Vec<_> = listed.shaders.par_iter().with_max_len(1).map(file).collect();
            files.into_iter().flatten_ok().collect::<Result<Vec<_>>>()
        })??;
        if let Some(cache) = &self.settings.cache {
            absent = absent.into_iter().chain(library.absent()).sorted().dedup().collect();
            cache.put(ABSENT, &absent);
        }
        let others = self.unread(&listed, results.is_empty())?;
        Ok(results.into_iter().chain(examine_all(&others)).collect())
    }
}
