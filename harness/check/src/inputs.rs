//! Turns random choices into a formula's arguments.

use crate::choices::{ChoiceStream, Choices};
use crate::generator::Generator;
pub use crate::generator::InputRange;
use crate::known::Known;
use crate::specs;

/// The flattened arguments of one case, rounded to `digits` significant digits if given.
pub fn one(
    formula: impl Into<Known>,
    range: InputRange,
    choices: &Choices,
    digits: Option<i32>,
) -> Vec<f32> {
    let formula = formula.into();
    draw_with(formula.spec().inputs, formula, range, ChoiceStream::new(choices, digits))
}

/// The flattened arguments of many cases.
pub fn many(formula: impl Into<Known>, range: InputRange, cases: &[Choices]) -> Vec<f32> {
    let formula = formula.into();
    let inputs = formula.spec().inputs;
    cases
        .iter()
        .flat_map(|case| draw_with(inputs, formula, range, ChoiceStream::new(case, None)))
        .collect()
}

pub(crate) fn draw_with(
    inputs: specs::Inputs,
    formula: Known,
    range: InputRange,
    stream: ChoiceStream,
) -> Vec<f32> {
    let values = inputs(&mut Generator { stream, range });
    // Formulas of one family share a generator, and some take only its first values. Adding zero
    // turns −0 into 0, which reads better in a message.
    values[..formula.input_width()].iter().map(|&value| value as f32 + 0.0).collect()
}

#[test]
fn every_formula_gets_finite_and_varied_arguments() {
    let cases = crate::choices::draw(0, 200);
    for formula in Known::all() {
        let name = formula.name();
        let (width, values) =
            (formula.input_width(), many(formula, InputRange::Everything, &cases));
        assert!(values.iter().all(|value| value.is_finite()), "{name}");
        for index in 0..width {
            let mut column = values.iter().skip(index).step_by(width);
            assert!(column.any(|&value| value != values[index]), "{name}, float {index}");
        }
        let degenerate = formula.spec().degenerate;
        assert!(degenerate.iter().flat_map(|case| &case.inputs).all(|input| input.len() == width));
    }
}
