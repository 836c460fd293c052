//! Names what is not read: files and strings that hold shaders, and text that does not parse.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::files;

use super::embedded::strings;
use super::function::Function;
use super::library::{LARGEST_FILE, Unit};
use super::source::{Location, SourceFile};
use super::syntax::{Extent, Flaw};
use super::tokens::{Token, blank, text_at, tokenize};

/// Shader languages and stages that no front end takes from a folder.
const LANGUAGES: &str = "slang slangh metal gdshader gdshaderinc osl sksl pssl azsl azsli \
    raytrace rgen rchit rahit rmiss rint rcall";
/// Languages whose strings may hold a shader.
const HOSTS: &str = "rs c cc cpp cxx h hh hpp inl m mm cs java kt swift go zig py lua dart \
    html htm vue svelte";
/// Files that only quote code. Any other text may be a shader, since engines make up their own endings.
const QUOTING: &str =
    "md markdown mdx rst adoc tex diff patch log orig rej bak map json gltf toml xml sarif";

const OTHER_LANGUAGE: &str =
    "this kind of shader is not read; compile it to SPIR-V, and give the .spv file";
const IN_STRING: &str =
    "a shader in a string of this kind is not read; move it to a file of its own";
const NOT_BY_FOLDER: &str =
    "it has shader functions, but files with this ending are read only when they are named";

fn has_ending(path: &Path, endings: &str) -> bool {
    endings.split_whitespace().any(|ending| ending == files::extension(path))
}

/// Textures and meshes lie beside shaders, and are not worth decoding.
fn is_binary(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start));
    read.is_ok() && start.contains(&0)
}

/// An entry for a file that is not read, if it holds shader functions. It `is_header` if a shader
/// includes it.
pub fn entry(path: &Path, is_header: bool) -> Option<Function> {
    if has_ending(path, LANGUAGES) {
        return Some(Function::unread_file(path, OTHER_LANGUAGE));
    }
    if !is_header && (has_ending(path, QUOTING) || !path.is_file() || is_binary(path)) {
        return None;
    }
    let file = SourceFile::new(path, files::read_source(path, LARGEST_FILE).ok()?.0);
    let is_code = is_header || !has_ending(path, HOSTS);
    let (at, message) = match is_code.then(|| first_function(&file.text)).flatten() {
        Some(at) => (at, NOT_BY_FOLDER),
        None if has_ending(path, "html htm") && file.text.contains("x-shader/") => {
            (file.text.find("x-shader/")?, IN_STRING)
        }
        None => (in_strings(&file.text, !has_ending(path, "rs"))?, IN_STRING),
    };
    Some(Function::unread(Location::whole_line(&file, file.line_of(at)), message))
}

/// The entry for a file that was named, if it is a program with a shader in its strings.
pub fn entry_for_host(path: &Path) -> Option<Function> {
    has_ending(path, HOSTS).then(|| entry(path, false))?
}

/// The entry for a JavaScript file that has a shader function in a string which is not among `units`.
pub fn entry_for_script(file: &Arc<SourceFile>, units: &[Arc<Unit>]) -> Option<Function> {
    let mut rest = file.text.clone();
    for unit in units {
        rest.replace_range(unit.range.clone(), &blank(&file.text[unit.range.clone()]));
    }
    let mut holes = units.iter().flat_map(|unit| &unit.holes);
    let nested =
        || holes.find_map(|hole| Some(hole.start + in_strings(&file.text[hole.clone()], true)?));
    let at = in_strings(&rest, true).or_else(nested)?;
    Some(Function::unread(Location::whole_line(file, file.line_of(at)), IN_STRING))
}

/// The entry for a unit's syntax errors, which are at bytes.
pub fn entry_for_flaws(unit: &Unit, mut flaws: Vec<Flaw>, has_function: bool) -> Option<Function> {
    let is_whole_file = unit.range.len() == unit.file.text.len();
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

/// The first shader function in the strings of a program, which are read as one text.
fn in_strings(text: &str, has_single_quotes: bool) -> Option<usize> {
    let mut inside = blank(text);
    for range in strings(text, if has_single_quotes { b"\"'`" } else { b"\"" }) {
        // A directive or a comment would otherwise take in the lines that are written `\n`.
        let lines = text[range.clone()].replace("\\n", " \n").replace("\\t", "  ");
        inside.replace_range(range, &lines);
    }
    first_function(&inside)
}

/// Where the first function starts that has a body, and a type that a shading language has.
fn first_function(text: &str) -> Option<usize> {
    let tokens = tokenize(text, false);
    let is_glsl = text.contains("#version") || text.contains("gl_");
    let is_it = |&at: &usize| {
        if !(tokens[at].is_word() && tokens[at + 1].is_word() && tokens[at + 2].text == "(") {
            return false;
        }
        let head =
            tokens[at..].iter().take(200).take_while(|token| ![";", "{"].contains(&token.text));
        let head = &tokens[at..at + head.count()];
        let is_typed = |token: &Token| is_shader_type(token.text);
        text_at(&tokens, at + head.len()) == "{"
            && match tokens[at].text {
                "fn" => head.iter().any(|token| is_typed(token) || token.text == "f32"),
                "void" | "float" if is_glsl => true,
                "void" => head.iter().any(is_typed),
                name => name == "float" || is_shader_type(name),
            }
    };
    (0..tokens.len().saturating_sub(2)).find(is_it).map(|at| tokens[at].start)
}

/// Such as `vec3`, `vec4f`, `float4x4` or `half`.
fn is_shader_type(word: &str) -> bool {
    let sized =
        |kind: &&str| word.strip_prefix(kind).is_some_and(|n| n.starts_with(['2', '3', '4']));
    word == "half"
        || ["vec", "ivec", "mat", "float", "half", "uint"].iter().any(sized)
            && !word.ends_with("32")
}
