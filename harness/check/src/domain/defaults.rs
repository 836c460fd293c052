//! The range that an input's name implies, in any usual spelling.

use lightlab_ir::{Bounds, Format, Input, Origin};

/// What the values of an input are like, beyond their bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

const fn free(low: f64, high: f64, typical: f64) -> Implied {
    Implied { shape: Shape::Free, low, high, typical, is_guess: false }
}

const fn guess(low: f64, high: f64, typical: f64) -> Implied {
    Implied { is_guess: true, ..free(low, high, typical) }
}

const FRACTION: Implied = free(0.0, 1.0, 0.5);
const RADIANCE: Implied = free(0.0, 100.0, 1.0);
const UNIT: Implied = Implied { shape: Shape::Unit, ..free(-1.0, 1.0, 1.0) };
const COSINE: Implied = Implied { shape: Shape::Cosine, ..FRACTION };
const SIGNED_COSINE: Implied = Implied { low: -1.0, ..COSINE };
const EXTENT: Implied = free(1.0, 4096.0, 512.0);

/// Words that name a float of any size. The last word of a name that is found here decides.
const WORDS: &[(&str, Implied)] = &[
    (
        "roughness rough alpha a2 alpha2 metallic metalness metal smoothness gloss glossiness f0 \
         f90 fresnel albedo diffuse specular reflectance reflectivity tint sheen clearcoat \
         transmission transmittance opacity occlusion ao shadow visibility coverage mask weight \
         blend amount factor fraction strength anisotropy iridescence uv uvs st texcoord texcoords \
         coord coords xi rand random noise srgb hsv saturation",
        FRACTION,
    ),
    (
        "color colour col rgb rgba radiance irradiance luminance luma intensity emissive emission \
         ambient brightness hdr",
        RADIANCE,
    ),
    ("resolution dimensions dims width height viewport size", EXTENT),
    ("distance dist radius thickness length", free(0.0, 100.0, 5.0)),
    ("range", free(0.01, 100.0, 5.0)),
    ("shininess", free(1.0, 1024.0, 32.0)),
    ("exponent power", free(1.0, 16.0, 2.0)),
    ("ior", free(1.0, 3.0, 1.5)),
    ("eta", free(0.33, 3.0, 1.5)),
    ("gamma", free(1.0, 3.0, 2.2)),
    ("exposure scale", free(0.01, 10.0, 1.0)),
    ("near", free(0.01, 1.0, 0.1)),
    ("far", free(10.0, 10000.0, 100.0)),
    ("density", FRACTION),
    ("lod mip level", free(0.0, 12.0, 1.0)),
    ("time", free(0.0, 1000.0, 1.0)),
    ("angle theta", free(0.0, std::f64::consts::PI, 0.5)),
    ("phi", free(0.0, std::f64::consts::TAU, 0.5)),
    ("bias epsilon eps", free(0.0001, 0.1, 0.01)),
    ("position pos point origin center centre translation", free(-100.0, 100.0, 1.0)),
    ("ndc", free(-1.0, 1.0, 0.5)),
];

/// Words that name a vector of length 1, and those that do so only as the whole name.
const DIRECTIONS: &str = "dir direction normal nrm norm tangent bitangent binormal axis";
const LONE_DIRECTIONS: &str =
    "n l v h t b r wi wo wh wm ng view light eye half halfway up forward incident";

/// The words of `lightDir`, `light_dir` or `LIGHT_DIR`, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let after_lower = at > 0 && !letters[at - 1].is_uppercase();
        let before_lower = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (after_lower || before_lower) {
            spaced.push('_');
        }
        spaced.extend(letter.to_lowercase());
    }
    spaced.split('_').filter(|word| !word.is_empty()).map(String::from).collect()
}

/// `name` without its indices and the number of its read: `lights[2].map#3` is `lights.map`.
pub fn bare(name: &str) -> String {
    let name = name.split('#').next().unwrap_or(name);
    name.split('[').map(|part| part.split_once(']').map_or(part, |(_, rest)| rest)).collect()
}

pub fn is_among(list: &str, word: &str) -> bool {
    let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
    list.split(' ').any(|known| {
        known == word
            || (known.len() > 2 && (known == stem || stem.strip_suffix('s') == Some(known)))
    })
}

/// Whether one of the words of an input's name is in `list`.
pub fn has_word(name: &str, list: &str) -> bool {
    words(&bare(name).replace('.', "_")).iter().any(|word| is_among(list, word))
}

/// The two vectors of `NoL`, `NdotL`, `dotNL`, `n_dot_l` or `nl`, also after or before other words.
pub fn dotted_pair(words: &[String]) -> Option<[u8; 2]> {
    let runs = (0..words.len()).flat_map(|from| (from..words.len()).map(move |to| (from, to)));
    runs.map(|(from, to)| words[from..=to].concat()).find_map(|run| {
        let letters = run.replacen("dot", "", 1);
        let pair = match *letters.as_bytes() {
            [a, b] if run.len() > 2 || (words.len() == 1 && b"nlv".contains(&a)) => [a, b],
            [a, b'o', b]
                if a != b
                    && !["not", "rot", "top", "hot", "lot", "bot", "nor"].contains(&&*run) =>
            {
                [a, b]
            }
            _ => return None,
        };
        pair.iter().all(|letter| b"nlvhtbrexy".contains(letter)).then_some(pair)
    })
}

/// A dot product, or such a name as `cosTheta`.
fn cosine(words: &[String]) -> Option<Implied> {
    match dotted_pair(words) {
        // With a tangent, or between the light and the eye, either sign is usual.
        Some(pair) if pair.iter().any(|letter| b"tbxy".contains(letter)) => Some(SIGNED_COSINE),
        Some([b'l', b'v'] | [b'v', b'l']) => Some(SIGNED_COSINE),
        Some(_) => Some(COSINE),
        None => words
            .iter()
            .any(|word| word.starts_with("cos") && word != "cost" || word == "mu")
            .then_some(COSINE),
    }
}

