//! Every formula, on every implementation, against f64 within its derived tolerance.

use cpu_impl::SimdLevel;
use gpu_impl::{Float, Probe};
use lighting_core::formulas::registry::Formula;
use lighting_core::formulas::specular::{integer_exponent, power_multiply, power_pow};
use lighting_core::num::{Interval, Real};
use lighting_core::pipeline::kernel::PowerJob;
use lighting_core::technique::{Choice, Exponent, Technique};
use lightlab::backend::Backend;
use lightlab::parity::formulas::{Implementation, Suite};
use lightlab_check::choices::{self, Choices};
use lightlab_check::inputs::{self, InputRange};
use lightlab_check::tolerance::Tolerance;
use lightlab_truth::legal::table_errors;
use proptest::prelude::*;

use crate::common::gpu;
use crate::support::runner;

/// Batches, because a dispatch costs more than a case; proptest shrinks a batch to one case.
fn stays_within_tolerance(formula: Formula, evaluate: impl Fn(&[f32]) -> Vec<[f32; 4]>) {
    let batches = prop::collection::vec(prop::array::uniform32(0.0..1.0), 1..100);
    let property = |batch: Vec<Choices>| {
        let inputs = inputs::many(formula, InputRange::Everything, &batch);
        let results = evaluate(&inputs);
        prop_assert_eq!(results.len(), batch.len());
        for (input, result) in inputs.chunks(formula.input_width()).zip(results) {
            let tolerance = Tolerance::derived(formula, input);
            prop_assert!(
                tolerance.judge(result).passes(),
                "{}{input:?} = {result:?}, not {tolerance:?}",
                formula.name()
            );
        }
        Ok(())
    };
    runner(40).run(&batches, property).unwrap();
}

#[test]
fn f32_and_each_simd_level_stay_within_tolerance() {
    for implementation in Implementation::all(None) {
        for &formula in Formula::ALL {
            stays_within_tolerance(formula, |inputs| {
                implementation.evaluate(formula, inputs).unwrap()
            });
        }
    }
}

#[test]
fn wgsl_stays_within_tolerance_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    for &formula in Formula::ALL {
        let probe = Probe::new(&gpu, formula, Float::F32).unwrap();
        stays_within_tolerance(formula, |inputs| probe.evaluate(inputs).unwrap());
    }
}

// With the degenerate inputs, and failing if too many bounds say nothing.
on_every_backend!(
    fn the_parity_table_passes(backend: &Backend) {
        for &formula in Formula::ALL {
            let (row, _) = Suite::new(formula, 1, 5000)
                .run(&Implementation::Backend(backend.clone()))
                .unwrap();
            assert!(row.passed, "{row:?}");
        }
    }
);

#[test]
fn generators_reach_what_uniform_sampling_misses() {
    let choices = choices::draw(0, 5000);
    let fraction = |formula: Formula, wanted: &dyn Fn(&[f32], f64) -> bool| {
        let inputs = inputs::many(formula, InputRange::Everything, &choices);
        let cases = inputs.chunks(formula.input_width());
        cases.filter(|input| wanted(input, formula.run(input, |value| value)[0])).count() as f64
            / choices.len() as f64
    };
    let n_dot_l = |x: &[f32]| x[0] * x[3] + x[1] * x[4] + x[2] * x[5];
    assert!(
        fraction(Formula::Blinn, &|x, value| x[9] > 100.0 && value > 0.1) > 0.05,
        "sharp highlights"
    );
    assert!(
        fraction(Formula::Blinn, &|x, _| n_dot_l(x) != 0.0 && n_dot_l(x).abs() < 1e-3) > 0.05,
        "grazing light"
    );
    assert!(fraction(Formula::Blinn, &|x, _| n_dot_l(x) == 0.0) > 0.01, "light on the horizon");
    assert!(fraction(Formula::Phong, &|x, _| x[9] == 0.0) > 0.01, "exponent 0");
    assert!(
        fraction(Formula::SpotLinear, &|x, _| x[1] == x[2] && x[0] == x[1]) > 0.01,
        "three equal cosines"
    );
    assert!(
        fraction(Formula::FogLinear, &|_, value| value > 0.0 && value < 1e-2) > 0.03,
        "the end of the fog"
    );
    assert!(fraction(Formula::Attenuation, &|_, value| value > 1.0) > 0.2, "attenuation above 1");
}

/// The sums that the timed kernels compute, against the same sums on intervals.
fn assert_kernel_sums(has_hardware_sampler: bool, run: impl Fn(&PowerJob) -> Vec<f32>) {
    for &exponent in Exponent::ALL {
        let mut technique = Technique::default();
        (technique.exponent, technique.table_size) = (exponent, 64);
        let bases = (0..1001).map(|step| step as f32 / 800.0 - 0.25).collect();
        let job = PowerJob { technique, shininess: 21.3, bases, repeats: 5 };
        let table = job.table();
        let power = |base: Interval| match (&table, exponent) {
            (Some(table), Exponent::Table2d) => table.lookup_square(base.lit(1.0), base).1,
            (Some(table), Exponent::TableSampled) if has_hardware_sampler => {
                let [least, most] =
                    table_errors().map(|error| table.lookup_with_error(base, Some(error)));
                Interval::new(least.low(), most.high())
            }
            (Some(table), _) => table.lookup(base),
            (None, Exponent::Multiply) => power_multiply(base, integer_exponent(job.shininess)),
            (None, _) => power_pow(base, base.lit(job.shininess)),
        };
        for (&base, sum) in job.bases.iter().zip(run(&job)) {
            let scaled = |repeat: u32| {
                Interval::around(base.into())
                    * Interval::around(1.0 - f64::from(repeat) * PowerJob::STEP)
            };
            // The CPU drops a lobe below 2^−60.
            let dropped = Interval::new(-f64::from(job.repeats) * 2f64.powi(-60), 0.0);
            let allowed = (0..job.repeats).fold(dropped, |sum, repeat| sum + power(scaled(repeat)));
            assert!(allowed.contains(sum.into()), "{exponent:?} at {base}: {sum}, not {allowed:?}");
        }
    }
}

#[test]
fn the_timed_kernel_computes_its_powers_on_the_cpu() {
    for level in SimdLevel::available() {
        assert_kernel_sums(false, |job| {
            cpu_impl::PowerKernel::new(level, job.clone()).run().to_vec()
        });
    }
}

#[test]
fn the_timed_kernel_computes_its_powers_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    assert_kernel_sums(true, |job| {
        let kernel = gpu_impl::PowerKernel::new(&gpu, job, Float::F32).unwrap();
        kernel.run().unwrap();
        kernel.results().unwrap()
    });
}

#[test]
fn a_probe_runs_more_cases_than_one_dispatch_holds_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let inputs: Vec<f32> = (0..1_100_000).flat_map(|index| [1.0, index as f32]).collect();
    let results = Backend::Gpu(gpu).evaluate(Formula::TableCoordinate, &inputs).unwrap();
    assert!(results.iter().map(|result| result[0]).eq((-1..1_099_999).map(|index| index as f32)));
}
