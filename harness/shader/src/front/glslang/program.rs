//! From glslang's SPIR-V for a listing to the compiled function, with what only the source tells.

use std::sync::Arc;

use lightlab_ir::Unmodelled;

use super::files::Files;
use super::items::Role;
use super::link::Linker;
use super::listing::Listing;
use super::part::Part;
use super::{amend, dialect, hlsl};
use crate::front::assigned::is_assigned;
use crate::front::compiled::{Compiled, Module, Passing, Supply};
use crate::front::function::Skip;
use crate::front::reads::Read;
use crate::front::source::Language;
use crate::front::tokens::{Token, closing, text_at};
use crate::front::worker::Request;
use crate::front::worker::glslang::Syntax;
use crate::spirv::{Binary, FunctionInfo};

const INTERPOLATIONS: [&str; 4] = ["nointerpolation", "noperspective", "centroid", "sample"];

/// These change how a global is read, and leave no trace in the SPIR-V.
const DROPPED_QUALIFIERS: [&str; 3] = ["unorm", "snorm", "origin_upper_left"];

/// glslang drops what is appended to these, outside a geometry shader's entry point.
const STREAMS: [&str; 3] = ["PointStream", "LineStream", "TriangleStream"];

pub fn compiled(
    files: &Files,
    linker: &Linker,
    listing: &Listing,
    function: &Part,
    words: Vec<u32>,
) -> Result<Compiled, Skip> {
    let language =
        if let Syntax::Glsl(_) = listing.syntax { Language::Glsl } else { Language::Hlsl };
    let mut binary = amended(files, listing, language, words)?;
    let has_true_half = || {
        linker
            .parts
            .iter()
            .any(|part| part.tokens().iter().any(|own| own.text.starts_with("float16_t")))
    };
    if language == Language::Hlsl && dialect::has_wide_half(linker.defines) && !has_true_half() {
        binary.relaxed.clear();
    }
    let module = Module::new(binary, |_, instruction| listing.locate(instruction));
    let (binary, tokens) = (&module.binary, function.tokens());
    let at = function.item().names[0] - function.item().tokens.start;
    let (name, list) = (hlsl::written(tokens[at].text), &tokens[at + 2..closing(&tokens, at + 1)]);
    let is_stub = |own: &&FunctionInfo| binary.entry_points.contains(&own.id);
    // It comes after any overload that it calls.
    let mut own = binary.functions.iter().filter(|own| !is_stub(own));
    let root =
        own.rfind(|own| binary.name((own.id, None)) == name).ok_or_else(Skip::switched_off)?;
    let mut compiled = Compiled::new(language, &module, root, |_, parameter| {
        passing(list, binary.name((parameter.word(1), None)))
    });
    compiled.initialiser = binary.functions.iter().find(is_stub).cloned();

    let family: Vec<_> = linker.sources.iter().flat_map(|file| &file.family).collect();
    compiled.files = family.iter().map(|outline| outline.unit.file.clone()).collect();
    compiled.ranges = files.ranges(family[0].unit);
    compiled.unmodelled.clone_from(&linker.unmodelled);
    compiled.borrowed = linker.borrowed.iter().cloned().collect();
    compiled.supply(|_, name| {
        if listing.host_globals.iter().any(|global| global == name) {
            return Some(Supply::Host);
        }
        if family[0].unit.godot.is_some_and(|kind| kind.declaration(name).is_some()) {
            return Some(Supply::Required);
        }
        linker.expansions.reads.note(Read::Uses(name.into()));
        let others = files.library.mentioning(name).filter(|unit| unit.language == language);
        let others: Vec<_> = others.map(|unit| files.outline(unit)).collect();
        let own: Vec<_> =
            family.iter().flat_map(|file| [&file.tokens[..], &file.directives]).collect();
        let others: Vec<_> = others.iter().map(|file| &file.tokens[..]).collect();
        let key =
            (name.to_owned(), linker.sources.iter().map(|file| file.family[0].unit.id()).collect());
        files.assigned.get(key, || is_assigned(name, &own, &others)).then_some(Supply::Assigned)
    });
    compiled.is_entry_point = name == "main";
    for part in linker.parts.iter().filter(|part| part.item().role != Role::Function) {
        let (own, start) = (part.tokens(), part.item().tokens.start);
        let width = (1..own.len())
            .find(|&at| language == Language::Hlsl && dialect::is_bit_width(&own, at));
        compiled.unmodelled.extend(width.map(|at| Unmodelled {
            what: format!("the width of the bit field `{}`", own[at - 2].text),
            location: Some(part.file.locate_or_line(start + at)),
        }));
        for word in own.iter().filter(|word| DROPPED_QUALIFIERS.contains(&word.text)) {
            let names = part.item().names.iter().map(|at| own[at - start].text.into());
            compiled.layouts.extend(names.map(|name| (name, word.text.into())));
        }
    }
    if language == Language::Hlsl {
        let short = |part: &Part| {
            let at = part.tokens().iter().position(|token| token.text.contains("int16_t"))?;
            let location = Some(part.file.locate_or_line(part.item().tokens.start + at));
            Some(Unmodelled { what: "how a 16-bit integer wraps around".into(), location })
        };
        compiled.unmodelled.extend(linker.parts.iter().find_map(short));
        read_semantics(&mut compiled, linker, function);
        let first_default = list.iter().position(|token| token.text == "=");
        compiled.defaults = first_default.map(|at| spelled_out(&list[at - 1..], linker));
        compiled.unmodelled.extend(function.instance.arguments.first().map(|(_, ty, _)| {
            Unmodelled {
                what: format!("the template for other types than `{ty}`"),
                location: Some(function.file.locate_or_line(function.item().tokens.start)),
            }
        }));
        let stream = list.iter().position(|token| STREAMS.contains(&token.text));
        compiled.unmodelled.extend(stream.map(|stream| Unmodelled {
            what: "what is appended to a stream".into(),
            location: Some(
                function.file.locate_or_line(function.item().tokens.start + at + 2 + stream),
            ),
        }));
    }
    Ok(compiled)
}

