//! The error of a function along the parameter that matters most.

use glam::DVec3;

use super::difference::Comparer;
use super::joint::Joint;
use super::report::Curve;
use crate::domain::Domain;
use crate::domain::defaults::Shape;
use crate::search::sampler::Sampler;
use crate::search::work;

const STEPS: usize = 64;

/// Gives one number of an input a value.
type Setter<'a> = dyn Fn(&mut [f64], f64) + 'a;

/// One number of an input that can be swept.
struct Axis<'a> {
    name: String,
    range: [f64; 2],
    /// Its value in the worst input.
    worst: f64,
    set: Box<Setter<'a>>,
}

/// Each free component; and for a unit vector, its cosine with each other one, or else with +z.
fn axes<'a>(domain: &'a Domain, worst: &[f64]) -> Vec<Axis<'a>> {
    let (mut axes, units) =
        (Vec::new(), domain.variables.iter().filter(|of| of.unit_slots().len() == 3));
    for of in domain.variables.iter().filter(|of| matches!(of.shape, Shape::Free | Shape::Cosine)) {
        for (slot, letter) in
            of.slots.clone().zip("xyzw".chars()).filter(|_| of.stated.width() > 0.0)
        {
            axes.push(Axis {
                name: if of.slots.len() == 1 {
                    of.name.clone()
                } else {
                    format!("{}.{letter}", of.name)
                },
                range: [of.stated.low, of.stated.high],
                worst: worst[slot],
                set: Box::new(move |point, value| {
                    point[slot] = value;
                    of.settle(point);
                }),
            });
        }
    }
    for of in units.clone() {
        let other = units.clone().find(|other| other.slots != of.slots);
        let vectors = move |point: &[f64]| {
            let vector = |start: usize| DVec3::from_slice(&point[start..]);
            (vector(of.slots.start), other.map_or(DVec3::Z, |other| vector(other.slots.start)))
        };
        axes.push(Axis {
            name: other.map_or(format!("{}.z", of.name), |other| {
                format!("dot({}, {})", other.name, of.name)
            }),
            range: [-1.0, 1.0],
            worst: vectors(worst).0.dot(vectors(worst).1).clamp(-1.0, 1.0),
            set: Box::new(move |point, cosine| {
                let (own, pole) = vectors(point);
                let across =
                    own.reject_from(pole).normalize_or(pole.normalize().any_orthonormal_vector());
                (pole * cosine + across * (1.0 - cosine * cosine).sqrt())
                    .write_to_slice(&mut point[of.slots.start..]);
                of.settle(point);
            }),
        });
    }
    axes
}

/// The parameter is the one whose change, from the worst input, removes the most of the error.
pub fn curve(joint: &Joint, domain: &Domain, worst: &[f64]) -> Option<Curve> {
    let mut comparer = Comparer::new(joint, domain);
    let mut error = |axis: &Axis, from: &[f64], value: f64| {
        let mut point = from.to_vec();
        // The worst input itself is not rebuilt, which could round it out of a narrow branch.
        if from != worst || value != axis.worst {
            (axis.set)(&mut point, value);
        }
        comparer.at(&point).error()
    };
    let steps = |axis: &Axis, count: usize| {
        let [low, high] = axis.range;
        (0..=count).map(move |step| low + (high - low) * step as f64 / count as f64)
    };
    // On a logarithmic scale, since an error near a pole falls by many powers of ten along any axis.
    let mut left = |axis: &Axis| {
        steps(axis, 11).map(|value| (error(axis, worst, value) + 1e-12).ln()).sum::<f64>()
    };
    let scored = axes(domain, worst).into_iter().take(64).map(|axis| (left(&axis), axis));
    let (_, axis) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;

    let (mut sampler, mut others) = (Sampler::new(&joint.program, 0), vec![worst.to_vec()]);
    for _ in 0..(work::EQUIV_CURVE / STEPS / joint.program.nodes.len()).min(32) {
        let mut point = domain.typical();
        sampler.draw(domain, &mut point);
        others.push(point);
    }
    let mut values: Vec<_> = steps(&axis, STEPS).chain([axis.worst]).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    let greatest = |value: f64| {
        (value, others.iter().map(|from| error(&axis, from, value)).fold(0.0, f64::max))
    };
    let points = values.into_iter().map(greatest).collect();
    Some(Curve { parameter: axis.name, points })
}
