//! Finds the limit on one input that removes a fault, and the ranges in which a function is safe.

use lightlab_ir::{Bounds, Program, ROUNDINGS};

use super::example::Example;
use super::search;
use crate::domain::defaults::Shape;
use crate::domain::{Domain, Variable};
use crate::search::descent::GROUND;
use crate::search::sampler::Sampler;

/// A narrower range for one variable.
#[derive(Clone, Copy, Debug)]
struct Limit {
    variable: usize,
    range: Bounds,
}

/// 0 and the numbers of two digits from 0.0001 up, of either sign, that lie inside a range.
fn ladder(variable: &Variable) -> Vec<f64> {
    let sizes = (-5..9).flat_map(|power: i32| {
        let scale = 10f64.powi(power.abs());
        (10..100)
            .map(f64::from)
            .map(move |digits| if power < 0 { digits / scale } else { digits * scale })
    });
    let mut rungs: Vec<_> = sizes.flat_map(|size| [size, -size]).chain([0.0]).collect();
    let Bounds { low, high } = variable.bounds;
    rungs.retain(|&rung| {
        let held = variable.format.round(rung);
        low < held && held < high && (variable.format.is_float() || held == rung)
    });
    rungs.sort_by(f64::total_cmp);
    rungs
}

/// Three ways to narrow a range: from below, from above and from both sides. Each lists its ranges
/// from the widest to the narrowest.
fn narrowings(variable: &Variable) -> [Vec<Bounds>; 3] {
    let (rungs, Bounds { low, high }) = (ladder(variable), variable.stated);
    let mut ways = [
        rungs.iter().map(|&rung| Bounds::new(rung, high)).collect(),
        rungs.iter().rev().map(|&rung| Bounds::new(low, rung)).collect(),
        Vec::from_iter(
            rungs
                .iter()
                .rev()
                .filter(|&&rung| rung > 0.0 && -rung > low)
                .map(|&rung| Bounds::new(-rung, rung)),
        ),
    ];
    // A limit that rules out the usual values is no advice.
    let is_usable = |range: &Bounds| match variable.is_cosine {
        true => range.low <= low.max(0.01) && range.high >= high.min(1.0),
        false => variable.given.is_some() || range.contains(variable.typical),
    };
    ways.iter_mut().for_each(|way| way.retain(is_usable));
    ways
}

/// Whether a short search still finds the example's fault in `domain`.
fn persists(example: &mut Example, domain: &Domain, sampler: &mut Sampler) -> bool {
    let target = &mut example.target;
    let has_half = target.slice.has_half();
    let roundings = if has_half { &ROUNDINGS[..] } else { &[example.witness.arithmetic] };
    roundings.iter().any(|&arithmetic| {
        target.arithmetic = arithmetic;
        let (mut near, until) =
            (example.witness.point.clone(), target.work + 400 * target.slice.nodes.len());
        domain.variables.iter().for_each(|variable| variable.settle(&mut near));
        let (mut point, mut best) = (near.clone(), (target.height(&near), near.clone()));
        for _ in 0..48 {
            if best.0 == GROUND {
                return true;
            }
            sampler.draw(domain, &mut point);
            let height = target.height(&point);
            if height < best.0 {
                best = (height, point.clone());
            }
        }
        target.work += 200 * point.len();
        [best.1, near].iter_mut().any(|start| target.descend(domain, start, sampler, until))
    })
}

/// The mildest limit on one input with which the fault is no longer found.
fn removing(example: &mut Example, domain: &Domain, work: usize) -> Option<Limit> {
    let (mut sampler, until) = (Sampler::new(&example.target.slice, 0), example.target.work + work);
    let mut best: Option<(f64, Limit)> = None;
    let is_free =
        |index: &usize| matches!(domain.variables[*index].shape, Shape::Free | Shape::Cosine);
    let candidates: Vec<_> = example.involved.iter().copied().filter(is_free).take(4).collect();
    for variable in candidates {
        let of = &domain.variables[variable];
        for mut way in narrowings(of) {
            let values = &example.witness.point[of.slots.clone()];
            way.retain(|range| {
                !values.iter().all(|&value| of.within(*range).bounds.contains(value))
            });
            let Some(narrowest) = way.last().filter(|_| example.target.work < until) else {
                continue;
            };
            let mut fails =
                |range: &Bounds| persists(example, &domain.limited(variable, *range), &mut sampler);
            if fails(narrowest) {
                continue;
            }
            let range = if fails(&way[0]) {
                way[way[..way.len() - 1].partition_point(fails)]
            } else {
                way[0]
            };
            let kept = range.width() / of.stated.width();
            if best.is_none_or(|(most, _)| kept > most) {
                best = Some((kept, Limit { variable, range }));
            }
        }
    }
    best.map(|(_, limit)| limit)
}

/// The domain, limited until a search of the whole function finds no fault where the example has one.
pub fn without(
    program: &Program,
    domain: &Domain,
    example: &mut Example,
    work: usize,
) -> Option<Domain> {
    const MOST_LIMITS: usize = 4;
    // A search that can try fewer inputs than this misses too much to vouch for a limit.
    const FEWEST_INPUTS: usize = 1000;
    (work / program.nodes.len() >= FEWEST_INPUTS).then_some(())?;
    let site = program.node(example.witness.node).site;
    let (mut limit, mut domain) = (removing(example, domain, work)?, domain.clone());
    for _ in 0..MOST_LIMITS {
        domain = domain.limited(limit.variable, limit.range);
        let mut witnesses = search::search(program, &domain, 1, work / 2).witnesses.into_iter();
        let Some(witness) = witnesses.find(|other| program.node(other.node).site == site) else {
            return Some(domain);
        };
        limit =
            removing(&mut Example::new(program, &domain, witness, work / 8)?, &domain, work / 2)?;
    }
    None
}

/// Limits under which a whole search finds nothing undefined and no overflow, and whether that was
/// proved. They are found one fault at a time, so other limits may do as well.
pub fn safe_domain(
    program: &Program,
    domain: &Domain,
    seed: u64,
    work: usize,
) -> Option<(Domain, bool)> {
    const MOST_LIMITS: usize = 10;
    let mut domain = domain.clone();
    for _ in 0..=MOST_LIMITS {
        let outcome = search::search(program, &domain, seed, work / 4);
        if outcome.witnesses.is_empty() {
            return Some((domain, outcome.is_proved));
        }
        let Limit { variable, range } =
            outcome.witnesses.into_iter().take(3).find_map(|witness| {
                removing(
                    &mut Example::new(program, &domain, witness, work / 16)?,
                    &domain,
                    work / 4,
                )
            })?;
        domain = domain.limited(variable, range);
    }
    None
}
