//! Holding an implementation against the reference, with tolerances that are derived.

mod bend;
mod pixel;
mod slack;
mod variations;

pub mod degenerate;
pub mod dice;
pub mod edges;
pub mod formulas;
pub mod frames;
pub mod generate;
pub mod latitude;
pub mod parity;
pub mod tolerance;
