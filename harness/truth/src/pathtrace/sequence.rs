//! The numbers that decide a path: Owen-scrambled Sobol points (Burley, 2020). They depend only on
//! the seed, the pixel and the path's number.

use crate::sampling::stream;

/// The points in one scrambling of the sequence. Later paths take another.
const LENGTH: u32 = 1 << 16;
/// The decisions that take further dimensions of one point. Later ones scramble those anew.
const DECISIONS: u32 = 16;
/// Odd and irregular, so that adding its multiples to a seed meets no neighbouring seed's.
const STRIDE: u32 = 0x9e37_79b9;

/// One pixel's scrambling.
#[derive(Clone, Copy)]
pub struct Sequence(u32);

/// The numbers of one path.
pub struct Numbers {
    index: u32,
    seed: u32,
}

impl Sequence {
    /// Two that are independent.
    pub fn pair(seed: u32, pixel: usize) -> [Self; 2] {
        let mut random = stream(seed, pixel as u64);
        [(); 2].map(|()| Self(random.u32(..)))
    }

    pub fn path(self, number: u32) -> Numbers {
        Numbers { index: number % LENGTH, seed: self.0 ^ (number / LENGTH) }
    }
}

impl Numbers {
    /// Four numbers from 0 to below 1, for each of a path's decisions in turn.
    #[inline]
    pub fn of(&self, decision: u32) -> [f64; 4] {
        let seed = self.seed.wrapping_add((decision / DECISIONS).wrapping_mul(STRIDE));
        sobol_burley::sample_4d(self.index, decision % DECISIONS, seed).map(f64::from)
    }
}