fn is_direction(words: &[String], size: usize) -> bool {
    const SPACES: &str = "u in a world ws vs ts local vec vector unit";
    let named: Vec<_> =
        words.iter().filter(|word| words.len() == 1 || !is_among(SPACES, word)).collect();
    let is_lone = matches!(named[..], [only] if is_among(LONE_DIRECTIONS, only));
    let last_known = words.iter().rev().find_map(|word| match is_among(DIRECTIONS, word) {
        true => Some(size != 2 || word.starts_with("dir")),
        false => WORDS.iter().any(|(list, _)| is_among(list, word)).then_some(false),
    });
    last_known.unwrap_or(is_lone && size == 3)
}

fn by_name(path: &str, size: usize) -> Option<Implied> {
    let words = words(path.rsplit('.').next()?);
    let has = |list: &str| words.iter().any(|word| is_among(list, word));
    if size > 1 && is_direction(&words, size) {
        return Some(UNIT);
    }
    if let Some(cosine) = cosine(&words) {
        return Some(cosine);
    }
    let found =
        words.iter().rev().find_map(|word| WORDS.iter().find(|(list, _)| is_among(list, word)));
    let of_light = path.to_lowercase().contains("light");
    Some(match found?.1 {
        RADIANCE
            if has("base diffuse specular albedo sheen attenuation fog vertex") && !of_light =>
        {
            FRACTION
        }
        // Nothing says which values of w are meant, or what a `radianceVec` holds.
        implied if size == 4 && has("coord position pos") => Implied { is_guess: true, ..implied },
        // One of a pair of limits depends on the other.
        implied if has("inner outer min max start end") => Implied { is_guess: true, ..implied },
        _ if has("vec vector") => return None,
        FRACTION if has("frag pixel screen") && has("coord") => free(0.5, 4096.0, 100.5),
        FRACTION if has("diffuse specular") && of_light => RADIANCE,
        implied if has("specular spec gloss") && has("exponent power") => {
            Implied { high: 1024.0, ..implied }
        }
        EXTENT if has("texel inv inverse rcp") => free(1.0 / 4096.0, 1.0, 1.0 / 512.0),
        implied => implied,
    })
}

/// What is taken for an input that the user gave no range.
pub fn implied(input: &Input) -> Implied {
    match (input.built_in, input.initial, by_kind(input)) {
        (Some(Bounds { low, high }), ..) => {
            // How many threads there are is up to the host.
            Implied {
                is_guess: !input.format.is_float(),
                ..free(low, high, low.max(0.5).floor() + 0.5)
            }
        }
        // The value that it is declared with is surely one that it has.
        (None, Some(initial), implied @ Implied { shape: Shape::Free, low, high, .. }) => {
            let typical = if initial.width() == 0.0 { initial.low } else { implied.typical };
            Implied { low: low.min(initial.low), high: high.max(initial.high), typical, ..implied }
        }
        (.., implied) => implied,
    }
}

fn by_kind(input: &Input) -> Implied {
    let (name, size) = (bare(&input.name), input.slots.len());
    let has = |list: &str| has_word(&name, list);
    match (input.origin, input.format) {
        (_, Format::Bool) => free(0.0, 1.0, 1.0),
        (Origin::Size, _) if size == 1 => free(1.0, 12.0, 4.0),
        (Origin::Size, _) => EXTENT,
        (_, Format::U32) if has("flags bits mask packed seed hash") => {
            free(0.0, u32::MAX.into(), 0.0)
        }
        (_, Format::I32 | Format::U32) if has("size width height resolution") => EXTENT,
        (_, Format::I32 | Format::U32) if has("count num samples steps n") => free(1.0, 8.0, 2.0),
        (_, Format::I32 | Format::U32) => guess(0.0, 8.0, 1.0),
        _ if input.columns > 1 => Implied { shape: Shape::Transform, ..guess(-10.0, 10.0, 1.0) },
        (Origin::Derivative, _) if name.starts_with("fwidth") => guess(0.0, 1.0, 0.01),
        (Origin::Derivative, _) => guess(-1.0, 1.0, 0.01),
        (Origin::Texel | Origin::Unknown, _) => guess(0.0, 1.0, 0.5),
        _ => by_name(&name, size).unwrap_or(guess(0.0, 1.0, 0.5)),
    }
}

#[test]
fn usual_spellings_are_known() {
    let scalars =
        ["NoL", "NdotL", "dotNL", "n_dot_l", "nDotV", "cosTheta", "clearcoat_NdotH", "nh"];
    for name in scalars {
        assert_eq!(by_name(name, 1), Some(COSINE), "{name}");
    }
    for name in ["n", "V", "lightDir", "in.world_normal", "light.direction", "normalWS", "uViewVec"]
    {
        assert_eq!(by_name(name, 3), Some(UNIT), "{name}");
    }
    for name in ["perceptualRoughness", "F0", "material.base_color", "u_Metallic", "normal_uv"] {
        assert_eq!(by_name(name, 3), Some(FRACTION), "{name}");
    }
    assert_eq!(by_name("light.color", 3), Some(RADIANCE));
    assert_eq!(by_name("TdotH", 1), Some(SIGNED_COSINE));
    assert_eq!(["x", "t", "rot", "cost"].map(|name| by_name(name, 1)), [None; 4]);
    assert_eq!(bare("lights[2].maps[i]#3"), "lights.maps");
}
