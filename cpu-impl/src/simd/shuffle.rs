//! Transposes between array-of-structures and structure-of-arrays layouts in SIMD registers.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};

/// Eight quantities of one vertex, or one quantity of eight pixels.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Eight(pub [f32; 8]);

impl Eight {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::from_slice(simd, &self.0)
    }

    #[inline(always)]
    pub fn of<S: Simd>(lanes: f32x8<S>) -> Self {
        Self(lanes.into())
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// Portable shuffles cross the halves of a register, which takes twice the instructions.
    #[inline(always)]
    fn transpose_halves_avx(token: Avx2, rows: [__m256; 4]) -> [__m256; 4] {
        let [a, b, c, d] = rows;
        let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
        [
            _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
            _mm256_shuffle_ps::<0xee>(ab_low, cd_low),
            _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
            _mm256_shuffle_ps::<0xee>(ab_high, cd_high),
        ]
    }
);

#[inline(always)]
fn transpose_four<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> [f32x4<S>; 4] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) =
        (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [first, second, third, fourth]
}

/// Transposes the low halves of four registers, and the high ones.
#[inline(always)]
fn transpose_halves<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let simd = a.token();
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx2() {
        let [a, b, c, d] = transpose_halves_avx(token, [a.into(), b.into(), c.into(), d.into()]);
        return [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)];
    }
    let (a, b, c, d) = (a.split(), b.split(), c.split(), d.split());
    let (low, high) = (transpose_four([a.0, b.0, c.0, d.0]), transpose_four([a.1, b.1, c.1, d.1]));
    let mut out = [f32x8::splat(simd, 0.0); 4];
    for row in 0..4 {
        out[row] = low[row].combine(high[row]);
    }
    out
}

#[inline(always)]
pub fn transpose<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    let (top, bottom) = (transpose_halves([a, b, c, d]), transpose_halves([e, f, g, h]));
    let mut out = [a; 8];
    for row in 0..4 {
        let (top, bottom) = (top[row].split(), bottom[row].split());
        (out[row], out[row + 4]) = (top.0.combine(bottom.0), top.1.combine(bottom.1));
    }
    out
}

/// From four quantities of eight points to the points.
#[inline(always)]
pub fn points_of<S: Simd>(quantities: [f32x8<S>; 4]) -> [[f32; 4]; 8] {
    let (pairs, mut out) = (transpose_halves(quantities), [[0.0; 4]; 8]);
    for index in 0..4 {
        let (low, high) = pairs[index].split();
        (out[index], out[index + 4]) = (low.into(), high.into());
    }
    out
}

/// From eight points to their four quantities.
#[inline(always)]
pub fn quantities_of<S: Simd>(simd: S, points: &[[f32; 4]; 8]) -> [f32x8<S>; 4] {
    let mut pairs = [f32x8::splat(simd, 0.0); 4];
    for (index, pair) in pairs.iter_mut().enumerate() {
        let low = f32x4::from_slice(simd, &points[index]);
        *pair = low.combine(f32x4::from_slice(simd, &points[index + 4]));
    }
    transpose_halves(pairs)
}

/// Prefetches memory that is about to be used.
#[inline(always)]
pub fn prefetch<S: Simd, T>(simd: S, value: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_sse2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(token: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T0>(address);
            }
        );
        fetch(token, value.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, value);
}
