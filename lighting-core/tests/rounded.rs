//! Emulated precisions round after every operation.

use approx::assert_relative_eq;
use lighting_core::formulas::attenuation::attenuation;
use lighting_core::formulas::specular::power_multiply;
use lighting_core::formulas::vector::unit_or_zero;
use lighting_core::num::Precision::{F16, F32, Fixed};
use lighting_core::num::{Real, Vector};

#[test]
fn half_precision_has_eleven_bits_and_overflows() {
    assert_eq!((F16.round(2048.0) + F16.round(1.0)).value(), 2048.0);
    assert_eq!((F16.round(2048.0) + F16.round(2.0)).value(), 2050.0);
    assert_eq!((F16.round(300.0) * F16.round(300.0)).value(), f64::INFINITY);
}

#[test]
fn fixed_point_rounds_each_product() {
    assert_eq!(Fixed(8).round(0.3).value(), 77.0 / 256.0);
    // 255/256 squared four times: 254, 252, 248, 240.
    assert_eq!(power_multiply(Fixed(8).round(255.0 / 256.0), 16).value(), 240.0 / 256.0);
}

#[test]
fn emulated_single_precision_is_the_real_thing() {
    let [d, kc, kl, kq] = [7.3, 0.9, 0.11, 0.013];
    let emulated = attenuation(F32.round(d), F32.round(kc), F32.round(kl), F32.round(kq));
    assert_eq!(emulated.value(), f64::from(attenuation(d as f32, kc as f32, kl as f32, kq as f32)));
}

#[test]
fn guards_do_not_round_to_zero() {
    for precision in [F16, Fixed(8)] {
        let zero = precision.round(0.0);
        assert_eq!(unit_or_zero(Vector([zero; 3])), Vector([zero; 3]));
        assert!(attenuation(zero, zero, zero, zero.lit(1.0)).value().is_finite());
    }
}

#[test]
fn distant_attenuation_survives_half_precision() {
    let [d, kc, kl, kq] = [300.0, 0.0, 0.0, 0.01].map(|value| F16.round(value));
    assert_relative_eq!(attenuation(d, kc, kl, kq).value(), 1.0 / 900.0, max_relative = 2e-3);
}
