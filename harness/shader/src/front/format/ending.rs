//! What a file's ending says of it.

use std::path::Path;

use lightlab_common::files;

use crate::front::source::Language;

/// Languages whose strings may hold a shader.
const HOSTS: &str = "rs ron c cc cpp cxx h hh hpp inl m mm cs java kt swift go py dart gd tres tscn html htm vue svelte";
/// Files that only quote code. Any other text may be a shader.
const QUOTING: &str =
    "md markdown mdx rst adoc tex diff patch log orig rej bak map json gltf toml xml sarif";
/// Shader languages that no front end reads.
const FOREIGN: &str = "metal osl sksl";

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
