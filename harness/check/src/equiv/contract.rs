//! What a function expects of the host, of its callers and of the other stages.
//!
//! The two are run on the same named inputs. If they are fed in another way, whether the picture changes
//! depends on code that lightlab does not see, so each such change is left out.

use std::collections::HashSet;

use itertools::Itertools;
use lightlab_ir::{Input, Program, Unmodelled};
use lightlab_shader::Language;

use super::renaming::Renaming;
use super::side::{NEW, OLD};

/// `names` has the names of each input in the two.
pub fn changes(
    programs: [&Program; 2],
    inputs: &[Input],
    names: &[[Option<String>; 2]],
    renaming: Renaming,
) -> Vec<Unmodelled> {
    let shared = inputs
        .iter()
        .zip(names)
        .filter_map(|(input, [old, new])| Some((input, [old.as_deref()?, new.as_deref()?])));
    let changes = match renaming.is_port() {
        true => shared.filter_map(|(input, _)| reciprocal_w(input, renaming)).collect_vec(),
        false => {
            let [old, new] = programs.map(|own| own.effects.iter().map(|effect| &effect.name[..]));
            let old: HashSet<_> = old.collect();
            let written = new.unique().filter(|name| old.contains(name)).map(|name| [name; 2]);
            let whole = [Program::ENTRY_POINT, Program::DEFAULT_ARGUMENTS].map(|name| [name; 2]);
            let all = shared.map(|(_, names)| names).chain(written).chain(whole);
            all.filter_map(|names| rebound(programs, names)).chain(reordered(renaming)).collect()
        }
    };
    changes.into_iter().unique().map(|what| Unmodelled { what, location: None }).collect()
}

fn rebound(programs: [&Program; 2], names: [&str; 2]) -> Option<String> {
    let described = |side: usize| {
        let (binding, layout) =
            (programs[side].binding(names[side]), programs[side].layout(names[side]));
        let words = binding.into_iter().chain(layout).flat_map(|text| text.split(", "));
        words.filter(|word| !["", "Location 0"].contains(word)).join(", ")
    };
    let [old, new] = [OLD, NEW].map(described);
    let shown = |text: &str| if text.is_empty() { "the default".into() } else { text.to_owned() };
    let subject = match names[NEW].split('#').next().unwrap_or_default() {
        phrase if phrase.contains(' ') => phrase.into(),
        name => format!("how `{name}` is bound"),
    };
    (old != new)
        .then(|| format!("the change in {subject}, from {} to {},", shown(&old), shown(&new)))
}

/// Inputs are matched by name, and callers go by position.
fn reordered(renaming: Renaming) -> Option<String> {
    let [old, new] =
        renaming.0.map(|source| source.parameters.iter().map(|of| &of.name).collect_vec());
    let is_permutation = old.iter().sorted().eq(new.iter().sorted());
    (old != new && is_permutation)
        .then(|| "the new order of its parameters, which each caller must follow,".into())
}

/// Direct3D gives a pixel its `w`, and the other APIs the reciprocal.
fn reciprocal_w(input: &Input, renaming: Renaming) -> Option<String> {
    let has_hlsl = renaming.0.iter().any(|source| source.language == Language::Hlsl);
    (has_hlsl && input.built_in.is_some() && input.name.ends_with(".w"))
        .then(|| format!("that `{}` is the reciprocal of HLSL's on Direct3D", input.name))
}
