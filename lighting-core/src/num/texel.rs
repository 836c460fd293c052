//! The two formats in which a texture stores its texels.
//!
//! Both have the 11 significant bits of a half-precision float, which every GPU can filter. They
//! differ in range. Neither holds a negative, subnormal or infinite value, so a shift and a
//! multiplication decode a half.

/// The bits of four half-precision floats.
pub type Texel = [u16; 4];

/// A texel of a texture whose colours lie outside the range of halves.
pub type WideTexel = [f32; 4];

/// The mantissa bits that `f32` has and a half lacks.
pub const EXTRA_BITS: u32 = 13;

/// The ratio of the two formats' exponent biases: 2^112.
pub const REBIAS: f32 = (1u128 << 112) as f32;

/// The least normal half, and the greatest.
pub const HALF_RANGE: [f32; 2] = [1.0 / 16384.0, 65504.0];

/// 2^−60 to 2^60, which leaves `f32` room for the colours that multiply a texel.
const WIDE_RANGE: [f32; 2] = [1.0 / (1u64 << 60) as f32, (1u64 << 60) as f32];

/// The nearest texel. NaN becomes 0.
pub fn pack(color: [f32; 4]) -> Texel {
    color.map(|value| {
        let value = if value >= HALF_RANGE[0] { value.min(HALF_RANGE[1]) } else { 0.0 };
        (((value / REBIAS).to_bits() + (1 << (EXTRA_BITS - 1))) >> EXTRA_BITS) as u16
    })
}

/// The texel's exact value.
#[inline]
pub fn unpack(texel: Texel) -> [f32; 4] {
    texel.map(|half| f32::from_bits(u32::from(half) << EXTRA_BITS) * REBIAS)
}

/// The nearest wide texel. Alpha keeps the range of a half. So does infinity, which is what a file
/// of halves holds where its sun overflowed.
pub(crate) fn widen(color: [f32; 4]) -> WideTexel {
    let mut texel = unpack(pack(color));
    for (out, &value) in texel.iter_mut().zip(&color[..3]) {
        if is_wide(value) {
            let bits = value.min(WIDE_RANGE[1]).to_bits() + (1 << (EXTRA_BITS - 1));
            *out = f32::from_bits(bits >> EXTRA_BITS << EXTRA_BITS);
        }
    }
    texel
}

/// Whether a wide texel keeps this value and a half does not.
pub(crate) fn is_wide(value: f32) -> bool {
    let [least, most] = HALF_RANGE;
    (WIDE_RANGE[0]..least).contains(&value) | (value > most) & value.is_finite()
}

#[test]
fn every_normal_half_survives_and_the_rest_is_clamped() {
    for bits in 0x0400..0x7c00 {
        let value = half::f16::from_bits(bits).to_f32();
        assert_eq!((unpack([bits; 4]), pack([value; 4])), ([value; 4], [bits; 4]));
    }
    assert_eq!(unpack(pack([-1.0, f32::NAN, 1e-5, f32::INFINITY])), [0.0, 0.0, 0.0, 65504.0]);
}

#[test]
fn a_wide_texel_is_a_half_times_a_power_of_two() {
    let color = [0.3, 1.0, 77.7, 1.0];
    for scale in [2f32.powi(-50), 1.0, 2f32.powi(40)] {
        let scaled = |[r, g, b, a]: [f32; 4]| [r * scale, g * scale, b * scale, a];
        assert_eq!(widen(scaled(color)), scaled(unpack(pack(color))));
    }
    assert_eq!(widen([-1.0, f32::NAN, f32::INFINITY, 1e9]), [0.0, 0.0, 65504.0, 65504.0]);
}
