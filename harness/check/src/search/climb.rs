//! Raises a score that has no slope to follow, such as an error of rounding.

use super::sampler::Sampler;
use crate::domain::Domain;
use crate::domain::defaults::Shape;

/// Takes random steps of every scale from `point`, and keeps each that raises the score. It ends early
/// when `score` gives none.
pub fn climb<Score: PartialOrd>(
    domain: &Domain,
    sampler: &mut Sampler,
    (mut best, mut point): (Score, Vec<f64>),
    steps: usize,
    mut score: impl FnMut(&[f64]) -> Option<Score>,
) {
    let movable: Vec<_> =
        domain.variables.iter().filter(|variable| variable.shape != Shape::Transform).collect();
    for _ in 0..if movable.is_empty() { 0 } else { steps } {
        let (rng, mut next) = (&mut sampler.rng, point.clone());
        let variable = movable[rng.usize(..movable.len())];
        let slot = rng.usize(variable.slots.clone());
        let size = if rng.bool() { variable.bounds.width() } else { next[slot].abs() };
        next[slot] += size * (2.0 * rng.f64() - 1.0) * (-14.0 * rng.f64().powi(2)).exp();
        variable.settle(&mut next);
        let Some(found) = score(&next) else { return };
        if found > best {
            (best, point) = (found, next);
        }
    }
}
