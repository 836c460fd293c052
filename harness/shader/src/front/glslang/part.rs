//! One declaration of a preprocessed file, in the form in which it is linked.

use std::sync::Arc;

use super::expand::Expanded;
use super::hlsl;
use super::hlsl::types::Type;
use super::items::{Item, Role};
use crate::front::tokens::Token;

#[derive(Clone)]
pub struct Part<'a> {
    pub file: Arc<Expanded<'a>>,
    pub index: usize,
    pub instance: Arc<Instance>,
    /// What the types of its expressions change in its words, once it has been linked.
    pub edits: Arc<[(usize, Edit)]>,
}

impl<'a> Part<'a> {
    pub fn new(file: &Arc<Expanded<'a>>, index: usize) -> Self {
        Self { file: file.clone(), index, instance: Arc::default(), edits: Arc::default() }
    }

    pub fn item(&self) -> &Item {
        &self.file.items[self.index]
    }

    pub fn written_tokens(&self) -> Vec<Token<'_>> {
        self.file.tokens(self.item().tokens.clone())
    }

    /// With a template's arguments in the place of its parameters.
    pub fn tokens(&self) -> Vec<Token<'_>> {
        let mut tokens = self.written_tokens();
        for at in 1..if self.instance.arguments.is_empty() { 0 } else { tokens.len() } {
            let argument =
                self.instance.argument(tokens[at].text).filter(|_| tokens[at - 1].text != ".");
            tokens[at].text = argument.map_or(tokens[at].text, |(text, _)| text);
        }
        tokens
    }

    /// Without a function's body.
    pub fn head_tokens(&self) -> Vec<Token<'_>> {
        let Item { tokens, role, .. } = self.item();
        let is_body = |&at: &usize| {
            *role == Role::Function
                && self.file.text_at(at) == "{"
                && self.file.text_at(at - 1) != "="
        };
        self.file.tokens(tokens.start..tokens.clone().find(is_body).unwrap_or(tokens.end))
    }

    pub fn name(&self) -> &str {
        self.item().names.first().map_or("", |&at| self.file.text_at(at))
    }

    pub fn is_template(&self) -> bool {
        self.file.text_at(self.item().tokens.start) == "template"
    }

    /// An overload that comes later in the file is not yet declared, unless it has a prototype or is
    /// a struct's. The only function of its name is, since chunks may be pasted in any order.
    pub fn can_see(&self, function: &Self) -> bool {
        let (file, name) = (&self.file, function.name());
        !Arc::ptr_eq(file, &function.file)
            || function.index <= self.index
            || file.prototypes.contains(name)
            || name != hlsl::written(name)
            || file.by_name[name][0] > self.index
    }

    /// The same for a header's declaration, through whichever file it was included.
    pub fn identity(&self) -> (usize, usize, String) {
        let (outline, line) = self.file.origin(self.item().tokens.start);
        let head = self.head_tokens().into_iter().take_while(|token| token.text != "{");
        (outline.unit.id(), line, head.map(|token| token.text).collect())
    }
}

/// One form of a function.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Instance {
    /// Each parameter of its template, with what is written in its place, and that as a type.
    pub arguments: Vec<(String, String, Type)>,
    /// Whether a method gets a copy of its object, because that cannot be written to.
    pub takes_a_copy: bool,
}

impl Instance {
    /// With one type of numbers for all the parameters.
    pub fn all_of(parameters: &[&str], number: &str) -> Self {
        let ty = Type::number(number).unwrap_or_default();
        let arguments = parameters.iter().map(|&name| (name.into(), number.into(), ty.clone()));
        Self { arguments: arguments.collect(), takes_a_copy: false }
    }

    pub fn argument(&self, parameter: &str) -> Option<(&str, &Type)> {
        let found = self.arguments.iter().find(|(name, ..)| name == parameter);
        found.map(|(_, text, ty)| (&text[..], ty))
    }

    pub fn apply(&self, ty: &Type) -> Type {
        match ty {
            Type::Parameter(name) => {
                self.argument(name).map(|(_, ty)| ty.clone()).unwrap_or_default()
            }
            Type::Array(element, length) => Type::Array(self.apply(element).into(), length.clone()),
            Type::Object(name, Some(element)) => {
                Type::Object(name.clone(), Some(self.apply(element).into()))
            }
            other => other.clone(),
        }
    }
}

/// A change to the word of one token.
#[derive(Clone)]
pub enum Edit {
    Replace(String),
    /// Of several, the last one made is the outermost.
    Before(String),
    After(String),
}
