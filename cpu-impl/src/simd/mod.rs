//! Choosing an instruction set at run time.
//!
//! Everything between [`SimdLevel::run`] and an intrinsic must be `#[inline(always)]`. A function
//! that is not compiles for the baseline, and is silently slow.

mod gather;
mod lanes;
mod real;
mod shuffle;
mod transcendental;

use fearless_simd::Simd;
pub use lanes::{Lanes, MAX_LANES};
pub use shuffle::{Eight, points_of, prefetch, quantities_of, transpose};
pub use transcendental::exp2_in_range;

/// Work that is compiled once for each instruction set.
pub trait Task {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel(Token);

macro_rules! levels {
    ($($(#[$only:meta])* $token:ident($type:ty) = $name:literal, $detect:expr;)*) => {
        #[derive(Clone, Copy, Debug)]
        enum Token {
            $($(#[$only])* $token($type),)*
        }

        impl SimdLevel {
            /// Every level that this CPU has, the best first.
            pub fn available() -> Vec<Self> {
                let level = fearless_simd::Level::new();
                let found = [$($(#[$only])* $detect(level).map(Token::$token),)*];
                found.into_iter().flatten().map(Self).collect()
            }

            pub fn name(self) -> &'static str {
                match self.0 {
                    $($(#[$only])* Token::$token(_) => $name,)*
                }
            }

            pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
                match self.0 {
                    $($(#[$only])* Token::$token(simd) => simd.vectorize(
                        #[inline(always)]
                        || task.run(simd),
                    ),)*
                }
            }
        }
    };
}

levels! {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512) = "avx512", fearless_simd::Level::as_avx512;
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2) = "avx2", fearless_simd::Level::as_avx2;
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2) = "sse2", fearless_simd::Level::as_sse2;
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon) = "neon", fearless_simd::Level::as_neon;
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    Scalar(fearless_simd::Fallback) = "scalar", (|_| Some(fearless_simd::Fallback::new()));
}

impl SimdLevel {
    /// The widest level that this CPU has.
    pub fn best() -> Self {
        Self::available()[0]
    }
}
