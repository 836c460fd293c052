//! Tells from its uses what kind of thing each missing name is, and drafts its declaration.

use std::collections::HashMap;

use itertools::Itertools;
use lightlab_ir::Unmodelled;

use super::draft::Draft;
use super::shape::{Kind, Shape};
use super::text::{Text, is_macro};
use super::types::{self, Resources};
use crate::front::source::{Language, Location};
use crate::front::tokens::closing;

/// Ends each name that is made here.
pub const SUFFIX: &str = "_lightlab9";

/// Of an array that no file declares.
const LENGTH: usize = 64;

/// The answer that makes a value a constant, as a length must be, and the value that it then has.
const CONSTANT: &str = "16";

/// Constants that mean the same in every engine.
const WELL_KNOWN: [(&str, &str); 9] = [
    ("PI", "3.14159265"),
    ("TWO_PI", "6.28318531"),
    ("TAU", "6.28318531"),
    ("HALF_PI", "1.57079633"),
    ("INV_PI", "0.318309886"),
    ("FLT_MIN", "1.17549435e-38"),
    ("FLT_MAX", "3.4028234e38"),
    ("FLT_EPS", "1.1920929e-7"),
    ("FLT_EPSILON", "1.1920929e-7"),
];

/// What the uses of an unknown leave open.
pub struct Question {
    pub subject: String,
    /// The missing name that it is about.
    pub name: String,
    pub answers: usize,
    /// The tokens at which the answer matters.
    pub mentions: Vec<usize>,
}

/// For each question, by its subject, the index of the answer that is taken. The first is the default.
pub type Answers = HashMap<String, usize>;

/// What was declared for a function.
#[derive(Clone, Default)]
pub struct Declared {
    /// Such as `vec3 normal`.
    pub assumed: Vec<String>,
    /// Another declaration may fit as well, so nothing is proved of a function that has one.
    pub unmodelled: Vec<Unmodelled>,
    /// The names of the globals that are inputs.
    pub inputs: Vec<String>,
    /// Whether an array was given a length, which no index should be held against.
    pub has_length: bool,
    /// Whether a macro or a function is among them, which could set any variable.
    pub may_set_locals: bool,
}

pub struct Plan<'t> {
    pub text: &'t Text<'t>,
    answers: &'t Answers,
    candidates: &'t mut HashMap<String, Vec<String>>,
    /// The one that is being added.
    pub name: &'t str,
    pub draft: Draft<'t>,
    pub questions: Vec<Question>,
    pub declared: Declared,
}

/// Whether a name is used as a number, a struct, an array or a resource: not as a function, a type or a macro.
pub fn is_value(text: &Text, name: &str) -> bool {
    text.uses(name)
        .into_iter()
        .all(|at| text.at(at + 1) != "(" && !is_type_at(text, at) && !is_filler_at(text, at))
}

/// HLSL reads a texture as it does an array, but at two coordinates.
fn is_indexed_by_pair(text: &Text, at: usize) -> bool {
    let is_pair = |word: &str| ["int2", "uint2", "xy"].contains(&word);
    let is_declared_so =
        |at: usize| text.uses(text.at(at)).into_iter().any(|own| is_pair(text.before(own)));
    let mut index = at + 2..closing(&text.tokens, at + 1);
    text.language == Language::Hlsl
        && text.at(at + 1) == "["
        && index.any(|at| is_pair(text.at(at)) || is_declared_so(at) && text.at(at + 1) != ".")
}

fn is_type_at(text: &Text, at: usize) -> bool {
    let (before, opener) = (text.before(at), text.at(at.wrapping_sub(2)));
    let is_element = before == "<" && text.at(at + 1) == ">";
    match text.language {
        Language::Wgsl => {
            [":", "->"].contains(&before) && text.at(at + 1) != "("
                || is_element
                || (opener, before) == ("array", "<")
                || text.at(at.wrapping_sub(4)) == "ptr"
                || types::translated(text.at(at), text.language).is_some() && text.at(at + 1) == "("
        }
        _ => is_element || text.is_name(at + 1) && !text.is_name(at + 2),
    }
}

/// Whether a macro stands where nothing need stand: as a qualifier, an attribute, or a statement or member of its own.
fn is_filler_at(text: &Text, at: usize) -> bool {
    let after = if text.at(at + 1) == "(" { closing(&text.tokens, at + 1) + 1 } else { at + 1 };
    let is_followed = text.tokens.get(after).is_some_and(|next| next.is_word() || next.text == "}");
    let is_alone = text.at(after) == ";" && [";", "{", "}"].contains(&text.before(at));
    let is_in_struct = text.at(text.item(at).start) == "struct";
    let declares =
        text.is_name(after) && !text.is_name(after + 1) && !text.is_name(at.wrapping_sub(1));
    is_macro(text.at(at))
        && text.language != Language::Wgsl
        && (is_followed && (after > at + 1 || !declares) && !is_type_at(text, at)
            || is_alone && (after == at + 1 || is_in_struct))
}

