//! From `--vary` to the variants of a comparison.

use lightlab_assets::load::{self, Loaded};
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::plain;

/// Every variant stays loaded while the rounds run.
const MOST_VARIANTS: usize = 256;
const MOST_PIXELS: u64 = 150_000_000;

#[derive(Clone)]
pub struct Vary {
    key: String,
    values: Vec<String>,
}

/// Reads `KEY=A,B…`. A comma inside brackets or quotes belongs to its value.
pub fn vary(text: &str) -> Result<Vary, String> {
    let (key, list) = text.split_once('=').ok_or("expected KEY=A,B…")?;
    let (mut depth, mut quote) = (0, None);
    let mut previous = ',';
    let ends_a_value = |character: char| {
        // A quote within a word is an apostrophe.
        let opens = ", [{=".contains(std::mem::replace(&mut previous, character));
        match (quote, character) {
            (Some(open), _) if character == open => quote = None,
            (None, '"' | '\'') if opens => quote = Some(character),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && quote.is_none()
    };
    let values: Vec<String> = list.split(ends_a_value).map(|value| value.trim().into()).collect();
    match () {
        () if depth != 0 || quote.is_some() => Err("a bracket or a quote is not closed".into()),
        () if key.trim().is_empty() => Err("the key is empty".into()),
        () if values.iter().any(String::is_empty) => Err("a value is empty".into()),
        () => Ok(Vary { key: key.trim().into(), values }),
    }
}

/// One value for each key, and the scene under them.
pub struct Combination {
    pub name: String,
    pub assignments: Vec<String>,
    pub loaded: Loaded,
}

/// Every list of assignments, with the last key changing fastest.
fn product(varied: &[Vary]) -> Result<Vec<Vec<String>>> {
    let mut product = vec![Vec::new()];
    for (index, Vary { key, values }) in varied.iter().enumerate() {
        if varied[..index].iter().any(|earlier| earlier.key == *key) {
            return Err(Error::new(format_args!(
                "--vary names {key} twice; list its values in one"
            )));
        }
        if product.len() * values.len() > MOST_VARIANTS {
            return Err(Error::new(format_args!(
                "--vary makes more than {MOST_VARIANTS} variants, which is the limit"
            )));
        }
        let extended = |start: &Vec<String>| -> Vec<_> {
            values
                .iter()
                .map(|value| [start.clone(), vec![format!("{key}={value}")]].concat())
                .collect()
        };
        product = product.iter().flat_map(extended).collect();
    }
    Ok(product)
}

/// The combinations that make a scene, and a note for each that does not. A value that is in none
/// of the first is a mistake, and an error.
pub fn combinations(
    scene: &str,
    fixed: &[String],
    varied: &[Vary],
) -> Result<(Vec<Combination>, Vec<String>)> {
    let (mut valid, mut refused) = (Vec::<Combination>::new(), Vec::new());
    for assignments in product(varied)? {
        let words = if assignments.is_empty() { "built-in".into() } else { assignments.join(" ") };
        let name = match valid.iter().filter(|other| other.assignments == assignments).count() {
            0 => words,
            repeats => format!("{words} ({})", repeats + 1),
        };
        match load::scene(scene, &[fixed, &assignments].concat()) {
            Ok(loaded) => valid.push(Combination { name, assignments, loaded }),
            Err(error) => refused.push((name, assignments, error)),
        }
        let pixels =
            |each: &Combination| u64::from(each.loaded.scene.width * each.loaded.scene.height);
        if valid.iter().map(pixels).sum::<u64>() > MOST_PIXELS {
            let limit = plain(MOST_PIXELS as f64);
            return Err(Error::new(format_args!(
                "the variants have more than {limit} pixels in all, which is the limit"
            )));
        }
    }
    let is_used =
        |assignment: &String| valid.iter().any(|valid| valid.assignments.contains(assignment));
    let note = |(name, assignments, error): (String, Vec<String>, Error)| match () {
        () if valid.is_empty() => Err(error),
        () if assignments.iter().all(is_used) => Ok(format!("{name} is left out: {error}")),
        () => Err(Error::new(format_args!("--vary {name}: {error}"))),
    };
    let notes = refused.into_iter().map(note).collect::<Result<_>>()?;
    Ok((valid, notes))
}

#[test]
fn commas_split_values_except_inside_one() {
    let values = |text: &str| vary(text).map(|vary| vary.values);
    assert_eq!(values("a=x, y").unwrap(), ["x", "y"]);
    assert_eq!(values("a=[1,0,0],[0, 1, 0]").unwrap(), ["[1,0,0]", "[0, 1, 0]"]);
    assert_eq!(
        values("a='x,y.obj',it's.obj,{b=1,c='}'}").unwrap(),
        ["'x,y.obj'", "it's.obj", "{b=1,c='}'}"]
    );
    for wrong in ["a", "a=", "=x", "a=x,,y", "a=[1,2", "a='x,y"] {
        assert!(values(wrong).is_err(), "{wrong}");
    }
}
