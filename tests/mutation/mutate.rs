//! Makes every single-edit variant of a WGSL file.

use std::ops::Range;

pub struct Mutant {
    pub file: &'static str,
    /// The changed line, as it reads after the edit.
    pub line: String,
    pub source: String,
}

const OPERATORS: [(&str, &str); 11] = [
    (" + ", " - "),
    (" - ", " + "),
    (" * ", " / "),
    (" / ", " * "),
    (" += ", " -= "),
    (" <= ", " < "),
    (" < ", " <= "),
    (" > ", " >= "),
    (" == ", " != "),
    (" && ", " || "),
    (" >> ", " << "),
];

/// Each clamp or guard, and which argument is left when it is dropped.
const GUARDS: [(&str, usize); 4] =
    [("saturate", 0), ("max", 0), ("unit_or_zero", 0), ("if_facing", 1)];

/// Swapping their arguments changes nothing, by definition.
const SYMMETRIC: &[&str] = &[
    "dot",
    "max",
    "min",
    "blinn_half_vector",
    "diffuse_lambert",
    "sine_between",
    "hemisphere_cosine",
    "hemisphere_sine",
    "anisotropic_diffuse",
    "fog_exponential",
    "fog_exponential_squared",
];

type Edit = (Range<usize>, String);

pub fn mutants(file: &'static str, source: &str) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    let mut start = 0;
    for line in source.split_inclusive('\n') {
        let code = line.split("//").next().unwrap();
        // A signature holds no maths. An edit to a loop's header could hang a hardware GPU.
        let from = match code.trim_start() {
            header if header.starts_with("for ") => code.len(),
            header if header.starts_with("fn ") => code.find('{').unwrap_or(code.len()),
            _ => 0,
        };
        let edits = [operators(code), constants(code), calls(code), early_return(code)]
            .into_iter()
            .flatten();
        for (range, text) in edits.filter(|(range, _)| range.start >= from) {
            let changed = [&line[..range.start], &text, &line[range.end..]].concat();
            let source = [&source[..start], &changed, &source[start + line.len()..]].concat();
            mutants.push(Mutant { file, line: changed.trim().into(), source });
        }
        start += line.len();
    }
    mutants
}

fn operators(code: &str) -> Vec<Edit> {
    let swaps = OPERATORS.iter().chain(&[("(-", "(")]);
    swaps
        .flat_map(|&(from, to)| {
            code.match_indices(from).map(move |(at, _)| (at..at + from.len(), to.into()))
        })
        .collect()
}

/// Each run of letters, digits and the characters of a float.
fn words(code: &str) -> impl Iterator<Item = Range<usize>> {
    let is_part = move |at: usize| match code.as_bytes()[at] {
        b'-' => code[..at].ends_with("1e"),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'),
    };
    let starts = (0..code.len()).filter(move |&at| is_part(at) && (at == 0 || !is_part(at - 1)));
    starts
        .map(move |start| start..(start..code.len()).find(|&at| !is_part(at)).unwrap_or(code.len()))
}

/// Each float by 1%, and 0 to 0.01.
fn constants(code: &str) -> Vec<Edit> {
    let edit = |word: Range<usize>| {
        let value: f64 =
            Some(&code[word.clone()]).filter(|text| text.contains(['.', 'e']))?.parse().ok()?;
        Some((word, format!("{:?}", if value == 0.0 { 0.01 } else { (value * 1.01) as f32 })))
    };
    words(code).filter_map(edit).collect()
}

/// Drops each guard, and swaps each pair of neighbouring arguments.
fn calls(code: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for name in words(code).filter(|word| code[word.end..].starts_with('(')) {
        let (mut depth, mut commas) = (0, vec![name.end]);
        for (at, character) in code.char_indices().filter(|&(at, _)| at >= name.end) {
            depth += i32::from(character == '(') - i32::from(character == ')');
            if depth == 0 || depth == 1 && character == ',' {
                commas.push(at);
            }
            if depth == 0 {
                break;
            }
        }
        let arguments: Vec<&str> =
            commas.windows(2).map(|ends| code[ends[0] + 1..ends[1]].trim()).collect();
        let (function, close) = (&code[name.clone()], commas[commas.len() - 1]);
        if let Some(&(_, kept)) = GUARDS.iter().find(|guard| guard.0 == function) {
            edits.push((name.start..close + 1, format!("({})", arguments[kept])));
        }
        for first in (1..arguments.len()).filter(|_| !SYMMETRIC.contains(&function)) {
            let mut swapped = arguments.clone();
            swapped.swap(first - 1, first);
            edits.push((name.end + 1..close, swapped.join(", ")));
        }
    }
    edits
}

/// Makes an `if` never taken.
fn early_return(code: &str) -> Vec<Edit> {
    let condition = code.trim().strip_prefix("if ").and_then(|rest| rest.strip_suffix(" {"));
    let edit = |condition: &str| {
        code.find(condition).map(|at| (at..at + condition.len(), format!("false && ({condition})")))
    };
    condition.and_then(edit).into_iter().collect()
}