impl<'t> Plan<'t> {
    pub fn new(
        text: &'t Text<'t>,
        answers: &'t Answers,
        candidates: &'t mut HashMap<String, Vec<String>>,
    ) -> Self {
        let (questions, declared) = Default::default();
        Self { text, answers, candidates, name: "", draft: Draft::new(text), questions, declared }
    }

    pub fn add(&mut self, name: &'t str, first_use: Option<&Location>) {
        self.name = name;
        let (text, known) = (self.text, self.declared.assumed.len());
        let (fillers, uses): (Vec<_>, Vec<_>) =
            text.uses(name).into_iter().partition(|&at| is_filler_at(text, at));
        for &at in &fillers {
            let end =
                if text.at(at + 1) == "(" { closing(&text.tokens, at + 1) + 1 } else { at + 1 };
            self.draft.drop(
                at..end
                    + usize::from(text.at(end) == ";" && text.at(text.item(at).start) == "struct"),
            );
        }
        let (calls, others): (Vec<_>, Vec<_>) =
            uses.iter().partition(|&&at| text.at(at + 1) == "(");
        self.declared.may_set_locals |= !fillers.is_empty() || !calls.is_empty();
        let taken_as = if uses.iter().any(|&at| is_type_at(text, at)) {
            self.add_type(&uses)
        } else if !calls.is_empty() {
            self.add_calls(&calls)
        } else if !others.is_empty() {
            self.add_value(&others)
        } else {
            self.declared.assumed.push(format!("{name}="));
            "it is taken as an empty macro".into()
        };
        let assumed = self.declared.assumed.split_off(known);
        self.declared.assumed.extend(assumed.into_iter().unique());
        let what = format!("the declaration of `{name}`, which no file has; {taken_as}");
        self.declared.unmodelled.push(Unmodelled { what, location: first_use.cloned() });
    }

    /// The answer that is being tried.
    pub fn ask(
        &mut self,
        subject: String,
        answers: impl FnOnce() -> Vec<String>,
        mentions: Vec<usize>,
    ) -> String {
        let answers = self.candidates.entry(subject.clone()).or_insert_with(answers);
        let answer =
            answers[self.answers.get(&subject).copied().unwrap_or(0) % answers.len()].clone();
        self.questions.push(Question {
            subject,
            name: self.name.into(),
            answers: answers.len(),
            mentions,
        });
        answer
    }

    /// The declaration of a variable or a member, without what ends it.
    pub fn variable(&self, name: &str, ty: &str) -> String {
        let (element, lengths) = ty.split_at(ty.find('[').unwrap_or(ty.len()));
        match self.text.language {
            Language::Wgsl => {
                let arrays = 0..lengths.matches('[').count();
                format!(
                    "{name}: {}",
                    arrays.fold(element.to_owned(), |ty, _| format!("array<{ty}, {LENGTH}>"))
                )
            }
            _ => format!("{element} {name}{lengths}"),
        }
    }

    pub fn global(&self, name: &str, ty: &str) -> String {
        let storage =
            match (self.text.language, types::is_resource(ty.split('[').next().unwrap_or(ty))) {
                (Language::Wgsl, true) => "var",
                (Language::Wgsl, false) => "var<private>",
                (Language::Hlsl, false) => "static",
                (Language::Glsl, true) => "uniform",
                _ => "",
            };
        format!("{storage} {};", self.variable(name, ty))
    }

    /// Declares a struct of these members, each with its type, and gives its name.
    pub fn add_struct(&mut self, first_use: usize, members: &[(String, String)]) -> String {
        let name = format!("{}{SUFFIX}{}", self.name, self.draft.count);
        let is_wgsl = self.text.language == Language::Wgsl;
        let end = if is_wgsl { "," } else { ";" };
        let members = members.iter().map(|(name, ty)| self.variable(name, ty) + end).join(" ");
        self.draft.declare(
            first_use,
            &format!("struct {name} {{ {members} }}{} ", if is_wgsl { "" } else { ";" }),
        );
        name
    }

    /// The type of what has this path and shape. An array's is followed by its length, as in C.
    pub fn type_of(
        &mut self,
        path: &str,
        shape: &Shape,
        first_use: usize,
        resources: Resources,
    ) -> String {
        match shape.kind() {
            Kind::Struct(members) => {
                let member = |(name, shape): &(&str, Shape)| {
                    (
                        name.to_string(),
                        self.type_of(&format!("{path}.{name}"), shape, first_use, Resources::Never),
                    )
                };
                let members = members.iter().map(member).collect_vec();
                self.add_struct(first_use, &members)
            }
            Kind::Array(element) => {
                self.declared.has_length = true;
                format!(
                    "{}[{LENGTH}]",
                    self.type_of(&format!("{path}[]"), element, first_use, resources)
                )
            }
            Kind::Plain => {
                let name = path.rsplit('.').next().unwrap_or(path);
                let text = self.text;
                let answers = || types::candidates(text, name, shape, resources, "float");
                let ty = self.ask(
                    path.into(),
                    answers,
                    shape.paths.iter().map(|path| path.end - 1).collect(),
                );
                self.declared.assumed.push(format!("{ty} {path}"));
                ty
            }
        }
    }

