//! Reads GLSL of any dialect, HLSL and Cg, through glslang.
//!
//! A file is preprocessed whole. Each function is then compiled with only the declarations that it
//! uses, so a mistake elsewhere does not stop it, and a chunk needs no `main`.

mod amend;
mod built_in;
mod contents;
mod dialect;
mod excerpt;
mod expand;
mod explain;
mod family;
mod files;
mod godot;
mod hlsl;
mod items;
mod link;
mod listing;
mod macros;
mod outline;
mod part;
mod place;
mod platform;
mod program;
mod reword;
mod split;
mod stretches;
mod survey;
mod trace;
mod typer;

use std::sync::Arc;

pub(super) use contents::{contents, fingerprint};
use explain::Explanation;
use files::Files;
use items::Role;
pub(crate) use link::Expansions;
use link::Linker;
use listing::Listing;
use part::Part;
use stretches::Reach;

use super::compiled::Compiled;
use super::conditions::cover::Form;
use super::conditions::{self, Defines, MOST_GUESSES};
use super::fingerprint::hash;
use super::function::{Cause, Found, Skip};
use super::hosted;
use super::library::{Library, Unit};
use super::reads::Reads;
use super::source::{Language, Location};
use super::tokens::Token;
use super::unknowns::{Stop, Unknowns};
use super::worker::Request;

pub(super) fn expansions<'a>(library: &'a Library<'a>) -> Expansions<'a> {
    Expansions {
        files: Files::new(library).into(),
        reads: Reads::default(),
        prepared: Arc::default(),
    }
}

pub(super) fn noting<'a>(expansions: &Expansions<'a>, reads: &Reads) -> Expansions<'a> {
    Expansions { reads: reads.clone(), ..expansions.clone() }
}

pub(super) fn interface(expansions: &Expansions, is_wanted: impl Fn(&str) -> bool) -> u128 {
    expansions.files.interface(is_wanted)
}

/// Frees what was kept of a unit whose functions are all compiled.
pub(super) fn forget(expansions: &Expansions, unit: &Unit) {
    expansions.prepared.forget(&unit.id());
}

