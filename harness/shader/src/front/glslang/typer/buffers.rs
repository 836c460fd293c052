//! Lowers what glslang lacks of buffers: typed access to raw ones, arrays of structured ones, and local
//! names for those.
//!
//! An array of structured buffers becomes one buffer, each of whose elements holds a whole array.

use super::calls::Arguments;
use super::expressions::Typer;
use crate::front::glslang::dialect::SUFFIX;
use crate::front::glslang::hlsl::types::{Scalar, Shape, Type};
use crate::front::glslang::part::Edit;
use crate::front::tokens::closing;

/// The field that holds one buffer's elements.
const ELEMENTS: &str = "elements";

/// The length of an array of resources that is declared with none. glslang would make it 1.
const UNBOUNDED: i32 = i32::MAX;

pub fn is_structured(ty: &Type) -> bool {
    matches!(ty, Type::Object(name, _) if ["StructuredBuffer", "RWStructuredBuffer"].contains(&&name[..]))
}

impl Typer<'_, '_> {
    /// A global was declared from `start`, with its name at `name`.
    pub fn declare_resources(&mut self, start: usize, name: usize, ty: &Type) {
        let Type::Array(element, length) = ty else { return };
        match &**element {
            Type::Object(kind, Some(held)) if is_structured(element) => {
                let holder = format!("{}{SUFFIX}", self.tokens[name].text);
                let words = format!("struct {holder} {{ {held} {ELEMENTS}[]; }}; {kind}<{holder}>");
                let brackets = name + 1..closing(self.tokens, name + 1) + 1;
                // The struct that it holds is still to be linked, so its token is not marked as resolved.
                let blanks =
                    (start + 1..name).chain(brackets).map(|at| (at, Edit::Replace(String::new())));
                self.typed.edits.extend(blanks.chain([(start, Edit::Replace(words))]));
            }
            Type::Object(kind, _)
                if length.is_empty()
                    && (kind == "Buffer" || kind == "RWBuffer" || !kind.ends_with("Buffer")) =>
            {
                self.replace(name + 1, format!("[{UNBOUNDED}"));
            }
            _ => {}
        }
    }

    /// The `]` at `close` ends an index into this array.
    pub fn index_resources(&mut self, array: &Type, close: usize) {
        if matches!(array, Type::Array(element, _) if is_structured(element)) {
            self.replace(close, format!("].{ELEMENTS}"));
        }
    }

    /// Of a local that was declared from `start`, with its name at `name` and its value up to the current
    /// token: if it is one of an array of structured buffers, keeps only the index, and gives what it stands for.
    pub fn alias(&mut self, start: usize, name: usize, ty: &Type) -> Option<String> {
        let (array, end) = (self.tokens.get(name + 2)?.text, self.at - 1);
        let is_element =
            self.tokens.get(name + 3)?.text == "[" && closing(self.tokens, name + 3) == end;
        (is_structured(ty) && is_element && self.local(array).is_none()).then_some(())?;
        let words = (start..name).map(|at| (at, if at == start { "const uint" } else { "" }));
        for (at, word) in words.chain([(name + 2, ""), (name + 3, "("), (end, ")")]) {
            self.typed.edits.push((at, Edit::Replace(word.into())));
        }
        Some(format!("{array}[{}].{ELEMENTS}", self.tokens[name].text))
    }

    /// glslang loads and stores only `uint`s, and stops on a store of fewer than its name says.
    pub fn raw_access(
        &mut self,
        start: usize,
        at: usize,
        name: &str,
        arguments: &Arguments,
    ) -> Option<Type> {
        let given = arguments.given.first().map(|(_, ty)| ty);
        let (ty, count) = match (name.split_at_checked("Store".len()), &arguments.types[..]) {
            _ if name == "Load" => (given?.clone(), None),
            (Some(("Store", "")), [_, value]) => (given.unwrap_or(value).clone(), None),
            (Some(("Store", count)), [_, _]) => {
                (Type::number(&format!("uint{count}"))?, Some(count))
            }
            _ => return None,
        };
        let Type::Number(scalar, Shape::Vector(width)) = ty else { return None };
        let cast = match scalar.concrete() {
            Scalar::Float => "asfloat",
            Scalar::Int => "asint",
            Scalar::Uint => "asuint",
            _ => return None,
        };
        let suffix = if width > 1 && count.is_none() { width.to_string() } else { String::new() };
        self.drop_up_to(at, arguments);
        self.replace(at, format!("{name}{suffix}"));
        let (close, edits) = (*arguments.marks.last()?, &mut self.typed.edits);
        match name {
            "Load" => edits.extend([
                (start, Edit::Before(format!("{cast}("))),
                (close, Edit::After(")".into())),
            ]),
            _ => edits.extend([
                (arguments.marks[1], Edit::After(format!("asuint(({ty})("))),
                (close, Edit::Before("))".into())),
            ]),
        }
        Some(ty)
    }
}
