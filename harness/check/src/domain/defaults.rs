//! The range that an input's name implies, in any usual spelling.

use lightlab_ir::{Bounds, Format, Input, Origin};

use super::spelling::{bare, dotted_pair, has_word, is_among, words};
use super::vocabulary::{
    COSINE, EXTENT, FRACTION, Hint, RADIANCE, SIGNED_COSINE, UNIT, VOCABULARY, free, guess,
};
pub use super::vocabulary::{Implied, Shape};

fn hint(word: &str) -> Hint {
    VOCABULARY
        .iter()
        .find(|(list, ..)| is_among(list, word))
        .map_or(Hint::Nothing, |&(.., hint)| hint)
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
    let is_lone = matches!(named[..], [only] if hint(only) == Hint::UnitIfAlone);
    let last_known = words.iter().rev().find_map(|word| match hint(word) {
        Hint::Unit => Some(size != 2 || word.starts_with("dir")),
        Hint::Range(_) => Some(false),
        Hint::UnitIfAlone | Hint::Nothing => None,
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
    let found = words.iter().rev().find_map(|word| match hint(word) {
        Hint::Range(implied) => Some(implied),
        Hint::Unit | Hint::UnitIfAlone | Hint::Nothing => None,
    });
    let of_light = path.to_lowercase().contains("light");
    Some(match found? {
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
    let declared = input.declared.map(|Bounds { low, high }| free(low, high, (low + high) / 2.0));
    match (input.built_in, input.initial, declared.unwrap_or_else(|| by_kind(input))) {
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
