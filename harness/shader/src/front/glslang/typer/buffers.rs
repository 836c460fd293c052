//! Lowers what glslang lacks of buffers: typed access to raw ones, arrays of structured ones, and local
//! names for those.
//!
//! An array of structured buffers becomes one buffer, each of whose elements holds a whole array. An array of raw
//! buffers becomes one of them. A struct in a raw buffer becomes an element of a structured one.

use std::ops::Range;

use super::calls::Arguments;
use super::expressions::Typer;
use crate::front::glslang::dialect::SUFFIX;
use crate::front::glslang::hlsl::types::{Scalar, Shape, Type, is_raw};
use crate::front::glslang::items::Role;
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
            _ if is_raw(element) => self.blank(name + 1..closing(self.tokens, name + 1) + 1),
            Type::Object(kind, _)
                if length.is_empty()
                    && (kind == "Buffer" || kind == "RWBuffer" || !kind.ends_with("Buffer")) =>
            {
                self.replace(name + 1, format!("[{UNBOUNDED}"));
            }
            _ => {}
        }
    }

    /// These tokens are an index into this array, with its brackets.
    pub fn index_resources(&mut self, array: &Type, index: Range<usize>) {
        match array {
            Type::Array(element, _) if is_structured(element) => {
                self.replace(index.end - 1, format!("].{ELEMENTS}"))
            }
            Type::Array(element, _) if is_raw(element) => {
                let what =
                    format!("which buffer of `{}` is used", self.tokens[index.start - 1].text);
                self.typed.unmodelled.push((index.start, what));
                self.blank(index);
            }
            _ => {}
        }
    }

    /// Takes the tokens out, with all that was added to them.
    fn blank(&mut self, range: Range<usize>) {
        self.typed.edits.retain(|(at, _)| !range.contains(at));
        range.for_each(|at| self.replace(at, ""));
    }

    /// Of a local that was declared from `start`, with its name at `name` and its value up to the current
    /// token: if it is one of an array of structured buffers, keeps only the index, and gives what it stands for.
    pub fn alias(&mut self, start: usize, name: usize, ty: &Type) -> Option<String> {
        let (array, end) = (self.tokens.get(name + 2)?.text, self.at - 1);
        if is_raw(ty) && self.part.item().role == Role::Function && self.tokens[name + 2].is_word()
        {
            let buffer =
                self.local(array).and_then(|local| local.alias).unwrap_or_else(|| array.into());
            let is_whole = end == name + 2
                || self.tokens[name + 3].text == "[" && closing(self.tokens, name + 3) == end;
            is_whole.then_some(())?;
            // The buffer is still to be linked, so its token is not marked as resolved.
            self.typed.edits.extend((start..=end).map(|at| (at, Edit::Replace(String::new()))));
            return Some(buffer);
        }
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
        let (cast, width) = match ty.map(Scalar::concrete) {
            Type::Number(Scalar::Float, Shape::Vector(width)) => ("asfloat", width),
            Type::Number(Scalar::Int, Shape::Vector(width)) => ("asint", width),
            Type::Number(Scalar::Uint, Shape::Vector(width)) => ("asuint", width),
            _ => return self.access_as_element(start..at, &ty, arguments).then_some(ty),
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

    /// Reads or writes a value that is no vector of 32-bit numbers. `object` is the buffer, with the dot after it.
    fn access_as_element(
        &mut self,
        object: Range<usize>,
        ty: &Type,
        arguments: &Arguments,
    ) -> bool {
        let (start, written) = (object.start, self.tokens[object.start].text);
        let is_global = self.local(written).is_none_or(|local| local.alias.is_some())
            && self.own_field(written).is_none();
        if !(is_global
            && self.tokens[start].is_word()
            && matches!(ty, Type::Number(..) | Type::Struct(_)))
        {
            return false;
        }
        let buffer =
            self.local(written).and_then(|local| local.alias).unwrap_or_else(|| written.into());
        let own = format!("{buffer}{SUFFIX}_{}_{start}", self.declarations.name_of(self.part));
        let declaration =
            format!("struct {own}_ {{ {ty} as_{ty}; }}; RWStructuredBuffer<{own}_> {own}; ");
        self.typed
            .unmodelled
            .push((start, format!("how a `{ty}` lies in the bytes of `{buffer}`")));
        // The type is still to be linked, so no token is marked as resolved.
        self.typed.edits.retain(|(at, _)| !object.contains(at));
        self.typed
            .edits
            .extend((start..arguments.marks[0]).map(|at| (at, Edit::Replace(String::new()))));
        self.typed.edits.push((0, Edit::Before(declaration)));
        self.replace(arguments.marks[0], format!("({own}["));
        match arguments.marks[1..] {
            [comma, _] => self.replace(comma, format!("].as_{ty} =")),
            _ => self.replace(arguments.marks[1], format!("].as_{ty})")),
        }
        true
    }
}
