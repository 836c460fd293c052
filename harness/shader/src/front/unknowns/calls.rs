//! Stands in for a function, or a macro with arguments, that no file declares.
//!
//! The result of each call is an input of its own, since nothing says how two of them are related. Each
//! argument is stored, so that a fault in it still reaches an effect.

use std::ops::Range;

use itertools::Itertools;

use super::plan::{Plan, SUFFIX};
use super::shape::Shape;
use super::text::is_macro;
use super::types::{self, Resources};
use crate::front::source::Language;
use crate::front::tokens::{Kind, closing};

/// The answer that leaves only a macro's arguments, as for one that passes a texture with its sampler.
const ARGUMENTS: &str = "its arguments";
/// The answer that leaves out an argument which is no vector of floats.
const LEFT_OUT: &str = "nothing";
/// The answer that stores it.
const STORED: &str = "stored";

impl<'t> Plan<'t> {
    /// Says what the name was taken as.
    pub fn add_calls(&mut self, uses: &[usize]) -> String {
        let (text, name) = (self.text, self.name);
        let (heads, calls): (Vec<_>, Vec<_>) = uses.iter().partition(|&&at| text.is_in_head(at));
        heads.iter().enumerate().for_each(|(number, &at)| self.add_parameters(number, at));
        let (mut members, mut functions) = (Vec::new(), Vec::new());
        for (number, &at) in calls.iter().enumerate() {
            functions
                .extend(self.add_call(number, at, &mut members).map(|function| (at, function)));
        }
        if functions.is_empty() {
            return "it is taken as a macro that names its arguments".into();
        }
        let ty = self.add_struct(functions[0].0, &members);
        self.draft.declare(functions[0].0, &self.global(name, &ty));
        functions.into_iter().for_each(|(at, function)| self.draft.declare(at, &function));
        self.declared.inputs.push(name.into());
        "the result of each call is taken as an input".into()
    }

    /// `MACRO(a, b)` among a function's parameters declares those.
    fn add_parameters(&mut self, number: usize, at: usize) {
        let text = self.text;
        self.strip_call(at);
        for (position, argument) in text.arguments(at + 1).into_iter().enumerate() {
            let (name, body) = (text.at(argument.start), argument.end..text.item(at).end);
            let shape = Shape::of(text, text.uses(name).into_iter().filter(|at| body.contains(at)));
            let answers = || types::candidates(text, name, &shape, Resources::Likely, "float");
            // Callers must agree with it, so it matters wherever the function is named too.
            let head = (text.item(at).start..at).find(|&open| text.at(open) == "(").unwrap_or(at);
            let mentions =
                shape.paths.iter().map(|path| path.start).chain(text.uses(text.before(head)));
            let ty = self.ask(
                format!("{}({number}, {position})", self.name),
                answers,
                mentions.collect(),
            );
            self.draft.replace(argument.start, self.variable(name, &ty));
            self.declared.assumed.push(format!("{ty} {name}"));
        }
    }

    fn strip_call(&mut self, at: usize) {
        self.draft.replace(at, "");
        self.draft.replace(at + 1, "");
        self.draft.replace(closing(&self.text.tokens, at + 1), "");
    }