fn amended(
    files: &Files,
    listing: &Listing,
    language: Language,
    words: Vec<u32>,
) -> Result<Binary, Skip> {
    let read = |words| Binary::new(words).map_err(|cause| Skip::new(cause, None));
    let compile = |text| {
        let words: Result<Vec<u32>, String> =
            files.library.settings.ask(Request::Compile(text, listing.syntax))?;
        read(words.map_err(|log| listing.explain(&log, |_| false).skip)?)
    };
    let mut binary = read(words)?;
    if language == Language::Hlsl {
        amend::hlsl(&mut binary);
        let has_product = binary.instructions.iter().any(amend::is_matrix_product);
        if let Some(text) = listing.without_stars().filter(|_| has_product)
            && !amend::elementwise_products(&mut binary, &compile(text)?)
        {
            return Err(Skip::new("its `*` could not be told from `mul` of matrices", None));
        }
    } else if let Some(text) = listing.only_low().filter(|_| !binary.relaxed.is_empty()) {
        amend::mark_low(&mut binary, &compile(text)?);
    }
    Ok(binary)
}

fn passing(list: &[Token], parameter: &str) -> Passing {
    let mut declarations = list.split(|token| token.text == ",");
    let own =
        declarations.find(|words| words.iter().any(|word| hlsl::written(word.text) == parameter));
    let has = |word| own.unwrap_or_default().iter().any(|token| token.text == word);
    match (has("in"), has("out"), has("inout")) {
        (_, _, true) | (true, true, _) => Passing::InOut,
        (_, true, _) => Passing::Out,
        _ => Passing::In,
    }
}

