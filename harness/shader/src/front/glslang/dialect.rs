//! Lets one compiler read every dialect. All GLSL is compiled as Vulkan's 4.60, which keeps
//! `mediump`; Cg is compiled as HLSL. Nothing that is changed here changes a meaning.

use std::borrow::Cow;
use std::sync::Arc;

use super::godot;
use super::outline::Outline;
use crate::front::conditions::Defines;
use crate::front::library::Unit;
use crate::front::source::Language;
use crate::front::tokens::{Kind, Token, text_at, tokenize};
use crate::front::worker::glslang::{Stage, Syntax};

/// Ends a name of the user's that is a keyword in GLSL 4.60.
pub const SUFFIX: &str = "_lightlab";

/// What a shader may use without declaring it, in Shadertoy or in an older GLSL.
const IMPLIED: [(&str, &str); 15] = [
    ("RayDesc", "struct RayDesc { float3 Origin; float TMin; float3 Direction; float TMax; };"),
    // glslang's own gives a float, so that `sign(x) / 2` is a half.
    (
        "sign",
        "int sign_lightlab(float x) { return sign(x); } int2 sign_lightlab(float2 x) { return sign(x); } \
         int3 sign_lightlab(float3 x) { return sign(x); } int4 sign_lightlab(float4 x) { return sign(x); }",
    ),
    // glslang's own multiplies by the exponent.
    (
        "lit",
        "float4 lit_lightlab(float l, float h, float m) { \
         float s = 0; if (l >= 0 && h >= 0) s = pow(h, m); return float4(1, max(l, 0), s, 1); }",
    ),
    ("gl_FragColor", "out vec4 FragColor_lightlab;"),
    ("gl_FragData", "out vec4 FragData_lightlab[8];"),
    ("iResolution", "uniform vec3 iResolution;"),
    ("iTime", "uniform float iTime;"),
    ("iTimeDelta", "uniform float iTimeDelta;"),
    ("iFrame", "uniform int iFrame;"),
    ("iMouse", "uniform vec4 iMouse;"),
    ("iDate", "uniform vec4 iDate;"),
    ("iChannel0", "uniform sampler2D iChannel0;"),
    ("iChannel1", "uniform sampler2D iChannel1;"),
    ("iChannel2", "uniform sampler2D iChannel2;"),
    ("iChannel3", "uniform sampler2D iChannel3;"),
];

/// The types that are named by their size, with the older names that glslang has for them.
const SIZED: [(&str, &str); 5] = [
    ("float32_t", "float"),
    ("int32_t", "int"),
    ("uint32_t", "uint"),
    ("int16_t", "min16int"),
    ("uint16_t", "min16uint"),
];

/// Those of `IMPLIED` that stand in for a function of HLSL's.
const MENDED: [&str; 2] = ["lit", "sign"];

pub fn implied_declaration(name: &str, unit: &Unit) -> Option<String> {
    let fits = (MENDED.contains(&name) || name == "RayDesc") == (unit.language == Language::Hlsl);
    let found = IMPLIED.iter().find(|(implied, _)| fits && *implied == name);
    found.map(|(_, declaration)| (*declaration).into()).or_else(|| unit.godot?.declaration(name))
}

/// Whether the defines say that the target computes HLSL's `half` in 32 bits.
pub fn has_wide_half(defines: &Defines) -> bool {
    defines.get("half").is_some_and(|ty| ty == "float")
}

/// The number after `#version`, and whether it is one of OpenGL ES.
pub fn version(outline: &Outline) -> (u32, bool) {
    let rest = outline.directives("version").next().unwrap_or_default();
    match rest.split_whitespace().next().and_then(|number| number.parse().ok()) {
        Some(number) => (number, number == 100 || rest.ends_with("es")),
        // Without a `#version`, a file that asks after ES or states a precision is WebGL's.
        None if outline.unit.mentions("GL_ES") || outline.has_word(&["precision"]) => (100, true),
        None => (330, false),
    }
}

/// What goes before a file, for the preprocessor.
pub fn macros(outline: &Outline, defines: &Defines) -> String {
    let mut text = String::new();
    if outline.unit.language == Language::Glsl {
        let (number, is_es) = version(outline);
        text += "#version 460\n#extension GL_GOOGLE_include_directive : enable\n#undef VULKAN\n";
        text += &format!("#define LL_VERSION_ {number}\n");
        text += if is_es { "#define LL_ES 1\n" } else { "" };
        text += if outline.unit.godot.is_some() { godot::MACROS } else { "" };
    }
    // `half` stays a type of its own, so that overloads still differ.
    let macros = defines.iter().filter(|(name, _)| *name != "half" || !has_wide_half(defines));
    text.extend(macros.map(|(name, value)| {
        let name = renamed(name);
        let undefined =
            if name.starts_with("LL_") { format!("#undef {name}\n") } else { String::new() };
        format!("{undefined}#define {name} {value}\n")
    }));
    text
}

