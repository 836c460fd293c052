//! Turns random choices into a formula's arguments.

use lighting_core::registry::Formula;

use crate::choices::{ChoiceStream, Choices};
use crate::generator::Generator;
use crate::specs;

/// How far the inputs go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputRange {
    /// What any correct shader must get right, whatever small guards it has.
    Ordinary,
    /// Also the degenerate and the extreme, on which lightlab's own backends must agree.
    Everything,
}

/// The flattened arguments of one case, rounded to `digits` significant digits if given.
pub fn one(
    formula: Formula,
    range: InputRange,
    choices: &Choices,
    digits: Option<i32>,
) -> Vec<f32> {
    draw_with(specs::of(formula).inputs, formula, range, ChoiceStream::new(choices, digits))
}

/// The flattened arguments of many cases.
pub fn many(formula: Formula, range: InputRange, cases: &[Choices]) -> Vec<f32> {
    let inputs = specs::of(formula).inputs;
    cases
        .iter()
        .flat_map(|case| draw_with(inputs, formula, range, ChoiceStream::new(case, None)))
        .collect()
}

fn draw_with(
    inputs: specs::Inputs,
    formula: Formula,
    range: InputRange,
    stream: ChoiceStream,
) -> Vec<f32> {
    let values = inputs(&mut Generator { stream, everything: range == InputRange::Everything });
    // Formulas of one family share a generator, and some take only its first values. Adding zero
    // turns −0 into 0, which reads better in a message.
    values[..formula.input_width()].iter().map(|&value| value as f32 + 0.0).collect()
}

#[test]
fn every_formula_gets_finite_and_varied_arguments() {
    let cases = crate::choices::draw(0, 200);
    for &formula in Formula::ALL {
        let (width, values) =
            (formula.input_width(), many(formula, InputRange::Everything, &cases));
        assert!(values.iter().all(|value| value.is_finite()), "{formula:?}");
        for index in 0..width {
            let mut column = values.iter().skip(index).step_by(width);
            assert!(column.any(|&value| value != values[index]), "{formula:?}, float {index}");
        }
        let degenerate = specs::of(formula).degenerate;
        assert!(degenerate.iter().flat_map(|case| &case.inputs).all(|input| input.len() == width));
    }
}
