//! Reads WGSL, with the imports and conditions of naga_oil and of WESL.
//!
//! Each function is linked with only what it uses, and naga compiles that. So a mistake elsewhere in
//! the file does not stop it, and every span leads back to the user's text.

mod branches;
mod files;
mod imports;
mod link;
mod messages;
mod module;
mod scopes;
mod survey;

use std::sync::Arc;

pub(super) use files::Files;
use lightlab_ir::Unmodelled;
use link::{Linker, SUFFIX};
pub(super) use survey::fingerprint;

use super::compiled::{Compiled, Module, Passing};
use super::conditions::cover::Form;
use super::conditions::{self, Branch, Condition, Defines, MOST_GUESSES};
use super::fingerprint::hash;
use super::function::{Found, Skip};
use super::hosted;
use super::library::Unit;
use super::source::{Language, Location};
use super::syntax::Flaw;
use super::tokens::tokenize;
use super::unknowns::{Rewritten, Stop, Unknowns};
use super::worker::{Request, wgsl as compiler};
use crate::spirv::{Binary, Instruction, Type};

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
    for token in &outline.directives {
        let Some(("define", rest)) = token.directive() else { continue };
        let (name, value) = conditions::define(&rest.replacen(' ', "=", 1));
        // A guard holds on the first reading of a file, which is the only one here.
        let is_on = |branch: &Branch| branch.is_guard || branch.is_taken(&given);
        let is_own_guard = |branch: &Branch| branch.is_guard && rest == name;
        let around = || conditions::around(&outline.branches, token.start);
        if around().all(is_on) && !around().last().is_some_and(is_own_guard) {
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
    let may_guess = files.library.settings.may_guess();
    let stays = Condition::of(conditions::around(&outline.branches, name.range.start));
    let reached = conditions::meeting(&stays, &form.defines).filter(|_| may_guess);
    let mut defines = reached.unwrap_or_else(|| form.defines.clone());
    let keeps_it = |more: &Defines| {
        conditions::around(&outline.branches, name.range.start).all(|branch| branch.is_taken(more))
    };
    let (library, mut tries) = (files.library, 0);
    let mut first_misfit = None;
    loop {
        let file = files.open(unit, &defines);
        let is_it = |item: &module::Item| file.module.tokens[item.name].start == name.range.start;
        let item = file.module.items.iter().position(is_it).ok_or_else(Skip::switched_off)?;
        let mut linker = Linker::new(files, defines.clone());
        linker.refused.clone_from(&form.learnt.refused);
        let linked = linker.link(&file, item);
        form.text =
            hash(tokenize(&linker.text, true).iter().map(|token| token.text).collect::<Vec<_>>());
        let is_missing = |name: &str| linker.unresolved.contains(name);
        let mut unknowns =
            Unknowns::new(&linker.text, Language::Wgsl, &mut form.learnt, is_missing);
        let more = loop {
            let compiled = linked.clone().map_err(|skip| (skip, None));
            let (skip, stop) =
                match compiled.and_then(|()| program(&linker, &unknowns.rewrite(), &given)) {
                    Ok(program) => {
                        if library.settings.covers_switches {
                            form.survey = survey::survey(&linker, &defines, &stays);
                        }
                        form.defines = defines;
                        return Ok(program.with_unknowns(unknowns.declared));
                    }
                    Err(fault) => fault,
                };
            let is_theirs =
                skip.undeclared.is_none() && stop.is_some_and(|stop| unknowns.may_mend(stop));
            let place =
                skip.location.as_ref().filter(|_| may_guess && tries < MOST_GUESSES && !is_theirs);
            match place
                .and_then(|place| guesses(&linker, place, &defines).into_iter().find(keeps_it))
            {
                Some(more) => break more,
                None if library.settings.declares_unknowns => {
                    let is_hosted = |name: &str, place: &Location| {
                        hosted::is_hosted((library, &files.reads), unit, name, place)
                    };
                    let Err(skip) = unknowns.revise(stop, skip, is_hosted) else {
                        continue;
                    };
                    if tries >= MOST_GUESSES || !unknowns.refuses(&skip, &linker.lent_variables) {
                        return Err(first_misfit.unwrap_or(skip));
                    }
                    first_misfit.get_or_insert(skip);
                    break defines.clone();
                }
                None => return Err(skip),
            }
        };
        (defines, tries) = (more, tries + 1);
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

fn program(
    linker: &Linker,
    text: &Rewritten,
    given: &Defines,
) -> Result<Compiled, (Skip, Option<Stop>)> {
    let output: Result<compiler::Output, compiler::Failure> = linker
        .files
        .library
        .settings
        .ask(Request::CompileWgsl(text.text.clone()))
        .map_err(|skip| (skip, None))?;
    let locate = |span: &Option<_>| linker.map.locate(text.linked(span.clone()?)?);
    let output =
        output.map_err(|compiler::Failure { fault: (span, message), is_second_pass }| {
            let skip = match message.strip_prefix("no definition in scope for identifier: ") {
                Some(name) => Skip::undeclared(name.trim_matches('`'), locate(&span)),
                None => Skip::new(messages::in_plain_words(&unsuffixed(&message)), locate(&span)),
            };
            let offset = span.and_then(|span| text.linked(span)).map_or(0, |span| span.end);
            (skip, Some(Stop { is_second_pass, offset }))
        })?;
    let binary = Binary::new(output.words).map_err(|cause| (Skip::new(cause, None), None))?;
    let module = Module::new(binary, |binary, instruction| match instruction.op {
        spirv::Op::Function => {
            locate(output.functions.get(binary.symbols.get(&(instruction.word(1), None))?)?)
        }
        _ => locate(output.spans.get((instruction.line.column as usize).checked_sub(1)?)?),
    });
    let binary = &module.binary;
    let root =
        binary.functions.iter().find(|function| is_root(&binary.symbols[&(function.id, None)]));
    let passing = |_, parameter: &Instruction| match binary.ty(parameter.word(0)) {
        Type::Pointer { class, .. } if class != spirv::StorageClass::UniformConstant => {
            Passing::InOut
        }
        _ => Passing::In,
    };
    let binding = |[owner, name, text]: [String; 3]| ((unsuffixed(&owner), name), text);
    let derivation = |(global, source): &(String, String)| Unmodelled {
        what: format!("how `{}` follows the override `{}`", unsuffixed(global), unsuffixed(source)),
        location: None,
    };
    let mut compiled = Compiled {
        assumed: conditions::assumed(&linker.defines, given),
        borrowed: linker.borrowed.iter().cloned().collect(),
        files: linker.searched.iter().map(|file| file.unit().file.clone()).collect(),
        unmodelled: linker.derived.iter().map(derivation).collect(),
        layouts: linker.ids.clone(),
        is_entry_point: output.has_entry_point,
        bindings: output.bindings.into_iter().map(binding).collect(),
        wgsl: Some(text.text.clone()),
        ..Compiled::new(
            Language::Wgsl,
            &module,
            root.ok_or_else(|| (Skip::switched_off(), None))?,
            passing,
        )
    };
    compiled.supply(|symbol, name| {
        linker.supplied.get(symbol).copied().or_else(|| linker.assigns(name))
    });
    Ok(compiled)
}

/// The linker writes the function first, and numbers the names from 0.
fn is_root(symbol: &str) -> bool {
    symbol.ends_with(&format!("{SUFFIX}0"))
}

/// A linked text, which is known to compile, as a naga module with the user's names; and its function.
pub(crate) fn module(text: &str) -> Result<(naga::Module, naga::Handle<naga::Function>), String> {
    let (mut module, _) = compiler::parse(text).map_err(|(_, message)| message)?;
    let root =
        module.functions.iter().find(|(_, function)| function.name.as_deref().is_some_and(is_root));
    let (root, _) = root.ok_or("it is not in its own module")?;
    restore_names(&mut module);
    Ok((module, root))
}

fn unsuffixed(text: &str) -> String {
    let mut parts = text.split(SUFFIX);
    let first = parts.next().unwrap_or("").to_owned();
    parts.fold(first, |text, part| text + part.trim_start_matches(|c: char| c.is_ascii_digit()))
}

/// A type keeps its suffix only if another of that name and shape exists.
fn restore_names(module: &mut naga::Module) {
    let functions = module.functions.iter_mut().map(|(_, function)| &mut function.name);
    let globals = module.global_variables.iter_mut().map(|(_, global)| &mut global.name);
    let constants = module.constants.iter_mut().map(|(_, constant)| &mut constant.name);
    for name in functions.chain(globals).chain(constants).flatten() {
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
