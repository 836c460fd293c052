//! Reads WGSL, with the imports and conditions of naga_oil and of WESL.
//!
//! Each function is linked with only what it uses, and naga compiles that. So a mistake elsewhere in
//! the file does not stop it, and every span leads back to the user's text.

mod branches;
mod files;
mod imports;
mod link;
mod module;
mod scopes;
mod survey;

use std::sync::Arc;

pub(super) use files::Files;
use link::{Linker, SUFFIX};
use naga::Module;
pub(super) use survey::fingerprint;

use super::compiled::{self, Compiled, Parameter, Passing};
use super::conditions::cover::Form;
use super::conditions::{self, Condition, Defines, MOST_GUESSES};
use super::fingerprint::hash;
use super::function::{Found, Skip};
use super::library::Unit;
use super::source::{Language, Location};
use super::syntax::Flaw;
use super::tokens::tokenize;

/// The unit's functions under any condition, and its syntax errors, which are at bytes.
pub(super) fn contents<'a>(files: &Files<'a>, unit: &'a Arc<Unit>) -> (Vec<Found>, Vec<Flaw>) {
    let (file, mut found) = (files.open(unit, &given(files, unit)), Vec::new());
    for name in file.outline.functions() {
        if !conditions::is_dead(&file.outline.branches, name.start) {
            found.push(Found::after(&found, name.text, Location::new(&unit.file, name.range())));
        }
    }
    (found, file.module.flaws.clone())
}

/// The user's defines, and the unit's own.
pub(super) fn given<'a>(files: &Files<'a>, unit: &'a Arc<Unit>) -> Defines {
    let outline = files.outline(unit);
    let mut given = files.library.defines.clone();
    for (directive, rest) in outline.tokens.iter().filter_map(|token| token.directive()) {
        if directive == "define" {
            let (name, value) = conditions::define(&rest.replacen(' ', "=", 1));
            given.entry(name).or_insert(value);
        }
    }
    given
}

/// Compiles the function, defining what it turns out to need.
pub(super) fn compile<'a>(
    files: &Files<'a>,
    unit: &'a Arc<Unit>,
    found: &Found,
    form: &mut Form,
) -> Result<Compiled, Skip> {
    let (outline, given, name) = (files.outline(unit), given(files, unit), &found.location);
    let may_guess = !files.library.settings.assumes_no_switch;
    let stays = Condition::of(conditions::around(&outline.branches, name.range.start));
    let reached = conditions::meeting(&stays, &form.defines).filter(|_| may_guess);
    let mut defines = reached.unwrap_or_else(|| form.defines.clone());
    let keeps_it = |more: &Defines| {
        conditions::around(&outline.branches, name.range.start).all(|branch| branch.is_taken(more))
    };
    let mut tries = 0;
    loop {
        let file = files.open(unit, &defines);
        let is_it = |item: &module::Item| file.module.tokens[item.name].start == name.range.start;
        let item = file.module.items.iter().position(is_it).ok_or_else(Skip::switched_off)?;
        let mut linker = Linker::new(files, defines.clone());
        let linked = linker.link(&file, item);
        form.text =
            hash(tokenize(&linker.text, true).iter().map(|token| token.text).collect::<Vec<_>>());
        let skip = match linked.and_then(|()| program(&linker, &given)) {
            Ok(program) => {
                if files.library.settings.covers_switches {
                    form.survey = survey::survey(&linker, &defines, &stays);
                }
                form.defines = defines;
                return Ok(program);
            }
            Err(skip) => skip,
        };
        tries += 1;
        let place = skip.location.as_ref().filter(|_| may_guess && tries < MOST_GUESSES);
        let more =
            place.and_then(|place| guesses(&linker, place, &defines).into_iter().find(keeps_it));
        defines = more.ok_or(skip)?;
    }
}