/// Compiles the function, defining what it turns out to need.
pub(super) fn compile<'a>(
    expansions: &Expansions<'a>,
    unit: &'a Arc<Unit>,
    found: &Found,
    form: &mut Form,
) -> Result<Compiled, Skip> {
    let settings = expansions.files.library.settings;
    let may_guess = settings.may_guess();
    let mut defines = form.defines.clone();
    let mut reach = expansions.files.outline(unit).stretches.reach(found.location.range.start);
    let unit = expansions.files.user_of(unit).inspect(|_| reach = Reach::Whole).unwrap_or(unit);
    if may_guess && find(expansions, unit, reach, found, &defines).is_err() {
        let file = expansions.of(unit, reach, &defines);
        defines =
            contents::reaching(&file, found.location.range.start, &defines).unwrap_or(defines);
    }
    let (mut left_out, mut first_misfit, mut guesses) = (Vec::new(), None, 0);
    // An overload's own fault says more than the call that then finds no overload.
    let (mut overload_fault, mut trial) = (None::<Skip>, 0);
    let is_hosted = |name: &str, place: &Location| {
        hosted::is_hosted((expansions.files.library, &expansions.reads), unit, name, place)
    };
    loop {
        let function = find(expansions, unit, reach, found, &defines)?;
        let instances = typer::trial_instances(&function);
        let function =
            Part { instance: instances[trial.min(instances.len() - 1)].clone().into(), ..function };
        let mut linker = Linker::new(expansions, &defines, reach, &left_out);
        linker.refused.clone_from(&form.learnt.refused);
        let linked = linker.link(function.clone());
        if linker.needs_whole_files {
            reach = Reach::Whole;
            continue;
        }
        linked?;
        let mut listing = Listing::new(&linker);
        let linked = std::mem::take(&mut listing.text);
        // The version and the stage decide the default precisions.
        form.text = hash((
            &linked,
            listing.syntax,
            dialect::version(&function.file.family[0]),
            dialect::has_wide_half(&defines),
        ));
        let is_spare =
            |part: &Part| unit.language == Language::Glsl && is_overload(part, &function);
        let keeps_it =
            |more: &Defines| may_guess && find(expansions, unit, reach, found, more).is_ok();
        let mut unknowns =
            Unknowns::new(&linked, unit.language, &mut form.learnt, |name| linker.lacks(name));
        let remedy = loop {
            listing.text = unknowns.rewrite().text;
            let log = match settings
                .ask::<Result<_, String>>(Request::Compile(listing.text.clone(), listing.syntax))?
            {
                Ok(words) => {
                    let mut program =
                        program::compiled(&expansions.files, &linker, &listing, &function, words)?;
                    program.assumed = assumed(expansions, &linker, &defines);
                    if settings.covers_switches {
                        form.survey =
                            survey::survey(&expansions.files, &linker, &function, &defines);
                    }
                    form.defines = defines;
                    return Ok(program.with_unknowns(unknowns.declared));
                }
                Err(log) => log,
            };
            let Explanation { mut skip, name, part, line } =
                listing.explain(&log, |name| linker.lacks(name) && !unknowns.has(name));
            let stop = Stop {
                is_second_pass: false,
                offset: linked.split_inclusive('\n').take(line).map(str::len).sum(),
            };
            let is_theirs = skip.undeclared.is_none() && unknowns.may_mend(stop);
            let may_retry = guesses < MOST_GUESSES && !is_theirs;
            if let Some(more) =
                may_retry.then(|| guess(&linker, &name, &defines)).flatten().filter(keeps_it)
            {
                break Remedy::Defines(more);
            }
            if is_theirs || skip.undeclared.is_some() && settings.declares_unknowns {
                match unknowns.revise(Some(stop), skip, is_hosted) {
                    Ok(()) => continue,
                    Err(fault) => skip = fault,
                }
            }
            if settings.declares_unknowns
                && guesses < MOST_GUESSES
                && unknowns.refuses(&skip, &linker.lent_variables)
            {
                first_misfit.get_or_insert(skip);
                break Remedy::Refuse;
            }
            let skip = overload_fault.get_or_insert(first_misfit.take().unwrap_or(skip));
            match part.filter(|part| guesses < MOST_GUESSES && is_spare(part)) {
                Some(overload) => break Remedy::LeaveOut(overload),
                None if trial + 1 < instances.len() => break Remedy::NextInstance,
                None => return Err(with_causes(skip.clone(), &function)),
            }
        };
        match remedy {
            Remedy::Defines(more) => (defines, guesses) = (more, guesses + 1),
            Remedy::LeaveOut(overload) => {
                left_out.push(overload);
                guesses += 1;
            }
            Remedy::Refuse => guesses += 1,
            Remedy::NextInstance => trial += 1,
        }
    }
}

/// What to change before a function is linked again.
enum Remedy<'a> {
    Defines(Defines),
    /// An overload that the function may not need.
    LeaveOut(Part<'a>),
    /// A neighbour's variable, which is not the one that is meant.
    Refuse,
    /// Another type for a template.
    NextInstance,
}

/// The defines beyond the user's, with each choice of platform that the function's files ask about.
fn assumed(expansions: &Expansions, linker: &Linker, defines: &Defines) -> Vec<String> {
    let mut completed =
        expansions.files.platform().completed(defines, linker.sources[0].family[0].unit.language);
    let outlines = || linker.sources.iter().flat_map(|file| &file.family);
    completed.retain(|name, _| {
        defines.contains_key(name) || outlines().any(|own| own.unit.mentions(name))
    });
    conditions::assumed(&completed, &expansions.files.library.defines)
}

