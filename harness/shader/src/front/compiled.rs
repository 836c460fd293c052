//! What the front ends hand over: each of the user's functions as a naga module of its own.

use std::collections::HashSet;

use naga::valid::ModuleInfo;
use naga::{GlobalVariable, Handle, Module, Span, Type};

use super::skip::Skip;
use super::source::{Language, Location, SourceMap};

/// Which way a value passes through a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// An input. If it is a pointer, what is left behind it is no result.
    In,
    /// A pointer to a result, which starts unset.
    Out,
    /// A pointer to an input, which is a result afterwards.
    InOut,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub passing: Passing,
    /// Declared `mediump`, `lowp` or `half`.
    pub is_half: bool,
}

/// One function with all that it uses, validated. The names in the module are the source's.
#[derive(Debug)]
pub struct Compiled {
    /// It has no entry points: a shader's `main` is a function like any other.
    pub module: Module,
    pub info: ModuleInfo,
    pub function: Handle<naga::Function>,
    pub language: Language,
    /// One for each of the function's arguments.
    pub parameters: Vec<Parameter>,
    /// What had to be defined to compile it, beyond the settings, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// The files from which it took symbols that its own file neither declares nor includes.
    pub borrowed: Vec<std::path::PathBuf>,
    pub(crate) map: SourceMap,
    pub(crate) half: HalfDeclarations,
}

/// The globals, and the members of structs, that are declared with relaxed precision.
#[derive(Debug, Default)]
pub(crate) struct HalfDeclarations {
    pub globals: HashSet<String>,
    /// The struct's name, and the member's.
    pub members: HashSet<(String, String)>,
}

impl Compiled {
    /// Where an expression, a statement or a declaration with this span stands in the user's files.
    pub fn locate(&self, span: Span) -> Option<Location> {
        self.map.locate(span)
    }

    /// Whether the f32 expression with this span may be computed in f16, being `mediump` or `half`.
    /// WGSL's `f16` shows in the types instead.
    pub fn is_half(&self, span: Span) -> bool {
        span.to_range().and_then(|span| self.map.piece(span.start)).is_some_and(|at| at.is_half)
    }

    pub fn is_half_global(&self, global: Handle<GlobalVariable>) -> bool {
        let name = &self.module.global_variables[global].name;
        name.as_ref().is_some_and(|name| self.half.globals.contains(name))
    }

    pub fn is_half_member(&self, structure: Handle<Type>, member: &naga::StructMember) -> bool {
        let names = self.module.types[structure].name.clone().zip(member.name.clone());
        names.is_some_and(|names| self.half.members.contains(&names))
    }

    /// Makes what is `mediump` or `half` an `f32`, as it is on a desktop GPU.
    pub(crate) fn ignore_relaxed_precision(&mut self) {
        self.half = HalfDeclarations::default();
        self.map.0.iter_mut().for_each(|piece| piece.is_half = false);
        self.parameters.iter_mut().for_each(|parameter| parameter.is_half = false);
    }

    /// Whether the global's value comes from outside the function: a uniform, a buffer, a texture,
    /// a stage's input, or a variable that other functions set. The rest have an initialiser.
    pub fn is_input(&self, global: Handle<GlobalVariable>) -> bool {
        self.module.global_variables[global].init.is_none()
    }
}

pub(crate) fn validate(module: &Module, map: &SourceMap) -> Result<ModuleInfo, Skip> {
    crate::validate::validate(module)
        .map_err(|(span, message)| Skip::new(message, span.and_then(|span| map.locate(span))))
}