/// The compiler owns these two names.
fn renamed(text: &str) -> String {
    text.replace("GL_ES", "LL_ES").replace("__VERSION__", "LL_VERSION_")
}

/// Whether a function of this name that the file defines is one that its GLSL lacks, and glslang's has.
pub fn is_added_later(name: &str, outline: &Outline) -> bool {
    let names =
        "inverse transpose determinant outerProduct round trunc sinh cosh tanh isnan isinf fma";
    let is_old = version(outline).0 < 150 || outline.directives("version").next().is_none();
    outline.unit.language == Language::Glsl && is_old && names.split(' ').any(|own| own == name)
}

/// A directive, or nothing for one that would stop or mislead the preprocessor.
pub fn for_preprocessor(directive: &Token) -> String {
    match directive.directive() {
        Some(("version" | "extension" | "error" | "warning" | "pragma" | "line", _)) => {
            String::new()
        }
        _ => renamed(directive.text),
    }
}

/// In HLSL an integer literal is as wide as it needs to be. glslang wraps it into an `int`, or refuses it.
pub fn with_wide_literals(text: &str) -> String {
    let is_in_word = |letter: char| letter.is_alphanumeric() || "._".contains(letter);
    let mut widened = String::with_capacity(text.len());
    for run in text.split_inclusive(|letter| !is_in_word(letter)) {
        let word = run.trim_end_matches(|letter| !is_in_word(letter));
        let hex = word.strip_prefix("0x").or(word.strip_prefix("0X"));
        let suffix =
            match u64::from_str_radix(hex.unwrap_or(word), if hex.is_some() { 16 } else { 10 }) {
                Ok(0x8000_0000) if widened.ends_with('-') => "",
                Ok(0x8000_0000..=0xffff_ffff) => "u",
                Ok(0x1_0000_0000..) if hex.is_none() => ".0",
                _ => "",
            };
        widened.extend([word, suffix, &run[word.len()..]]);
    }
    widened
}

/// How to compile a function of this file, which uses these words.
pub fn syntax(outline: &Outline, uses: impl Fn(&[&str]) -> bool) -> Syntax {
    let ending = lightlab_common::files::extension(&outline.unit.file.path);
    match outline.unit.language {
        Language::Hlsl if uses(&["sampler2D", "sampler3D", "samplerCUBE"]) => Syntax::Cg,
        Language::Hlsl => Syntax::Hlsl,
        _ if outline.unit.godot.is_some() => Syntax::Glsl(Stage::Fragment),
        _ if uses(&["dFdx", "dFdy", "fwidth", "discard", "gl_FragCoord"]) => {
            Syntax::Glsl(Stage::Fragment)
        }
        _ if ending == "geom" || outline.has_word(&["EmitVertex"]) => Syntax::Glsl(Stage::Geometry),
        _ if ending == "tese" || outline.has_word(&["gl_TessCoord"]) => {
            Syntax::Glsl(Stage::TesselationEvaluation)
        }
        _ if ending == "tesc" || outline.has_word(&["gl_TessLevelOuter"]) => {
            Syntax::Glsl(Stage::TesselationControl)
        }
        _ if outline.has_word(&["local_size_x", "gl_GlobalInvocationID"]) => {
            Syntax::Glsl(Stage::Compute)
        }
        _ if outline.has_word(&["gl_Position", "attribute"])
            || uses(&["gl_Position"])
            || ["vert", "vs"].contains(&&*ending) =>
        {
            Syntax::Glsl(Stage::Vertex)
        }
        _ => Syntax::Glsl(Stage::Fragment),
    }
}

/// The lines before a function and what it uses.
pub fn header(family: &[&Arc<Outline>], syntax: Syntax) -> String {
    let directives = |name| family.iter().flat_map(move |file| file.directives(name));
    let Syntax::Glsl(stage) = syntax else {
        let packings = directives("pragma").filter(|rest| rest.starts_with("pack_matrix"));
        return packings.map(|rest| format!("#pragma {rest}\n")).collect();
    };
    let own = directives("extension").filter_map(|rest| Some(tokenize(rest, false).first()?.text));
    let names =
        own.chain(["GL_EXT_control_flow_attributes", "GL_EXT_samplerless_texture_functions"]);
    let mut text = String::from("#version 460\n");
    text.extend(names.map(|name| format!("#extension {name} : enable\n")));
    // OpenGL ES has default precisions, where every other GLSL has highp.
    if version(family[0]).1 {
        text += "precision lowp sampler2D;\nprecision lowp samplerCube;\n";
        text += if stage == Stage::Fragment { "precision\nmediump\nint;\n" } else { "" };
    }
    text
}

