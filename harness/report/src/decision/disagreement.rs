//! Finds the studies that give one key two values on one target, and says why they do.

use super::{ANY_TARGET, wording};
use crate::records::variant::Setting;
use crate::records::{Decision, Disagreement};

/// Each decision is held against those of other studies before it, so the one on the scene as it
/// stands should come first.
pub fn explain_disagreements(decisions: &mut [&mut Decision]) {
    for index in 0..decisions.len() {
        let (earlier, [own, ..]) = decisions.split_at_mut(index) else { continue };
        let is_for_the_same_target = |other: &Decision| {
            other.target == own.target || [other, own].iter().any(|one| one.target == ANY_TARGET)
        };
        let others = earlier.iter().filter(|other| other.study != own.study);
        let mut others = others.filter(|other| is_for_the_same_target(other));
        own.differs = others.find_map(|other| disagreement(own, other));
        own.reason = wording::reason(own);
    }
}

fn disagreement(own: &Decision, other: &Decision) -> Option<Disagreement> {
    let differs =
        |(key, value): &(&String, &String)| own.settings.get(*key).is_some_and(|own| own != *value);
    let (key, value) = other.settings.iter().find(differs)?;
    let cause = match (&*own.basis, &*other.basis) {
        _ if own.truth != other.truth => format!("this one judges against {}", own.truth),
        (basis, others) if basis == others => {
            "that one weighs other variants too, in timings of its own".into()
        }
        ("", basis) => format!("that one judges {basis}"),
        (basis, _) => format!("this one judges {basis}"),
    };
    let setting = Setting { key: key.clone(), value: value.clone() }.label();
    Some(Disagreement { study: other.study.clone(), setting, cause })
}
