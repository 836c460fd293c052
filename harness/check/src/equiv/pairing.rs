//! Decides which new function each old one has become.
//!
//! A name may stand for many functions: overloads, rival definitions under an `#if`, and the `main`
//! of each file. So partners are looked for in rounds, from the surest likeness to the vaguest, and a
//! function that has found one is out of the later rounds.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use lightlab_shader::front::{self, Cause};

use super::options::Options;

pub type Functions = Vec<Arc<front::Function>>;

/// An old function, and those that it may have become. The comparison takes the likeliest.
pub struct Pair {
    pub old: Arc<front::Function>,
    pub new: Functions,
}

#[derive(Default)]
pub struct Pairing {
    pub pairs: Vec<Pair>,
    pub only_old: Functions,
    pub only_new: Functions,
}

/// What two functions of one name must have in common in a round.
#[derive(Clone, Copy, PartialEq)]
enum Trait {
    File,
    Fingerprint,
    Signature,
    Assumed,
}

/// Where a round asks for no more than the file, all that fit are candidates.
const ROUNDS: [&[Trait]; 6] = [
    &[Trait::File, Trait::Fingerprint, Trait::Signature, Trait::Assumed],
    &[Trait::File, Trait::Signature, Trait::Assumed],
    &[Trait::File, Trait::Signature],
    &[Trait::File],
    &[Trait::Fingerprint, Trait::Signature],
    &[],
];

/// `file` gives a function's file in terms that both sides share.
pub fn pair(
    old: &[Arc<front::Function>],
    new: &[Arc<front::Function>],
    options: &Options,
    file: impl Fn(&front::Function) -> PathBuf,
) -> Pairing {
    let is_function = |function: &&Arc<front::Function>| function.cause() != Some(Cause::Unread);
    let mut new: Vec<_> = new.iter().filter(is_function).map(|new| (new, false)).collect();
    let mut entries = Vec::new();
    for old in old.iter().filter(is_function) {
        entries
            .extend(options.new_names(&old.name).into_iter().map(|name| (old, name, Vec::new())));
    }
    let mut is_paired = vec![false; new.len()];
    for traits in ROUNDS {
        let key = |function: &front::Function| {
            let text = |which: &Trait| match which {
                Trait::File => file(function).display().to_string(),
                Trait::Fingerprint => format!("{:?}", function.fingerprint),
                Trait::Signature => function.signature().join(" "),
                Trait::Assumed => function.assumed().join(" "),
            };
            traits.iter().map(text).collect::<Vec<_>>()
        };
        let free = new.iter().enumerate().rev().filter(|(_, (_, is_taken))| !is_taken);
        let mut free: HashMap<_, Vec<_>> =
            free.map(|(at, (new, _))| ((&new.name[..], key(new)), at)).into_group_map();
        for (old, name, partners) in entries.iter_mut().filter(|entry| entry.2.is_empty()) {
            let Some(fitting) = free.get_mut(&(*name, key(old))) else { continue };
            // Several old functions may be mapped to one new one.
            let is_mapped = options.maps.iter().any(|(_, to)| to == name);
            *partners = match traits.len() > 1 {
                true if !is_mapped => fitting.pop().into_iter().collect(),
                _ => fitting.iter().rev().copied().collect(),
            };
            for &at in partners.iter() {
                (is_paired[at], new[at].1) = (true, !is_mapped);
            }
        }
    }
    let mut pairing = Pairing::default();
    for (old, _, partners) in entries {
        let new: Functions = partners.into_iter().map(|at| new[at].0.clone()).collect();
        match new.is_empty() {
            true => pairing.only_old.push(old.clone()),
            false => pairing.pairs.push(Pair { old: old.clone(), new }),
        }
    }
    let unpaired = new.iter().zip(is_paired).filter(|(_, is_paired)| !is_paired);
    pairing.only_new = unpaired.map(|((new, _), _)| Arc::clone(new)).collect();
    pairing
}
