//! A lobe as a product of tables, `f(V, L) ≈ p(V)·q(H)·p(L)` (McCool, Ang and Ahmad, 2001).
//!
//! The tables hold base-2 logarithms, fitted by weighted least squares with smoothing.

use glam::{DVec2, DVec3};

use crate::Real;
use crate::specular::blinn_half_vector;
use crate::table::{Table, table_coordinate};
use crate::vector::Vector;

/// Added to the lobe, so that it has a logarithm where it is black.
const FLOOR: f64 = 1e-4;
/// The weight of a second difference, against 1 for a sample at the lobe's peak.
const SMOOTHING: f64 = 0.02;
const SAMPLES_AN_ENTRY: usize = 16;
const ITERATIONS: usize = 60;

/// Where a direction in tangent space lies on a parabolic map from 0 to 1. One below the horizon
/// is mirrored.
#[inline(always)]
pub fn parabolic_coordinate<R: Real>(direction: Vector<R>) -> [R; 2] {
    let [x, y, z] = direction.0;
    let half = x.lit(0.5);
    let scale = half / (x.lit(1.0) + z.abs());
    [x.mul_add(scale, half), y.mul_add(scale, half)]
}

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

/// One weighted equation: the terms' sum should be the target.
struct Equation {
    terms: Vec<(u32, f32)>,
    target: f64,
}

fn bilinear(size: usize, grid: usize, direction: Vector<f64>) -> [(u32, f64); 4] {
    let [(x, across), (y, down)] = parabolic_coordinate(direction).map(|coordinate| {
        let place = table_coordinate(coordinate, size as f64);
        let cell = (place as usize).min(size - 2);
        (cell, place - cell as f64)
    });
    [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, below)| {
        let share = |step, fraction: f64| if step == 1 { fraction } else { 1.0 - fraction };
        let index = (grid * size + y + below) * size + x + right;
        (index as u32, share(right, across) * share(below, down))
    })
}

fn smoothness(size: usize) -> impl Iterator<Item = Equation> {
    (0..2 * size * size).flat_map(move |index| {
        let axes = [(index % size, 1), (index / size % size, size)];
        axes.into_iter().filter(move |&(place, _)| place > 0 && place < size - 1).map(
            move |(_, step)| {
                let terms = [(index - step, 1.0), (index, -2.0), (index + step, 1.0)];
                let terms =
                    terms.map(|(entry, factor)| (entry as u32, (factor * SMOOTHING) as f32));
                Equation { terms: terms.into(), target: 0.0 }
            },
        )
    })
}

/// Conjugate gradients on the normal equations, scaled by their diagonal.
fn solve(equations: &[Equation], mut solution: Vec<f64>) -> Vec<f64> {
    let count = solution.len();
    let sum = |equation: &Equation, x: &[f64]| -> f64 {
        equation.terms.iter().map(|&(entry, factor)| f64::from(factor) * x[entry as usize]).sum()
    };
    let spread = |value: &dyn Fn(&Equation) -> f64, power: i32| {
        let mut out = vec![0.0; count];
        for equation in equations {
            let value = value(equation);
            for &(entry, factor) in &equation.terms {
                out[entry as usize] +=
                    f64::from(if power == 2 { factor * factor } else { factor }) * value;
            }
        }
        out
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let diagonal = spread(&|_| 1.0, 2);
    let mut residual = spread(&|equation| equation.target - sum(equation, &solution), 1);
    let (mut direction, mut last) = (vec![0.0; count], f64::INFINITY);
    for _ in 0..ITERATIONS {
        let scaled: Vec<_> =
            residual.iter().zip(&diagonal).map(|(r, d)| r / d.max(1e-12)).collect();
        let size = dot(&residual, &scaled);
        if size < 1e-18 {
            break;
        }
        direction.iter_mut().zip(scaled).for_each(|(d, scaled)| *d = scaled + size / last * *d);
        let pushed = spread(&|equation| sum(equation, &direction), 1);
        let step = size / dot(&direction, &pushed);
        solution.iter_mut().zip(&direction).for_each(|(x, d)| *x += step * d);
        residual.iter_mut().zip(pushed).for_each(|(r, pushed)| *r -= step * pushed);
        last = size;
    }
    solution
}

/// The tables for `lobe(l, v)`, and their error: the RMS difference in reflected light over its
/// RMS, on directions that the fit did not see.
pub fn fit(size: usize, lobe: impl Fn(Vector<f64>, Vector<f64>) -> f64) -> (Table, f64) {
    let count = SAMPLES_AN_ENTRY * size.max(32).pow(2);
    let up = Vector([0.0, 0.0, 1.0]);
    let peak = lobe(up, up);
    let equation = |[l, v]: [Vector<f64>; 2]| {
        let value = lobe(l, v) + FLOOR;
        // Bright directions count for more, as an error in a logarithm shows more there.
        let weight = (value * l.0[2] / peak).min(1.0).powf(0.25);
        let cells = [(0, l), (1, blinn_half_vector(l, v)), (0, v)];
        let terms = cells.into_iter().flat_map(|(grid, toward)| bilinear(size, grid, toward));
        let terms = terms.map(|(entry, share)| (entry, (share * weight) as f32)).collect();
        Equation { terms, target: value.log2() * weight }
    };
    let equations: Vec<_> = pairs(0..count).map(equation).chain(smoothness(size)).collect();
    let first_guess = (0..size * size).map(|index| {
        let point = DVec2::new((index % size) as f64, (index / size) as f64) / (size - 1) as f64;
        let h = Vector(direction_at((2.0 * point - 1.0).clamp_length_max(0.9)).to_array());
        (lobe(h, h) + FLOOR).log2()
    });
    let first_guess = std::iter::repeat_n(0.0, size * size).chain(first_guess).collect();
    let tables = Table::grids(size, &solve(&equations, first_guess));

    let (mut wrong, mut whole) = (0.0, 0.0);
    for [l, v] in pairs(count..2 * count) {
        let (exact, cosine) = (lobe(l, v), l.0[2]);
        wrong += ((factored_lobe(&tables, l, v) - exact) * cosine).powi(2);
        whole += (exact * cosine).powi(2);
    }
    (tables, (wrong / whole.max(f64::MIN_POSITIVE)).sqrt())
}