/// What to write for the token at `at` of a declaration.
pub fn respelled<'a>(
    tokens: &[Token<'a>],
    at: usize,
    syntax: Syntax,
    in_function: bool,
) -> Cow<'a, str> {
    let word = tokens[at].text;
    // It only forbids fusing, and glslang may never finish following it through the code.
    if word == "precise"
        && tokens.get(at + 1..at + 3).is_some_and(|next| next.iter().all(Token::is_word))
    {
        return "".into();
    }
    let Syntax::Glsl(stage) = syntax else { return respelled_hlsl(tokens, at, in_function) };
    let is_called = text_at(tokens, at + 1) == "(";
    let is_name = !is_called && !tokens.get(at + 1).is_some_and(Token::is_word);
    let later_keywords = "texture sampler sample buffer shared patch filter common partition active \
        resource precise smooth flat centroid subroutine input output half noperspective";
    match word {
        // The compiler's own `main` then holds only the initial values of the globals.
        "main" => format!("main{SUFFIX}").into(),
        "attribute" => "in".into(),
        "varying" => if stage == Stage::Vertex { "out" } else { "in" }.into(),
        "gl_FragColor" | "gl_FragData" => format!("{}{SUFFIX}", &word[3..]).into(),
        "gl_VertexID" | "gl_InstanceID" => word.replace("ID", "Index").into(),
        "gl_FragDepthEXT" => "gl_FragDepth".into(),
        _ if is_name
            && !in_layout(tokens, at)
            && later_keywords.split(' ').any(|keyword| keyword == word) =>
        {
            format!("{word}{SUFFIX}").into()
        }
        _ if is_called => old_texture_function(word).map_or(word.into(), Cow::Owned),
        _ => word.into(),
    }
}

fn in_layout(tokens: &[Token], at: usize) -> bool {
    tokens[..at]
        .iter()
        .rev()
        .take_while(|token| token.text != ")")
        .take(16)
        .any(|token| token.text == "layout")
}

/// `texture2DLodEXT` is `textureLod`, and so on.
fn old_texture_function(word: &str) -> Option<String> {
    let rest = word.strip_prefix("texture")?;
    let rest = ["1D", "2D", "3D", "Cube"].iter().find_map(|shape| rest.strip_prefix(shape))?;
    let rest = rest.trim_end_matches("EXT").trim_end_matches("ARB");
    ["", "Lod", "Proj", "ProjLod", "Grad"].contains(&rest).then(|| format!("texture{rest}"))
}

/// glslang reads `half` as `float`, and keeps the relaxed precision only of `min16float`.
fn respelled_hlsl<'a>(tokens: &[Token<'a>], at: usize, in_function: bool) -> Cow<'a, str> {
    let word = tokens[at].text;
    let shape = ["half", "fixed", "float16_t"].iter().find_map(|name| word.strip_prefix(name));
    match shape.map(str::as_bytes) {
        Some([] | [b'1'..=b'4'] | [b'1'..=b'4', b'x', b'1'..=b'4']) => {
            format!("min16float{}", shape.unwrap_or("")).into()
        }
        _ if let Some((ty, shape)) =
            SIZED.iter().find_map(|(sized, ty)| Some((ty, word.strip_prefix(sized)?)))
            && shape.chars().all(|letter| "1234x".contains(letter)) =>
        {
            format!("{ty}{shape}").into()
        }
        _ if word == "unsigned" => {
            if text_at(tokens, at + 1).starts_with("int") { "" } else { "uint" }.into()
        }
        _ if word.starts_with("int") && text_at(tokens, at.wrapping_sub(1)) == "unsigned" => {
            format!("u{word}").into()
        }
        // An array of resources may be given only its space.
        _ if word.starts_with("space") && text_at(tokens, at.wrapping_sub(2)) == "register" => {
            format!("t0, {word}").into()
        }
        _ if !in_function && (is_bit_width(tokens, at) || is_bit_width(tokens, at + 1)) => {
            "".into()
        }
        _ if word == "uniform" && in_function => "".into(),
        _ if MENDED.contains(&word) && text_at(tokens, at + 1) == "(" => {
            format!("{word}{SUFFIX}").into()
        }
        _ => word.into(),
    }
}

/// Whether the token is the 24 in a struct's `uint index : 24;`. glslang has no bit fields.
pub fn is_bit_width(tokens: &[Token], at: usize) -> bool {
    let is_number = tokens.get(at).is_some_and(|token| token.kind == Kind::Literal);
    is_number && text_at(tokens, 0) == "struct" && tokens[at - 1].text == ":"
}
