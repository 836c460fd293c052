//! The two functions that are compared, as indices into a pair.

pub const OLD: usize = 0;
pub const NEW: usize = 1;
