//! What an input stands for, by its name: `NoL`, `dotNL` and `n_dot_l` are one thing.
//!
//! That lets two functions be given the same values, whatever their authors called them and in
//! whichever order they take them.

use lightlab_ir::Input;

use super::spelling::{bare, dotted_pair, is_among, words};
use super::vocabulary::VOCABULARY;
pub use super::vocabulary::{Direction, ROUGHNESS, Role, SHININESS};

/// The vector that a letter of `NoL` stands for.
fn direction(letter: u8) -> Option<Direction> {
    let word = char::from(letter).to_string();
    match VOCABULARY.iter().find(|(list, ..)| is_among(list, &word))?.1? {
        Role::Direction(direction) => Some(direction),
        Role::Cosine(..) | Role::Quantity(_) => None,
    }
}

/// The role of a value of this name and number of components.
pub fn of_name(name: &str, width: usize) -> Option<Role> {
    let name = bare(name);
    let words = words(name.rsplit('.').next()?);
    let has = |list: &str| words.iter().any(|word| is_among(list, word));
    if let Some([a, b]) = dotted_pair(&words).filter(|_| width == 1) {
        let (a, b) = (direction(a)?, direction(b)?);
        return Some(match (a.min(b), a.max(b)) {
            // The half vector lies midway between the two.
            (Direction::Light, Direction::Half) => Role::Cosine(Direction::View, Direction::Half),
            (a, b) => Role::Cosine(a, b),
        });
    }
    let is_other = has("color colour pos position intensity radiance map");
    let fits = |role: &Role| !matches!(role, Role::Direction(_)) || width == 3 && !is_other;
    VOCABULARY.iter().find_map(|&(list, role, _)| role.filter(|role| fits(role) && has(list)))
}

pub fn of(input: &Input) -> Option<Role> {
    of_name(&input.name, input.slots.len())
}

#[test]
fn usual_spellings_have_one_role() {
    use Direction::*;
    let cases = [
        ("NoL dotNL n_dot_l LdotN input.NdotL", 1, Some(Role::Cosine(Normal, Light))),
        ("LoH VdotH dotVH", 1, Some(Role::Cosine(View, Half))),
        ("L lightDir to_light wi", 3, Some(Role::Direction(Light))),
        ("n worldNormal geometry.normal", 3, Some(Role::Direction(Normal))),
        ("alpha perceptualRoughness alphaRoughness material.roughness", 1, Some(ROUGHNESS)),
        ("specularPower shininess", 1, Some(SHININESS)),
        ("F0 specularColor material.specularColorBlended", 3, Some(Role::Quantity("f0"))),
        ("specularF90 f90", 1, Some(Role::Quantity("f90"))),
        ("lightColor light_position x", 3, None),
        ("a b d k n cosTheta", 1, None),
    ];
    for (names, width, role) in cases {
        names.split(' ').for_each(|name| assert_eq!(of_name(name, width), role, "{name}"));
    }
}
