//! Runs glslang's preprocessor on one file, and keeps the file and line of each token that comes out.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::family::Family;
use super::files::Files;
use super::items::{Item, Role};
use super::outline::Outline;
use super::trace::{Trace, file_of};
use super::{dialect, hlsl, split};
use crate::front::conditions::Defines;
use crate::front::function::Skip;
use crate::front::source::{Language, Location};
use crate::front::syntax::Flaw;
use crate::front::tokens::{Kind, Token, tokenize};
use crate::front::worker::Request;
use crate::front::worker::glslang::{self as compiler, Preprocessed, Sources, Stage, Syntax};

/// Something that went wrong in preprocessing.
pub struct Fault {
    pub skip: Skip,
    /// What a function after it leaves out, if it compiles all the same.
    pub left_out: Option<String>,
    /// How many tokens had come out by then.
    pub tokens: usize,
    pub is_error_directive: bool,
}

impl From<Skip> for Fault {
    fn from(skip: Skip) -> Self {
        Self { skip, left_out: None, tokens: 0, is_error_directive: false }
    }
}

#[derive(Clone)]
struct Placed {
    kind: Kind,
    range: Range<usize>,
    /// An index of the family.
    file: usize,
    line: usize,
}

/// A file after preprocessing, with all that it includes.
pub struct Expanded<'a> {
    pub family: Vec<Arc<Outline<'a>>>,
    /// The macros that were taken from neighbours.
    pub borrowed: Vec<(&'a str, Arc<Outline<'a>>)>,
    pub items: Vec<Item>,
    pub by_name: HashMap<String, Vec<usize>>,
    /// The functions, by their names as the user wrote them.
    pub functions: HashMap<String, Vec<usize>>,
    /// The names of the functions that are declared before they are defined.
    pub prototypes: HashSet<String>,
    /// The preprocessor's errors, and headers that were not found.
    pub faults: Vec<Fault>,
    /// At tokens.
    pub flaws: Vec<Flaw>,
    pub trace: Trace<'a>,
    /// For each file, the file and the byte of each line that includes it.
    pub includers: Arc<[Vec<(usize, usize)>]>,
    /// As in the [`Family`].
    words: Option<Arc<FxHashSet<&'a str>>>,
    text: String,
    placed: Vec<Placed>,
}

impl<'a> Expanded<'a> {
    pub fn new(files: &Files<'a>, prepared: &Family<'a>, defines: &Defines) -> Self {
        let (family, mut borrowed) = (prepared.outlines.clone(), prepared.borrowed.clone());
        borrowed.retain(|(name, _)| !defines.contains_key(*name));
        let unit = family[0].unit;
        let mut code = dialect::macros(&family[0], defines);
        code.extend(borrowed.iter().map(|(name, lender)| lender.definition(name)));
        // The family starts with the file and then its preludes.
        for index in (1..=files.preludes(unit).count()).chain([0]) {
            code += &format!("#include \"{index}\"\n");
        }
        let headers = (0..).map(|index: usize| index.to_string()).zip(prepared.texts.clone());
        let syntax = match unit.language {
            Language::Hlsl => Syntax::Hlsl,
            _ => Syntax::Glsl(Stage::Fragment),
        };
        let mut faults: Vec<Fault> = prepared.vast.iter().cloned().map(Fault::from).collect();
        let request = Request::Preprocess(Sources { code, syntax, headers: headers.collect() });
        let Preprocessed { text, log } =
            files.library.settings.ask(request).unwrap_or_else(|skip| {
                faults.insert(0, skip.into());
                Preprocessed::default()
            });
        let (placed, trace) = place(&text, &family);
        let (items, by_name, functions, prototypes, flaws) = Default::default();
        let includers = prepared.includers.clone();
        let mut expanded = Self {
            family,
            borrowed,
            items,
            by_name,
            functions,
            prototypes,
            faults,
            flaws,
            trace,
            includers,
            words: prepared.words.clone(),
            text,
            placed,
        };
        expanded.add_faults(files, &log);
        if unit.language == Language::Hlsl {
            expanded.flatten();
        }
        let tokens = expanded.tokens(0..expanded.placed.len());
        let split::Split { items, flaws, prototypes } = split::split(&tokens);
        let prototypes = prototypes.into_iter().map(|at| tokens[at].text.into()).collect();
        let [mut by_name, mut functions] = [(); 2].map(|()| HashMap::<String, Vec<usize>>::new());
        for (index, item) in items.iter().enumerate() {
            for name in item.names.iter().map(|&at| tokens[at].text) {
                by_name.entry(name.into()).or_default().push(index);
                if item.role == Role::Function {
                    functions.entry(hlsl::written(name).into()).or_default().push(index);
                }
            }
        }
        Self { items, by_name, functions, prototypes, flaws, ..expanded }
    }

    /// Whether a declaration of this name was left out.
    pub fn lacks(&self, name: &str) -> bool {
        let is_declared =
            || self.family.iter().any(|outline| outline.stretches.by_name.contains_key(name));
        self.words.as_ref().is_some_and(|words| !words.contains(name) && is_declared())
    }