/// Defines that may cure the fault: under which the missing name is declared, the nearest place
/// first; or else which switch on more of the declaration at fault.
fn guesses(linker: &Linker, place: &Location, defines: &Defines) -> Vec<Defines> {
    let path: Vec<_> = super::tokens::words(place.text()).collect();
    let mut files: Vec<_> = linker.searched.iter().map(|file| &file.outline).collect();
    files.sort_by_key(|outline| !Arc::ptr_eq(&outline.unit.file, &place.file));
    let mut found = Vec::new();
    for outline in files {
        let names = path.last().into_iter().chain(path.first());
        let mut places: Vec<_> = names.flat_map(|name| outline.declarations_of(name)).collect();
        if Arc::ptr_eq(&outline.unit.file, &place.file) {
            places.sort_by_key(|&at| place.range.start.wrapping_sub(at));
            let inside =
                outline.branches.iter().filter(|branch| place.range.contains(&branch.range.start));
            places.extend(inside.map(|branch| branch.range.end.saturating_sub(1)));
        }
        found.extend(
            places
                .into_iter()
                .filter_map(|at| conditions::reaching_any(&outline.branches, vec![at], defines)),
        );
    }
    found
}

fn program(linker: &Linker, given: &Defines) -> Result<Compiled, Skip> {
    let mut module = crate::wgsl::parse(&linker.text).map_err(|(span, message)| {
        let location = span.and_then(|span| linker.map.locate(span));
        match message.strip_prefix("no definition in scope for identifier: ") {
            Some(name) => Skip::undeclared(name.trim_matches('`'), location),
            None => Skip::new(unsuffixed(&message), location),
        }
    })?;
    for entry in std::mem::take(&mut module.entry_points) {
        let mut function = entry.function;
        function.arguments.iter_mut().for_each(|argument| argument.binding = None);
        function.result.iter_mut().for_each(|result| result.binding = None);
        // The linker writes the function first, and its name is the first that it replaces.
        let name = linker.map.0.iter().find(|piece| !piece.is_copy).map_or(0, |piece| piece.start);
        module.functions.append(function, (name..name + 1).into());
    }
    let is_root = |name: &String| name.ends_with(&format!("{SUFFIX}0"));
    let root = module.functions.iter().find(|(_, function)| function.name.iter().any(is_root));
    let (function, root) = root.ok_or_else(Skip::switched_off)?;
    let parameter = |argument: &naga::FunctionArgument| Parameter {
        name: argument.name.clone().unwrap_or_default(),
        passing: match module.types[argument.ty].inner.pointer_space() {
            Some(_) => Passing::InOut,
            None => Passing::In,
        },
        is_half: false,
    };
    let parameters = root.arguments.iter().map(parameter).collect();
    restore_names(&mut module);
    let info = compiled::validate(&module, &linker.map)
        .map_err(|skip| Skip::new(unsuffixed(&skip.message), skip.location))?;
    Ok(Compiled {
        module,
        info,
        function,
        language: Language::Wgsl,
        parameters,
        assumed: conditions::assumed(&linker.defines, given),
        borrowed: linker.borrowed.iter().cloned().collect(),
        map: linker.map.clone(),
        half: Default::default(),
    })
}

fn unsuffixed(text: &str) -> String {
    let mut parts = text.split(SUFFIX);
    let first = parts.next().unwrap_or("").to_owned();
    parts.fold(first, |text, part| text + part.trim_start_matches(|c: char| c.is_ascii_digit()))
}

/// A type keeps its suffix only if another of that name and shape exists.
fn restore_names(module: &mut Module) {
    let functions = module.functions.iter_mut().map(|(_, function)| &mut function.name);
    let globals = module.global_variables.iter_mut().map(|(_, global)| &mut global.name);
    let constants = module.constants.iter_mut().map(|(_, constant)| &mut constant.name);
    let overrides = module.overrides.iter_mut().map(|(_, constant)| &mut constant.name);
    for name in functions.chain(globals).chain(constants).chain(overrides).flatten() {
        *name = unsuffixed(name);
    }
    let types: Vec<_> = module.types.iter().map(|(handle, ty)| (handle, ty.clone())).collect();
    for (handle, mut ty) in types {
        ty.name = ty.name.as_deref().map(unsuffixed);
        if module.types.get(&ty).is_none() {
            module.types.replace(handle, ty);
        }
    }
}
