//! Moves each declaration of a namespace, an enum or a struct to the top level.
//!
//! An enum becomes a `typedef` and one declaration of constants. A struct keeps only its fields, and a
//! method becomes a function whose first parameter is its object. All other text is kept as it is, with
//! its syntax errors.

use std::borrow::Cow;
use std::ops::Range;

use super::names::THIS;
use super::scopes::{GLOBAL, Meaning, Scope, Scopes};
use crate::front::glslang::items::{self, Role};
use crate::front::glslang::split::{names_function, split};
use crate::front::syntax::closers;
use crate::front::tokens::{DEEPEST_NESTING, Token, text_at};

/// A token of the flat text.
pub struct Word<'a> {
    pub text: Cow<'a, str>,
    /// The index of the token that it stands for, or stands beside.
    pub origin: usize,
}

/// A stretch of the flat text. Its names are spelled once all the scopes are known.
enum Piece {
    Tokens(Range<usize>, Scope),
    /// One word, with its origin.
    Added(&'static str, usize),
    /// A function that has a body, with its name and the bracket that opens its parameters.
    Function {
        range: Range<usize>,
        name: usize,
        list: usize,
        scope: Scope,
    },
}

/// Nothing, if the text is flat already.
pub fn flatten<'a>(tokens: &[Token<'a>]) -> Option<Vec<Word<'a>>> {
    let has_scopes =
        |token: &Token| ["namespace", "enum", "struct", "class", "using"].contains(&token.text);
    tokens.iter().position(has_scopes)?;
    let closers = closers(tokens, |_| false);
    let mut reader = Reader { tokens, closers, scopes: Scopes::new(), pieces: Vec::new() };
    reader.namespace(0..tokens.len(), GLOBAL, 0);
    let mut writer = Writer { reader: &reader, words: Vec::with_capacity(tokens.len()) };
    reader.pieces.iter().for_each(|piece| writer.piece(piece));
    Some(writer.words)
}

struct Reader<'t, 'a> {
    tokens: &'t [Token<'a>],
    closers: Vec<Option<usize>>,
    scopes: Scopes<'a>,
    pieces: Vec<Piece>,
}

