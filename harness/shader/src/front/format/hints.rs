//! The ranges that a material declares for its uniforms: ShaderLab's properties, and Godot's hints.

use std::f64::consts::{PI, TAU};

use lightlab_ir::Bounds;

use crate::front::tokens::{Token, closing, text_at, tokenize};

/// The value of such a text as `-PI / 2.0`.
fn product(tokens: &[Token]) -> Option<f64> {
    let (mut value, mut divides) = (Some(1.0).filter(|_| !tokens.is_empty())?, false);
    for (at, token) in tokens.iter().enumerate() {
        let factor = match token.text {
            "*" | "/" => {
                divides = token.text == "/";
                continue;
            }
            "-" if at == 0 => -1.0,
            "PI" => PI,
            "TAU" => TAU,
            number => number.trim_end_matches('f').parse().ok()?,
        };
        value *= if divides { 1.0 / factor } else { factor };
    }
    value.is_finite().then_some(value)
}

/// The first two numbers after the bracket at `open`.
fn ends(tokens: &[Token], open: usize) -> Option<Bounds> {
    let inside = tokens.get(open + 1..closing(tokens, open))?;
    let mut numbers = inside.split(|token| token.text == ",").map(product);
    let (first, second) = (numbers.next()??, numbers.next()??);
    Some(Bounds::new(first.min(second), first.max(second)))
}

/// `_Gloss ("Gloss", Range(0, 1)) = 0.5`, and each colour that is not `[HDR]`.
pub fn of_shader_lab(text: &str) -> Vec<(String, Bounds)> {
    let tokens = tokenize(text, false);
    let Some(start) = tokens.iter().position(|token| token.text == "Properties") else {
        return Vec::new();
    };
    let property = |at: usize| {
        (tokens[at].is_word()
            && text_at(&tokens, at + 1) == "("
            && text_at(&tokens, at + 3) == ",")
            .then_some(())?;
        let mut attributes =
            tokens[..at].iter().rev().take_while(|token| !["=", "{"].contains(&token.text));
        let range = match &text_at(&tokens, at + 4).to_lowercase()[..] {
            "range" => ends(&tokens, at + 5)?,
            "color" if !attributes.any(|token| token.text == "HDR") => Bounds::new(0.0, 1.0),
            _ => return None,
        };
        Some((tokens[at].text.into(), range))
    };
    (start..closing(&tokens, start + 1)).filter_map(property).collect()
}

/// `uniform float gloss : hint_range(0, 1)`, and each `source_color`.
pub fn of_godot(code: &str) -> Vec<(String, Bounds)> {
    let tokens = tokenize(code, false);
    let hint = |at: usize| {
        let range = match tokens[at].text {
            "hint_range" => ends(&tokens, at + 1)?,
            "source_color" | "hint_color" => Bounds::new(0.0, 1.0),
            _ => return None,
        };
        let colon = tokens[..at].iter().rposition(|token| [":", ";"].contains(&token.text))?;
        Some((tokens[..colon].iter().rfind(|token| token.is_word())?.text.into(), range))
    };
    // Its name would make it a fraction.
    let position = ("VERTEX".into(), Bounds::new(-100.0, 100.0));
    (0..tokens.len()).filter_map(hint).chain([position]).collect()
}
