//! Finds the shaders in a file: all of it, its blocks, or its strings.
//!
//! Engines make up their own endings, and use the usual ones for other languages. So an ending is only a hint,
//! and the text has the last word.

mod blocks;
pub mod godot;
pub mod hints;
pub mod recognize;
pub mod strings;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use lightlab_common::files;

use super::source::{LARGEST_FILE, Language};
use super::tokens::blank;

/// Languages whose strings may hold a shader.
const HOSTS: &str = "rs ron c cc cpp cxx h hh hpp inl m mm cs java kt swift go py dart gd tres tscn html htm vue svelte";
/// Files that only quote code. Any other text may be a shader.
const QUOTING: &str =
    "md markdown mdx rst adoc tex diff patch log orig rej bak map json gltf toml xml sarif";
/// Shader languages that no front end reads.
const FOREIGN: &str = "metal osl sksl";

/// What a file's ending says of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Plain(Language),
    /// A shader, most often in this language.
    Likely(Language),
    Slang,
    JavaScript,
    /// A program or a document, which may have shaders in its strings.
    Host,
    Foreign,
    Quoting,
    Unknown,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        let ending = files::extension(path);
        let is_among = |endings: &str| endings.split(' ').any(|own| own == ending);
        match &ending[..] {
            "wgsl" | "wesl" => Self::Plain(Language::Wgsl),
            "glsl" | "glsli" | "glslf" | "glslv" | "glslinc" | "gdshader" | "gdshaderinc" => {
                Self::Plain(Language::Glsl)
            }
            "hlsl" | "hlsli" | "hlslinc" | "cg" | "cginc" | "usf" | "ush" => {
                Self::Plain(Language::Hlsl)
            }
            "spv" => Self::Plain(Language::SpirV),
            "frag" | "vert" | "comp" | "geom" | "tesc" | "tese" | "fs" | "vs" | "gs" | "fsh"
            | "vsh" => Self::Likely(Language::Glsl),
            "fx" | "fxh" | "compute" | "shader" => Self::Likely(Language::Hlsl),
            "slang" | "slangh" => Self::Slang,
            "js" | "mjs" | "cjs" | "jsx" | "ts" | "mts" | "cts" | "tsx" => Self::JavaScript,
            _ if is_among(HOSTS) => Self::Host,
            _ if is_among(FOREIGN) => Self::Foreign,
            _ if is_among(QUOTING) => Self::Quoting,
            _ => Self::Unknown,
        }
    }
}

/// Whether a file of this name is read as a shader, whatever it holds.
pub fn is_shader(path: &Path) -> bool {
    matches!(
        Format::of(path),
        Format::Plain(_) | Format::Likely(_) | Format::Slang | Format::JavaScript
    )
}

/// The text of a file that may hold shaders, although its name does not say so.
pub fn text_of_other(path: &Path) -> Option<String> {
    // Textures and meshes lie beside shaders, and are not worth decoding.
    let mut start = Vec::new();
    let is_wanted = matches!(Format::of(path), Format::Host | Format::Unknown) && path.is_file();
    File::open(Some(path).filter(|_| is_wanted)?).ok()?.take(1024).read_to_end(&mut start).ok()?;
    Some(files::read_source(Some(path).filter(|_| !start.contains(&0))?, LARGEST_FILE).ok()?.0)
}

/// Whether such a file has a shader function. A C++ header's own functions count only if a shader includes it.
pub fn holds_shaders(path: &Path) -> bool {
    text_of_other(path).is_some_and(|text| match Format::of(path) {
        Format::Host => !parts(path, &text).is_empty(),
        _ => recognize::first_function(&text).is_some() || !parts(path, &text).is_empty(),
    })
}

/// One shader of a file.
pub struct Shader {
    /// Nothing, if neither its text nor what is around it tells.
    pub language: Option<Language>,
    pub range: Range<usize>,
    /// The strings that it is made of, if it is a program's.
    literals: Vec<strings::Literal>,
}

impl Shader {
    fn new(language: Option<Language>, range: Range<usize>) -> Self {
        Self { language, range, literals: Vec::new() }
    }

    /// Its code, at the positions that it has in the file; and where a program pastes into it.
    pub fn code(&self, text: &str) -> (String, Vec<Range<usize>>) {
        match self.literals.is_empty() {
            true => (blank(&text[..self.range.start]) + &text[self.range.clone()], Vec::new()),
            false => strings::code(text, &self.literals),
        }
    }
}

/// The blocks and the strings that are shaders.
fn parts(path: &Path, text: &str) -> Vec<Shader> {
    let mut found = blocks::shaders(text, Format::of(path));
    if found.is_empty() || Format::of(path) == Format::Host {
        found.extend(strings::shaders(path, text));
        found.sort_by_key(|shader| shader.range.start);
    }
    found
}

pub fn shaders(path: &Path, text: &str) -> Vec<Shader> {
    let whole = |language| vec![Shader::new(language, 0..text.len())];
    let usual = match Format::of(path) {
        Format::Plain(language) => return whole(Some(language)),
        Format::Slang | Format::Foreign => return Vec::new(),
        Format::JavaScript => return strings::shaders(path, text),
        Format::Likely(language) => Some(language),
        Format::Host | Format::Quoting | Format::Unknown => None,
    };
    match parts(path, text) {
        // ShaderLab need not have any code.
        none if none.is_empty() && !text.contains("SubShader") => {
            whole(recognize::language(text, usual))
        }
        parts => parts,
    }
}
