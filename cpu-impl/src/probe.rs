//! Evaluates single formulas on SIMD lanes, for parity.

use fearless_simd::Simd;
use lighting_core::formulas::registry::{Formula, MAX_INPUTS};

use crate::simd::{Lanes, MAX_LANES, SimdLevel, Task};

/// The formula's result for each of the flattened argument lists in `inputs`.
pub fn evaluate(level: SimdLevel, formula: Formula, inputs: &[f32]) -> Vec<[f32; 4]> {
    level.run(Probe { formula, inputs })
}

struct Probe<'a> {
    formula: Formula,
    inputs: &'a [f32],
}

impl Task for Probe<'_> {
    type Output = Vec<[f32; 4]>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { formula, mut inputs } = self;
        let width = formula.input_width();
        let mut results = Vec::with_capacity(inputs.len() / width);
        while inputs.len() >= width {
            // Cases can share a register only if they have the same loop count.
            let integer = formula.integer_argument(inputs);
            let cases = inputs.chunks_exact(width).take(Lanes::<S>::LEN);
            let mut columns = [[0.0; MAX_LANES]; MAX_INPUTS];
            let mut count = 0;
            for case in cases.take_while(|case| formula.integer_argument(case) == integer) {
                for (column, &value) in columns.iter_mut().zip(case) {
                    column[count] = value;
                }
                count += 1;
            }
            let mut arguments = [Lanes::splat(simd, 0.0); MAX_INPUTS];
            for (argument, column) in arguments.iter_mut().zip(&columns) {
                *argument = Lanes::load(simd, column);
            }
            let [x, y, z, w] = formula.evaluate(&arguments, integer);
            results.extend((0..count).map(|lane| [x.0[lane], y.0[lane], z.0[lane], w.0[lane]]));
            inputs = &inputs[count * width..];
        }
        results
    }
}
