//! Reads HLSL's statements, declarations and types, for the [`Typer`].

use std::collections::HashMap;

use super::expressions::{Typer, Value};
use super::overloads::{Parameter, Signature};
use crate::front::glslang::hlsl::QUALIFIERS;
use crate::front::glslang::hlsl::types::{Scalar, Shape, Type, is_object};
use crate::front::glslang::items::{Role, STATEMENTS, opens_block};
use crate::front::tokens::closing;

/// The words that stand before a type.
pub type Qualifiers<'t> = Vec<&'t str>;

impl<'t> Typer<'t, '_> {
    fn skip_group(&mut self) {
        self.at = closing(self.tokens, self.at) + 1;
    }

    fn skip_attributes(&mut self) {
        while self.text(0) == "[" {
            self.skip_group();
        }
    }

    /// A semantic, a `register` or a `packoffset`.
    fn skip_bindings(&mut self) {
        while self.eat(":") {
            self.at += 1;
            if self.text(0) == "(" {
                self.skip_group();
            }
        }
    }

    /// If no type starts here, the position is left anywhere.
    pub fn ty(&mut self) -> Option<(Type, Qualifiers<'t>)> {
        let mut qualifiers = Vec::new();
        let is_followed =
            |typer: &Self| typer.tokens.get(typer.at + 1).is_some_and(|next| next.is_word());
        while QUALIFIERS.split(' ').any(|word| word == self.text(0)) && is_followed(self) {
            qualifiers.extend(self.word());
        }
        let is_unsigned = self.eat("unsigned");
        let name = self.word().filter(|name| self.local(name).is_none())?;
        let ty = match (name, Type::number(name)) {
            (_, Some(ty)) if is_unsigned => ty.map(|_| Scalar::Uint),
            (_, Some(ty)) => ty,
            ("vector" | "matrix", _) => self.generic_number(name)?,
            _ if is_object(name) => {
                let held = self
                    .eat("<")
                    .then(|| self.type_arguments())
                    .map_or(Some(Vec::new()), |it| it)?;
                Type::Object(name.into(), held.into_iter().next().map(|(_, ty)| ty.into()))
            }
            _ if self.template.iter().any(|own| own == name) => {
                match self.instance().argument(name) {
                    Some((_, Type::Unknown)) => return None,
                    Some((_, ty)) => ty.clone(),
                    None => Type::Parameter(name.into()),
                }
            }
            _ if name == "void" || name.contains("int64_t") => Type::Unknown,
            _ if !STATEMENTS.contains(&name)
                && self.tokens.get(self.at).is_some_and(|next| next.is_word()) =>
            {
                self.named_type(name).unwrap_or_default()
            }
            _ => self.named_type(name)?,
        };
        Some((ty, qualifiers))
    }

    fn named_type(&mut self, name: &str) -> Option<Type> {
        // Most words that start an expression are no type, and need not be looked for.
        let next = self.tokens.get(self.at)?;
        let may_follow = next.is_word() || [")", ">", ","].contains(&next.text);
        (may_follow && self.own_field(name).is_none()).then_some(())?;
        let part = self.find(name, false).into_iter().next()?;
        if part.item().role == Role::Struct {
            return (part.head_tokens().get(1)?.text == name).then(|| Type::Struct(name.into()));
        }
        self.read(&part, |other| {
            (other.text(0) == "typedef").then(|| other.global(name))?.map(|it| it.ty)
        })
    }

    /// `vector<float, 3>` and `matrix<float, 3, 3>`.
    fn generic_number(&mut self, name: &str) -> Option<Type> {
        if !self.eat("<") {
            return Type::number(if name == "vector" { "float4" } else { "float4x4" });
        }
        let arguments = self.type_arguments()?;
        let size = |index: usize| {
            arguments.get(index)?.0.parse().ok().filter(|size| (1..=4).contains(size))
        };
        let shape = match (size(1), size(2)) {
            (Some(rows), Some(columns)) => Shape::Matrix(rows, columns),
            (Some(count), None) if name == "vector" => Shape::Vector(count),
            _ => return Some(Type::Unknown),
        };
        Some(arguments[0].1.reshaped(shape))
    }

    /// What stands after a `<`, up to its `>`: each as text, and as a type if it is one.
    pub fn type_arguments(&mut self) -> Option<Vec<(String, Type)>> {
        let mut arguments = Vec::new();
        loop {
            let (start, text) = (self.at, self.text(0));
            arguments.push(match self.ty() {
                Some((ty, _)) => (ty.to_string(), ty),
                None => {
                    self.at = start + 1;
                    (
                        self.instance().argument(text).map_or(text, |(text, _)| text).into(),
                        Type::Unknown,
                    )
                }
            });
            if !self.eat(",") {
                return self.expect(">").map(|()| arguments);
            }
        }
    }

    pub fn dimensions(&mut self, element: Type) -> Option<Type> {
        if self.text(0) != "[" {
            return Some(element);
        }
        let open = self.at;
        self.skip_group();
        let length = self.tokens.get(open + 1..self.at - 1)?.iter().map(|token| token.text);
        let length = length.collect::<Vec<_>>().join(" ");
        Some(Type::Array(self.dimensions(element)?.into(), length))
    }

    /// Gives how many values a list in braces holds.
    fn initialiser(&mut self) -> Option<Option<usize>> {
        if !self.eat("{") {
            if !self.is_skimming() {
                return self.assignment().map(|_| None);
            }
            while !["", ",", ";", ")", "}"].contains(&self.text(0)) {
                self.skip_group();
            }
            return Some(None);
        }
        let (mut count, mut are_wholes) = (0, true);
        while !self.eat("}") {
            are_wholes &= self.text(0) == "{" || self.text(1) == "(";
            self.tokens.get(self.at)?;
            self.initialiser()?;
            count += 1;
            (self.eat(",") || self.text(0) == "}").then_some(())?;
        }
        // A flat list gives the scalars of the elements, and so not their number.
        Some(are_wholes.then_some(count))
    }

    /// Declares its variables in the innermost block.
    pub fn declaration(&mut self) -> Option<Qualifiers<'t>> {
        self.skip_attributes();
        let start = self.at;
        let (base, qualifiers) = self.ty()?;
        loop {
            let (at, name) = (self.at, self.word()?);
            let ty = self.dimensions(base.clone())?;
            let mut value = Value { ty, is_writable: !qualifiers.contains(&"const"), alias: None };
            self.skip_bindings();
            self.blocks.last_mut()?.insert(name.into(), value.clone());
            if self.eat("=") {
                if let (Some(count), Type::Array(_, length)) = (self.initialiser()?, &mut value.ty)
                    && length.is_empty()
                {
                    *length = count.to_string();
                }
                value.alias = self.alias(start, at, &value.ty);
            } else if self.part.item().role != Role::Function {
                self.declare_resources(start, at, &value.ty);
            }
            self.blocks.last_mut()?.insert(name.into(), value);
            if !self.eat(",") {
                return self.expect(";").map(|()| qualifiers);
            }
        }
    }

    /// The fields of a struct, or the variables of a `cbuffer`.
    pub fn members(&mut self) -> Option<HashMap<String, Value>> {
        self.at = self.tokens.iter().position(|token| token.text == "{")? + 1;
        let mut members = HashMap::new();
        while !["}", ""].contains(&self.text(0)) {
            let start = self.at;
            if self.declaration().is_none() {
                self.at = start;
                while !self.eat(";") && self.at < self.tokens.len() {
                    self.skip_group();
                }
            }
            // A field may have the name of a type.
            members.extend(self.blocks[0].drain());
        }
        Some(members)
    }

    /// One of the variables that a top-level declaration has.
    pub fn global(&mut self, name: &str) -> Option<Value> {
        if opens_block(self.tokens) && self.text(0) != "struct" {
            return Some(self.members()?.remove(name)?.ty.into());
        }
        let qualifiers = self.declaration()?;
        let value = self.local(name)?;
        let is_uniform = !qualifiers.iter().any(|word| ["static", "groupshared"].contains(word));
        Some(Value { is_writable: value.is_writable && !is_uniform, ..value })
    }

    pub fn signature(&mut self) -> Option<Signature> {
        if self.eat("template") && self.eat("<") {
            while !self.eat(">") {
                self.word()?;
                let name = self.word()?;
                self.template.push(name.into());
                while !["", ">"].contains(&self.text(0)) && !self.eat(",") {
                    self.at += 1;
                }
            }
        }
        let head = self.at;
        self.skip_attributes();
        let result = self.ty().map(|(ty, _)| ty).unwrap_or_default();
        self.at = self.part.item().names[0] - self.part.item().tokens.start + 1;
        self.expect("(")?;
        let mut parameters = Vec::new();
        self.at += usize::from((self.text(0), self.text(1)) == ("void", ")"));
        while !self.eat(")") {
            self.skip_attributes();
            let (ty, qualifiers) = self.ty()?;
            let (name, ty) = (self.word().unwrap_or("").into(), self.dimensions(ty)?);
            self.skip_bindings();
            let has_default = self.eat("=") && self.initialiser().is_some();
            parameters.push(Parameter {
                name,
                ty,
                is_const: qualifiers.contains(&"const"),
                has_default,
            });
            (self.eat(",") || self.text(0) == ")").then_some(())?;
        }
        Some(Signature { template: self.template.clone(), head, result, parameters })
    }

    pub fn body(&mut self, signature: &Signature) -> Option<()> {
        for Parameter { name, ty, is_const, .. } in &signature.parameters {
            self.blocks[0].insert(
                name.clone(),
                Value { ty: ty.clone(), is_writable: !is_const, alias: None },
            );
        }
        self.skip_bindings();
        self.statement()
    }

    fn scoped(&mut self, read: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.blocks.push(HashMap::new());
        read(self)?;
        self.blocks.pop().map(drop)
    }

    /// An expression, if there is one before `end`.
    fn expression_up_to(&mut self, end: &str) -> Option<()> {
        if self.text(0) != end {
            self.expression()?;
        }
        self.expect(end)
    }

    fn statement(&mut self) -> Option<()> {
        self.skip_attributes();
        let (start, keyword) = (self.at, self.text(0));
        self.at += 1;
        match keyword {
            "" => None,
            ";" => Some(()),
            "{" => self.scoped(|typer| {
                while !typer.eat("}") {
                    typer.statement()?;
                }
                Some(())
            }),
            "if" | "while" | "switch" | "for" => self.scoped(|typer| {
                typer.expect("(")?;
                if keyword == "for" {
                    typer.statement()?;
                    typer.expression_up_to(";")?;
                }
                typer.expression_up_to(")")?;
                typer.statement()
            }),
            "else" | "do" => self.scoped(Self::statement),
            "case" | "default" => self.expression_up_to(":"),
            "return" | "break" | "continue" | "discard" => self.expression_up_to(";"),
            _ => {
                self.at = start;
                let is_declaration = self.ty().is_some() && self.word().is_some();
                self.at = start;
                if is_declaration {
                    self.declaration().map(drop)
                } else {
                    self.expression_up_to(";")
                }
            }
        }
    }
}
