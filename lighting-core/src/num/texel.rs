//! Half-precision texels. They are never negative, subnormal or infinite, so a shift and a
//! multiplication decode them.

/// The bits of four half-precision floats.
pub type Texel = [u16; 4];

/// The mantissa bits that `f32` has and a half lacks.
pub const EXTRA_BITS: u32 = 13;
/// The ratio of the two formats' exponent biases: 2^112.
pub const REBIAS: f32 = (1u128 << 112) as f32;

/// The least normal half, and the greatest.
const RANGE: [f32; 2] = [1.0 / 16384.0, 65504.0];

/// The nearest texel. NaN becomes 0.
pub fn pack(color: [f32; 4]) -> Texel {
    color.map(|value| {
        let value = if value >= RANGE[0] { value.min(RANGE[1]) } else { 0.0 };
        (((value / REBIAS).to_bits() + (1 << (EXTRA_BITS - 1))) >> EXTRA_BITS) as u16
    })
}

/// The texel's exact value.
#[inline]
pub fn unpack(texel: Texel) -> [f32; 4] {
    texel.map(|half| f32::from_bits(u32::from(half) << EXTRA_BITS) * REBIAS)
}

#[test]
fn every_normal_half_survives_and_the_rest_is_clamped() {
    for bits in 0x0400..0x7c00 {
        let value = half::f16::from_bits(bits).to_f32();
        assert_eq!((unpack([bits; 4]), pack([value; 4])), ([value; 4], [bits; 4]));
    }
    assert_eq!(unpack(pack([-1.0, f32::NAN, 1e-5, f32::INFINITY])), [0.0, 0.0, 0.0, 65504.0]);
}
