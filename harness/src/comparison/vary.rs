//! The `--vary` option, and the combinations of its values.

use std::fmt;

use lightlab_common::error::{Error, Result};

const MOST_VARIANTS: usize = 256;

#[derive(Clone)]
pub struct Vary {
    pub key: String,
    pub values: Vec<String>,
}

impl fmt::Display for Vary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}={}", self.key, self.values.join(","))
    }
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

/// Every list of assignments, with the last key changing fastest.
pub fn product(varied: &[Vary]) -> Result<Vec<Vec<String>>> {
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
