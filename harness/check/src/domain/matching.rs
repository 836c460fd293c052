//! Pairs the inputs of one function with those of another, or with a formula's parameters.
//!
//! A caller asks in rounds, from the surest likeness to the vaguest: the name, and then the role. What is
//! left goes by position, which each caller does itself: `check` tries every order, and `equiv` one.

use std::hash::Hash;

use itertools::Itertools;

/// The pairs that have equal keys and that fit, where neither has another such partner.
pub fn unambiguous<Key: Eq + Hash, A: Copy, B: Copy>(
    ours: impl IntoIterator<Item = (Key, A)>,
    theirs: impl IntoIterator<Item = (Key, B)>,
    fits: impl Fn(A, B) -> bool,
) -> Vec<(A, B)> {
    let (theirs, mut pairs) = (theirs.into_iter().into_group_map(), Vec::new());
    for (key, rivals) in ours.into_iter().into_group_map() {
        let Some(candidates) = theirs.get(&key) else { continue };
        for &own in &rivals {
            if let Ok(&partner) = candidates.iter().filter(|&&other| fits(own, other)).exactly_one()
                && rivals.iter().filter(|&&rival| fits(rival, partner)).count() == 1
            {
                pairs.push((own, partner));
            }
        }
    }
    pairs
}