    /// Each new token keeps the file and the line of the one that it stands for.
    fn flatten(&mut self) {
        let tokens = self.tokens(0..self.placed.len());
        let Some(words) = hlsl::flatten(&tokens) else { return };
        let mut added = String::new();
        let mut place = |hlsl::Word { text, origin }: &hlsl::Word| {
            let own = self.placed[*origin].clone();
            if *text == tokens[*origin].text {
                return own;
            }
            let start = self.text.len() + added.len();
            added += text;
            let kind = tokenize(text, false).first().map_or(Kind::Punctuation, |token| token.kind);
            Placed { kind, range: start..start + text.len(), ..own }
        };
        let placed: Vec<_> = words.iter().map(&mut place).collect();
        let index = |fault: &Fault| words.iter().position(|word| word.origin >= fault.tokens);
        let counts: Vec<_> =
            self.faults.iter().map(|fault| index(fault).unwrap_or(placed.len())).collect();
        self.faults.iter_mut().zip(counts).for_each(|(fault, count)| fault.tokens = count);
        self.text += &added;
        self.placed = placed;
    }

    fn add_faults(&mut self, files: &Files<'a>, log: &str) {
        for event in &self.trace.events {
            let outline = &self.family[event.file];
            let line = outline.directives[event.directive];
            let (message, left_out, is_error_directive) = match line.directive() {
                Some(("include", rest)) if files.included(outline.unit, line.text).is_none() => {
                    let name = rest.trim_matches(['"', '<', '>']);
                    let message = format!("`{name}` was not found; give its folder with -I");
                    (message, format!("the header `{name}`, which was not found"), false)
                }
                Some(("error", rest)) => {
                    let message = format!("`#error {rest}` is switched on");
                    (message, format!("`#error {rest}`, which asks for other defines"), true)
                }
                _ => continue,
            };
            let skip = Skip::new(message, Some(Location::new(&outline.unit.file, line.range())));
            let (left_out, tokens) = (Some(left_out), event.tokens);
            self.faults.push(Fault { skip, left_out, tokens, is_error_directive });
        }
        for complaint in compiler::complaints(log) {
            let file = file_of(complaint.file).and_then(|index| self.family.get(index));
            let place =
                file.map(|outline| Location::whole_line(&outline.unit.file, complaint.line));
            let message = format!("`{}`: {}", complaint.token, complaint.message);
            // A macro that is defined again has its new meaning, as with any compiler that only warns.
            let left_out = (complaint.token != "#define" && complaint.token != "#undef")
                .then(|| format!("a directive that failed ({message})"));
            self.faults.push(Fault { left_out, ..Skip::new(message, place).into() });
        }
    }

    /// The index of the file that a declaration is in, and the bytes of its lines there.
    pub fn extent(&self, item: &Item) -> (usize, Range<usize>) {
        let (first, last) = (&self.placed[item.tokens.start], &self.placed[item.tokens.end - 1]);
        let file = &self.family[first.file].unit.file;
        let end = if last.file == first.file { file.line_range(last.line).end } else { usize::MAX };
        (first.file, file.line_range(first.line).start..end)
    }

    pub fn tokens(&self, range: Range<usize>) -> Vec<Token<'_>> {
        let token = |placed: &Placed| Token {
            kind: placed.kind,
            text: &self.text[placed.range.clone()],
            start: placed.range.start,
        };
        self.placed[range].iter().map(token).collect()
    }

    pub fn text_at(&self, token: usize) -> &str {
        &self.text[self.placed[token].range.clone()]
    }

    /// The file and the line that a token came from.
    pub fn origin(&self, token: usize) -> (&Arc<Outline<'a>>, usize) {
        (&self.family[self.placed[token].file], self.placed[token].line)
    }

    /// The token's own place in the user's file, unless a macro on its line makes that uncertain.
    pub fn locate(&self, token: usize) -> Option<Location> {
        let (outline, line) = self.origin(token);
        let text = |placed: &Placed| hlsl::written(&self.text[placed.range.clone()]);
        let own = &self.placed[token];
        let on_line = |other: &&Placed| (other.file, other.line) == (own.file, own.line);
        let is_alike = |other: &&Placed| text(other) == text(own);
        let before = self.placed[..token].iter().rev().take_while(on_line).filter(is_alike).count();
        let after = self.placed[token..].iter().take_while(on_line).filter(is_alike).count();
        let bytes = outline.unit.file.line_range(line);
        let first = outline.tokens.partition_point(|token| token.start < bytes.start);
        let written = outline.tokens[first..].iter().take_while(|token| token.start < bytes.end);
        let alike: Vec<_> = written.filter(|token| token.text == text(own)).collect();
        (alike.len() == before + after)
            .then(|| Location::new(&outline.unit.file, alike[before].range()))
    }

    pub fn locate_or_line(&self, token: usize) -> Location {
        let (outline, line) = self.origin(token);
        self.locate(token).unwrap_or_else(|| Location::whole_line(&outline.unit.file, line))
    }
}

/// Follows the `#line` directives in the preprocessor's output.
fn place<'a>(text: &str, family: &[Arc<Outline<'a>>]) -> (Vec<Placed>, Trace<'a>) {
    let (mut file, mut line, mut counted) = (0, 1, 0);
    let (mut placed, mut trace) = (Vec::new(), Trace::new(family.len()));
    for token in tokenize(text, false) {
        line += text[counted..token.start].matches('\n').count();
        counted = token.start;
        match token.directive() {
            Some(("line", rest)) => {
                let (next, name) = rest.split_once(' ').unwrap_or((rest, ""));
                line = next.parse().map_or(line, |next: usize| next.saturating_sub(1));
                file = trace.note(family, name.trim_matches('"'), placed.len()).unwrap_or(file);
            }
            Some(_) => {}
            None => placed.push(Placed { kind: token.kind, range: token.range(), file, line }),
        }
    }
    (placed, trace)
}
