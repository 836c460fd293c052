//! The adapter's results lie within the evaluator's intervals.

use std::io::Write;

use fastrand::Rng;
use gpu_impl::{Float, Gpu, Probe, Shaders};
use lighting_core::formulas::registry::Formula;
use lightlab_check::choices;
use lightlab_check::inputs::{self, InputRange};
use lightlab_ir::{Arithmetic, Bounds, Enclosure, Op, Program};

use crate::support::{KEEP, lowered, outputs, random_expression, random_input};

/// The adapter. With none the test fails, unless `LIGHTLAB_SKIP_GPU=1` asks to skip it.
fn gpu() -> Option<Gpu> {
    if std::env::var("LIGHTLAB_SKIP_GPU").is_ok_and(|value| value == "1") {
        // Past the test runner's capture, so that a skip is never silent.
        let test = std::thread::current().name().unwrap_or("a GPU test").to_owned();
        _ = writeln!(std::io::stderr(), "SKIPPED by LIGHTLAB_SKIP_GPU=1: {test}");
        return None;
    }
    static GPU: std::sync::OnceLock<Gpu> = std::sync::OnceLock::new();
    Some(GPU.get_or_init(|| Gpu::open(None).unwrap_or_else(|error| panic!("{error}"))).clone())
}

/// What a driver may add to the error by regrouping sums, which the evaluator takes as written: a
/// ULP of each sum's larger term.
fn regrouping(program: &Program, enclosure: &Enclosure) -> f64 {
    let sums = program.nodes.iter().filter(|node| matches!(node.op, Op::Add | Op::Sub));
    // Multiples of a half add exactly in any order.
    let is_exact = |of: Bounds| of.width() == 0.0 && of.low % 0.5 == 0.0 && of.low.abs() < 1e6;
    let sums = sums.filter(|sum| !sum.operands.iter().all(|&id| is_exact(enclosure.bounds(id))));
    let larger = |[a, b, _]: [u32; 3]| enclosure.bounds(a).hull(enclosure.bounds(b)).abs().high;
    sums.map(|node| node.format.ulp(larger(node.operands))).sum()
}

/// Asserts that the adapter's result and the evaluator's own lie within the bounds for one input.
/// It gives whether these were narrow enough to mean something.
fn agrees(
    program: &Program,
    input: &[f32],
    results: &[f32],
    what: &str,
    may_regroup: bool,
) -> bool {
    let input: Vec<f64> = input.iter().map(|&value| value.into()).collect();
    let (mut enclosure, points) = (Enclosure::default(), input.iter().map(|&at| Bounds::point(at)));
    assert!(enclosure.run(program, &points.collect::<Vec<_>>(), &[]));
    if !enclosure.suspects(program).is_empty() || enclosure.bounds(program.unfinished).high > 0.0 {
        return false;
    }
    let (mut is_narrow, margin) = (true, f64::from(may_regroup) * regrouping(program, &enclosure));
    for ((&id, &theirs), ours) in
        program.outputs.iter().zip(results).zip(outputs(program, &input, Arithmetic::Strict))
    {
        let bounds = enclosure.bounds(id);
        let allowed = Bounds::new(bounds.low - margin, bounds.high + margin);
        let holds = bounds.contains(ours) && allowed.contains(theirs.into());
        assert!(holds, "{what} at {input:?}: {theirs} on the adapter, {ours} here, {bounds:?}");
        is_narrow &= allowed.width() <= 0.01 * ours.abs().max(0.1);
    }
    is_narrow
}

#[test]
fn the_gpu_agrees_on_our_own_wgsl() {
    let Some(gpu) = gpu() else { return };
    let (text, cases) = (Shaders::default().formulas(Float::F32), choices::draw(0, 200));
    for &formula in Formula::ALL {
        let program = lowered("formulas.wgsl", &text, formula.name());
        let inputs = inputs::many(formula, InputRange::Typical, &cases);
        let results = Probe::new(&gpu, formula, Float::F32).unwrap().evaluate(&inputs).unwrap();
        let pairs = inputs.chunks(formula.input_width()).zip(&results);
        let narrow = pairs
            .filter(|(input, result)| agrees(&program, input, *result, formula.name(), true))
            .count();
        assert!(narrow >= cases.len() / 4, "{}: only {narrow} cases say anything", formula.name());
    }
}

#[test]
fn the_gpu_agrees_on_random_expressions() {
    let Some(gpu) = gpu() else { return };
    let (mut rng, mut narrow) = (Rng::with_seed(4), 0);
    // It lends its signature: four scalars to one. The first chooses among a shader's expressions.
    let formula = Formula::Attenuation;
    for _ in 0..8 {
        let expressions = [(); 40].map(|()| random_expression(&mut rng, 3));
        let cases =
            (0..).zip(&expressions).map(|(at, of)| format!("case {at}: {{ return {of}; }}\n"));
        let text = format!(
            "fn f(k: f32, x: f32, y: f32, z: f32) -> f32 {{
                 let w = -abs(z);
                 switch i32(k) {{ {} default: {{ return 0.0; }} }}
             }}",
            cases.collect::<String>()
        );
        let mut inputs: Vec<f32> = (0..4 * 2000).map(|_| random_input(&mut rng) as f32).collect();
        inputs.iter_mut().step_by(4).zip((0..40u8).cycle()).for_each(|(k, at)| *k = at.into());
        // The probe's first input is 0, which the driver cannot know: so it regroups nothing.
        let opaque = "fn keep(x: f32) -> f32 {
            return bitcast<f32>(bitcast<u32>(x) ^ bitcast<u32>(lightlab_input[0]));
        }";
        let probe =
            Probe::of_source(&gpu, &(text.clone() + opaque), "f", formula, Float::F32).unwrap();
        let program = lowered("a.wgsl", &(text + KEEP), "f");
        for (input, result) in inputs.chunks(4).zip(probe.evaluate(&inputs).unwrap()) {
            // What happens inside `mix` cannot be kept: on GL it becomes `a + t * (b - a)`.
            let expression = &expressions[input[0] as usize];
            narrow += usize::from(agrees(
                &program,
                input,
                &result,
                expression,
                expression.contains("mix("),
            ));
        }
    }
    assert!(narrow > 8000, "only {narrow} of 16,000 cases say anything");
}
