//! What an input stands for, by its name: `NoL`, `dotNL` and `n_dot_l` are one thing.
//!
//! That lets two functions be given the same values, whatever their authors called them and in
//! whichever order they take them.

use lightlab_ir::Input;

use crate::domain::defaults::{bare, dotted_pair, is_among, words};

/// The unit vectors of a BRDF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    Normal,
    Tangent,
    Bitangent,
    Light,
    View,
    Half,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Direction(Direction),
    /// The dot product of two, the lesser first.
    Cosine(Direction, Direction),
    /// Another quantity, by one of its names.
    Quantity(&'static str),
}

/// Perceptual or squared: engines use either name for either.
pub const ROUGHNESS: Role = Role::Quantity("roughness");
pub const SHININESS: Role = Role::Quantity("shininess");

const DIRECTIONS: [(Direction, &str); 6] = [
    (Direction::Half, "h half halfway wh wm"),
    (Direction::Normal, "n normal nrm norm"),
    (Direction::Tangent, "t tangent"),
    (Direction::Bitangent, "b bitangent binormal"),
    (Direction::View, "v view viewer eye camera wo"),
    (Direction::Light, "l light sun wi"),
];

/// Each quantity's name, then the words that also mean it. The first that fits decides.
const QUANTITIES: [&str; 18] = [
    "roughness rough alpha",
    "shininess exponent power falloff decay",
    "f90 reflectance90",
    "f0 r0 reflectance0 reflectance specular",
    "metallic metalness",
    "albedo base diffuse",
    "inner penumbra",
    "outer",
    "kc constant",
    "kl linear",
    "kq quadratic",
    "density",
    "start near",
    "end far",
    "range radius cutoff",
    "distance dist",
    "source src foreground fg front top",
    "destination dst dest backdrop background bg bottom",
];

fn direction(letter: u8) -> Option<Direction> {
    let mut known = DIRECTIONS.iter();
    known.find(|(_, names)| names.as_bytes()[0] == letter).map(|&(direction, _)| direction)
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
    let found = DIRECTIONS.iter().find(|(_, names)| width == 3 && !is_other && has(names));
    let quantity = || QUANTITIES.iter().find(|names| has(names))?.split(' ').next();
    found.map(|&(direction, _)| Role::Direction(direction)).or(quantity().map(Role::Quantity))
}

pub fn of(input: &Input) -> Option<Role> {
    of_name(&input.name, input.slots.len())
}

/// Whether two names differ only in case and underscores.
pub fn is_same_name(a: &str, b: &str) -> bool {
    words(a).concat() == words(b).concat()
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
