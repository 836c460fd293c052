//! HLSL's namespaces, structs and enums as scopes: what a name means in each, and how it is spelled
//! once it has left its scope.

use std::borrow::Cow;
use std::collections::HashMap;

use super::intrinsics;
use super::names::{JOINT, member_name};
use super::types::is_object;
use crate::front::glslang::dialect::SUFFIX;

/// An index of [`Scopes`].
pub type Scope = usize;
pub const GLOBAL: Scope = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Function,
    /// A function of a struct that takes an object.
    Method,
    Field,
    /// A variable, a constant or a type with no members.
    Other,
    Scope(Scope),
}

#[derive(Default)]
struct Table<'a> {
    parent: Option<Scope>,
    name: &'a str,
    /// The names of the scopes down to this one, joined.
    path: String,
    is_namespace: bool,
    names: HashMap<&'a str, Meaning>,
    /// Scopes whose names are visible here too.
    used: Vec<Scope>,
}

pub struct Scopes<'a> {
    tables: Vec<Table<'a>>,
    /// How many namespaces declare each name, the global one included.
    counts: HashMap<&'a str, usize>,
}

impl<'a> Scopes<'a> {
    pub fn new() -> Self {
        let global = Table { is_namespace: true, ..Table::default() };
        Self { tables: vec![global], counts: HashMap::new() }
    }

    pub fn declare(&mut self, scope: Scope, name: &'a str, meaning: Meaning) {
        let table = &mut self.tables[scope];
        let is_new = table.names.insert(name, meaning).is_none();
        *self.counts.entry(name).or_default() += usize::from(is_new && table.is_namespace);
    }

    /// A namespace may be opened again.
    pub fn open(&mut self, parent: Scope, name: &'a str, is_namespace: bool) -> Scope {
        if let Some(&Meaning::Scope(scope)) = self.tables[parent].names.get(name) {
            return scope;
        }
        let path = match parent {
            GLOBAL => name.into(),
            _ => format!("{}{JOINT}{name}", self.tables[parent].path),
        };
        self.tables.push(Table {
            parent: Some(parent),
            name,
            path,
            is_namespace,
            ..Table::default()
        });
        self.declare(parent, name, Meaning::Scope(self.tables.len() - 1));
        self.tables.len() - 1
    }

    pub fn make_visible(&mut self, used: Scope, within: Scope) {
        self.tables[within].used.push(used);
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.counts.contains_key(name)
    }

    fn member(&self, scope: Scope, name: &str) -> Option<(Scope, Meaning)> {
        let mut scopes = std::iter::once(&scope).chain(&self.tables[scope].used);
        scopes.find_map(|&scope| Some((scope, *self.tables[scope].names.get(name)?)))
    }

    /// What `A::B::name` means, and the scope that declares it.
    pub fn find(&self, from: Scope, path: &[&str]) -> Option<(Scope, Meaning)> {
        let mut outward = std::iter::successors(Some(from), |&scope| self.tables[scope].parent);
        let first = outward.find_map(|scope| self.member(scope, path.first()?))?;
        path[1..].iter().try_fold(first, |(_, meaning), name| match meaning {
            Meaning::Scope(scope) => self.member(scope, name),
            _ => None,
        })
    }

    /// A namespace's name stays as it is unless that would be ambiguous, so that other files can borrow it.
    pub fn spelling(&self, scope: Scope, name: &'a str) -> Cow<'a, str> {
        let Table { path, is_namespace, names, .. } = &self.tables[scope];
        let is_unique = || self.counts.get(name) == Some(&1) && !intrinsics::is_intrinsic(name);
        match names.get(name) {
            // Engines define Direct3D 9's samplers for the compilers that lack them.
            Some(Meaning::Scope(_)) if is_object(name) => format!("{name}{SUFFIX}").into(),
            _ if scope == GLOBAL || *is_namespace && is_unique() => name.into(),
            None | Some(Meaning::Field) => name.into(),
            Some(Meaning::Function | Meaning::Method) if *is_namespace => {
                member_name(name, path).into()
            }
            Some(Meaning::Function | Meaning::Method) => {
                member_name(name, &self.type_name(scope)).into()
            }
            Some(_) => format!("{path}{JOINT}{name}").into(),
        }
    }

    /// How a struct is spelled.
    pub fn type_name(&self, scope: Scope) -> String {
        let Table { parent, name, .. } = self.tables[scope];
        self.spelling(parent.unwrap_or(GLOBAL), name).into_owned()
    }
}
