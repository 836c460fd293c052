//! Names what is not read: files and strings that hold shaders, and text that does not parse.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::format::{self, Format, literals, recognize};
use super::function::Function;
use super::library::Unit;
use super::source::{Location, SourceFile};
use super::syntax::{Extent, Flaw};
use super::tokens::{blank, tokenize};

pub const OTHER_LANGUAGE: &str =
    "this language is not read; compile it to SPIR-V, and give the .spv file";
const IN_PROGRAM: &str = "a shader that a program holds in this way is not read; move it to a string or a file of its own";

/// An entry for a file in which no shader was found, if it seems to have one.
pub fn entry(path: &Path) -> Option<Function> {
    match Format::of(path) {
        Format::Foreign => Some(Function::unread_file(path, OTHER_LANGUAGE)),
        _ => entry_for_rest(&SourceFile::new(path, format::text_of_other(path)?), &[]),
    }
}

/// The entry for a program that has a shader outside its `units`: in a macro's argument, say, or in pieces.
pub fn entry_for_rest(file: &Arc<SourceFile>, units: &[Arc<Unit>]) -> Option<Function> {
    let text = &file.text;
    let mut inside = blank(text);
    let is_read = |at: usize| units.iter().any(|unit| unit.range.contains(&at));
    let strings = literals::literals(&file.path, text).into_iter().map(|literal| literal.range);
    let holes = units.iter().flat_map(|unit| unit.holes.iter().cloned());
    for range in strings.filter(|range| !is_read(range.start)).chain(holes) {
        // A directive or a comment would otherwise take in the lines that are written `\n`.
        let lines =
            text[range.clone()].replace("\\n", " \n").replace("\\t", "  ").replace(['"', '`'], " ");
        inside.replace_range(range, &lines);
    }
    let in_macro = || {
        let is_c = Format::of(&file.path) == Format::Host && text.contains("gl_");
        let tokens = is_c.then(|| tokenize(text, false))?;
        let outputs =
            tokens.iter().filter(|token| ["gl_Position", "gl_FragColor"].contains(&token.text));
        outputs.map(|token| token.start).find(|&at| !is_read(at))
    };
    let at = recognize::first_function(&inside).or_else(in_macro)?;
    Some(Function::unread(Location::whole_line(file, file.line_of(at)), IN_PROGRAM))
}

/// The entry for a unit's syntax errors, which are at bytes.
pub fn entry_for_flaws(unit: &Unit, mut flaws: Vec<Flaw>, has_function: bool) -> Option<Function> {
    let is_whole_file = !unit.is_embedded();
    flaws.extend(unit.flaws.iter().cloned());
    flaws.retain(|flaw| match flaw.extent {
        Extent::Anywhere => has_function || is_whole_file || unit.code.contains(['{', '}']),
        Extent::InFiles => has_function || is_whole_file,
        Extent::BesideFunctions => has_function,
    });
    // What was never closed is the likely cause of the rest.
    flaws.sort_by_key(|flaw| (unit.flaws.iter().all(|own| own.at != flaw.at), flaw.at));
    let first = flaws.first()?;
    let mut message = format!("syntax error: {}", first.message);
    let lines = flaws.iter().map(|flaw| unit.file.line_of(flaw.at)).unique().skip(1);
    let others = lines.take(8).join(", ");
    if !others.is_empty() {
        message += &format!(" (other lines with one: {others})");
    }
    Some(Function::unread(Location::new(&unit.file, first.at..first.at), message))
}
