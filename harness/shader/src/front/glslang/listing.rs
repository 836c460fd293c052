//! The text that glslang compiles for one function.
//!
//! glslang records only the line of an operation. So each token gets a line of its own here, and a
//! line number then leads back to the very operator or call in the user's file.

use std::cell::RefCell;
use std::collections::HashSet;

use super::compiler::{self, HLSL_ENTRY, Syntax};
use super::dialect;
use super::items::Role;
use super::link::{Linker, Part};
use crate::front::function::Skip;
use crate::front::source::Location;
use crate::front::spirv::Operation;
use crate::front::tokens::{Kind, Token, closing, text_at};

pub struct Listing<'l, 'a> {
    pub text: String,
    pub syntax: Syntax,
    /// Each part with its tokens, and the line of its first token.
    parts: Vec<(&'l Part<'a>, Vec<Token<'l>>, usize)>,
    /// The lines of the operators and calls that have been matched with an instruction.
    claimed: RefCell<HashSet<usize>>,
}

impl<'l, 'a> Listing<'l, 'a> {
    pub fn new(linker: &'l Linker<'_, 'a>) -> Self {
        let mut parts: Vec<_> = linker.parts.iter().map(|part| (part, part.tokens(), 0)).collect();
        let all = || parts.iter().flat_map(|(_, tokens, _)| tokens);
        let family = &linker.sources[0].family;
        let syntax =
            dialect::syntax(&family[0], |words| all().any(|token| words.contains(&token.text)));
        let mut text =
            dialect::header(syntax, family.iter().flat_map(|file| file.directives("extension")));
        text.extend(linker.implied.iter().map(|declaration| format!("{declaration}\n")));
        let (mut line, mut has_main) = (text.lines().count() + 1, false);
        for (part, tokens, first_line) in &mut parts {
            let is_function = part.item().role == Role::Function;
            has_main |= is_function
                && tokens[part.item().names[0] - part.item().tokens.start].text == "main";
            let has = |word| tokens.iter().any(|token| token.text == word);
            let is_constant =
                has("const") && has("=") && !has("uniform") && !super::items::opens_block(tokens);
            let is_constant = is_constant || is_never_changed(part, tokens, linker);
            // glslang takes an HLSL constant for one only with these two words in this order.
            text += match syntax {
                _ if !is_constant => "",
                Syntax::Glsl(_) => "const ",
                _ => "static const ",
            };
            for (at, token) in tokens.iter().enumerate() {
                if !(is_constant && ["static", "const"].contains(&token.text)) {
                    text += &dialect::respelled(tokens, at, syntax, is_function);
                }
                text.push('\n');
            }
            (*first_line, line) = (line, line + tokens.len());
        }
        match syntax {
            Syntax::Glsl(_) if has_main => {}
            Syntax::Glsl(_) => text += "void main() {}\n",
            _ => text += &format!("void {}() {{}}\n", HLSL_ENTRY.to_string_lossy()),
        }
        Self { text, syntax, parts, claimed: RefCell::default() }
    }

