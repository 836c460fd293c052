//! Reads GLSL as people write it. naga alone takes only Vulkan's dialect, and wants a `main`.
//!
//! Text is blanked and never removed, so that every position still points into the user's file.

use std::collections::HashSet;
use std::ops::Range;

use naga::front::glsl::{Frontend, Options};
use naga::{Module, ShaderStage};

use crate::fault::Fault;

const INTERFACE: [&str; 8] =
    ["uniform", "in", "out", "varying", "attribute", "buffer", "layout", "shared"];

/// The module; and if the stage's interface had to be left out, the error that it caused.
pub fn parse(source: &str) -> Result<(Module, Option<Fault>), Fault> {
    let mut text = source.to_owned();
    for range in lines_starting(source, "#version").into_iter().chain(comments(source)) {
        blank(&mut text, range);
    }
    // naga takes `const` or `in` on a parameter, but not both.
    text = text.replace("const in ", "const    ");
    // From the code, since a file's name often says no more than `.glsl`.
    let stage = words(&text).find_map(|word| match word {
        "gl_Position" => Some(ShaderStage::Vertex),
        "local_size_x" | "gl_GlobalInvocationID" => Some(ShaderStage::Compute),
        _ => None,
    });
    let stage = stage.unwrap_or(ShaderStage::Fragment);
    parse_with_main(&text, stage).map(|module| (module, None)).or_else(|fault| {
        // Leaving things out may excuse another dialect, but never a plain mistake.
        if !is_other_dialect(source, &text) {
            return Err(fault);
        }
        Ok((parse_with_main(&without_interface(&text), stage)?, Some(fault)))
    })
}

/// Whether the file is for OpenGL: it names an older version, or has uniforms without a binding.
fn is_other_dialect(source: &str, code: &str) -> bool {
    let version = lines_starting(source, "#version")
        .first()
        .and_then(|line| source[line.clone()].split_whitespace().nth(1)?.parse::<u32>().ok());
    let opengl_only = |item: &str| {
        let has = |word| words(item).any(|found| found == word);
        has("varying")
            || has("attribute")
            || has("gl_FragColor")
            || has("sampler2D")
            || has("samplerCube")
            || has("iResolution")
            || has("iTime")
            || (has("uniform") && !has("binding") && !has("push_constant"))
    };
    version.is_some_and(|version| version < 440)
        || items(code).into_iter().any(|item| opengl_only(&code[item]))
}

fn parse_with_main(text: &str, stage: ShaderStage) -> Result<Module, Fault> {
    let has_main = items(text).into_iter().any(|item| function_name(&text[item]) == Some("main"));
    let text = if has_main { text.to_owned() } else { format!("{text}\nvoid main() {{}}\n") };
    Frontend::default().parse(&Options::from(stage), &text).map_err(|faults| {
        let first = faults.errors.first();
        (
            first.map(|fault| fault.meta),
            first.map_or_else(|| faults.to_string(), ToString::to_string),
        )
    })
}

/// Blanks inputs, outputs and uniforms, then `main` and whatever else depends on them.
fn without_interface(text: &str) -> String {
    let mut out = text.to_owned();
    let mut gone: HashSet<&str> = ["iResolution", "iTime"].into();
    for range in items(text) {
        let item = &text[range.clone()];
        match function_name(item) {
            Some(name) => {
                let (head, body) = item.split_once('{').unwrap_or((item, ""));
                let declared = |word| words(head).any(|own| own == word) || declares(body, word);
                let depends =
                    |word| gone.contains(word) && !declared(word) || word.starts_with("gl_");
                let takes_sampler = words(head).any(|word| word.starts_with("sampler"));
                if name != "main" && !takes_sampler && !words(body).any(depends) {
                    continue;
                }
                gone.insert(name);
            }
            None if words(item).any(|word| INTERFACE.contains(&word)) => {
                gone.extend(declared_names(item))
            }
            None => continue,
        }
        blank(&mut out, range);
    }
    for line in lines_starting(text, "#") {
        out.replace_range(line.clone(), &text[line]);
    }
    out
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_word_part(character)).filter(|word| !word.is_empty())
}

/// Whether a function's body has a local of that name, which hides a global.
fn declares(body: &str, name: &str) -> bool {
    let is_type =
        |word: &str| ["float", "int", "uint", "bool"].contains(&word) || word.starts_with("vec");
    body.match_indices(name).any(|(at, _)| {
        let before = body[..at].strip_suffix(' ').map(str::trim_end);
        let word_before = before.and_then(|text| text.rsplit(|c| !is_word_part(c)).next());
        word_before.is_some_and(is_type) && !body[at + name.len()..].starts_with(is_word_part)
    })
}

fn declared_names(declaration: &str) -> impl Iterator<Item = &str> {
    declaration.split([',', ';']).filter_map(|part| words(part.split('[').next()?).last())
}

/// The name, if the item defines or declares a function.
fn function_name(item: &str) -> Option<&str> {
    let (head, _) = item.split_once('(')?;
    words(head).last().filter(|&name| name != "layout" && !head.contains(['=', '{']))
}

/// The top-level declarations and functions, without preprocessor lines before them.
fn items(text: &str) -> Vec<Range<usize>> {
    let mut code = text.to_owned();
    lines_starting(text, "#").into_iter().for_each(|line| blank(&mut code, line));
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in code.char_indices() {
        depth += i32::from(character == '{') - i32::from(character == '}');
        let item = || code[start..=at].trim_start();
        if depth == 0 && (character == ';' || character == '}' && function_name(item()).is_some()) {
            items.push(at + 1 - item().len()..at + 1);
            start = at + 1;
        }
    }
    items
}

fn lines_starting(text: &str, prefix: &str) -> Vec<Range<usize>> {
    let mut end = 0;
    let lines = text.split_inclusive('\n').map(|line| {
        end += line.len();
        end - line.len()..end
    });
    lines.filter(|line| text[line.clone()].trim_start().starts_with(prefix)).collect()
}

fn comments(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(slash) = text[at..].find('/') {
        let start = at + slash;
        let length = match text[start..].get(..2) {
            Some("//") => text[start..].find('\n').or(Some(text.len() - start)),
            Some("/*") => text[start + 2..].find("*/").map(|close| close + 4),
            _ => None,
        };
        found.extend(length.map(|length| start..start + length));
        at = start + length.unwrap_or(1);
    }
    found
}

fn blank(text: &mut String, range: Range<usize>) {
    let spaces: String =
        text[range.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
    text.replace_range(range, &spaces);
}