/// The tokens as text, with the value of each global that they name, directly or not.
fn spelled_out(tokens: &[Token], linker: &Linker) -> String {
    let mut words: Vec<_> = tokens.iter().map(|token| token.text).collect();
    // A declaration comes after those that it uses.
    for part in linker.parts.iter().rev().filter(|part| part.item().role == Role::Qualified) {
        let (own, start) = (part.tokens(), part.item().tokens.start);
        if let Some(name) =
            part.item().names.iter().find(|&at| words.contains(&own[at - start].text))
        {
            words.push("where");
            words.extend(own[name - start..own.len() - 1].iter().map(|token| token.text));
        }
    }
    format!("`{}`", words.join(" "))
}

/// Each name that has a semantic among these declarations, with that and its interpolation.
fn semantics<'a>(tokens: &[Token<'a>]) -> Vec<(&'a str, String)> {
    let semantic = |declaration: &[Token<'a>]| {
        let colon = declaration.iter().position(|token| token.text == ":")?;
        let name = declaration[..colon].split(|token| token.text == "[").next()?.last()?;
        let word = text_at(declaration, colon + 1).to_uppercase();
        // A semantic with no number has the number 0.
        let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let word = if word[stem.len()..] == *"0" { stem } else { &word };
        let modes = declaration.iter().filter(|token| INTERPOLATIONS.contains(&token.text));
        Some((
            name.text,
            modes.fold(word.to_owned(), |text, mode| format!("{text}, {}", mode.text)),
        ))
    };
    tokens.split(|token| [",", ";", "{"].contains(&token.text)).filter_map(semantic).collect()
}

/// HLSL says by semantics and attributes what the other languages say by decorations.
fn read_semantics(compiled: &mut Compiled, linker: &Linker, function: &Part) {
    let (tokens, at) = (function.tokens(), function.item().names[0] - function.item().tokens.start);
    let (name, end) = (hlsl::written(tokens[at].text), closing(&tokens, at + 1));
    let mut add = |owner: &str, all: Vec<(&str, String)>| {
        compiled
            .bindings
            .extend(all.into_iter().map(|(own, text)| ((owner.into(), own.into()), text)));
    };
    for part in linker.parts.iter().filter(|part| part.item().role == Role::Struct) {
        let tokens = part.tokens();
        add(text_at(&tokens, 1), semantics(&tokens));
    }
    let result = semantics(
        tokens.get(end..end + 3).filter(|_| text_at(&tokens, end + 1) == ":").unwrap_or_default(),
    );
    let attributes = tokens[..at].iter().rposition(|token| token.text == "]");
    let attributes = attributes.map(|last| ("", spelled_out(&tokens[..=last], linker)));
    let mut own = semantics(&tokens[at + 2..end]);
    own.extend(result.into_iter().map(|(_, text)| ("return", text)).chain(attributes));
    let has_own = !own.is_empty();
    add(name, own);

    let returned = text_at(&tokens, at.wrapping_sub(1));
    let is_pixel_output = |((owner, own), text): (&(String, String), &String)| {
        (owner == name || owner == returned)
            && (text.starts_with("SV_TARGET") || text.starts_with("SV_DEPTH"))
            || own == "return" && text == "COLOR"
    };
    let is_pixel_shader = compiled.bindings.iter().any(is_pixel_output);
    for text in compiled.bindings.values_mut() {
        if text.starts_with("VPOS") || is_pixel_shader && text.starts_with("SV_POSITION") {
            *text = "FragCoord".into();
        }
    }
    // A function with semantics may still be called by another, which sets the statics first.
    let mentions = |file: &Arc<super::outline::Outline>| {
        file.places(name).filter(|at| text_at(&file.tokens, at + 1) == "(").count()
    };
    let is_called = function.file.family.iter().map(mentions).sum::<usize>() > 1;
    compiled.is_entry_point = (compiled.is_entry_point || has_own || is_pixel_shader) && !is_called;
}
