//! What lower precision does to each formula, and to a highlight.
//!
//! Emulation gives errors and never times. Only an adapter's own f16 is timed.

mod findings;

use gpu_impl::{Float, Gpu, Probe};
use lighting_core::formulas::registry::Formula;
use lighting_core::formulas::specular::power_multiply;
use lighting_core::num::Precision;
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::table::Table;
use lighting_core::technique::Technique;
use lightlab_assets::load::Loaded;
use lightlab_check::choices;
use lightlab_check::inputs::{self, InputRange};
use lightlab_common::color::decode;
use lightlab_common::error::Result;
use lightlab_common::numbers::rounded;
use lightlab_report::records::{BandingRow, PrecisionRow};
use lightlab_report::rules::{Judge, Rule};
use lightlab_truth::metrics::Truth;
use rayon::prelude::*;

use crate::experiment::kernel::{Kernel, highlight_base, radii};
use crate::experiment::{Case, Effort, Gallery, Question, Recorder, Study, Sweep};

pub const STUDY: Study = Study::new(
    "precision",
    "What do half precision and fixed point do to each formula? And is the old \
         rule true, that at 8 bits multiplying bands above exponent 16 while a table holds \
         beyond 100?",
    cases,
)
.with_untimed(emulate)
.with_questions(&[Question::on(FORMATS)
    .among(findings::formats)
    .with_context("for Blinn's highlight")])
.with_terms(&[
    ("f16", "is half precision"),
    ("fixed8", "keeps 8 bits after the point, as fixed12 and fixed16 keep more"),
    ("multiply", "keeps N·H and each product in an 8-bit register"),
    ("table", "has 256 entries of 8 bits"),
    ("table-8-bit-index", "is the same table, indexed from such a register"),
])
.with_findings(findings::findings)
.with_exhibits(findings::exhibits)
.with_rules(RULES);

const RULES: &[Rule] = &[Rule {
    number: 5,
    claim: "At 8 bits, multiplying bands above exponent 16",
    test: "the multiplied highlight looks the same as the exact one up to 16, and at no exponent above",
    judge: Judge::Untimed(findings::banding_rule),
}];

const FORMATS: Sweep = Sweep { name: findings::FORMATS, axis: "" };
const KERNEL: Sweep = Sweep { name: "kernel-shininess", axis: "shininess" };

const EMULATED: [Precision; 5] = [
    Precision::F32,
    Precision::F16,
    Precision::Fixed(16),
    Precision::Fixed(12),
    Precision::Fixed(8),
];
/// With the two that the old rule names.
const EXPONENTS: [u32; 8] = [4, 8, 16, 32, 64, 100, 128, 256];
/// How many formulas a quick run also tries in the adapter's f16, each of which must be compiled.
const QUICK_ON_THE_ADAPTER: usize = 16;
const HIGHLIGHT_SIDE: u32 = 144;

fn cases(_: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let case = |&shininess: &f64| {
        let variant = |(name, float): (&str, Float)| {
            crate::experiment::Variant::of_kernel(
                name,
                Kernel { technique: Technique::default(), shininess, float },
            )
        };
        let floats = [("precision=f32", Float::F32), ("precision=f16", Float::F16)];
        KERNEL.case(shininess, floats.map(variant).into())
    };
    let exponents: &[f64] =
        effort.pick(&[32.0], &[8.0, 32.0, 128.0, 512.0], &[2.0, 8.0, 32.0, 128.0, 512.0]);
    Ok(exponents.iter().map(case).collect())
}

fn emulate(_: &Loaded, effort: Effort, recorder: &mut Recorder) -> Result<()> {
    let (cases, gpu) = (effort.pick(2000, 10_000, 50_000), recorder.gpu());
    for (index, &formula) in Formula::ALL.iter().enumerate() {
        let gpu = gpu.as_ref().filter(|_| effort != Effort::Quick || index < QUICK_ON_THE_ADAPTER);
        recorder.results.precision.extend(formula_errors(formula, cases, gpu)?);
    }
    banding(recorder)
}

