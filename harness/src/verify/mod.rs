//! Holding an implementation against the reference, with tolerances that are derived.

pub mod degenerate;
pub mod dice;
pub mod edges;
pub mod formulas;
pub mod frames;
pub mod generate;
pub mod parity;
pub mod subpixel;
pub mod tolerance;
