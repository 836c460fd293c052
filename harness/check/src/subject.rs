//! The function under test, whatever language it is in.

use lightlab_common::error::Result;

/// Stand-ins for the result of an undefined operation. They fall on every side of a clamp.
const UNDEFINED_VALUES: [f32; 4] = [0.37, -3.0, 1e4, f32::NAN];

type Results = Result<Vec<[f32; 4]>>;

type Run<'a> = Box<dyn Fn(&[f32]) -> Results + 'a>;

type RunWith<'a> = Box<dyn Fn(&[f32], f32) -> Results + 'a>;

/// The function under test, over flattened argument lists.
pub struct Subject<'a> {
    pub run: Run<'a>,
    /// The same, with each undefined operation giving the second argument.
    pub run_with_undefined: Option<RunWith<'a>>,
}

impl Subject<'_> {
    /// For each case, whether the result depends on an operation that WGSL leaves undefined.
    pub fn undefined(&self, inputs: &[f32], count: usize) -> Result<Vec<bool>> {
        let Some(run) = &self.run_with_undefined else { return Ok(vec![false; count]) };
        let runs =
            UNDEFINED_VALUES.iter().map(|&value| run(inputs, value)).collect::<Result<Vec<_>>>()?;
        Ok((0..count)
            .map(|case| runs.iter().any(|results| results[case] != runs[0][case]))
            .collect())
    }
}
