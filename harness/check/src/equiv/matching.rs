//! Decides which resource of the new function is which of the old: by name, by what the name stands for,
//! and last by position. A resource is a parameter, a global, a member of one, an array or a texture.

use std::collections::HashMap;

use itertools::Itertools;
use lightlab_ir::{Input, Origin, Program};

use super::renaming::Renaming;
use crate::domain::matching::unambiguous;
use crate::domain::roles;
use crate::domain::spelling::folded;

/// What all inputs of one resource have in common.
pub type Resource<'a> = (&'a str, Option<usize>, Origin);

pub fn resource(input: &Input) -> Resource<'_> {
    (&input.resource, input.parameter, input.origin)
}

/// One resource of a function.
#[derive(Clone, Copy)]
struct Entry<'a> {
    /// The first input that it gives.
    input: &'a Input,
    is_read: bool,
    binding: Option<&'a String>,
    layout: Option<&'a String>,
}

pub struct Matching<'a> {
    /// For a resource of the old function, the new one's that it is.
    pub partners: HashMap<Resource<'a>, Resource<'a>>,
    /// What is left of the old function's, and of the new one's.
    alone: [Vec<Entry<'a>>; 2],
}

fn entries(program: &Program) -> Vec<Entry<'_>> {
    let inputs = program.inputs.iter().zip(program.inputs_read());
    let is_read =
        inputs.map(|(input, is_read)| (resource(input), is_read)).into_grouping_map().max();
    let entry = |input| Entry {
        input,
        is_read: is_read[&resource(input)],
        binding: program.bindings.get(&input.resource),
        layout: program.layouts.get(&input.resource),
    };
    program.inputs.iter().unique_by(|input| resource(input)).map(entry).collect()
}

fn fits(a: &Input, b: &Input) -> bool {
    let shape = |of: &Input| {
        (of.slots.len(), of.columns, of.format.is_float(), of.name.matches('[').count())
    };
    match (a.origin, b.origin) {
        (Origin::Parameter | Origin::Global, Origin::Parameter | Origin::Global) => {
            shape(a) == shape(b)
        }
        (Origin::Texel, Origin::Texel) => true,
        (Origin::Size, Origin::Size) => member(a) == member(b),
        (one, other) => one == other && a.resource == b.resource,
    }
}

/// Without the struct or the block that holds it.
fn member(input: &Input) -> &str {
    input.resource.rsplit('.').next().unwrap_or_default()
}

/// The position of its parameter, and its path within that.
fn place(input: &Input) -> Option<(usize, &str)> {
    input.parameter.zip(input.resource.split_once('.').map(|(_, path)| path))
}

fn role(input: &Input) -> Option<roles::Role> {
    roles::of(input).filter(|_| input.origin != Origin::Size)
}

impl<'a> Matching<'a> {
    pub fn new(old: &'a Program, new: &'a Program, renaming: Renaming) -> Self {
        let mut matching = Self { partners: HashMap::new(), alone: [old, new].map(entries) };
        let may_be = |a: &Input, b: &Input| {
            let [old, new] = [a, b].map(|of| (&of.resource[..], of.parameter.is_some()));
            fits(a, b) && (a.resource == b.resource || renaming.allows(old, new))
        };
        matching.by(may_be, |of| Some((&of.input.resource, of.input.origin)));
        matching.by(may_be, |of| Some(folded(&of.input.resource)));
        matching.by(may_be, |of| place(of.input));
        matching.by(may_be, |of| Some(folded(member(of.input))));
        matching.by(may_be, |of| role(of.input));
        matching.by(may_be, |of| of.binding);
        let replaces = |a: &Input, b: &Input| {
            let [old, new] = [a, b].map(|of| (&of.resource[..], of.parameter.is_some()));
            may_be(a, b) && renaming.is_fresh(old, new)
        };
        matching.by(replaces, |of| of.layout.filter(|_| !renaming.is_port()));
        matching.by_position(replaces);
        matching
    }

    /// Pairs those that have equal keys, where that leaves no choice.
    fn by<Key: Eq + std::hash::Hash>(
        &mut self,
        may_be: impl Fn(&Input, &Input) -> bool,
        key: impl Fn(&Entry<'a>) -> Option<Key>,
    ) {
        let [olds, news] = (self.alone.each_ref())
            .map(|side| side.iter().filter_map(|entry| Some((key(entry)?, entry.input))));
        let pairs = unambiguous(olds, news, may_be);
        self.partners.extend(pairs.into_iter().map(|(old, new)| (resource(old), resource(new))));
        self.remove_the_paired();
    }

    /// A parameter that one side never reads may have been dropped, and then takes no position.
    fn by_position(&mut self, may_be: impl Fn(&Input, &Input) -> bool) {
        // Two uniforms of unlike names are two things, since uniforms have no order.
        let ordered = |side: &Vec<Entry<'a>>| {
            side.iter().copied().filter(|of| of.input.origin != Origin::Global).collect_vec()
        };
        let [mut olds, mut news] = self.alone.each_ref().map(ordered);
        if olds.len() != news.len() {
            [&mut olds, &mut news].into_iter().for_each(|side| side.retain(|of| of.is_read));
        }
        for a in olds.iter().map(|of| of.input) {
            let next = news.iter().position(|b| a.origin == b.input.origin && may_be(a, b.input));
            self.partners.extend(next.map(|at| (resource(a), resource(news.remove(at).input))));
        }
        self.remove_the_paired();
    }

    fn remove_the_paired(&mut self) {
        let taken: std::collections::HashSet<_> = self.partners.values().collect();
        self.alone[0].retain(|of| !self.partners.contains_key(&resource(of.input)));
        self.alone[1].retain(|of| !taken.contains(&resource(of.input)));
    }

    /// Why the two cannot be called alike, if each reads a parameter that the other does not have.
    pub fn mismatch(&self, renaming: Renaming) -> Option<String> {
        let [old, new] = [0, 1].map(|side| {
            let others = &renaming.0[1 - side].parameters;
            let is_foreign = |of: &&Entry| {
                let (own, root) = (of.input.parameter, of.input.resource.split('.').next());
                let is_there = others.iter().any(|other| Some(&other.name[..]) == root)
                    && of.input.name.contains(['.', '[']);
                let has_partner = |(old, new): (&Resource, &Resource)| [old, new][side].1 == own;
                of.is_read
                    && of.input.origin == Origin::Parameter
                    && !is_there
                    && !self.partners.iter().any(has_partner)
            };
            self.alone[side]
                .iter()
                .filter(is_foreign)
                .map(|of| match of.input.slots.len() {
                    1 => format!("`{}`", of.input.name),
                    count => format!("`{}` of {count} numbers", of.input.name),
                })
                .join(", ")
        });
        (!old.is_empty() && !new.is_empty()).then(|| {
            format!("the old takes {old}, and the new {new}; call one from a function with the other's parameters")
        })
    }
}
