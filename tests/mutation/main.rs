//! Mutation testing of parity: each mutant of the shipped WGSL must fail `lightlab parity`'s
//! checks, or else `lightlab check --strict`, which sees a dropped guard that this adapter
//! forgives.

#[path = "../common/mod.rs"]
mod common;
mod equivalent;
mod mutate;

use std::cell::RefCell;
use std::collections::BTreeMap;

use equivalent::EQUIVALENT;
use gpu_impl::{Float, Gpu, Shaders};
use lighting_core::formulas::registry::Formula;
use lightlab::backend::Backend;
use lightlab::check::{self, Options, Verdict};
use lightlab::parity::formulas::{Implementation, Suite};
use lightlab::parity::{Subject, samples};
use lightlab_truth::legal::{Expected, RasterPrecision};
use mutate::Mutant;

struct Parity<'a> {
    suites: Vec<(Formula, Suite)>,
    /// The frame that caught the last mutant comes first: the next one is on a line nearby.
    frames: RefCell<Vec<(&'a Subject, Expected<'a>)>>,
    precision: RasterPrecision,
}

impl Parity<'_> {
    /// Whether everything passes; an error if the shaders do not compile.
    fn passes(&self, gpu: &Gpu, shaders: &Shaders, edited: &str) -> Result<bool, lightlab::Error> {
        let backend = Backend::Gpu(gpu.with_shaders(shaders.clone()));
        let defines = |formula: &&Formula| edited.contains(&format!("fn {}(", formula.name()));
        let formulas = |in_file: bool| -> Result<bool, lightlab::Error> {
            for (_, suite) in self.suites.iter().filter(|(formula, _)| defines(&formula) == in_file)
            {
                if !suite.run(&Implementation::Backend(backend.clone()))?.0.passed {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let frames = || -> Result<bool, lightlab::Error> {
            let mut frames = self.frames.borrow_mut();
            for index in 0..frames.len() {
                let (subject, expected) = &frames[index];
                if !expected
                    .compare(&samples(&backend, &subject.scene)?, self.precision)
                    .counts
                    .passed_in_full()
                {
                    frames[..=index].rotate_right(1);
                    return Ok(false);
                }
            }
            Ok(true)
        };

        let others = Formula::ALL.iter().filter(|formula| !defines(formula));
        let options =
            others.fold(Options::default(), |options, formula| options.skip(formula.name()));
        let strict = || match Formula::ALL.iter().find(defines) {
            Some(_) => check::wgsl(&shaders.formulas(Float::F32), &options)
                .map(|report| report.verdict() == Verdict::Pass),
            None => Ok(true),
        };
        // The likeliest to fail go first.
        Ok(formulas(true)? && frames()? && formulas(false)? && strict()?)
    }
}

/// Tries every `step`th mutant of each file. Returns how many compiled.
fn try_mutants(gpu: &Gpu, step: usize) -> usize {
    let subjects =
        Subject::built_in(true, &["image.width=96".into(), "image.height=72".into()]).unwrap();
    let parity = Parity {
        suites: Formula::ALL
            .iter()
            .map(|&formula| (formula, Suite::new(formula, 0, 2000)))
            .collect(),
        frames: subjects
            .iter()
            .map(|subject| (subject, Expected::new(&subject.scene).unwrap()))
            .collect::<Vec<_>>()
            .into(),
        precision: Backend::Gpu(gpu.clone()).raster_precision().unwrap(),
    };
    let shipped = Shaders::default();
    assert!(parity.passes(gpu, &shipped, "").unwrap(), "the shaders fail before any mutation");

    let mut tried = BTreeMap::<&str, usize>::new();
    let mut survivors = Vec::new();
    for mutant in shipped
        .files()
        .flat_map(|(file, source)| mutate::mutants(file, source).into_iter().step_by(step))
    {
        let mutated = shipped.clone().replacing(mutant.file, &mutant.source);
        // One that does not compile proves nothing about the tests.
        let Ok(survives) = parity.passes(gpu, &mutated, &mutant.source) else { continue };
        *tried.entry(mutant.file).or_default() += 1;
        if survives {
            println!("survived in {}: {}", mutant.file, mutant.line);
            survivors.push(mutant);
        }
    }
    let total = tried.values().sum();
    println!("{} of {total} mutants caught; by file: {tried:?}", total - survivors.len());
    assert_eq!(tried.len(), shipped.files().count(), "a file got no mutant");

    let is_explained = |mutant: &&Mutant| EQUIVALENT.iter().any(|&(line, _)| line == mutant.line);
    let unexplained: Vec<_> = survivors
        .iter()
        .filter(|mutant| !is_explained(mutant))
        .map(|mutant| (mutant.file, &mutant.line))
        .collect();
    assert!(
        unexplained.is_empty(),
        "give each a test, or say why it is equivalent: {unexplained:#?}"
    );
    total
}

/// All of them would take hours. `LIGHTLAB_MUTANT_STEP` picks another sample.
#[test]
fn a_sample_of_mutants_is_caught_on_the_gpu() {
    let Some(gpu) = common::gpu() else { return };
    let step = std::env::var("LIGHTLAB_MUTANT_STEP").map_or(19, |step| step.parse().unwrap());
    assert!(try_mutants(&gpu, step) * step >= 500);
}

#[test]
fn every_explanation_is_of_a_mutant_that_exists() {
    let shipped = Shaders::default();
    let lines: Vec<_> = shipped
        .files()
        .flat_map(|(file, source)| mutate::mutants(file, source))
        .map(|mutant| mutant.line)
        .collect();
    for (line, why) in EQUIVALENT {
        assert!(lines.iter().any(|mutant| mutant == line), "no mutant reads `{line}` ({why})");
    }
}
