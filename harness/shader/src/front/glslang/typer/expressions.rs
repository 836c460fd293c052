//! Works out the type of each expression of one declaration.
//!
//! It checks nothing: glslang does that afterwards. `statements` reads what holds the expressions, and
//! `calls` what is called in them.

use std::collections::HashMap;
use std::sync::Arc;

use super::overloads::Signature;
use crate::front::assigned::ASSIGNMENTS;
use crate::front::glslang::expand::Expanded;
use crate::front::glslang::hlsl::THIS;
use crate::front::glslang::hlsl::types::{SCALAR, Scalar, Shape, Type};
use crate::front::glslang::items::Role;
use crate::front::glslang::part::{Edit, Instance, Part};
use crate::front::tokens::{BINARY, Kind, Token, text_at};

/// Where the names that a declaration uses are found.
pub trait Declarations<'a> {
    fn find(&mut self, name: &str, is_called: bool, user: &Arc<Expanded<'a>>) -> Vec<Part<'a>>;
    /// The name under which this form of a function will be written.
    fn name_of(&mut self, function: &Part<'a>) -> String;
}

/// What the types tell of a declaration.
#[derive(Default)]
pub struct Typed<'a> {
    pub edits: Vec<(usize, Edit)>,
    /// The tokens whose names need no further search: fields, and calls that have been resolved.
    pub resolved: Vec<usize>,
    /// The functions that those calls mean.
    pub callees: Vec<Part<'a>>,
    /// What the edits lose, each with its token.
    pub unmodelled: Vec<(usize, String)>,
}

/// The signature is a function's. The error is the index of the token that could not be followed.
pub fn type_part<'a>(
    part: &Part<'a>,
    declarations: &mut dyn Declarations<'a>,
) -> (Option<Signature>, Result<Typed<'a>, usize>) {
    let tokens = part.written_tokens();
    let mut typer = Typer::new(part, &tokens, declarations, 0);
    let signature = (part.item().role == Role::Function).then(|| typer.signature()).flatten();
    let read = match (&signature, part.item().role) {
        (Some(signature), _) => typer.body(signature),
        (None, Role::Qualified | Role::Variable) => typer.declaration().map(drop),
        (None, _) => None,
    };
    (signature, read.ok_or(typer.at).map(|()| typer.typed))
}

#[derive(Clone, Default)]
pub struct Value {
    pub ty: Type,
    pub is_writable: bool,
    /// What to write for a local name of a buffer.
    pub alias: Option<String>,
}

impl From<Type> for Value {
    fn from(ty: Type) -> Self {
        Self { ty, ..Self::default() }
    }
}

pub struct Typer<'t, 'a> {
    pub part: &'t Part<'a>,
    pub tokens: &'t [Token<'t>],
    pub at: usize,
    pub declarations: &'t mut dyn Declarations<'a>,
    /// The local variables of each open block.
    pub blocks: Vec<HashMap<String, Value>>,
    /// The parameters of the template that is being read.
    pub template: Vec<String>,
    /// How many other declarations are being read for this one.
    depth: usize,
    fields: HashMap<String, HashMap<String, Value>>,
    pub typed: Typed<'a>,
}

