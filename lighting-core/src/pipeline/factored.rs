//! A lobe as a product of tables, `f(V, L) ≈ p(V)·q(H)·p(L)` (McCool, Ang and Ahmad, 2001).
//!
//! The tables hold base-2 logarithms, fitted by weighted least squares with smoothing.

use glam::{DVec2, DVec3};

use super::table::Table;
use crate::formulas::lookup::{parabolic_coordinate, table_coordinate};
use crate::formulas::specular::blinn_half_vector;
use crate::num::{Real, Vector};

/// Added to the lobe, so that it has a logarithm where it is black.
const FLOOR: f64 = 1e-4;
/// The weight of a second difference in p and in q, against 1 for a sample at the lobe's peak.
const SMOOTHING: [f64; 2] = [0.03, 0.01];
const SAMPLES_AN_ENTRY: usize = 16;
/// The rounds of iteratively reweighted least squares.
const ROUNDS: usize = 4;
const STEPS_A_ROUND: usize = 20;

/// The lobe, for unit vectors in tangent space.
#[inline(always)]
pub fn factored_lobe<R: Real>(tables: &Table, l: Vector<R>, v: Vector<R>) -> R {
    let q = tables.lookup_grid(1, parabolic_coordinate(blinn_half_vector(l, v)));
    let from_light = tables.lookup_grid(0, parabolic_coordinate(l));
    (q + from_light + tables.lookup_grid(0, parabolic_coordinate(v))).exp2()
}

/// The direction at a point of the parabolic map, from −1 to 1.
fn direction_at(point: DVec2) -> DVec3 {
    let squared = point.length_squared();
    (2.0 * point).extend(1.0 - squared) / (1.0 + squared)
}

/// Pairs of L and V above the horizon, whose half vectors are spread evenly over the map. The
/// sequence is additive (Roberts, 2018), so any stretch of it is evenly spread.
fn pairs(stretch: std::ops::Range<usize>) -> impl Iterator<Item = [Vector<f64>; 2]> {
    const ROOT: f64 = 1.167_303_978_261_418_7;
    stretch.filter_map(|index| {
        let [a, b, c, d] = [1, 2, 3, 4].map(|power| (index as f64 / ROOT.powi(power)).fract());
        let on_disc =
            |area: f64, turn| DVec2::from_angle(turn * std::f64::consts::TAU) * area.sqrt();
        let (h, v) = (direction_at(on_disc(a, b)), direction_at(on_disc(c, d)));
        let l = 2.0 * h.dot(v) * h - v;
        (l.z > 0.0).then(|| [Vector(l.to_array()), Vector(v.to_array())])
    })
}

/// One weighted equation of the fit: the sum of `terms` should equal `target`.
struct Equation {
    terms: Vec<(u32, f32)>,
    target: f64,
    weight: f64,
}

impl Equation {
    fn sum(&self, entries: &[f64]) -> f64 {
        self.terms.iter().map(|&(entry, factor)| f64::from(factor) * entries[entry as usize]).sum()
    }
}

fn bilinear(size: usize, grid: usize, direction: Vector<f64>) -> [(u32, f64); 4] {
    let [(x, across), (y, down)] = parabolic_coordinate(direction).map(|coordinate| {
        let position = table_coordinate(coordinate, size as f64);
        let cell = (position as usize).min(size - 2);
        (cell, position - cell as f64)
    });
    [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, below)| {
        let filter_weight = |step, fraction: f64| if step == 1 { fraction } else { 1.0 - fraction };
        let index = (grid * size + y + below) * size + x + right;
        (index as u32, filter_weight(right, across) * filter_weight(below, down))
    })
}

fn smoothness(size: usize) -> Vec<Equation> {
    let mut equations = Vec::new();
    for index in 0..2 * size * size {
        for (position, step) in [(index % size, 1), (index / size % size, size)] {
            if position > 0 && position < size - 1 {
                let terms = [(index - step, 1.0), (index, -2.0), (index + step, 1.0)];
                let terms = terms.map(|(entry, factor)| (entry as u32, factor)).into();
                equations.push(Equation {
                    terms,
                    target: 0.0,
                    weight: SMOOTHING[index / (size * size)],
                });
            }
        }
    }
    equations
}