/// The formula's error at each emulated precision, and in the adapter's f16 if it has that.
fn formula_errors(formula: Formula, cases: usize, gpu: Option<&Gpu>) -> Result<Vec<PrecisionRow>> {
    let inputs = inputs::many(formula, InputRange::Typical, &choices::draw(0, cases));
    let each_input = || inputs.chunks(formula.input_width());
    let exact: Vec<_> = each_input().map(|input| formula.run(input, |value| value)).collect();
    let row = |precision: Precision, backend: &str, results: Vec<[f64; 4]>| {
        let error = |(exact, result): (&[f64; 4], [f64; 4])| {
            let errors = exact
                .iter()
                .zip(result)
                .map(|(exact, got)| (got - exact).abs() / exact.abs().max(1.0));
            result.iter().all(|value| value.is_finite()).then(|| errors.fold(0.0, f64::max))
        };
        let mut errors: Vec<f64> = exact.iter().zip(results).filter_map(error).collect();
        errors.sort_by(f64::total_cmp);
        let percentile = |percent: usize| {
            errors.get(errors.len().saturating_sub(1) * percent / 100).copied().map_or(0.0, rounded)
        };
        PrecisionRow {
            formula: formula.name().into(),
            precision: precision.to_string(),
            backend: backend.into(),
            cases,
            median_error: percentile(50),
            p99_error: percentile(99),
            max_error: percentile(100),
            not_finite: cases - errors.len(),
        }
    };
    let emulate = |precision: Precision| {
        let result = |input| {
            formula.run(input, |value| precision.round(value)).map(|rounded| rounded.value())
        };
        row(precision, "emulated", each_input().map(result).collect())
    };
    // The driver compiles on one core, so the emulation runs meanwhile.
    let (mut rows, mut own) = (Vec::new(), None);
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| rows = EMULATED.into_par_iter().map(emulate).collect());
        let gpu = gpu.filter(|gpu| gpu.adapter().f16);
        own = gpu.map(|gpu| Probe::new(gpu, formula, Float::F16)?.evaluate(&inputs));
    });
    let widened =
        |results: Vec<[f32; 4]>| results.into_iter().map(|it| it.map(f64::from)).collect();
    rows.extend(own.transpose()?.map(|results| row(Precision::F16, "gpu", widened(results))));
    Ok(rows)
}

/// A highlight's grey level, from N·H.
type Lobe = Box<dyn Fn(f64) -> f64>;

/// The three ways to a highlight on 8-bit hardware. Its registers hold 8 bits, while a texture
/// coordinate is interpolated at full precision unless it was computed in a register.
fn eight_bit_lobe(variant: &str, exponent: u32) -> Lobe {
    let register = |value| Precision::Fixed(8).round(value);
    let mut technique = Technique::default();
    (technique.table_size, technique.table_bits) = (256, 8);
    let table = Table::power(&technique, exponent.into());
    match variant {
        "multiply" => Box::new(move |base| power_multiply(register(base), exponent).value()),
        "table" => Box::new(move |base| register(table.lookup(base)).value()),
        _ => Box::new(move |base| register(table.lookup(register(base).value())).value()),
    }
}

/// The highlights of these exponents, side by side. Such hardware showed its values as they were,
/// so they are taken as encoded.
fn highlights(exponents: &[u32], lobe: impl Fn(u32) -> Lobe) -> Image {
    let side = HIGHLIGHT_SIDE as usize;
    let mut image =
        Image::filled(HIGHLIGHT_SIDE * exponents.len() as u32, HIGHLIGHT_SIDE, [0.0; 4]);
    for (index, &exponent) in exponents.iter().enumerate() {
        let lobe = lobe(exponent);
        for (pixel, radius) in radii(HIGHLIGHT_SIDE).enumerate() {
            let grey = decode(lobe(highlight_base(exponent.into(), radius)) as f32);
            image.pixels[(pixel / side * exponents.len() + index) * side + pixel % side] =
                [grey, grey, grey, 1.0];
        }
    }
    image
}

/// Adds the banding rows and their pictures.
fn banding(recorder: &mut Recorder) -> Result<()> {
    const RAMP: u32 = 1 << 14;
    let exact = |exponent: u32| -> Lobe { Box::new(move |base| base.powi(exponent as i32)) };
    let truth = Truth::new(highlights(&EXPONENTS, exact))?;
    let exponents = EXPONENTS.map(|exponent| exponent.to_string()).join(", ");
    let gallery = Gallery::new(
        format!("Highlights at 8 bits, at exponents {exponents}"),
        "highlights".into(),
    );
    recorder.show(&gallery, "exact", &truth.image, None)?;

    for variant in ["multiply", "table", "table-8-bit-index"] {
        let lobe = |exponent| eight_bit_lobe(variant, exponent);
        let strip = highlights(&EXPONENTS, lobe);
        recorder.show(&gallery, variant, &strip, Some(&truth.difference(&strip, &[])?))?;
        for exponent in EXPONENTS {
            let difference = Truth::new(highlights(&[exponent], exact))?
                .difference(&highlights(&[exponent], lobe), &[])?;
            let bases = (0..=RAMP)
                .map(|step| highlight_base(exponent.into(), f64::from(step) / f64::from(RAMP)));
            let (lobe, exact) = (lobe(exponent), exact(exponent));
            let mut greys: Vec<f64> = bases.clone().map(&lobe).collect();
            greys.dedup();
            recorder.results.banding.push(BandingRow {
                variant: variant.into(),
                exponent,
                levels: greys.len(),
                largest_step: 255.0
                    * greys.windows(2).map(|pair| (pair[0] - pair[1]).abs()).fold(0.0, f64::max),
                flip_mean: difference.flip_mean,
                flip_p999: difference.flip_p999,
                max_error: 255.0
                    * bases.map(|base| (lobe(base) - exact(base)).abs()).fold(0.0, f64::max),
            });
        }
    }
    Ok(())
}
