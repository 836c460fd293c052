//! What loading one file has read, by which a later run tells whether the result still holds.
//!
//! A file's functions depend on the text of the files that they were put together from, and on the rest of the search
//! path only through its [interface](super::loader::Loader::interface): which files there are, and which names each
//! could lend.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use lightlab_common::cache::digest;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::library::{Cache, Library, Unit};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Read {
    /// The text of a file.
    File(PathBuf),
    /// The text of every neighbour that has this word.
    Uses(String),
    /// Whether this word is common among the neighbours.
    IsCommon(String),
}

/// Clones add to the same set.
#[derive(Clone, Default)]
pub struct Reads(Arc<Mutex<Noted>>);

#[derive(Default)]
struct Noted {
    reads: BTreeSet<Read>,
    /// The units whose files are among those.
    units: FxHashSet<usize>,
}

impl Reads {
    pub fn note(&self, read: Read) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).reads.insert(read);
    }

    pub fn note_units<'u>(&self, units: impl IntoIterator<Item = &'u Arc<Unit>>) {
        let mut noted = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for unit in units {
            if noted.units.insert(unit.id()) {
                noted.reads.insert(Read::File(unit.file.path.clone()));
            }
        }
    }

    pub fn all(&self) -> Vec<Read> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).reads.iter().cloned().collect()
    }
}

/// What each read gives in this run.
pub struct State<'a> {
    library: &'a Library<'a>,
    digests: Cache<Read, u128>,
}

impl<'a> State<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        Self { library, digests: Cache::default() }
    }

    pub fn of(&self, reads: &[Read]) -> u128 {
        digest(reads.iter().map(|read| self.of_one(read)).collect::<Vec<_>>())
    }

    fn of_one(&self, read: &Read) -> u128 {
        self.digests.get(read.clone(), || match read {
            Read::File(path) => digest(self.library.read(path).ok().map(|(file, _)| &**file)),
            Read::Uses(word) => self.of(&self
                .library
                .mentioning(word)
                .map(|unit| Read::File(unit.file.path.clone()))
                .collect::<Vec<_>>()),
            Read::IsCommon(word) => self.library.is_common(word).into(),
        })
    }
}
