//! The number types that a formula can run on.

mod float;
mod interval;
pub(crate) mod real;
mod rounded;
pub(crate) mod texel;
pub(crate) mod vector;

pub use interval::{Interval, Maybe};
pub use real::Real;
pub use rounded::{Precision, Rounded};
#[doc(hidden)]
pub use texel::{EXTRA_BITS, HALF_RANGE, REBIAS, Texel, WideTexel, pack, unpack};