impl<'a> Reader<'_, 'a> {
    fn text(&self, at: usize) -> &'a str {
        text_at(self.tokens, at)
    }

    fn closer(&self, open: usize, bracket: &str) -> Option<usize> {
        self.closers.get(open).copied().flatten().filter(|_| self.text(open) == bracket)
    }

    /// One past a `;`, or past a block that is no initial value.
    fn declaration_end(&self, range: Range<usize>) -> usize {
        let mut at = range.start;
        while at < range.end && self.text(at) != ";" {
            match self.closer(at, "{") {
                Some(close) if self.text(at.wrapping_sub(1)) != "=" => {
                    let is_type =
                        (range.start..at).any(|at| ["struct", "class"].contains(&self.text(at)));
                    if !is_type || self.text(at - 1) == ")" {
                        return close + 1;
                    }
                    at = close;
                }
                _ => at = self.closers[at].unwrap_or(at),
            }
            at += 1;
        }
        (at + 1).min(range.end)
    }

    fn namespace(&mut self, range: Range<usize>, scope: Scope, depth: usize) {
        let mut at = range.start;
        while at < range.end {
            let scoped = (depth < DEEPEST_NESTING).then(|| {
                (self.inner_namespace(at, scope, depth)).or_else(|| self.type_at(at, scope, depth))
            });
            at = scoped.flatten().unwrap_or_else(|| {
                let own = at..self.declaration_end(at..range.end);
                self.plain(own.clone(), scope);
                own.end
            });
        }
    }

    /// Each of these readers gives the end of what starts at `at`, if that is of its kind.
    fn inner_namespace(&mut self, at: usize, scope: Scope, depth: usize) -> Option<usize> {
        let is_using = self.text(at) == "using";
        let first = at + 1 + usize::from(is_using);
        (self.text(first - 1) == "namespace").then_some(())?;
        let is_in_path = |&at: &usize| self.tokens[at].is_word() || self.text(at) == "::";
        let end = first + (first..self.tokens.len()).take_while(is_in_path).count();
        let path: Vec<_> =
            (first..end).map(|at| self.text(at)).filter(|&text| text != "::").collect();
        if is_using {
            if let Some((_, Meaning::Scope(used))) = self.scopes.find(scope, &path) {
                self.scopes.make_visible(used, scope);
            }
            return Some(end);
        }
        let close = self.closer(end, "{")?;
        let inner = path.into_iter().fold(scope, |outer, name| self.scopes.open(outer, name, true));
        self.namespace(end + 1..close, inner, depth + 1);
        Some(close + 1)
    }

    fn type_at(&mut self, at: usize, scope: Scope, depth: usize) -> Option<usize> {
        match self.text(at) {
            "enum" => self.enumeration(at, scope),
            "struct" | "class" => self.structure(at, scope, depth),
            "using" if self.text(at + 2) == "=" => {
                let end = self.declaration_end(at..self.tokens.len());
                self.scopes.declare(scope, self.text(at + 1), Meaning::Other);
                let [value, name] =
                    [at + 3..end - 1, at + 1..at + 2].map(|it| Piece::Tokens(it, scope));
                self.pieces.extend([
                    Piece::Added("typedef", at),
                    value,
                    name,
                    Piece::Added(";", end - 1),
                ]);
                Some(end)
            }
            _ => None,
        }
    }

    fn enumeration(&mut self, start: usize, scope: Scope) -> Option<usize> {
        let is_scoped = ["class", "struct"].contains(&self.text(start + 1));
        let after = start + 1 + usize::from(is_scoped);
        let name = self.tokens.get(after)?.is_word().then_some(after);
        let colon = after + usize::from(name.is_some());
        let has_base = self.text(colon) == ":";
        let open = colon + if has_base { 2 } else { 0 };
        let close = self.closer(open, "{").filter(|&close| self.text(close + 1) == ";")?;
        let base = || match has_base {
            true => Piece::Tokens(colon + 1..open, scope),
            false => Piece::Added("int", start),
        };
        let mut own = scope;
        if let Some(name) = name {
            let inner = self.scopes.open(scope, self.text(name), false);
            let words = [Piece::Tokens(name..name + 1, scope), Piece::Added(";", name)];
            self.pieces.extend([Piece::Added("typedef", start), base()].into_iter().chain(words));
            if is_scoped { own = inner } else { self.scopes.make_visible(scope, inner) }
        }
        let (mut at, mut previous) = (open + 1, None);
        while at < close {
            let mut end = at;
            while end < close && self.text(end) != "," {
                end = self.closers[end].unwrap_or(end) + 1;
            }
            self.scopes.declare(own, self.text(at), Meaning::Other);
            let added =
                |words: &'static str, at| words.split(' ').map(move |word| Piece::Added(word, at));
            match previous {
                None => self.pieces.extend(added("static const", start).chain([base()])),
                Some(_) => self.pieces.extend(added(",", at)),
            }
            self.pieces.push(Piece::Tokens(at..end, own));
            match previous {
                _ if end > at + 1 => {}
                None => self.pieces.extend(added("= 0", at)),
                Some(name) => {
                    let name = Piece::Tokens(name..name + 1, own);
                    self.pieces.extend(added("=", at).chain([name]).chain(added("+ 1", at)));
                }
            }
            (at, previous) = (end + 1, Some(at));
        }
        self.pieces.extend(previous.map(|_| Piece::Added(";", close)));
        Some(close + 2)
    }

    fn structure(&mut self, start: usize, outer: Scope, depth: usize) -> Option<usize> {
        let close = self.closer(start + 2, "{").filter(|_| self.tokens[start + 1].is_word())?;
        let is_nested = outer != GLOBAL && self.text(close + 1) != ";";
        (!is_nested && depth < DEEPEST_NESTING).then_some(())?;
        let scope = self.scopes.open(outer, self.text(start + 1), false);
        let mut own =
            vec![Piece::Added("struct", start), Piece::Tokens(start + 1..start + 3, outer)];
        let mut at = start + 3;
        while at < close {
            if let Some(end) = self.type_at(at, scope, depth + 1) {
                at = end;
                continue;
            }
            let range = at..self.declaration_end(at..close);
            let is_static = |at: usize| ["static", "typedef"].contains(&self.text(at));
            if let Some((name, list)) = self.function_head(range.clone()) {
                let meaning =
                    if (at..name).any(is_static) { Meaning::Function } else { Meaning::Method };
                self.scopes.declare(scope, self.text(name), meaning);
                if self.text(range.end - 1) == "}" {
                    self.pieces.push(Piece::Function { range: range.clone(), name, list, scope });
                }
            } else if range.clone().any(is_static) {
                self.plain(range.clone(), scope);
            } else if range.len() > 1 {
                for name in items::declaration(self.tokens, range.clone()).names {
                    self.scopes.declare(scope, self.text(name), Meaning::Field);
                }
                own.push(Piece::Tokens(range.clone(), scope));
            }
            at = range.end;
        }
        // What follows the brace may declare variables of the struct.
        let end = close + 1 + usize::from(self.text(close + 1) == ";");
        self.pieces.extend(own.into_iter().chain([Piece::Tokens(close..end, outer)]));
        Some(end)
    }

    /// The name of the function that a declaration is of, and the bracket that opens its parameters.
    fn function_head(&self, range: Range<usize>) -> Option<(usize, usize)> {
        let mut at = range.start;
        while at < range.end && !["=", "{"].contains(&self.text(at)) {
            if self.text(at) == "operator" {
                return Some((at, (at + 2..at + 5).find(|&list| self.text(list) == "(")?));
            }
            let is_qualified = self.text(at.wrapping_sub(1)) == "::" && self.text(at + 1) == "(";
            if at > range.start && (is_qualified || names_function(self.tokens, at)) {
                return Some((at, at + 1));
            }
            at = self.closers[at].unwrap_or(at) + 1;
        }
        None
    }

    fn plain(&mut self, range: Range<usize>, scope: Scope) {
        let head = self.function_head(range.clone());
        if let Some((name, list)) = head.filter(|&(name, _)| self.text(name - 1) == "::")
            && self.text(range.end - 1) == "}"
        {
            self.pieces.push(Piece::Function { range, name, list, scope });
            return;
        }
        if let Some((name, _)) = head {
            self.scopes.declare(scope, self.text(name), Meaning::Function);
        }
        let own = &self.tokens[range.clone()];
        for item in if head.is_some() { Vec::new() } else { split(own).items } {
            let meaning =
                if item.role == Role::Function { Meaning::Function } else { Meaning::Other };
            item.names.iter().for_each(|&name| self.scopes.declare(scope, own[name].text, meaning));
        }
        self.pieces.push(Piece::Tokens(range, scope));
    }
}

