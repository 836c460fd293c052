//! Parity of single formulas: runs each on every implementation, and compares the results with
//! tolerances that are derived for each input.

use cpu_impl::SimdLevel;
use gpu_impl::Gpu;
use lighting_core::formulas::registry::Formula;
use lightlab_check::choices;
use lightlab_check::inputs::{self, InputRange};
use lightlab_check::specs::{self, Curve};
use lightlab_check::tolerance::{Judgement, Tolerance};
use lightlab_common::bounds::MOST_TOO_WIDE;
use lightlab_common::error::Result;
use lightlab_report::records::{ErrorCurve, ErrorPoint, FormulaParity};
use rayon::prelude::*;

use crate::backend::Backend;

/// One column of the parity table.
#[derive(Clone)]
pub enum Implementation {
    /// The core's formula on plain `f32`.
    Scalar,
    Backend(Backend),
}

impl Implementation {
    /// Plain `f32`, each SIMD level of this CPU, and the adapter if there is one.
    pub fn all(gpu: Option<&Gpu>) -> Vec<Self> {
        let backends = SimdLevel::available()
            .into_iter()
            .rev()
            .map(Backend::Cpu)
            .chain(gpu.cloned().map(Backend::Gpu));
        std::iter::once(Self::Scalar).chain(backends.map(Self::Backend)).collect()
    }

    pub fn name(&self) -> String {
        match self {
            Self::Scalar => "f32".into(),
            Self::Backend(Backend::Cpu(level)) => format!("cpu-{}", level.name()),
            Self::Backend(backend) => backend.name().into(),
        }
    }

    pub fn evaluate(&self, formula: Formula, inputs: &[f32]) -> Result<Vec<[f32; 4]>> {
        match self {
            Self::Scalar => Ok(inputs
                .chunks_exact(formula.input_width())
                .map(|input| formula.run(input, |value| value as f32))
                .collect()),
            Self::Backend(backend) => backend.evaluate(formula, inputs),
        }
    }
}

/// The cases of one formula, with the tolerance of each.
pub struct Suite {
    formula: Formula,
    inputs: Vec<f32>,
    tolerances: Vec<Tolerance>,
}

impl Suite {
    /// `count` generated cases, and the formula's degenerate ones.
    pub fn new(formula: Formula, seed: u64, count: usize) -> Self {
        let mut inputs = inputs::many(formula, InputRange::Everything, &choices::draw(seed, count));
        inputs.extend(
            specs::of(formula).degenerate.into_iter().flat_map(|case| case.inputs).flatten(),
        );
        let tolerances = inputs
            .par_chunks(formula.input_width())
            .map(|input| Tolerance::derived(formula, input))
            .collect();
        Self { formula, inputs, tolerances }
    }

    pub fn run(
        &self,
        implementation: &Implementation,
    ) -> Result<(FormulaParity, Option<ErrorCurve>)> {
        let results = implementation.evaluate(self.formula, &self.inputs)?;
        let judged: Vec<_> = self
            .tolerances
            .iter()
            .zip(&results)
            .map(|(tolerance, &result)| tolerance.judge(result))
            .collect();
        let worst = judged.iter().copied().fold(Judgement::default(), Judgement::worst);
        let failures = judged.iter().filter(|judgement| !judgement.passes()).count();
        let too_wide = self.tolerances.iter().filter(|tolerance| tolerance.is_too_wide()).count();
        let first_failure = judged.iter().position(|judgement| !judgement.passes()).map(|index| {
            let input =
                self.inputs.chunks(self.formula.input_width()).nth(index).unwrap_or_default();
            let exact: Vec<_> =
                self.tolerances[index].0.iter().map(|allowed| allowed.exact).collect();
            format!("{input:?} gave {:?}, not {exact:?}", &results[index][..exact.len()])
        });
        let row = FormulaParity {
            formula: self.formula.name().into(),
            backend: implementation.name(),
            cases: judged.len(),
            worst_error: Some(worst.error).filter(|error| error.is_finite()),
            tolerance_used: Some(worst.used).filter(|used| used.is_finite()),
            failures,
            too_wide,
            passed: failures == 0 && too_wide as f64 <= MOST_TOO_WIDE * judged.len() as f64,
            first_failure,
        };
        Ok((row, self.curve(implementation, &judged)))
    }

    /// The worst error in each of some bins along the input that matters most.
    fn curve(&self, implementation: &Implementation, judged: &[Judgement]) -> Option<ErrorCurve> {
        const BINS: usize = 14;
        let spec = specs::of(self.formula);
        let (Curve { axis, range: [low, high], along }, relative) =
            (spec.curve?, !spec.has_full_scale);
        let input_at = |bin: f64| low * (high / low).powf(bin / BINS as f64);
        let mut points: Vec<_> = (0..BINS)
            .map(|bin| ErrorPoint { input: input_at(bin as f64 + 0.5), error: 0.0, tolerance: 0.0 })
            .collect();
        for ((input, tolerance), judgement) in
            self.inputs.chunks(self.formula.input_width()).zip(&self.tolerances).zip(judged)
        {
            let bin = (f64::from(along(input)) / low).ln() / (high / low).ln() * BINS as f64;
            if (0.0..BINS as f64).contains(&bin)
                && judgement.error.is_finite()
                && !tolerance.is_too_wide()
            {
                let scale = if relative { tolerance.0[0].exact } else { 1.0 };
                let point = &mut points[bin as usize];
                point.error = point.error.max(judgement.error / scale.min(1.0));
                point.tolerance = point.tolerance.max(tolerance.radius() / scale);
            }
        }

        Some(ErrorCurve {
            formula: self.formula.name().into(),
            backend: implementation.name(),
            axis: axis.into(),
            relative,
            points,
        })
    }
}
