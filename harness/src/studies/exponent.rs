//! `pow`, repeated multiplication and tables, over shininess and table size.

use gpu_impl::Float;
use lighting_core::scene::Scene;
use lighting_core::technique::Exponent::{self, Multiply, Pow, Table, Table2d, TableSampled};
use lighting_core::technique::{Choice, Technique};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_report::rules::{Judge, Rule, cost, with_technique};
use lightlab_report::statistics::Verdict;

use crate::experiment::adapt::{Adapted, shiny};
use crate::experiment::kernel::Kernel;
use crate::experiment::{Case, Effort, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "exponent",
    "Raise the highlight with pow, by multiplying, or from a table? And how large must the table be?",
    cases,
)
.with_headline("pow, multiply, or a table?")
.with_shipped(shipped)
.with_questions(&[
    Question::on(UNIFORM).with_context("for an exponent in a uniform"),
    Question::on(CONSTANT).with_context("for a constant one").for_gpus(),
])
.with_terms(&[
    ("pow", "calls the built-in function"),
    ("multiply", "squares repeatedly, with the exponent rounded to an integer"),
    ("table", "reads two entries of a table, and blends them"),
    ("table-sampled", "leaves that blend to the texture sampler"),
    ("table-2d", "reads the diffuse term and the highlight from one table"),
])
.with_rules(RULES);

const RULES: &[Rule] = &[Rule {
    number: 6,
    claim: "A table beats pow",
    test: "table is faster than pow in a frame, over shininess",
    judge: Judge::Cost(SHININESS.name, |rows| {
        cost(&with_technique(rows, "exponent=table"), Verdict::Faster)
    }),
}];

const UNIFORM: Sweep = Sweep { name: "shipped", axis: "triangles" };
const CONSTANT: Sweep = Sweep { name: "shipped-constant", axis: "triangles" };
const SHININESS: Sweep = Sweep { name: "shininess", axis: "shininess" };
const TABLE_SIZE: Sweep = Sweep { name: "table-size", axis: "table entries" };
const KERNEL_SHININESS: Sweep = Sweep { name: "kernel-shininess", axis: "shininess" };
const KERNEL_TABLE_SIZE: Sweep = Sweep { name: "kernel-table-size", axis: "table entries" };

/// The shininess of the table-size sweeps.
const TABLE_SHININESS: f64 = 128.0;
/// A 2D table of this size is 16 MiB.
const LARGEST_SQUARE: u32 = 1024;

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    Adapted::new(loaded)
        .with_highlights("gallery")?
        .with_a_power()?
        .set(&[("constant_exponent", "false")])
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    // A fraction, which multiplying must round; 127, its costliest case; and powers of two, its best.
    let exponents: &[f64] = effort.pick(
        &[8.0, 127.0],
        &[2.5, 8.0, 32.0, 127.0, 512.0],
        &[2.5, 4.0, 8.0, 16.0, 32.0, 64.0, 127.0, 256.0, 512.0, 1023.0],
    );
    let sizes: &[u32] = effort.pick(
        &[32, 1024],
        &[16, 64, 256, 1024, 4096],
        &[16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192],
    );
    let adapted = adapted(loaded)?.without_roughness();
    let base = adapted.scene().technique;
    let mut cases = Vec::new();
    let (with_table, at_shininess) = (
        format!("with a table of {} entries", base.table_size),
        format!("at shininess {TABLE_SHININESS}"),
    );
    for &shininess in exponents {
        let methods = [Pow, Multiply, Table, TableSampled];
        let frames = frames(&shiny(adapted.scene(), shininess), &methods);
        cases.push(SHININESS.case(shininess, frames).decisive().with_setting(&with_table));
        let kernels = kernels(base, shininess, &methods);
        cases.push(KERNEL_SHININESS.case(shininess, kernels).with_setting(&with_table));
    }
    for &size in sizes {
        let mut scene = shiny(adapted.scene(), TABLE_SHININESS);
        scene.technique.table_size = size;
        let methods: &[Exponent] = if size <= LARGEST_SQUARE {
            &[Pow, Table, TableSampled, Table2d]
        } else {
            &[Pow, Table, TableSampled]
        };
        let shown: &[usize] = if size == sizes[0] { &[1] } else { &[] };
        let frame = TABLE_SIZE.case(size.into(), frames(&scene, methods));
        cases.push(frame.with_setting(&at_shininess).showing(shown));
        let kernels = kernels(scene.technique, TABLE_SHININESS, &[Pow, Table, TableSampled]);
        cases.push(KERNEL_TABLE_SIZE.case(size.into(), kernels).with_setting(&at_shininess));
    }
    Ok(adapted.explain(cases))
}

fn frames(scene: &Scene, methods: &[Exponent]) -> Vec<Variant> {
    Variant::each(scene, "exponent", methods, |technique| &mut technique.exponent)
}

fn kernels(mut technique: Technique, shininess: f64, methods: &[Exponent]) -> Vec<Variant> {
    let variant = |&method: &Exponent| {
        technique.exponent = method;
        let kernel = Kernel { technique, shininess, float: Float::F32 };
        Variant::of_kernel(format!("technique.exponent={}", method.name()), kernel)
    };
    methods.iter().map(variant).collect()
}

/// A compiler multiplies out a small constant power by itself, so a constant meets only a constant.
fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let methods = [Pow, Multiply, Table, TableSampled].map(Exponent::name);
    let mut constant = adapted.scene().clone();
    constant.technique.constant_exponent = true;
    Ok(adapted.explain([
        UNIFORM.among(adapted.scene(), "exponent", &methods),
        CONSTANT
            .among(&constant, "exponent", &methods[..2])
            .with_setting("with a constant exponent"),
    ]))
}