    /// The part that holds a line, its tokens, and the index among them of that line's.
    fn at(&self, line: usize) -> Option<(&'l Part<'a>, &[Token<'l>], usize)> {
        let (part, tokens, first) =
            self.parts[..self.parts.partition_point(|part| part.2 <= line)].last()?;
        (line - first < tokens.len()).then(|| (*part, &tokens[..], line - first))
    }

    /// Where the operation that glslang puts on this line stands in the user's file.
    pub fn locate(&self, line: usize, operation: Operation) -> Option<Location> {
        let (part, tokens, at) = self.at(line)?;
        let start = part.item().tokens.start;
        let whole_line = |at| {
            let (outline, line) = part.file.origin(start + at);
            Location::whole_line(&outline.unit.file, line)
        };
        let first = match operation {
            Operation::Function => part.item().names.first().map(|name| name - start),
            Operation::Call(names) => self.claim(tokens, at, line - at, names),
            Operation::Division => self.claim(tokens, at, line - at, &["/", "/=", "rcp"]),
            Operation::Other => None,
        };
        let Some(first) = first else { return Some(whole_line(at)) };
        let is_call = operation != Operation::Function && tokens[first].is_word();
        let last = is_call.then(|| closing(tokens, first + 1));
        let Some(mut place) = part.file.locate(start + first) else {
            return Some(whole_line(first));
        };
        let end = last.and_then(|last| part.file.locate(start + last));
        if let Some(end) =
            end.filter(|end| end.line == place.line && end.range.end > place.range.end)
        {
            place.range.end = end.range.end;
        }
        Some(place)
    }

    /// The operator or call that an instruction stands for. glslang gives it the line of its last
    /// variable, `at`. Instructions come innermost first, so it is the first free one to end after that.
    fn claim(
        &self,
        tokens: &[Token],
        at: usize,
        first_line: usize,
        names: &[&str],
    ) -> Option<usize> {
        let mut claimed = self.claimed.borrow_mut();
        let start = tokens[..at].iter().rposition(|token| token.text == ";").map_or(0, |at| at + 1);
        let end = (at..tokens.len()).find(|&at| tokens[at].text == ";").unwrap_or(at);
        let free = (start..=end).filter(|index| {
            names.contains(&tokens[*index].text) && !claimed.contains(&(first_line + index))
        });
        let ends = free.map(|index| (operand_end(tokens, index), index));
        let (_, index) = ends
            .filter(|&(end, _)| end >= at)
            .min_by_key(|&(end, index)| (end, usize::MAX - index))?;
        claimed.insert(first_line + index);
        Some(index)
    }

    /// glslang's first error in the user's terms, the name that it is about, and the part at fault.
    pub fn explain(&self, log: &str) -> (Skip, String, Option<Part<'a>>) {
        let Some(complaint) = compiler::complaints(log).next() else {
            let line =
                log.lines().find(|line| !line.trim().is_empty()).unwrap_or("it does not compile");
            return (Skip::new(line.trim_start_matches("ERROR: "), None), String::new(), None);
        };
        let mut name = complaint.token.trim_end_matches(dialect::SUFFIX);
        let found = self.at(complaint.line).map(|(part, tokens, mut at)| {
            // A type that nobody declared reads as two names in a row.
            if complaint.message.contains("unexpected IDENTIFIER") {
                at -= usize::from(at > 0 && tokens[at - 1].is_word());
                name = tokens[at].text;
            }
            let near = (0..tokens.len().min(at + 2)).rev().find(|&at| tokens[at].text == name);
            (part.clone(), part.file.locate_or_line(part.item().tokens.start + near.unwrap_or(at)))
        });
        let (part, place) = found.unzip();
        let is_declared = self.parts.iter().any(|(part, ..)| part.file.by_name.contains_key(name));
        let unknown = [
            "undeclared identifier",
            "unknown variable",
            "no matching overloaded function",
            "unexpected IDENTIFIER",
        ];
        let is_unknown = unknown.iter().any(|text| complaint.message.contains(text));
        let language = self.parts[0].0.file.family[0].unit.language;
        // A type, the name and a bracket, in a file that does not define it.
        let is_prototype = |of: &[Token]| {
            of[0].is_word()
                && !["return", "else"].contains(&of[0].text)
                && (of[1].text, of[2].text) == (name, "(")
        };
        let has_prototype = || {
            let mut outlines = self.parts.iter().flat_map(|(part, ..)| &part.file.family);
            outlines.any(|outline| outline.tokens.windows(3).any(is_prototype))
        };
        let skip = match name {
            _ if is_unknown && !is_declared && has_prototype() => Skip::new(
                format!(
                    "`{name}` has a prototype, but no body in any file in view; give its folder with -I, or its branch with -D"
                ),
                place,
            ),
            _ if is_unknown && !is_declared && !dialect::is_built_in(name, language) => {
                Skip::undeclared(name, place)
            }
            "" => Skip::new(complaint.message, place),
            _ => Skip::new(format!("`{name}`: {}", complaint.message), place),
        };
        (skip, name.into(), part)
    }
}

/// Whether this is a global such as `float PI = 3.14;`: a constant in all but name. Any other
/// variable holds what earlier code left in it, and so is an input.
fn is_never_changed(part: &Part, tokens: &[Token], linker: &Linker) -> bool {
    let has = |words: &[&str]| tokens.iter().any(|token| words.contains(&token.text));
    let is_bare = part.item().role == Role::Variable || text_at(tokens, 0) == "static";
    let ([name], true) = (&part.item().names[..], is_bare && has(&["="]) && !has(&["const"]))
    else {
        return false;
    };
    let name = tokens[name - part.item().tokens.start].text;
    let needs_variable = super::items::uses(tokens).iter().any(|(used, _)| {
        let mut declarations = linker.parts.iter().filter(|other| {
            other.file.by_name.get(*used).is_some_and(|found| found.contains(&other.index))
        });
        declarations.any(|other| {
            other.item().role != Role::Struct
                && other.tokens().iter().all(|token| token.text != "const")
        })
    });
    let functions = part.file.items.iter().filter(|item| item.role == Role::Function);
    let mut bodies = functions.map(|item| part.file.tokens(item.tokens.clone()));
    !needs_variable
        && !bodies
            .any(|body| (0..body.len()).any(|at| body[at].text == name && is_assigned(&body, at)))
}

fn is_assigned(tokens: &[Token], name: usize) -> bool {
    let mut at = name + 1;
    loop {
        match text_at(tokens, at) {
            "." => at += 2,
            "[" => at = closing(tokens, at) + 1,
            "=" | "+=" | "-=" | "*=" | "/=" | "++" | "--" => return true,
            _ => return ["++", "--"].contains(&text_at(tokens, name.wrapping_sub(1))),
        }
    }
}

/// The last token of a call, or of an operator's right operand.
fn operand_end(tokens: &[Token], operator: usize) -> usize {
    let mut at = operator + 1;
    if tokens[operator].is_word() {
        return closing(tokens, at);
    }
    while ["-", "+"].contains(&text_at(tokens, at)) {
        at += 1;
    }
    while let Some(token) = tokens.get(at) {
        let is_operator = token.kind == Kind::Punctuation && token.text != ".";
        match token.nesting() {
            1 => at = closing(tokens, at),
            0 if !is_operator || tokens[operator].text == "/=" && token.text != ";" => {}
            _ => break,
        }
        at += 1;
    }
    at - 1
}
