//! Resolves each call for the [`Typer`], and rewords those of the functions that glslang lacks.

use std::sync::Arc;

use itertools::Itertools;

use super::expressions::{Typer, Value};
use super::overloads::{Choice, Signature, choose};
use crate::front::glslang::dialect::is_bit_width;
use crate::front::glslang::hlsl::types::{SCALAR, Scalar, Type, is_raw};
use crate::front::glslang::hlsl::{THIS, intrinsics, member_name, written};
use crate::front::glslang::items::Role;
use crate::front::glslang::part::{Edit, Part};

/// The arguments of a call.
pub struct Arguments {
    pub types: Vec<Type>,
    /// The indices of the opening bracket, of each comma and of the closing bracket.
    pub marks: Vec<usize>,
    /// What stands in `<…>` before them.
    pub given: Vec<(String, Type)>,
}

impl<'a> Typer<'_, 'a> {
    pub fn arguments(&mut self) -> Option<Arguments> {
        let given = if self.eat("<") { self.type_arguments()? } else { Vec::new() };
        let (mut types, mut marks) = (Vec::new(), vec![self.at]);
        self.expect("(")?;
        while self.text(0) != ")" {
            types.push(self.assignment()?.ty);
            marks.extend(self.eat(",").then(|| self.at - 1));
        }
        marks.push(self.at);
        self.at += 1;
        Some(Arguments { types, marks, given })
    }

    fn functions(&mut self, name: &str) -> Vec<Part<'a>> {
        let mut all = self.find(name, true);
        all.retain(|part| part.item().role == Role::Function && self.part.can_see(part));
        all
    }

    pub fn is_template(&mut self, name: &str) -> bool {
        let is_variable = self.local(name).is_some() || self.own_field(name).is_some();
        !is_variable && self.functions(name).iter().any(Part::is_template)
    }

    pub fn is_template_method(&mut self, object: &Type, name: &str) -> bool {
        match object {
            Type::Struct(owner) => self.is_template(&member_name(name, owner)),
            Type::Object(..) => ["Load", "Store"].contains(&name),
            _ => false,
        }
    }

    fn signatures(&mut self, functions: &[Part<'a>]) -> Option<Vec<Signature>> {
        functions.iter().map(|part| self.read(part, |other| other.signature())).collect()
    }

    /// Blanks the tokens from `first` up to the arguments.
    pub fn drop_up_to(&mut self, first: usize, arguments: &Arguments) {
        (first..arguments.marks[0]).for_each(|at| self.replace(at, ""));
    }

    /// Notes that the function is called, and gives its name in the listing.
    fn link(&mut self, function: Part<'a>) -> String {
        let name = self.declarations.name_of(&function);
        self.typed.callees.push(function);
        name
    }

    /// The name has been read.
    pub fn call(&mut self, name: &str) -> Option<Type> {
        let at = self.at - 1;
        if name == "sizeof" {
            return self.size_of(at);
        }
        let (arguments, functions) = (self.arguments()?, self.functions(name));
        let Some(signatures) = self.signatures(&functions) else { return Some(Type::Unknown) };
        let intrinsic = intrinsics::result(written(name), &arguments.types);
        let this = self.local(THIS).unwrap_or_default().ty;
        let with_this = [&[this], &arguments.types[..]].concat();
        let of = |own: &Signature| &with_this[usize::from(!own.is_method())..];
        match (choose(&signatures, &arguments.given, of), intrinsic) {
            (Choice::One(index, instance, true), _) | (Choice::One(index, instance, _), None) => {
                let own = &signatures[index];
                let result = instance.apply(&own.result);
                // The only function of its name needs no other.
                if functions.len() > 1 || own.head > 0 || own.is_method() {
                    self.drop_up_to(at, &arguments);
                    let linked = self
                        .link(Part { instance: Arc::new(instance), ..functions[index].clone() });
                    self.replace(at, linked);
                }
                if own.is_method() {
                    let comma = if arguments.types.is_empty() { "" } else { "," };
                    self.replace(arguments.marks[0], format!("({THIS}{comma}"));
                }
                Some(result)
            }
            (Choice::None, Some(result)) => {
                if name != written(name) || !functions.is_empty() {
                    self.replace(at, written(name));
                }
                self.reword_intrinsic(at, written(name), &arguments);
                Some(result)
            }
            _ => Some(Type::Unknown),
        }
    }

    /// glslang's `?:`, `&&` and `||` work on each component, and evaluate all their operands.
    fn reword_intrinsic(&mut self, at: usize, name: &str, arguments: &Arguments) {
        let words: &[&str] = match (name, &arguments.types[..]) {
            ("select", [_, _, _]) => &["((", ") ? (", ") : (", "))"],
            ("and", [_, _]) => &["((", ") && (", "))"],
            ("or", [_, _]) => &["((", ") || (", "))"],
            // It is only a promise to the driver.
            ("NonUniformResourceIndex", [_]) => &["(", ")"],
            _ => return,
        };
        self.replace(at, "");
        arguments.marks.iter().zip(words).for_each(|(&mark, word)| self.replace(mark, *word));
    }

    fn measured(&mut self) -> Option<Type> {
        self.expect("(")?;
        let start = self.at;
        let ty = self.ty().map(|(ty, _)| ty).filter(|_| self.text(0) == ")").or_else(|| {
            self.at = start;
            self.expression().map(|value| value.ty)
        });
        ty.filter(|_| self.eat(")"))
    }

    /// The size of a `half` depends on the compiler's options, but the length of an array of them does not.
    fn size_of(&mut self, at: usize) -> Option<Type> {
        let ty = self.measured()?;
        let (end, is_divisor) = (self.at, ["/", "%"].contains(&self.tokens[at - 1].text));
        let size = match &ty {
            Type::Array(element, length)
                if !is_divisor
                    && !length.is_empty()
                    && self.eat("/")
                    && self.eat("sizeof")
                    && self.measured().as_ref() == Some(element) =>
            {
                Some(length.clone())
            }
            _ => {
                self.at = end;
                self.size(&ty, at, 0)
            }
        };
        if let Some(size) = size {
            (at..self.at).for_each(|at| self.typed.edits.push((at, Edit::Replace(String::new()))));
            self.replace(at, format!("uint({size})"));
        }
        Some(Type::Number(Scalar::Uint, SCALAR))
    }

    /// `start` is the first token of the object, and the method's name has been read.
    pub fn method_call(&mut self, start: usize, object: Value, name: &str) -> Option<Type> {
        let (dot, arguments) = (self.at - 2, self.arguments()?);
        let held = match &object.ty {
            Type::Object(kind, Some(held)) if kind == "ConstantBuffer" => held,
            raw if is_raw(raw) => {
                let typed = self.raw_access(start, dot + 1, name, &arguments);
                return Some(typed.unwrap_or_else(|| intrinsics::method_result(&object.ty, name)));
            }
            other => other,
        };
        let Type::Struct(owner) = held else { return Some(intrinsics::method_result(held, name)) };
        let mut functions = self.functions(&member_name(name, owner));
        let Some(signatures) = self.signatures(&functions) else { return Some(Type::Unknown) };
        let with_this = [std::slice::from_ref(held), &arguments.types[..]].concat();
        let Choice::One(index, mut instance, _) =
            choose(&signatures, &arguments.given, |_| &with_this)
        else {
            return Some(Type::Unknown);
        };
        instance.takes_a_copy = !object.is_writable;
        let result = instance.apply(&signatures[index].result);
        let linked =
            self.link(Part { instance: Arc::new(instance), ..functions.swap_remove(index) });
        self.typed.edits.push((start, Edit::Before(format!("{linked}("))));
        self.drop_up_to(dot, &arguments);
        self.replace(arguments.marks[0], if arguments.types.is_empty() { "" } else { "," });
        Some(result)
    }

    /// In bytes, as an expression. `at` is the token that asks.
    fn size(&mut self, ty: &Type, at: usize, depth: usize) -> Option<String> {
        match ty {
            Type::Number(Scalar::Double, _) => None,
            Type::Number(scalar, shape) => {
                if matches!(scalar, Scalar::Half | Scalar::ShortInt | Scalar::ShortUint) {
                    self.typed.unmodelled.push((
                        at,
                        "the size of a 16-bit type, which the compiler's options decide".into(),
                    ));
                }
                Some((4 * u32::from(shape.count())).to_string())
            }
            Type::Array(element, length) if !length.is_empty() => {
                Some(format!("({length}) * {}", self.size(element, at, depth)?))
            }
            Type::Struct(name) if depth < 8 => {
                // A field that was not read, such as a bit field, would not be counted.
                let declaration = self.find(name, false).into_iter().next()?;
                let tokens = declaration.tokens();
                let statements =
                    tokens.iter().filter(|token| token.text == ";").count().saturating_sub(1);
                let has_bits = (1..tokens.len()).any(|at| is_bit_width(&tokens, at));
                let fields =
                    self.fields_of(ty)?.values().map(|field| field.ty.clone()).collect_vec();
                (fields.len() >= statements && !has_bits).then_some(())?;
                let sizes = fields
                    .iter()
                    .map(|ty| self.size(ty, at, depth + 1))
                    .collect::<Option<Vec<_>>>()?;
                Some(format!("(0 + {})", sizes.into_iter().sorted().join(" + ")))
            }
            _ => None,
        }
    }
}
