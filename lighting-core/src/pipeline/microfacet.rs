//! Integrates the GGX lobe: a sampler of its visible normals, and the split-sum table made with it.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use glam::{DVec2, DVec3};

use crate::formulas::ggx::{ggx_visibility, schlick_weight};
use crate::pipeline::sampling::{coordinates, sample};
use crate::scene::{Map, Texture};

const TABLE_SIDE: u32 = 64;
const TABLE_SAMPLES: u32 = 512;

/// A microfacet normal, drawn in proportion to its area as seen from `v`, in tangent space (Dupuy
/// and Benyoub, 2023). `random` is uniform over the unit square.
pub fn sample_visible_normal(v: DVec3, alpha: f64, random: DVec2) -> DVec3 {
    let stretch = DVec3::new(alpha, alpha, 1.0);
    let v = (v * stretch).normalize();
    let z = (1.0 - random.y) * (1.0 + v.z) - v.z;
    let around = DVec2::from_angle(TAU * random.x) * (1.0 - z * z).max(0.0).sqrt();
    ((around.extend(z) + v) * stretch).normalize_or(DVec3::Z)
}

/// Smith's masking term G1, over `2·(N·V)`. A direction reflected about [`sample_visible_normal`]
/// has the density `D·masking / 2`.
pub fn masking(n_dot_v: f64, alpha: f64) -> f64 {
    let square = alpha * alpha;
    1.0 / (n_dot_v + (square + (1.0 - square) * n_dot_v * n_dot_v).sqrt())
}

/// The scale and bias for which the lobe's directional albedo is `f0·scale + f90·bias`.
fn integrate(n_dot_v: f64, roughness: f64) -> DVec2 {
    // Neither a mirror nor a view along the surface can be sampled, but both are limits.
    let (n_dot_v, alpha) = (n_dot_v.max(1e-3), (roughness * roughness).max(1e-5));
    let v = DVec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
    let term = |index: u32| {
        // Hammersley's points.
        let turn = f64::from(index.reverse_bits()) / 2f64.powi(32);
        let random = DVec2::new(turn, (f64::from(index) + 0.5) / f64::from(TABLE_SAMPLES));
        let h = sample_visible_normal(v, alpha, random);
        let n_dot_l = (-v).reflect(h).z.max(0.0);
        let weight = 2.0 * ggx_visibility(n_dot_l, n_dot_v, alpha) * n_dot_l;
        let fresnel = schlick_weight(v.dot(h));
        DVec2::new(1.0 - fresnel, fresnel) * weight / masking(n_dot_v, alpha)
    };
    (0..TABLE_SAMPLES).map(term).sum::<DVec2>() / f64::from(TABLE_SAMPLES)
}

/// The split-sum table (Karis, 2013): scale in red and bias in green, over N·V and roughness.
pub fn split_sum_table() -> &'static Map {
    static TABLE: LazyLock<Map> = LazyLock::new(|| {
        let last = f64::from(TABLE_SIDE - 1);
        let texel = |x: u32, y: u32| {
            integrate(f64::from(x) / last, f64::from(y) / last).as_vec2().extend(0.0).extend(1.0)
        };
        Map::from_texel_centres(Texture::from_fn([TABLE_SIDE; 2], texel), last)
    });
    &TABLE
}

/// The scale and bias that [`split_sum_table`] holds.
pub fn split_sum(n_dot_v: f64, roughness: f64) -> [f64; 2] {
    let table = split_sum_table();
    let [scale, bias, ..] = sample(table, coordinates(table, [n_dot_v, roughness]), 0.0);
    [scale, bias]
}