    /// The functions that the call needs, if it stays one. It adds the inputs that they read to `members`.
    fn add_call(
        &mut self,
        number: usize,
        at: usize,
        members: &mut Vec<(String, String)>,
    ) -> Option<String> {
        let (text, name) = (self.text, self.name);
        let (close, arguments) = (closing(&text.tokens, at + 1), text.arguments(at + 1));
        let (shape, subject) = (Shape::of_call(text, at..close + 1), format!("{name}#{number}"));
        let ty = if shape.is_struct() {
            self.type_of(&format!("{name}()"), &shape, at, Resources::Never)
        } else {
            // HLSL cuts a vector down to what is wanted, so there the widest loses nothing.
            let default = if text.language == Language::Hlsl { "vec4" } else { "float" };
            let is_argument =
                ["(", ","].contains(&text.before(at)) && [")", ","].contains(&text.at(close + 1));
            let has_only_names =
                !arguments.is_empty() && arguments.iter().all(|own| own.len() == 1);
            let as_arguments =
                (is_macro(name) && is_argument && has_only_names).then(|| ARGUMENTS.into());
            let answers = || {
                as_arguments
                    .into_iter()
                    .chain(types::candidates(text, name, &shape, Resources::Never, default))
                    .collect()
            };
            self.ask(
                subject.clone(),
                answers,
                shape.paths.iter().map(|path| path.end - 1).collect(),
            )
        };
        if ty == ARGUMENTS {
            self.strip_call(at);
            return None;
        }
        let (own, mut functions) = (format!("{name}{SUFFIX}_{number}"), String::new());
        let result = if number == 0 { "result".into() } else { format!("result{}", number + 1) };
        for (position, argument) in arguments.iter().enumerate() {
            functions +=
                &self.add_argument(&format!("{own}_{position}"), argument.clone(), members);
        }
        let parameters =
            (0..arguments.len()).map(|position| self.variable(&format!("p{position}"), "bool"));
        functions += &self.function(
            &own,
            &parameters.collect_vec().join(", "),
            &ty,
            &format!("return {name}.{result};"),
        );
        self.declared.assumed.extend((!ty.contains(SUFFIX)).then(|| format!("{ty} {name}()")));
        self.draft.replace(at, own);
        members.push((result, ty));
        Some(functions)
    }

    /// Turns an argument into a `bool`, through a function of this name, which it gives.
    fn add_argument(
        &mut self,
        own: &str,
        argument: Range<usize>,
        members: &mut Vec<(String, String)>,
    ) -> String {
        let (text, language) = (self.text, self.text.language);
        if let Some(ty) = self.unset_type(argument.clone()) {
            let member = format!("{}{SUFFIX}_{}", text.at(argument.start), members.len());
            let body = format!("p = {}.{member}; return true;", self.name);
            members.push((member, ty.into()));
            self.draft.wrap(argument, own);
            return self.function(own, &format!("out {ty} p"), "bool", &body);
        }
        let is_constant =
            text.tokens[argument.clone()].iter().all(|token| token.kind != Kind::Word);
        let answers =
            || [STORED, LEFT_OUT].into_iter().skip(is_constant.into()).map(String::from).collect();
        let answer = self.ask(own.into(), answers, vec![argument.end]);
        if answer == LEFT_OUT {
            self.draft.append(argument.start - 1, "true");
            self.draft.drop(argument);
            return String::new();
        }
        // These take a vector of any width, pass on any fault in it, and have none of their own.
        let (float, place) = (types::spelled("float", language), format!("argument{SUFFIX}_{own}"));
        [own, float, "length", "atan"]
            .into_iter()
            .for_each(|function| self.draft.wrap(argument.clone(), function));
        let body = format!("{place} = p; return true;");
        self.global(&place, float) + &self.function(own, &self.variable("p", float), "bool", &body)
    }

    /// The type of an argument that is a variable which nothing has set yet, and so must be a result.
    fn unset_type(&self, argument: Range<usize>) -> Option<&'t str> {
        let text = self.text;
        let mut earlier = (text.item(argument.start).start..argument.start).rev();
        let last =
            earlier.find(|&at| text.at(at) == text.at(argument.start) && text.before(at) != ".")?;
        let statement = text.statement(last);
        let ty =
            (statement.start..last).rev().find(|&at| text.is_name(at) && text.is_name(at + 1))?;
        let is_local = !text.is_in_head(last)
            && (ty + 1..statement.end - 1).all(|at| text.is_name(at) || text.at(at) == ",");
        let is_result = ty + 1 == last && text.before(ty) == "out";
        (argument.len() == 1 && text.language != Language::Wgsl && (is_local || is_result))
            .then(|| text.at(ty))
    }

    fn function(&self, name: &str, parameters: &str, result: &str, body: &str) -> String {
        match self.text.language {
            Language::Wgsl => format!("fn {name}({parameters}) -> {result} {{ {body} }} "),
            _ => format!("{result} {name}({parameters}) {{ {body} }} "),
        }
    }
}
