//! What a study recommends, and the means to compute that from its rows.
//!
//! A [`Trial`] is one variant against its baseline, and prints as a phrase that joins its cost and its
//! looks. [`recommend`] picks among trials. A study puts those into sentences:
//!
//! ```
//! # use lightlab_report::advice::{Advice, Shows, Trial, recommend};
//! # fn advice(results: &lightlab_report::records::Results) -> Option<Advice> {
//! let table = Trial::of(results, "exponent", &["shininess"], "table")?;
//! let choice = recommend("keep pow", &[("use a table", &table)]);
//! Some(Advice::new(format!("{choice} A table {table}."), Shows::Cost("shininess")))
//! # }
//! ```

mod cost;
mod trial;

pub use cost::{Cost, Effect};
pub use trial::{Trial, about, sort_by_cost};

pub use crate::recommendation::{Advice, MOST_WORDS, Shows};
use crate::records::Results;

/// One sentence that says what to do. `keep` and each option are commands, such as "use a table".
///
/// An option is taken if it is cheaper and looks the same in every case.
pub fn recommend(keep: &str, options: &[(&str, &Trial)]) -> String {
    let alike = || options.iter().filter(|(_, trial)| trial.looks_the_same());
    let count = |effect| alike().filter(|(_, trial)| trial.cost().effect() == effect).count();
    let mut paying: Vec<_> = options.iter().filter(|(_, trial)| trial.is_worth_it()).collect();
    sort_by_cost(&mut paying, |(_, trial)| trial.cost());
    let (text, is_split) = match paying.first() {
        Some((action, trial)) if !trial.cost().is_on_a_gpu() => {
            return sentence(&format!("on the CPU, {action}"));
        }
        Some((action, trial)) => (action.to_string(), trial.cost().is_split()),
        None => {
            let text = match count(Effect::Same) {
                same if same == options.len() => "it makes no difference".into(),
                _ if count(Effect::Mixed) > 0 => {
                    return sentence(&format!("{keep}, unless your own target shows a gain"));
                }
                _ if count(Effect::Unknown) > 0 => {
                    format!("could not tell which is cheaper, so {keep}")
                }
                _ => keep.into(),
            };
            (text, alike().any(|(_, trial)| trial.cost().is_split()))
        }
    };
    sentence(&if is_split { format!("on a GPU, {text}") } else { text })
}

/// "480×360", since what looks the same in a small picture may not in a large one.
pub fn size(results: &Results) -> String {
    results.setup.as_ref().map_or("this size".into(), |it| format!("{}×{}", it.width, it.height))
}

fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .chain(['.'])
        .collect()
}