    fn add_value(&mut self, uses: &[usize]) -> String {
        let (text, name) = (self.text, self.name);
        let is_length = uses.iter().any(|&at| self.needs_constant(at));
        let is_named = |(own, _): &&(&str, &str)| {
            name.strip_suffix(own).is_some_and(|start| ["", "M_", "UNITY_"].contains(&start))
        };
        if let Some(value) = WELL_KNOWN
            .iter()
            .find(is_named)
            .map(|(_, value)| *value)
            .or(is_length.then_some(CONSTANT))
        {
            self.declared.has_length |= value == CONSTANT;
            self.declared.assumed.push(format!("{name}={value}"));
            uses.iter().for_each(|&at| self.draft.replace(at, value));
            return format!("it is taken as {value}");
        }
        let shape = Shape::of(text, uses.iter().copied());
        let answers = || ["Texture2D", "RWTexture2D<float4>"].map(String::from).into();
        let texture = uses
            .iter()
            .any(|&at| is_indexed_by_pair(text, at))
            .then(|| self.ask(name.into(), answers, uses.into()));
        let ty = match texture {
            Some(ty) => {
                self.declared.assumed.push(format!("{ty} {name}"));
                ty
            }
            None => self.type_of(name, &shape, uses[0], Resources::IfNeeded),
        };
        self.draft.declare(uses[0], &self.global(name, &ty));
        self.declared.inputs.push(name.into());
        match shape.kind() {
            Kind::Plain => format!("it is taken as an input of type `{ty}`"),
            Kind::Struct(_) | Kind::Array(_) => {
                "each part of it that is used is taken as an input".into()
            }
        }
    }

    /// Whether the token is part of a length, a case, an attribute or a constant's value.
    fn needs_constant(&self, at: usize) -> bool {
        let text = self.text;
        let earlier = text.statement(at).start..at;
        let has = |word: &str| earlier.clone().any(|at| text.at(at) == word);
        let open = earlier
            .clone()
            .rev()
            .find(|&open| text.at(open) == "[" && closing(&text.tokens, open) > at);
        let is_length = open.is_some_and(|open| {
            text.is_name(open.wrapping_sub(1)) && text.is_name(open.wrapping_sub(2))
        });
        let is_global = text.statement(at).start <= text.item(at).start;
        has("case")
            || match text.language {
                Language::Wgsl => {
                    has("const") || has("@") && is_global || has("array") && !has("=")
                }
                _ => is_length || is_global && (has("const") || has("layout") || has("numthreads")),
            }
    }

    /// A WGSL function that returns nothing, or only a global, leaves its result to the host. `ty` is its type.
    fn drop_host_s_result(&mut self, ty: usize) {
        let (text, item) = (self.text, self.text.item(ty));
        let is_local = |name| {
            text.uses(name)
                .into_iter()
                .any(|at| item.contains(&at) && [":", "="].contains(&text.at(at + 1)))
        };
        let values =
            item.clone().filter(|&at| text.at(at) == "return").map(|at| at + 1).collect_vec();
        if values
            .iter()
            .all(|&at| text.is_name(at) && text.at(at + 1) == ";" && !is_local(text.at(at)))
        {
            self.draft.drop(ty - 1..ty + 1);
            values.into_iter().for_each(|at| self.draft.drop(at..at + 1));
        }
    }

    fn add_type(&mut self, uses: &[usize]) -> String {
        let (text, name) = (self.text, self.name);
        for &at in uses.iter().filter(|&&at| text.before(at) == "->") {
            self.drop_host_s_result(at);
        }
        let variable = |&at: &usize| match text.language {
            Language::Wgsl => (text.statement(at).start..at)
                .rev()
                .find(|&at| text.at(at) == ":")
                .map(|at| at.wrapping_sub(1)),
            _ => Some(at + 1 + usize::from(text.at(at + 1) == ">")),
        };
        let variables =
            uses.iter().filter_map(variable).filter(|&at| text.is_name(at)).collect_vec();
        let is_use = |at: &usize| !variables.contains(at);
        let mut shape = Shape::of(
            text,
            variables
                .iter()
                .map(|&at| text.at(at))
                .unique()
                .flat_map(|name| text.uses(name))
                .filter(is_use),
        );
        shape.paths.extend(uses.iter().map(|&at| at..at + 1));
        let ty = match (types::translated(name, text.language), shape.kind()) {
            (Some(ty), _) => ty,
            (None, Kind::Array(element)) if element.is_struct() => {
                self.type_of(name, element, uses[0], Resources::Never)
            }
            (None, Kind::Struct(_)) => self.type_of(name, &shape, uses[0], Resources::Never),
            (None, _) => {
                let answers = || types::candidates(text, "", &shape, Resources::IfNeeded, "float");
                self.ask(name.into(), answers, shape.paths.iter().map(|path| path.start).collect())
            }
        };
        uses.iter().for_each(|&at| self.draft.replace(at, &ty));
        if ty.contains(SUFFIX) {
            return "it is taken as a struct of the members that are used".into();
        }
        self.declared.assumed.push(format!("{name}={ty}"));
        format!("it is taken as `{ty}`")
    }
}
