//! The text that glslang compiles for one function.
//!
//! glslang records only the line of an operation. So each token gets a line of its own here, and a
//! line number then leads back to the very operator or call in the user's file.

use std::cell::RefCell;
use std::collections::HashSet;

use super::items::Role;
use super::link::Linker;
use super::part::Part;
use super::reword::{self, Rewording};
use super::{dialect, typer};
use crate::front::tokens::{Token, closing};
use crate::front::worker::glslang::{HLSL_ENTRY, Syntax};

pub struct Listing<'l, 'a> {
    pub text: String,
    pub syntax: Syntax,
    /// The uniforms that have a default, and are written as variables.
    pub host_globals: Vec<String>,
    /// Each part with its tokens, and the line of its first token.
    pub(super) parts: Vec<(&'l Part<'a>, Vec<Token<'l>>, usize)>,
    /// The lines of the operators and calls that have been matched with an instruction.
    pub(super) claimed: RefCell<HashSet<usize>>,
}

impl<'l, 'a> Listing<'l, 'a> {
    pub fn new(linker: &'l Linker<'_, 'a>) -> Self {
        let mut parts: Vec<_> = linker.parts.iter().map(|part| (part, part.tokens(), 0)).collect();
        let all = || parts.iter().flat_map(|(_, tokens, _)| tokens);
        let family = &linker.sources[0].family;
        let syntax =
            dialect::syntax(&family[0], |words| all().any(|token| words.contains(&token.text)));
        let has_half = all()
            .any(|token| dialect::respelled(&[*token], 0, syntax, true).starts_with("min16float"));
        let mut rewording =
            Rewording { language: family[0].unit.language, has_half, helpers: Default::default() };
        let (mut text, mut line, mut host_globals) = (String::new(), 0, Vec::new());
        let functions =
            linker.parts.iter().filter(|part| part.item().role == Role::Function).map(Part::name);
        let own_built_ins: Vec<_> =
            functions.filter(|name| dialect::is_added_later(name, &family[0])).collect();
        let mut was_function = false;
        for (part, tokens, first_line) in &mut parts {
            let (item, storage) = (part.item(), storage(part, tokens, syntax, linker));
            if storage == Storage::Host {
                host_globals
                    .extend(item.names.iter().map(|at| tokens[at - item.tokens.start].text.into()));
            }
            let is_function = item.role == Role::Function;
            // glslang takes a call in an initial value for one by the last function, which may be itself.
            let follows_function = std::mem::replace(&mut was_function, is_function);
            if follows_function && !is_function && !matches!(syntax, Syntax::Glsl(_)) {
                text += &format!("void before{}{line}() {{}} ", dialect::SUFFIX);
            }
            text += storage.words(syntax);
            let words =
                (0..tokens.len()).map(|at| dialect::respelled(tokens, at, syntax, is_function));
            let mut words: Vec<_> = words.collect();
            for word in words.iter_mut().filter(|word| own_built_ins.contains(&&***word)) {
                *word = format!("{word}{}", dialect::SUFFIX).into();
            }
            typer::apply(&part.edits, &mut words);
            let is_called = linker.parts.last().is_some_and(|last| !std::ptr::eq(*part, last));
            let function = is_function
                .then(|| reword::Function { name: item.names[0] - item.tokens.start, is_called });
            let spelled = rewording.reword(tokens, words, function);
            for (at, word) in spelled.iter().enumerate() {
                if storage == Storage::AsWritten || !storage.drops(tokens, at) {
                    text += word;
                }
                text.push('\n');
            }
            (*first_line, line) = (line, line + tokens.len());
        }
        text += &match syntax {
            Syntax::Glsl(_) => "void main() {}\n".into(),
            _ => format!("void {}() {{}}\n", HLSL_ENTRY.to_string_lossy()),
        };
        // A file that lends a macro or a declaration may also have the extension that it needs.
        let lenders = linker.sources[0].borrowed.iter().map(|(_, lender)| lender);
        let others = linker.sources[1..].iter().map(|file| &file.family[0]).chain(lenders);
        let others = others.filter(|_| matches!(syntax, Syntax::Glsl(_)));
        let mut header = dialect::header(&family.iter().chain(others).collect::<Vec<_>>(), syntax);
        let implied = linker.implied.iter().chain(&rewording.helpers);
        header.extend(implied.flat_map(|declaration| [&declaration[..], "\n"]));
        let header_lines = header.lines().count();
        parts.iter_mut().for_each(|(.., first_line)| *first_line += header_lines + 1);
        Self { text: header + &text, syntax, host_globals, parts, claimed: RefCell::default() }
    }