impl<'t, 'a> Typer<'t, 'a> {
    fn new(
        part: &'t Part<'a>,
        tokens: &'t [Token<'t>],
        declarations: &'t mut dyn Declarations<'a>,
        depth: usize,
    ) -> Self {
        let (template, fields, typed) = Default::default();
        let blocks = vec![HashMap::new()];
        Self { part, tokens, at: 0, declarations, blocks, template, depth, fields, typed }
    }

    /// Reads another declaration.
    pub fn read<T>(
        &mut self,
        part: &Part<'a>,
        read: impl FnOnce(&mut Typer<'_, 'a>) -> Option<T>,
    ) -> Option<T> {
        /// Types may be defined by each other, in a circle.
        const DEEPEST: usize = 8;
        let tokens = (self.depth < DEEPEST).then(|| part.head_tokens())?;
        read(&mut Typer::new(part, &tokens, self.declarations, self.depth + 1))
    }

    /// Whether only types are wanted of this declaration, and none of its expressions.
    pub fn is_skimming(&self) -> bool {
        self.depth > 0
    }

    pub fn instance(&self) -> &'t Instance {
        &self.part.instance
    }

    pub fn text(&self, ahead: usize) -> &'t str {
        text_at(self.tokens, self.at + ahead)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text(0) == text;
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    pub fn word(&mut self) -> Option<&'t str> {
        let token = self.tokens.get(self.at).filter(|token| token.is_word())?;
        self.at += 1;
        Some(token.text)
    }

    pub fn replace(&mut self, at: usize, with: impl Into<String>) {
        self.typed.edits.push((at, Edit::Replace(with.into())));
        self.typed.resolved.push(at);
    }

    pub fn find(&mut self, name: &str, is_called: bool) -> Vec<Part<'a>> {
        self.declarations.find(name, is_called, &self.part.file)
    }

    pub fn local(&self, name: &str) -> Option<Value> {
        self.blocks.iter().rev().find_map(|block| block.get(name)).cloned()
    }

    /// A field of the object of the method that is being read.
    pub fn own_field(&mut self, name: &str) -> Option<Value> {
        let this = self.local(THIS)?;
        self.field(&this.ty, name)
    }

    fn field(&mut self, owner: &Type, name: &str) -> Option<Value> {
        self.fields_of(owner)?.get(name).cloned()
    }

    pub fn fields_of(&mut self, owner: &Type) -> Option<&HashMap<String, Value>> {
        let Type::Struct(owner) = owner else { return None };
        if !self.fields.contains_key(owner) {
            let part = self.find(owner, false).into_iter().next()?;
            let fields = self.read(&part, |other| other.members()).unwrap_or_default();
            self.fields.insert(owner.clone(), fields);
        }
        self.fields.get(owner)
    }

    pub fn expression(&mut self) -> Option<Value> {
        let mut value = self.assignment()?;
        while self.eat(",") {
            value = self.assignment()?;
        }
        Some(value)
    }

    pub fn assignment(&mut self) -> Option<Value> {
        let left = self.binary(0)?;
        if self.eat("?") {
            let chosen = self.expression()?.ty;
            self.expect(":")?;
            let both = chosen.common(&self.assignment()?.ty);
            let widened = left.ty.map(|_| Scalar::Bool).common(&both);
            return Some(if let Type::Number(..) = both { widened } else { both }.into());
        }
        if ASSIGNMENTS.contains(&self.text(0)) {
            self.at += 1;
            self.assignment()?;
        }
        Some(left)
    }

    pub fn binary(&mut self, loosest: usize) -> Option<Value> {
        let mut left = self.unary()?;
        while let Some(level) =
            (loosest..BINARY.len()).find(|&at| BINARY[at].contains(&self.text(0)))
        {
            let operator = self.text(0);
            self.at += 1;
            let right = self.binary(level + 1)?.ty;
            left = Value::from(match operator {
                "||" | "&&" | "==" | "!=" | "<" | ">" | "<=" | ">=" => {
                    left.ty.common(&right).map(|_| Scalar::Bool)
                }
                "<<" | ">>" => left.ty.common(&right.map(|_| Scalar::IntLiteral)),
                _ => left
                    .ty
                    .common(&right)
                    .map(|scalar| if scalar == Scalar::Bool { Scalar::Int } else { scalar }),
            });
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Value> {
        let start = self.at;
        match self.text(0) {
            operator @ ("+" | "-" | "~" | "++" | "--" | "!") => {
                self.at += 1;
                let operand = self.unary()?.ty;
                return Some(
                    if operator == "!" { operand.map(|_| Scalar::Bool) } else { operand }.into(),
                );
            }
            "(" => {
                self.at += 1;
                let cast =
                    self.ty().and_then(|(ty, _)| self.dimensions(ty)).filter(|_| self.eat(")"));
                match cast {
                    Some(ty) => return self.unary().map(|_| ty.into()),
                    None => self.at = start,
                }
            }
            _ => {}
        }
        let mut value = self.primary()?;
        loop {
            value = match self.text(0) {
                "++" | "--" => {
                    self.at += 1;
                    value.ty.into()
                }
                "[" => {
                    let open = self.at;
                    self.at += 1;
                    self.expression()?;
                    self.expect("]")?;
                    let is_writable = match &value.ty {
                        Type::Object(name, _) => {
                            name.starts_with("RW") || name.starts_with("Rasterizer")
                        }
                        _ => value.is_writable,
                    };
                    self.index_resources(&value.ty, open..self.at);
                    Value { ty: value.ty.element(), is_writable, alias: None }
                }
                "." => self.member(start, value)?,
                _ => return Some(value),
            };
        }
    }

    /// `start` is the first token of the object.
    fn member(&mut self, start: usize, object: Value) -> Option<Value> {
        self.at += 1;
        let name = self.word()?;
        if self.text(0) == "(" || self.text(0) == "<" && self.is_template_method(&object.ty, name) {
            return self.method_call(start, object, name).map(Value::from);
        }
        let ty = match &object.ty {
            Type::Number(_, Shape::Matrix(..)) => {
                object.ty.reshaped(Shape::Vector(name.matches('_').count().min(4) as u8))
            }
            Type::Number(..) => object.ty.reshaped(Shape::Vector(name.len().min(4) as u8)),
            Type::Object(_, Some(held)) => self.field(held, name).unwrap_or_default().ty,
            other => self.field(other, name).unwrap_or_default().ty,
        };
        Some(Value { ty, ..object })
    }

    fn primary(&mut self) -> Option<Value> {
        let (start, token) = (self.at, *self.tokens.get(self.at)?);
        if self.eat("(") {
            return self.expression().filter(|_| self.eat(")"));
        }
        if token.kind == Kind::Literal {
            self.at += 1;
            return Some(Type::of_literal(token.text).into());
        }
        if let Some((ty, _)) = self.ty() {
            return self.arguments().map(|_| ty.into());
        }
        self.at = start;
        let name = self.word()?;
        if self.text(0) == "(" || self.text(0) == "<" && self.is_template(name) {
            return self.call(name).map(Value::from);
        }
        if let Some(local) = self.local(name) {
            local.alias.iter().for_each(|alias| self.replace(start, alias));
            return Some(local);
        }
        if let Some(field) = self.own_field(name) {
            self.replace(start, format!("{THIS}.{name}"));
            return Some(Value { is_writable: true, ..field });
        }
        if ["true", "false"].contains(&name) {
            return Some(Type::Number(Scalar::Bool, SCALAR).into());
        }
        let global = self.find(name, false).into_iter().next();
        Some(
            global
                .and_then(|part| self.read(&part, |other| other.global(name)))
                .unwrap_or_default(),
        )
    }
}
