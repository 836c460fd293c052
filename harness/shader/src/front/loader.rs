//! Takes each function of a file through the front end of its language.

use std::hash::Hash;
use std::path::Path;
use std::sync::Arc;

use lightlab_common::error::{Error, Result};
use rayon::prelude::*;

use super::compiled::Compiled;
use super::conditions::cover::{Form, cover};
use super::conditions::sets::shipped;
use super::conditions::{self, Defines};
use super::format::Format;
use super::function::{Found, Function, Skip};
use super::library::{Library, Unit};
use super::reads::Reads;
use super::source::Language;
use super::{fingerprint, glslang, slang, spv, unread, wgsl};

pub struct Loader<'a> {
    library: &'a Library<'a>,
    wgsl: wgsl::Files<'a>,
    glslang: glslang::Expansions<'a>,
}

impl<'a> Loader<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        Self { library, wgsl: wgsl::Files::new(library), glslang: glslang::expansions(library) }
    }

    /// The same loader, which notes all that it reads.
    pub fn noting(&self, reads: &Reads) -> Self {
        Self {
            library: self.library,
            wgsl: self.wgsl.noting(reads),
            glslang: glslang::noting(&self.glslang, reads),
        }
    }

    /// All that a function can depend on of the files that it is not put together from.
    pub fn interface(&self) -> impl Hash {
        let is_wanted = self.library.may_be_wanted();
        (
            self.library.interface(),
            rayon::join(
                || self.wgsl.interface(&is_wanted),
                || glslang::interface(&self.glslang, &is_wanted),
            ),
        )
    }

    /// The functions of a file that the settings ask for, and an entry for what is not read of it.
    pub fn file(&self, path: &Path) -> Result<Vec<Function>> {
        let format = Format::of(path);
        match format {
            Format::Plain(Language::SpirV) => return spv::read(path, self.library.settings),
            Format::Slang => return slang::read(self.library, path),
            Format::Foreign => return Err(Error::in_file(path, unread::OTHER_LANGUAGE)),
            _ => {}
        }
        let (file, units) = self.library.read(path)?;
        let mut functions = Vec::new();
        for unit in units {
            let (mut found, flaws) = match unit.language {
                Language::Wgsl => wgsl::contents(&self.wgsl, unit),
                _ => glslang::contents(&self.glslang, unit)?,
            };
            let entry = unread::entry_for_flaws(unit, flaws, !found.is_empty());
            found.retain(|found| self.library.settings.wants(&found.name));
            functions.par_extend(found.par_iter().filter_map(|found| self.function(unit, found)));
            functions.extend(entry);
            // Each file that includes a large header would otherwise keep its own copy.
            glslang::forget(&self.glslang, unit);
        }
        if matches!(format, Format::JavaScript | Format::Host) {
            functions.extend(unread::entry_for_rest(file, units));
        }
        Ok(functions)
    }

    /// Nothing, if it is switched off in every set of defines that ships.
    fn function(&self, unit: &'a Arc<Unit>, found: &Found) -> Option<Function> {
        let (settings, given) = (self.library.settings, self.given(unit));
        let mut function = if settings.sets.is_empty() {
            let mut form = Form { defines: given.clone(), ..Form::default() };
            let program = self.compile(unit, found, &mut form);
            let mut function = found.with(program, form.text);
            if settings.covers_switches && function.program.is_ok() {
                cover(&mut function, form, &given, |form| self.compile(unit, found, form));
            }
            function
        } else {
            shipped(found, &settings.sets, &given, |form| self.compile(unit, found, form))?
        };
        function.fingerprint = settings.fingerprints.then(|| {
            let reach = match unit.language {
                Language::Wgsl => wgsl::fingerprint(&self.wgsl, unit, found),
                _ => glslang::fingerprint(&self.glslang, unit, found),
            };
            // The rest of a function that is cut off may be in any other string.
            let is_cut_off = || unit.code.matches('{').count() != unit.code.matches('}').count();
            let rest = (unit.is_embedded() && function.program.is_err() && is_cut_off())
                .then_some(&unit.file.text);
            fingerprint::hash((reach, unit.label(), rest))
        });
        Some(function)
    }

    /// The function with further defines. The user's own keep their values.
    pub fn under(&self, function: &Function, defines: &[String]) -> Result<Function> {
        let (found, location) = (function.found(), &function.location);
        let is_spir_v = function.text == 0 && location.file.text.is_empty();
        let units = if is_spir_v { &[] } else { self.library.open(&location.file.path)? };
        let Some(unit) = units.iter().find(|unit| location.range.start < unit.range.end) else {
            return Ok(found.with(Err(Skip::new("SPIR-V has no switches", None)), 0));
        };
        let defines = defines.iter().map(|text| conditions::define(text)).chain(self.given(unit));
        let mut form = Form { defines: defines.collect(), ..Form::default() };
        let program = self.compile(unit, &found, &mut form);
        Ok(found.with(program, form.text))
    }

    fn given(&self, unit: &'a Arc<Unit>) -> Defines {
        match unit.language {
            Language::Wgsl => wgsl::given(&self.wgsl, unit),
            _ => self.library.defines.clone(),
        }
    }

    fn compile(
        &self,
        unit: &'a Arc<Unit>,
        found: &Found,
        form: &mut Form,
    ) -> Result<Compiled, Skip> {
        match unit.language {
            Language::Wgsl => wgsl::compile(&self.wgsl, unit, found, form),
            _ => glslang::compile(&self.glslang, unit, found, form),
        }
    }
}
