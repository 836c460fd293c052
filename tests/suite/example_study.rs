//! A whole study with a rule. In `harness/src/studies`, it would need one line in `mod.rs` besides.

use lighting_core::technique::Exponent;
use lightlab::experiment::{Case, Effort, Question, Study, Sweep, Variant};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_report::rules::{Judge, Rule, error_text, is_visible, standing, with_technique};

pub const STUDY: Study =
    Study::new("table-bits", "How many bits does a table's entry need?", cases)
        .with_shipped(shipped)
        .with_questions(&[Question::on(SHIPPED)])
        .with_terms(&[("table", "looks the highlight up")])
        .with_rules(RULES);

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const BITS: Sweep = Sweep { name: "bits", axis: "bits" };

const RULES: &[Rule] = &[Rule {
    number: 11,
    claim: "Two bits are enough",
    test: "table looks the same as pow at 2 bits",
    judge: Judge::Error(BITS.name, |rows| {
        let row = *with_technique(rows, "exponent=table").first()?;
        Some((standing(!is_visible(row), is_visible(row)), error_text(row)))
    }),
}];

fn cases(loaded: &Loaded, _: Effort) -> Result<Vec<Case>> {
    let case = |bits: u32| {
        let mut scene = loaded.scene.clone();
        scene.technique.table_bits = bits;
        let methods = [Exponent::Pow, Exponent::Table];
        BITS.case(bits.into(), Variant::each(&scene, "exponent", &methods, |it| &mut it.exponent))
    };
    Ok([2, 8].map(case).into())
}

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let mut scene = loaded.scene.clone();
    scene.technique.exponent = Exponent::Table;
    Ok(vec![SHIPPED.among(&scene, "table_bits", &["32", "2"])])
}
