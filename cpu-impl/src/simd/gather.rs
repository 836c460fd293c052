//! Gathers: reads a different row of a table for each SIMD lane.

use super::MAX_LANES;

/// Unused lanes may hold any index, so each is clamped to the table.
///
/// It is a plain loop, since AVX2's own gather is no faster on AMD's CPUs.
#[inline(never)]
pub fn gather<T: Copy>(table: &[T], indices: &[u32; MAX_LANES], out: &mut [T; MAX_LANES]) {
    let Some(last) = table.len().checked_sub(1) else { return };
    for (out, &index) in out.iter_mut().zip(indices) {
        *out = table[last.min(index as usize)];
    }
}

/// The same for `N` neighbours, each into its own column.
#[inline(never)]
pub fn gather_columns<const N: usize>(
    table: &[f32],
    indices: &[u32; MAX_LANES],
    out: &mut [[f32; MAX_LANES]; N],
) {
    let Some(last) = table.len().checked_sub(N) else { return };
    for (lane, &index) in indices.iter().enumerate() {
        let row = &table[last.min(index as usize)..][..N];
        for (column, &entry) in out.iter_mut().zip(row) {
            column[lane] = entry;
        }
    }
}
