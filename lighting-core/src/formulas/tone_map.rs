//! Tone mapping: from linear scene light to linear display light, both with sRGB primaries.

use glam::{DMat3, DVec3};

/// A matrix, given by rows, times a colour.
fn times(rows: [[f64; 3]; 3], color: DVec3) -> DVec3 {
    DMat3::from_cols_array_2d(&rows).transpose() * color
}

/// Reinhard and others (2002), in each channel.
pub fn reinhard(color: DVec3) -> DVec3 {
    color / (1.0 + color)
}

/// Hill's fit (2016) of the ACES reference rendering and sRGB output transforms.
pub fn aces(color: DVec3) -> DVec3 {
    const INPUT: [[f64; 3]; 3] =
        [[0.59719, 0.35458, 0.04823], [0.07600, 0.90834, 0.01566], [0.02840, 0.13383, 0.83777]];
    const OUTPUT: [[f64; 3]; 3] = [
        [1.60475, -0.53108, -0.07367],
        [-0.10208, 1.10813, -0.00605],
        [-0.00327, -0.07276, 1.07602],
    ];
    let x = times(INPUT, color);
    times(OUTPUT, (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081))
}

/// Sobotka's AgX, with Wrensch's polynomial (2023) for its curve.
pub fn agx(color: DVec3) -> DVec3 {
    const INSET: [[f64; 3]; 3] = [
        [0.842479062, 0.078433600, 0.079223745],
        [0.042328242, 0.878468636, 0.079166127],
        [0.042375655, 0.078433600, 0.879142974],
    ];
    // Ten stops below middle grey, and six and a half above.
    const STOPS: [f64; 2] = [-12.47393, 4.026069];
    const CURVE: [f64; 7] = [15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232];
    let [low, high] = STOPS;
    let curved = times(INSET, color).map(|channel| {
        let x = (channel.log2().clamp(low, high) - low) / (high - low);
        CURVE.iter().fold(0.0, |sum, coefficient| sum * x + coefficient)
    });
    let outset = DMat3::from_cols_array_2d(&INSET).transpose().inverse();
    (outset * curved).max(DVec3::ZERO).powf(2.2)
}

/// Khronos PBR Neutral (2024), which shows a base colour as it is under an even white light.
pub fn neutral(color: DVec3) -> DVec3 {
    const F90: f64 = 0.04;
    const START: f64 = 0.8 - F90;
    const DESATURATION: f64 = 0.15;
    let least = color.min_element();
    let color = color - if least < 2.0 * F90 { least - least * least / (4.0 * F90) } else { F90 };
    let peak = color.max_element();
    if peak < START {
        return color;
    }
    let new_peak = 1.0 - (1.0 - START).powi(2) / (peak + 1.0 - 2.0 * START);
    let kept = 1.0 / (DESATURATION * (peak - new_peak) + 1.0);
    DVec3::splat(new_peak).lerp(color * new_peak / peak, kept)
}
