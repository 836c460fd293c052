//! The values that were tried for an input, as every shader command reports them.

use std::fmt;

use serde::{Deserialize, Serialize, Serializer};

use crate::diagnostic::words::{first_few, number};
use crate::domain::Variable;
use crate::domain::defaults::Shape;
use crate::search::shrink::shortest;

/// The values that were tried for one input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    /// The parameter, uniform, field or texture.
    pub name: String,
    /// The least value of each component.
    pub low: f64,
    /// The greatest value of each component.
    pub high: f64,
    /// Whether it is a vector of length 1, to the accuracy of `normalize`.
    pub is_unit: bool,
    /// Whether neither the user nor the name gave the range.
    pub is_guess: bool,
}

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_unit {
            return write!(out, "{} of length 1", self.name);
        }
        let mark = if self.is_guess { " (a guess)" } else { "" };
        write!(out, "{} in {}..{}{mark}", self.name, number(self.low), number(self.high))
    }
}

pub fn range(variable: &Variable) -> Range {
    let (stated, format) = (variable.stated, variable.format);
    let tidy = |end: f64| match variable.given {
        Some(_) => end,
        None => shortest(format.round(end), format),
    };
    let [low, high] = [stated.low, stated.high].map(tidy);
    let is_unit = variable.shape == Shape::Unit;
    Range { name: variable.name.clone(), low, high, is_unit, is_guess: variable.is_guess }
}

/// A variable's name and components, each as the shortest decimal that reads as its value.
pub fn printed(variable: &Variable, point: &[f64]) -> (String, Vec<f64>) {
    let decimal = |&value: &f64| {
        let short = shortest(value, variable.format);
        let inside = short.clamp(variable.stated.low, variable.stated.high);
        if variable.given.is_some() && variable.format.round(inside) == value {
            inside
        } else {
            short
        }
    };
    (variable.name.clone(), point[variable.slots.clone()].iter().map(decimal).collect())
}

/// The ranges and the defines that a verdict holds for.
pub fn conditions(ranges: &[Range], assumed: &[String]) -> String {
    let mut terms = Vec::new();
    terms.extend((!ranges.is_empty()).then(|| first_few(ranges.iter().map(Range::to_string), 12)));
    // An unknown is a type and a name, and a define has no space before its value.
    let is_define = |text: &str| !text.split('=').next().unwrap_or(text).contains(' ');
    let term =
        |text: &String| format!("assuming {}{text}", if is_define(text) { "-D " } else { "" });
    terms.extend(assumed.iter().map(term));
    if terms.is_empty() { "no inputs".into() } else { terms.join(", ") }
}

/// In JSON, ranges are an object from each name to its two ends.
pub fn ends<S: Serializer>(ranges: &[Range], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(ranges.iter().map(|range| (&range.name, [range.low, range.high])))
}

/// As [`ends`], but null if there are none.
pub fn ends_or_null<S: Serializer>(ranges: &[Range], serializer: S) -> Result<S::Ok, S::Error> {
    if ranges.is_empty() { serializer.serialize_none() } else { ends(ranges, serializer) }
}

/// The ends, and the names of the unit vectors and of the guesses.
pub fn ends_and_kinds<S: Serializer>(ranges: &[Range], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Json<'a> {
        #[serde(serialize_with = "ends")]
        ranges: &'a [Range],
        unit_vectors: Vec<&'a str>,
        guessed: Vec<&'a str>,
    }
    let names =
        |has: fn(&&Range) -> bool| ranges.iter().filter(has).map(|range| &*range.name).collect();
    let (unit_vectors, guessed) = (names(|range| range.is_unit), names(|range| range.is_guess));
    Json { ranges, unit_vectors, guessed }.serialize(serializer)
}
