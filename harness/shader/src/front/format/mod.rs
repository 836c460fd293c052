//! Finds the shaders in a file: all of it, its blocks, or its strings.
//!
//! Engines make up their own endings, and use the usual ones for other languages. So an ending is only a hint,
//! and the text has the last word.

mod blocks;
mod ending;
pub mod godot;
pub mod hints;
mod joined;
pub mod literals;
pub mod recognize;
mod shader;
mod strings;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use ending::{Format, is_shader};
use lightlab_common::files;
pub use shader::Shader;

use super::source::LARGEST_FILE;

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