/// Conjugate gradients on the normal equations, scaled by their diagonal.
fn improve(equations: &[Equation], solution: &mut [f64]) {
    let count = solution.len();
    let spread = |value: &dyn Fn(&Equation) -> f64| {
        let mut out = vec![0.0; count];
        for equation in equations {
            let value = equation.weight * value(equation);
            equation
                .terms
                .iter()
                .for_each(|&(entry, factor)| out[entry as usize] += f64::from(factor) * value);
        }
        out
    };
    let mut diagonal = vec![1e-12; count];
    for Equation { terms, weight, .. } in equations {
        terms.iter().for_each(|&(entry, factor)| {
            diagonal[entry as usize] += weight * f64::from(factor * factor)
        });
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut residual = spread(&|equation| equation.target - equation.sum(solution));
    let (mut direction, mut last) = (vec![0.0; count], f64::INFINITY);
    for _ in 0..STEPS_A_ROUND {
        let scaled: Vec<_> = residual.iter().zip(&diagonal).map(|(r, d)| r / d).collect();
        let size = dot(&residual, &scaled);
        if size < 1e-18 {
            break;
        }
        direction.iter_mut().zip(scaled).for_each(|(d, scaled)| *d = scaled + size / last * *d);
        let pushed = spread(&|equation| equation.sum(&direction));
        let step = size / dot(&direction, &pushed);
        solution.iter_mut().zip(&direction).for_each(|(x, d)| *x += step * d);
        residual.iter_mut().zip(pushed).for_each(|(r, pushed)| *r -= step * pushed);
        last = size;
    }
}

/// The logarithmic mean of two numbers that are given by their base-2 logarithms.
fn logarithmic_mean(a: f64, b: f64) -> f64 {
    if (a - b).abs() < 1e-6 {
        a.exp2()
    } else {
        (a.exp2() - b.exp2()) / ((a - b) * std::f64::consts::LN_2)
    }
}

/// Fits tables to `lobe(l, v)`. Also returns the relative RMS error in reflected light, measured on
/// directions that the fit did not use and weighted by projected area.
pub fn fit(size: usize, lobe: impl Fn(Vector<f64>, Vector<f64>) -> f64) -> (Table, f64) {
    let count = SAMPLES_AN_ENTRY * size.max(32).pow(2);
    let up = Vector([0.0, 0.0, 1.0]);
    let peak = lobe(up, up);
    let samples: Vec<_> = pairs(0..count).collect();
    let equation = |&[l, v]: &[Vector<f64>; 2]| {
        let cells = [(0, l), (1, blinn_half_vector(l, v)), (0, v)];
        let terms = cells.into_iter().flat_map(|(grid, toward)| bilinear(size, grid, toward));
        let terms = terms.map(|(entry, filter_weight)| (entry, filter_weight as f32)).collect();
        Equation { terms, target: (lobe(l, v) + FLOOR).log2(), weight: 0.0 }
    };
    let mut equations: Vec<_> = samples.iter().map(equation).chain(smoothness(size)).collect();
    let first_guess = (0..size * size).map(|index| {
        let point = DVec2::new((index % size) as f64, (index / size) as f64) / (size - 1) as f64;
        let h = Vector(direction_at((2.0 * point - 1.0).clamp_length_max(0.9)).to_array());
        (lobe(h, h) + FLOOR).log2()
    });
    let mut entries: Vec<_> = std::iter::repeat_n(0.0, size * size).chain(first_guess).collect();
    for round in 0..ROUNDS {
        for (equation, [l, v]) in equations.iter_mut().zip(&samples) {
            // An error in a logarithm is visible in proportion to the light, exact or fitted. A
            // power of 2 would be plain least squares; 1.5 keeps the shape of dim tails too.
            let light = logarithmic_mean(equation.target, equation.sum(&entries));
            let weight = (light * l.0[2] * v.0[2] / peak).powf(1.5);
            equation.weight = if round == 0 { weight } else { (weight * equation.weight).sqrt() };
        }
        improve(&equations, &mut entries);
    }
    let tables = Table::grids(size, &entries);

    let (mut squared_error, mut squared_light) = (0.0, 0.0);
    for [l, v] in pairs(count..2 * count) {
        let (exact, cosine) = (lobe(l, v), l.0[2] * v.0[2].sqrt());
        squared_error += ((factored_lobe(&tables, l, v) - exact) * cosine).powi(2);
        squared_light += (exact * cosine).powi(2);
    }
    (tables, (squared_error / squared_light.max(f64::MIN_POSITIVE)).sqrt())
}