struct Writer<'r, 'a> {
    reader: &'r Reader<'r, 'a>,
    words: Vec<Word<'a>>,
}

impl<'a> Writer<'_, 'a> {
    fn add(&mut self, text: impl Into<Cow<'a, str>>, origin: usize) {
        self.words.push(Word { text: text.into(), origin });
    }

    fn piece(&mut self, piece: &Piece) {
        match piece {
            Piece::Tokens(range, scope) => self.tokens(range.clone(), *scope),
            Piece::Added(word, origin) => self.add(*word, *origin),
            Piece::Function { range, name, list, scope } => {
                self.function(range.clone(), *name, *list, *scope);
            }
        }
    }

    fn tokens(&mut self, range: Range<usize>, scope: Scope) {
        let (reader, mut at) = (self.reader, range.start);
        while at < range.end {
            let is_rooted = reader.text(at) == "::";
            let first = at + usize::from(is_rooted);
            let is_name = reader.tokens.get(first).is_some_and(Token::is_word);
            if !is_name || reader.text(at.wrapping_sub(1)) == "." {
                self.add(reader.text(at), at);
                at += 1;
                continue;
            }
            let mut last = first;
            while reader.text(last + 1) == "::" && last + 2 < range.end {
                last += 2;
            }
            let path: Vec<_> = (first..=last).step_by(2).map(|at| reader.text(at)).collect();
            let name = reader.text(last);
            match reader.scopes.find(if is_rooted { GLOBAL } else { scope }, &path) {
                Some((owner, _)) => self.add(reader.scopes.spelling(owner, name), last),
                None if name == "this" => self.add(THIS, last),
                // A name from a namespace of another file is borrowed as any other is.
                None if path[0] != "vk" && !reader.scopes.is_declared(name) => self.add(name, last),
                None => (at..=last).for_each(|at| self.add(reader.text(at), at)),
            }
            at = last + 1;
        }
    }

    /// A function of a struct, or one that is defined outside its scope.
    fn function(&mut self, range: Range<usize>, name: usize, list: usize, from: Scope) {
        let (reader, mut first) = (self.reader, name);
        while first >= range.start + 2 && reader.text(first - 1) == "::" {
            first -= 2;
        }
        let path: Vec<_> = (first..=name).step_by(2).map(|at| reader.text(at)).collect();
        let Some(((scope, meaning), close)) =
            reader.scopes.find(from, &path).zip(reader.closer(list, "("))
        else {
            return self.tokens(range, from);
        };
        self.tokens(range.start..first, from);
        self.add(reader.scopes.spelling(scope, reader.text(name)), name);
        self.add("(", list);
        let has_parameters =
            close > list + 1 && (close > list + 2 || reader.text(list + 1) != "void");
        let is_const = reader.text(close + 1) == "const";
        if meaning == Meaning::Method {
            self.add(if is_const { "in" } else { "inout" }, list);
            self.add(reader.scopes.type_name(scope), list);
            self.add(THIS, list);
            self.words.extend(has_parameters.then(|| Word { text: ",".into(), origin: list }));
        }
        self.tokens(if has_parameters { list + 1 } else { close }..close + 1, scope);
        self.tokens(close + 1 + usize::from(is_const)..range.end, scope);
    }
}
