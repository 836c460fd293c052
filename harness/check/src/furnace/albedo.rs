//! Integrates over the hemisphere, in the angles of the half vector.
//!
//! Every specular lobe peaks where that vector is the normal. Its angle from there is integrated on a
//! logarithmic scale, on which a lobe has the same width however sharp it is.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec3;

use super::brdf::{Brdf, Caller, direction};
use super::quadrature::{Integral, integrate};

/// Angles of the half vector, in radians. A lobe that is narrower than the first is missed.
const SCALES: [f64; 5] = [1e-7, 1e-4, 3e-3, 3e-2, 0.25];

/// Distances from a second peak, in radians, at which panels end.
const AROUND_A_PEAK: [f64; 7] = [-0.1, -0.01, -0.001, 0.0, 0.001, 0.01, 0.1];

/// Integrates `function` of the half vector over solid angle, out to `limit(phi)` from the normal.
/// `peaks` are angles from the normal, at `phi` 0, at which it is sharp too.
fn over_half_vectors(
    azimuth: f64,
    peaks: &[f64],
    limit: impl Fn(f64) -> f64,
    mut function: impl FnMut(DVec3) -> DVec3,
) -> Integral {
    let sorted = |mut breaks: Vec<f64>| {
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        breaks
    };
    let near_peaks = peaks.iter().flat_map(|peak| AROUND_A_PEAK.map(|offset| peak + offset));
    let thetas = sorted(near_peaks.filter(|&theta| theta > SCALES[0]).chain(SCALES).collect());
    let mut phis = vec![-PI, -FRAC_PI_2, 0.0, FRAC_PI_2, PI];
    phis.extend(peaks.iter().flat_map(|_| AROUND_A_PEAK));
    integrate(&sorted(phis), |phi| {
        let limit = limit(phi);
        let breaks = thetas.iter().copied().filter(|&theta| theta < limit).chain([limit]);
        let along = |logarithm: f64| {
            let theta = logarithm.exp();
            function(direction(theta, azimuth + phi)) * theta.sin() * theta
        };
        integrate(&breaks.map(f64::ln).collect::<Vec<_>>(), along).value
    })
}

/// The directional albedo: the integral of the BRDF times N·L over all lights, for one view.
pub fn albedo(brdf: &Brdf, caller: &mut Caller, cos_view: f64, azimuth: f64) -> Integral {
    let theta = cos_view.acos();
    let v = direction(theta, azimuth);
    // Back toward the eye, and along the normal.
    let is_sharp = |&half: &f64| {
        let [on, beside] = [0.0, 0.1]
            .map(|off| brdf.value(caller, direction(2.0 * half - theta - off, azimuth), v));
        half > 0.1
            && on.max_element() > 2.0 * beside.max_element()
            && on.max_element() * cos_view > 1.0
    };
    let peaks: Vec<_> = [theta, theta / 2.0].into_iter().filter(is_sharp).collect();
    // Where the mirrored light reaches the horizon.
    let limit = |phi: f64| (FRAC_PI_2 + (theta.sin() * phi.cos()).atan2(cos_view)) / 2.0;
    over_half_vectors(azimuth, &peaks, limit, |h| {
        let l = (-v).reflect(h);
        brdf.value(caller, l, v) * l.z * 4.0 * v.dot(h)
    })
}

/// The integral of a normal distribution times N·H, which is 1 if its facets cover the surface.
pub fn projected_area(distribution: &Brdf, caller: &mut Caller) -> Integral {
    over_half_vectors(0.0, &[], |_| FRAC_PI_2, |h| distribution.value(caller, h, h) * h.z)
}
