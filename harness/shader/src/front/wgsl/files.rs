//! The WGSL files on the search path, each read once for each set of defines.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use lightlab_common::cache::digest;

use super::imports::{find_module, import_path};
use super::module::{Module, Outline};
use crate::front::conditions::Defines;
use crate::front::library::{Cache, Library, Unit};
use crate::front::reads::Reads;
use crate::front::source::Language;

/// A file under one set of defines.
#[derive(Clone)]
pub struct Opened<'a> {
    pub outline: Arc<Outline<'a>>,
    pub module: Arc<Module<'a>>,
}

impl<'a> Opened<'a> {
    pub fn unit(&self) -> &'a Arc<Unit> {
        self.outline.unit
    }
}

/// A cache whose keys start with a unit's id.
type ByUnit<K, V> = Arc<Cache<(usize, K), V>>;
type Index<'a> = HashMap<&'a str, Vec<&'a Arc<Unit>>>;

/// Clones share what has been read.
#[derive(Clone)]
pub struct Files<'a> {
    pub library: &'a Library<'a>,
    pub reads: Reads,
    outlines: Arc<Cache<usize, Arc<Outline<'a>>>>,
    opened: ByUnit<Defines, Opened<'a>>,
    modules: ByUnit<Vec<bool>, Arc<Module<'a>>>,
    paths: ByUnit<String, Option<&'a Arc<Unit>>>,
    /// The preludes and neighbours that declare each name.
    declaring: Arc<OnceLock<Index<'a>>>,
}

impl<'a> Files<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        let (reads, outlines, opened, modules, paths, declaring) = Default::default();
        Self { library, reads, outlines, opened, modules, paths, declaring }
    }

    pub fn noting(&self, reads: &Reads) -> Self {
        Self { reads: reads.clone(), ..self.clone() }
    }

    /// Which file could lend each name, and which module each is.
    pub fn interface(&self, is_wanted: impl Fn(&str) -> bool) -> u128 {
        let declaring =
            self.declaring.get_or_init(|| self.index()).iter().filter(|(name, _)| is_wanted(name));
        let names = declaring
            .map(|(name, units)| (name, units.iter().map(|unit| &unit.real_path).collect_vec()));
        let shaders = self.library.neighbors.iter().filter(|unit| unit.language == Language::Wgsl);
        digest((names.sorted().collect_vec(), shaders.map(|unit| import_path(unit)).collect_vec()))
    }

    pub fn outline(&self, unit: &'a Arc<Unit>) -> Arc<Outline<'a>> {
        self.outlines.get(unit.id(), || Arc::new(Outline::new(unit)))
    }

    pub fn open(&self, unit: &'a Arc<Unit>, defines: &Defines) -> Opened<'a> {
        self.reads.note_units([unit]);
        self.opened.get((unit.id(), defines.clone()), || {
            let outline = self.outline(unit);
            let taken: Vec<_> =
                outline.branches.iter().map(|branch| branch.is_taken(defines)).collect();
            let read = || Arc::new(Module::new(&outline, &taken));
            Opened { module: self.modules.get((unit.id(), taken.clone()), read), outline }
        })
    }

    /// The files from which `user` could take a name, under any defines.
    pub fn may_declare(&self, user: &'a Arc<Unit>, name: &str) -> Vec<&'a Arc<Unit>> {
        let outline = self.outline(user);
        let imported = outline.everything().imports.values().map(Vec::as_slice);
        let imported =
            imported.sorted().flat_map(|path| [path, &path[..path.len().saturating_sub(1)]]);
        let mut units: Vec<_> = imported.filter_map(|path| self.find(user, path)).collect();
        units.retain(|unit| self.outline(unit).everything().by_name.contains_key(name));
        units.extend(self.declaring.get_or_init(|| self.index()).get(name).into_iter().flatten());
        units
    }

    fn find(&self, from: &Unit, path: &[&str]) -> Option<&'a Arc<Unit>> {
        let found =
            self.paths.get((from.id(), path.join("::")), || find_module(self.library, from, path));
        self.reads.note_units(found);
        found
    }

    pub fn import(&self, from: &Unit, path: &[&str], defines: &Defines) -> Option<Opened<'a>> {
        Some(self.open(self.find(from, path)?, defines))
    }

    /// The file to take a name from: a prelude, a file that is imported whole, or the nearest.
    pub fn lender(&self, file: &Opened<'a>, name: &str, defines: &Defines) -> Option<Opened<'a>> {
        let declaring = self.declaring.get_or_init(|| self.index()).get(name)?;
        let imported: Vec<_> =
            file.module.imports.values().filter_map(|path| self.find(file.unit(), path)).collect();
        let rank = |unit: &&Arc<Unit>| {
            let is_prelude = self.library.preludes.iter().any(|other| other.id() == unit.id());
            let is_imported = imported.iter().any(|other| other.id() == unit.id());
            (is_prelude, is_imported, unit.nearness(file.unit()))
        };
        let others = declaring.iter().copied().filter(|unit| unit.id() != file.unit().id());
        let best = others.rev().max_by_key(rank)?;
        // A name that this file declares under another condition is not missing.
        let is_own = declaring.iter().any(|unit| unit.id() == file.unit().id());
        let (is_prelude, is_imported, _) = rank(&best);
        (is_prelude || is_imported || !is_own && !is_built_in(name))
            .then(|| self.open(best, defines))
    }

    fn index(&self) -> Index<'a> {
        let mut index = HashMap::<_, Vec<_>>::new();
        let units = self.library.preludes.iter().chain(&self.library.neighbors);
        for unit in units.filter(|unit| unit.language == Language::Wgsl) {
            let outline = self.outline(unit);
            outline
                .everything()
                .by_name
                .keys()
                .for_each(|&name| index.entry(name).or_default().push(unit));
        }
        index
    }
}

/// Whether WGSL itself gives the name a meaning, which a neighbour's must not replace.
fn is_built_in(name: &str) -> bool {
    let is_unknown = |text: String| {
        let error = naga::front::wgsl::parse_str(&text).err();
        error.is_some_and(|error| error.message().starts_with("no definition in scope"))
    };
    !is_unknown(format!("fn {name}_() {{ _ = {name}(); }}"))
}
