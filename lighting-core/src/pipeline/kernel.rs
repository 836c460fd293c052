//! A microbenchmark of the specular exponent alone, which every backend runs.

use crate::pipeline::table::Table;
use crate::technique::Technique;

/// For each base `x`, the sum of `(x·(1 − k·STEP))^shininess` over `k` below `repeats`.
///
/// Repeating keeps arithmetic, and not memory, the cost. One repeat gives the plain power.
#[derive(Clone, Debug)]
pub struct PowerJob {
    pub technique: Technique,
    pub shininess: f64,
    pub bases: Vec<f32>,
    pub repeats: u32,
}

impl PowerJob {
    /// Makes each repeat's base differ, so that no compiler can merge them.
    pub const STEP: f64 = 1.0 / 1024.0;

    pub fn table(&self) -> Option<Table> {
        let uses_table = self.technique.exponent.uses_table();
        uses_table.then(|| Table::power(&self.technique, self.shininess))
    }
}
