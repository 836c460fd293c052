//! When two pictures count as looking the same.

/// Two pictures "look the same" if 99.9% of their pixels have a FLIP error below this. A mean would
/// not do: a wrong highlight is small, and the mean shrinks with every empty pixel around it.
pub const LOOKS_THE_SAME: f64 = 0.1;
