//! The words that shaders name their inputs with: what each stands for, and the range that it implies.
//!
//! `defaults` reads a name's range from this table, and `roles` its role.

/// What the values of an input are like, beyond their bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Each component is free.
    Free,
    /// A cosine, which rounding takes a few ULP past 1.
    Cosine,
    /// The first three components have length 1. A fourth is a sign.
    Unit,
    /// A matrix. The search tries rotations and translations alone.
    Transform,
}

/// The values that an input is taken to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Implied {
    pub shape: Shape,
    pub low: f64,
    pub high: f64,
    /// A value that nobody would be surprised by.
    pub typical: f64,
    /// Whether the name said nothing.
    pub is_guess: bool,
}

pub const fn free(low: f64, high: f64, typical: f64) -> Implied {
    Implied { shape: Shape::Free, low, high, typical, is_guess: false }
}

pub const fn guess(low: f64, high: f64, typical: f64) -> Implied {
    Implied { is_guess: true, ..free(low, high, typical) }
}

pub const FRACTION: Implied = free(0.0, 1.0, 0.5);
pub const RADIANCE: Implied = free(0.0, 100.0, 1.0);
pub const UNIT: Implied = Implied { shape: Shape::Unit, ..free(-1.0, 1.0, 1.0) };
pub const COSINE: Implied = Implied { shape: Shape::Cosine, ..FRACTION };
pub const SIGNED_COSINE: Implied = Implied { low: -1.0, ..COSINE };
pub const EXTENT: Implied = free(1.0, 4096.0, 512.0);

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

/// What a word says of an input's values.
#[derive(Clone, Copy, PartialEq)]
pub enum Hint {
    Nothing,
    /// The range of a float of any size.
    Range(Implied),
    /// A vector has length 1.
    Unit,
    /// The same, but only if the word is the whole name.
    UnitIfAlone,
}

const fn quantity(name: &'static str) -> Option<Role> {
    Some(Role::Quantity(name))
}

const fn direction(direction: Direction) -> Option<Role> {
    Some(Role::Direction(direction))
}

const fn range(low: f64, high: f64, typical: f64) -> Hint {
    Hint::Range(free(low, high, typical))
}

/// Of a name's words, the one that stands first here gives its role, and its own last gives its range.
pub const VOCABULARY: &[(&str, Option<Role>, Hint)] = &[
    ("h half halfway wh wm", direction(Direction::Half), Hint::UnitIfAlone),
    ("n", direction(Direction::Normal), Hint::UnitIfAlone),
    ("normal nrm norm", direction(Direction::Normal), Hint::Unit),
    ("t", direction(Direction::Tangent), Hint::UnitIfAlone),
    ("tangent", direction(Direction::Tangent), Hint::Unit),
    ("b", direction(Direction::Bitangent), Hint::UnitIfAlone),
    ("bitangent binormal", direction(Direction::Bitangent), Hint::Unit),
    ("v view eye wo", direction(Direction::View), Hint::UnitIfAlone),
    ("viewer camera", direction(Direction::View), Hint::Nothing),
    ("l light wi", direction(Direction::Light), Hint::UnitIfAlone),
    ("sun", direction(Direction::Light), Hint::Nothing),
    ("dir direction axis", None, Hint::Unit),
    ("r ng up forward incident", None, Hint::UnitIfAlone),
    ("roughness rough alpha", Some(ROUGHNESS), Hint::Range(FRACTION)),
    ("shininess", Some(SHININESS), range(1.0, 1024.0, 32.0)),
    ("exponent power", Some(SHININESS), range(1.0, 16.0, 2.0)),
    ("falloff decay", Some(SHININESS), Hint::Nothing),
    ("f90 reflectance90", quantity("f90"), Hint::Range(FRACTION)),
    ("f0 reflectance specular", quantity("f0"), Hint::Range(FRACTION)),
    ("r0", quantity("f0"), Hint::Nothing),
    ("metallic metalness", quantity("metallic"), Hint::Range(FRACTION)),
    ("albedo diffuse", quantity("albedo"), Hint::Range(FRACTION)),
    ("base", quantity("albedo"), Hint::Nothing),
    ("inner penumbra", quantity("inner"), Hint::Nothing),
    ("outer", quantity("outer"), Hint::Nothing),
    ("kc constant", quantity("kc"), Hint::Nothing),
    ("kl linear", quantity("kl"), Hint::Nothing),
    ("kq quadratic", quantity("kq"), Hint::Nothing),
    ("density", quantity("density"), Hint::Range(FRACTION)),
    ("start", quantity("start"), Hint::Nothing),
    ("near", quantity("start"), range(0.01, 1.0, 0.1)),
    ("end", quantity("end"), Hint::Nothing),
    ("far", quantity("end"), range(10.0, 10000.0, 100.0)),
    ("range", quantity("range"), range(0.01, 100.0, 5.0)),
    ("radius", quantity("range"), range(0.0, 100.0, 5.0)),
    ("cutoff", quantity("range"), Hint::Nothing),
    ("distance dist", quantity("distance"), range(0.0, 100.0, 5.0)),
    ("source src foreground fg front top", quantity("source"), Hint::Nothing),
    ("destination dst dest backdrop background bg bottom", quantity("destination"), Hint::Nothing),
    (
        "a2 metal smoothness gloss glossiness fresnel reflectivity tint sheen clearcoat transmission \
         transmittance opacity occlusion ao shadow visibility coverage mask weight blend amount \
         factor fraction strength anisotropy iridescence uv uvs st texcoord texcoords coord coords \
         xi rand random noise srgb hsv saturation",
        None,
        Hint::Range(FRACTION),
    ),
    (
        "color colour col rgb rgba radiance irradiance luminance luma intensity emissive emission \
         ambient brightness hdr",
        None,
        Hint::Range(RADIANCE),
    ),
    ("resolution dimensions dims width height viewport size", None, Hint::Range(EXTENT)),
    ("thickness length", None, range(0.0, 100.0, 5.0)),
    ("ior", None, range(1.0, 3.0, 1.5)),
    ("eta", None, range(0.33, 3.0, 1.5)),
    ("gamma", None, range(1.0, 3.0, 2.2)),
    ("exposure scale", None, range(0.01, 10.0, 1.0)),
    ("lod mip level", None, range(0.0, 12.0, 1.0)),
    ("time", None, range(0.0, 1000.0, 1.0)),
    ("angle theta", None, range(0.0, std::f64::consts::PI, 0.5)),
    ("phi", None, range(0.0, std::f64::consts::TAU, 0.5)),
    ("bias epsilon eps", None, range(0.0001, 0.1, 0.01)),
    ("position pos point origin center centre translation", None, range(-100.0, 100.0, 1.0)),
    ("ndc", None, range(-1.0, 1.0, 0.5)),
];