    /// The text with `highp` for every `mediump`, if anything in it may be `lowp`.
    pub fn only_low(&self) -> Option<String> {
        let has = |words: &[&str]| self.text.lines().any(|line| words.contains(&line));
        let has_default = has(&["precision lowp sampler2D;"]) && self.text.contains("texture");
        let lines = self.text.lines().map(|line| if line == "mediump" { "highp" } else { line });
        (has(&["lowp"]) || has_default).then(|| lines.flat_map(|line| [line, "\n"]).collect())
    }

    /// The text with `/` for every `*`, but for those of integers that may be the length of an array.
    pub fn without_stars(&self) -> Option<String> {
        let (mut text, mut statement) = (String::new(), Vec::new());
        for line in self.text.lines() {
            let count = |word| statement.iter().filter(|&&earlier| earlier == word).count();
            let is_length = || {
                count("[") > count("]") || count("const") > 0 && count("int") + count("uint") > 0
            };
            match line.strip_suffix('*') {
                Some(before) if !is_length() => text.extend([before, "/"]),
                _ => text += line,
            }
            text.push('\n');
            statement.push(line);
            if [";", "{"].contains(&line) {
                statement.clear();
            }
        }
        Some(text).filter(|text| *text != self.text)
    }

    /// The part that holds a line, its tokens, and the index among them of that line's.
    pub(super) fn at(&self, line: usize) -> Option<(&'l Part<'a>, &[Token<'l>], usize)> {
        let (part, tokens, first) =
            self.parts[..self.parts.partition_point(|part| part.2 <= line)].last()?;
        (line - first < tokens.len()).then(|| (*part, &tokens[..], line - first))
    }
}

/// How a global is declared in the listing.
///
/// A uniform's initial value is only a default, which glslang drops. So such a uniform is declared as a
/// plain variable, and named as one that the host may set.
fn storage(part: &Part, tokens: &[Token], syntax: Syntax, linker: &Linker) -> Storage {
    let has = |word| tokens.iter().any(|token| token.text == word);
    let is_variable = matches!(part.item().role, Role::Variable | Role::Qualified);
    if !is_variable || super::items::opens_block(tokens) || !has_value(tokens) {
        return Storage::AsWritten;
    }
    // Only a constant can be a length or a case, so where one is, the dialect must take it for one.
    let is_needed_constant = || {
        let names: Vec<_> =
            part.item().names.iter().map(|at| tokens[at - part.item().tokens.start].text).collect();
        let is_such_use = |three: &[Token]| {
            let is_length = three[0].is_word() && three[1].text == "[";
            (is_length || three[1].text == "case") && names.contains(&three[2].text)
        };
        linker.parts.iter().any(|other| other.tokens().windows(3).any(is_such_use))
    };
    match syntax {
        Syntax::Glsl(_) if has("uniform") => Storage::Host,
        Syntax::Glsl(_) => Storage::AsWritten,
        _ if has("const") && (has("static") || is_needed_constant()) => Storage::Constant,
        _ if has("static") || has("groupshared") => Storage::AsWritten,
        _ => Storage::Host,
    }
}

/// Whether a declaration has an `=` outside any brackets, as those of a `layout`.
fn has_value(tokens: &[Token]) -> bool {
    let mut depth = 0;
    tokens.iter().any(|token| {
        depth += token.nesting();
        depth == 0 && token.text == "="
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    AsWritten,
    /// An HLSL constant.
    Constant,
    /// A uniform with a default.
    Host,
}

impl Storage {
    /// glslang takes an HLSL constant for one only with these two words in this order.
    fn words(self, syntax: Syntax) -> &'static str {
        match (self, syntax) {
            (Self::AsWritten, _) | (_, Syntax::Glsl(_)) => "",
            (Self::Constant, _) => "static const ",
            (Self::Host, _) => "static ",
        }
    }

    /// Whether the token is one that [`words`](Self::words) replaces, or says where a uniform is kept.
    fn drops(self, tokens: &[Token], at: usize) -> bool {
        let is_in = |word: &str, before: usize| {
            let start = tokens.iter().position(|token| token.text == word);
            start.is_some_and(|start| {
                (start.saturating_sub(before)..=closing(tokens, start + 1)).contains(&at)
            })
        };
        ["static", "const", "uniform", "extern"].contains(&tokens[at].text)
            || self == Self::Host && (is_in("layout", 0) || is_in("register", 1))
    }
}