/// The function in the preprocessed file.
fn find<'a>(
    expansions: &Expansions<'a>,
    unit: &'a Arc<Unit>,
    reach: Reach,
    found: &Found,
    defines: &Defines,
) -> Result<Part<'a>, Skip> {
    let file = expansions.of(unit, reach, defines);
    let is_it = |&index: &usize| {
        let (outline, line) = file.origin(file.items[index].names[0]);
        let is_own = outline.unit.id() == unit.id() || !outline.unit.is_embedded();
        let is_there = is_own
            && outline.unit.file.path == found.location.file.path
            && line == found.location.line;
        is_there && file.items[index].role == Role::Function
    };
    let named = file.functions.get(&found.name).into_iter().flatten().copied();
    if let Some(index) = named.filter(is_it).nth(found.ordinal) {
        return Ok(Part::new(&file, index));
    }
    let offset = found.location.range.start;
    let is_around = |item: &items::Item| {
        let (index, bytes) = file.extent(item);
        let is_type = |token: &Token| ["struct", "class", "::", "operator"].contains(&token.text);
        index == 0
            && bytes.contains(&offset)
            && file.tokens(item.tokens.clone()).iter().any(is_type)
    };
    Err(match file.faults.first() {
        Some(fault) if fault.skip.cause == Cause::CompilerStopped => fault.skip.clone(),
        _ if !file.trace.is_on(&file.family, 0, offset) => Skip::switched_off(),
        _ if file.items.iter().any(is_around) => Skip::new(
            "the methods of a template, and of a struct that is derived or has no name, are not read; compile it to SPIR-V, and give the .spv file",
            None,
        ),
        Some(fault) => fault.skip.clone(),
        None => Skip::new(
            "its head cannot be read; if a macro writes it, give that with -I or -D",
            None,
        ),
    })
}

fn is_overload(part: &Part, function: &Part) -> bool {
    let mut overloads = part.file.by_name.values().filter(|found| found.contains(&part.index));
    part.item().role == Role::Function
        && part.identity() != function.identity()
        && overloads.any(|found| found.len() > 1)
}

/// Defines under which the name that is missing would be declared.
fn guess(linker: &Linker, missing: &str, defines: &Defines) -> Option<Defines> {
    let mut outlines = linker.sources.iter().flat_map(|file| &file.family).chain(&linker.dormant);
    outlines.find_map(|outline| {
        conditions::reaching_any(&outline.branches, outline.declarations_of(missing), defines)
    })
}

/// A header that was not found, or a directive that failed, is the likely cause of a missing name.
fn with_causes(skip: Skip, function: &Part) -> Skip {
    match function.file.faults.first() {
        Some(cause) => Skip::new(format!("{} (and {})", skip.message, cause.skip), skip.location),
        None => skip,
    }
}

#[cfg(test)]
mod tests {
    use super::Request;
    use crate::front::worker::glslang::{Stage, Syntax};
    use crate::front::{Passing, Project, Settings};

    #[test]
    fn a_spir_v_file_gives_its_functions_with_names_lines_and_precisions() {
        let code = "#version 460\nlayout(binding = 0) uniform U { mat2 turn; };\n\
            mediump float f(mediump float x, out vec2 y) {\n y = turn[0];\n return sqrt(x);\n}\nvoid main() {}";
        let request = Request::Compile(code.into(), Syntax::Glsl(Stage::Fragment));
        let words = Settings::default().ask::<Result<Vec<u32>, String>>(request).unwrap().unwrap();
        let bytes: Vec<_> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let folder = tempfile::tempdir().unwrap();
        let read = |bytes: &[u8]| {
            std::fs::write(folder.path().join("a.spv"), bytes).unwrap();
            Project::new([folder.path().join("a.spv")], &Settings::default()).load()
        };

        let functions = read(&bytes).unwrap();
        let program = functions.iter().find(|it| it.name == "f").unwrap().program.as_ref().unwrap();
        let parameters: Vec<_> =
            program.parameters.iter().map(|it| (&it.name[..], it.passing, it.is_half)).collect();
        assert_eq!(parameters, [("x", Passing::In, true), ("y", Passing::Out, false)]);
        let lowered = program.lower(Default::default(), |_| false).unwrap();
        let root = lowered.nodes.iter().position(|node| node.op == lightlab_ir::Op::Sqrt).unwrap();
        assert_eq!(lowered.site(root as u32).location.as_ref().unwrap().line, 5);
        assert_eq!(lowered.nodes[root].format, lightlab_ir::Format::Mediump);

        assert!(
            read(b"not SPIR-V at all, but text")
                .unwrap_err()
                .to_string()
                .contains("not valid SPIR-V")
        );
        // Wherever it is cut, `f` is refused or skipped. It is never half read.
        for length in (0..bytes.len() - 4).step_by(4) {
            let functions = read(&bytes[..length]).unwrap_or_default();
            assert!(functions.iter().all(|it| it.name != "f" || it.program.is_err()), "{length}");
        }
    }
}
