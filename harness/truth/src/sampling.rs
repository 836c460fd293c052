//! Sample points for Monte Carlo integration. They depend only on a seed, so no result depends on
//! the number of threads.

use std::f64::consts::TAU;

use fastrand::Rng;
use glam::{DMat3, DVec2, DVec3};

/// The random numbers of one pixel, texel or shot.
pub fn stream(seed: u32, item: u64) -> Rng {
    // Neighbouring seeds of this generator start alike; its first output does not.
    Rng::with_seed(Rng::with_seed(item).u64(..) ^ Rng::with_seed(!u64::from(seed)).u64(..))
}

pub fn in_square(random: &mut Rng) -> DVec2 {
    DVec2::new(random.f64(), random.f64())
}

/// `count` points spread evenly over the unit square: a golden-ratio lattice, moved by `shift`.
pub fn lattice(count: u32, shift: DVec2) -> impl Iterator<Item = DVec2> {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    (0..count).map(f64::from).map(move |index| {
        DVec2::new((index + shift.x) / f64::from(count), (index * GOLDEN + shift.y).fract())
    })
}

/// Unit vectors about +Z, with a cosine-weighted density.
pub fn cosine_directions(count: u32, shift: DVec2) -> impl Iterator<Item = DVec3> {
    lattice(count, shift).map(cosine_direction)
}

/// One such vector, from a point that is uniform over the unit square.
pub fn cosine_direction(point: DVec2) -> DVec3 {
    (DVec2::from_angle(TAU * point.y) * point.x.sqrt()).extend((1.0 - point.x).sqrt())
}

/// The barycentrics of a point that is uniform over a triangle.
pub fn in_triangle(point: DVec2) -> DVec3 {
    let down = point.x.sqrt();
    DVec3::new(1.0 - down, down * (1.0 - point.y), down * point.y)
}

/// A rotation that takes +Z to `normal`.
pub fn frame(normal: DVec3) -> DMat3 {
    let (x, y) = normal.any_orthonormal_pair();
    DMat3::from_cols(x, y, normal)
}

/// The running sums of `weights`, starting from 0.
pub fn cumulative(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, weight| {
        *sum += weight;
        Some(*sum)
    };
    [0.0].into_iter().chain(weights).scan(0.0, add).collect()
}

/// Inverts running sums at `fraction` of their total. Returns the item there, and how far through
/// the item that is, from 0 to 1.
pub fn pick(sums: &[f64], fraction: f64) -> (usize, f64) {
    let total = sums[sums.len() - 1];
    let target = (fraction * total).min(total.next_down());
    let item = sums.partition_point(|&sum| sum <= target) - 1;
    (item, (target - sums[item]) / (sums[item + 1] - sums[item]))
}

/// The same for a row or a column of texels. Returns the texel, and a position near its centre that
/// is distributed as its bilinear filter weight: a tent, one texel to each side.
pub fn pick_texel(sums: &[f64], fraction: f64) -> (usize, f64) {
    let (texel, within) = pick(sums, fraction);
    let side = 2.0 * within - 1.0;
    (texel, texel as f64 + 0.5 + (1.0 - (1.0 - side.abs()).sqrt()).copysign(side))
}
