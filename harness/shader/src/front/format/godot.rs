//! Reads Godot's shading language as GLSL: without its own statements and hints.

use std::path::Path;

use lightlab_common::files;

use crate::front::tokens::{blank, text_at, tokenize};

/// What a `shader_type` says, as far as the built-in variables differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShaderType {
    Spatial,
    CanvasItem,
    Sky,
}

impl ShaderType {
    /// Nothing, if the code is not Godot's.
    pub fn of(path: &Path, code: &str) -> Option<Self> {
        let is_named_so = files::extension(path).starts_with("gdshader");
        let tokens =
            (is_named_so || code.contains("shader_type")).then(|| tokenize(code, false))?;
        let declared =
            tokens.windows(3).find(|three| (three[0].text, three[2].text) == ("shader_type", ";"));
        match declared.map(|three| three[1].text) {
            Some("canvas_item") => Some(Self::CanvasItem),
            Some("sky") => Some(Self::Sky),
            Some("spatial" | "particles" | "fog") => Some(Self::Spatial),
            _ => is_named_so.then_some(Self::Spatial),
        }
    }
}

/// Blanks what GLSL lacks. A `varying` is written by one function and read by another, as a plain global is.
pub fn as_glsl(code: &mut String) {
    let original = code.clone();
    let tokens = tokenize(&original, false);
    let (mut is_uniform, mut blanks_up_to) = (false, None::<&[&str]>);
    for (at, token) in tokens.iter().enumerate() {
        let (before, next) = (text_at(&tokens, at.wrapping_sub(1)), text_at(&tokens, at + 1));
        is_uniform = token.text == "uniform" || is_uniform && !["=", ";"].contains(&token.text);
        blanks_up_to = match token.text {
            "shader_type" | "render_mode" | "stencil_mode" | "group_uniforms" => Some(&[";"]),
            ":" if is_uniform => Some(&["=", ";"]),
            text => blanks_up_to.filter(|ends| !ends.contains(&text)),
        };
        let is_qualifier = token.text == "varying"
            || before == "varying" && ["flat", "smooth"].contains(&token.text)
            || next == "uniform" && ["global", "instance"].contains(&token.text);
        if blanks_up_to.is_some() || is_qualifier {
            code.replace_range(token.range(), &blank(token.text));
        }
    }
}
