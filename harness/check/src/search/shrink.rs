//! Makes an input as plain as it can be while it still shows what was found.

use lightlab_ir::Format;

use super::part::Part;
use crate::domain::Variable;
use crate::domain::defaults::Shape;

/// `value` to so many significant digits.
pub fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The shortest decimal that `format` reads as `value`.
pub fn shortest(value: f64, format: Format) -> f64 {
    let mut decimals = (1..10).map(|digits| to_digits(value, digits));
    decimals.find(|&decimal| format.is_float() && format.round(decimal) == value).unwrap_or(value)
}

/// Gives `part` the first of `plainer` for which `holds`. Any of `others` that is equal or opposite to it
/// may have to stay so.
pub fn simplify<P: Part>(
    part: &P,
    plainer: impl IntoIterator<Item = Vec<f64>>,
    others: &[&P],
    point: &mut [f64],
    mut holds: impl FnMut(&[f64]) -> bool,
) {
    let old = &point[part.slots()];
    let sign_of = |other: &P| {
        let theirs = &point[other.slots()];
        let is_scaled = |sign: &f64| {
            theirs.iter().zip(old).all(|(a, b)| (a - sign * b).abs() <= 1e-3 * b.abs())
        };
        let is_comparable = other.slots() != part.slots() && theirs.len() == old.len();
        [1.0, -1.0].into_iter().find(is_scaled).filter(|_| is_comparable)
    };
    let alone = vec![(part, 1.0)];
    let twins: Vec<_> = others.iter().filter_map(|&other| Some((other, sign_of(other)?))).collect();
    for values in plainer {
        let mut next = point.to_vec();
        for group in [&alone, &twins].into_iter().filter(|group| !group.is_empty()) {
            for &(moved, sign) in group {
                moved.slots().zip(&values).for_each(|(slot, value)| next[slot] = sign * value);
                moved.settle(&mut next);
            }
            if next == point || holds(&next) {
                return point.copy_from_slice(&next);
            }
        }
    }
}

/// Values to try for a variable, the plainest first.
pub fn plainer_values(variable: &Variable, point: &[f64]) -> Vec<Vec<f64>> {
    let (mut typical, old) = (point.to_vec(), &point[variable.slots.clone()]);
    variable.reset(&mut typical);
    let mut values = vec![typical[variable.slots.clone()].to_vec()];
    let map = |change: &dyn Fn(f64) -> f64| old.iter().map(|&value| change(value)).collect();
    if variable.shape == Shape::Unit {
        let past_one = 1.0 + variable.format.epsilon();
        let directions = [
            [0.0, 0.0, -1.0],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.6, 0.0, 0.8],
            [0.0, 0.0, past_one],
        ];
        values.extend(directions.map(|[x, y, z]| [x, y, z, 1.0][..old.len()].to_vec()));
    } else if variable.shape == Shape::Transform {
        return values;
    } else {
        values.extend([map(&|_| 1.0), map(&|_| 0.0)]);
    }
    values.extend([1.0, 10.0].map(|scale| map(&|value| (value * scale).round() / scale)));
    values.extend((1..8).map(|digits| map(&|value| to_digits(value, digits))));
    values
}
