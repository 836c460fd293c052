//! Looks for a pair of directions on which a BRDF is negative, or is not reciprocal.

use std::f64::consts::TAU;

use glam::DVec3;
use lightlab_ir::Program;

use super::brdf::{Brdf, Caller, direction};
use super::fault::Fault;
use crate::audit::range::printed;
use crate::domain::Variable;
use crate::search::sampler::Sampler;
use crate::search::shrink::to_digits;
use crate::search::work;

/// Nearer the horizon, the usual floors under a cosine would count.
const LEAST_COSINE: f64 = 0.02;

/// A BRDF is reciprocal if swapping the light and the eye changes it by less than this fraction.
const ASYMMETRY: f64 = 0.01;

/// A value of a BRDF that nothing would show.
const NEGLIGIBLE: f64 = 1e-5;

/// The worst example of each law that is broken.
pub fn faults(program: &Program, brdf: &Brdf, variables: &[Variable], seed: u64) -> Vec<Fault> {
    let (mut sampler, mut caller) =
        (Sampler::new(program, seed), Caller::new(&vec![0.0; program.slot_count()]));
    let mut worst: [(f64, Option<Fault>); 2] = [(NEGLIGIBLE, None), (ASYMMETRY, None)];
    for _ in 0..(work::FURNACE_LAWS / 2 / brdf.cost()).clamp(200, 20_000) {
        for variable in variables {
            sampler.draw_evenly(variable, &mut caller.point);
            // A third of the time at an end of its range, and otherwise in few digits.
            let end =
                [variable.bounds.low, variable.bounds.high].get(sampler.rng.usize(..6)).copied();
            for value in &mut caller.point[variable.slots.clone()] {
                *value = end.unwrap_or((*value * 1000.0).round() / 1000.0);
            }
            variable.settle(&mut caller.point);
        }
        let [l, v] = pair(&mut sampler);
        let before = caller.undefined;
        let (forward, backward) = (brdf.value(&mut caller, l, v), brdf.value(&mut caller, v, l));
        let asymmetry =
            if caller.undefined > before { 0.0 } else { asymmetry_of(forward, backward) };
        let tidy = |of: DVec3| {
            of.to_array()[..program.results().len().min(3)]
                .iter()
                .map(|&x| to_digits(x, 4))
                .collect()
        };
        let input = || {
            let directions = [("n", DVec3::Z), ("l", l), ("v", v)];
            let directions = directions
                .map(|(name, of)| (name.into(), of.to_array().map(|x| to_digits(x, 4)).into()));
            directions
                .into_iter()
                .chain(variables.iter().map(|of| printed(of, &caller.point)))
                .collect()
        };
        if -forward.min_element() > worst[0].0 {
            worst[0] = (
                -forward.min_element(),
                Some(Fault::Negative { input: input(), value: tidy(forward) }),
            );
        }
        if asymmetry > worst[1].0 {
            let has_cosine =
                !brdf.has_cosine() && asymmetry_of(forward / l.z, backward / v.z) < ASYMMETRY;
            let fault = Fault::NotReciprocal {
                input: input(),
                value: tidy(forward),
                swapped: tidy(backward),
                has_cosine,
            };
            worst[1] = (asymmetry, Some(fault));
        }
    }
    worst.into_iter().filter_map(|(_, fault)| fault).collect()
}

fn asymmetry_of(forward: DVec3, backward: DVec3) -> f64 {
    let size = forward.abs().max(backward.abs()).max(DVec3::splat(NEGLIGIBLE / ASYMMETRY));
    ((forward - backward).abs() / size).max_element()
}

/// A light and a view, often within a highlight of any width.
fn pair(sampler: &mut Sampler) -> [DVec3; 2] {
    let rng = &mut sampler.rng;
    let mut any =
        || direction((LEAST_COSINE + (1.0 - LEAST_COSINE) * rng.f64()).acos(), TAU * rng.f64());
    let (v, other) = (any(), any());
    let near_the_mirror =
        DVec3::new(-v.x, -v.y, v.z).lerp(other, (-6.0 * rng.f64()).exp()).normalize();
    [if rng.bool() { other } else { near_the_mirror }, v]
}
