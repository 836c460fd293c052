//! The number types that a formula can run on.

mod float;
mod interval;
mod real;
mod rounded;
pub(crate) mod texel;
mod vector;

pub use interval::{Interval, Maybe};
pub use real::{Real, TINY};
pub use rounded::{Precision, Rounded};
pub use texel::{EXTRA_BITS, HALF_RANGE, REBIAS, Texel, WideTexel, pack, unpack};
pub use vector::{Vector, direction_of};
