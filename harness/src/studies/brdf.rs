//! Factored tables against the analytic lobes that they are fitted to, over the tables' size.

use lighting_core::technique::{FactoredFrom, Specular};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;

use lightlab_report::advice::{Advice, Shows, Trial, recommend};
use lightlab_report::records::Results;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "brdf",
    "Can a product of small tables stand in for an analytic lobe? How large must they be, and \
     are they any cheaper?",
    cases,
)
.with_advice(advice)
.with_terms(&[
    ("ggx", "computes glTF's microfacet lobe"),
    ("anisotropic", "computes a lobe of fibres along the tangent"),
    ("factored", "multiplies lookups in small tables that were fitted to that lobe"),
]);

/// Each material's lobe is fitted for each size.
const MOST_MATERIALS: usize = 16;

const LOBES: [(&str, FactoredFrom, Specular); 2] = [
    ("ggx", FactoredFrom::Ggx, Specular::Ggx),
    ("anisotropic", FactoredFrom::Anisotropic, Specular::Anisotropic),
];

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let too_many = format!("has more than {MOST_MATERIALS} materials to fit");
    let adapted = Adapted::new(loaded)
        .with_highlights("metals")?
        .or_built_in("metals", loaded.scene.materials.len() > MOST_MATERIALS, &too_many)?
        .for_any_lobe()?;
    let sizes: &[u32] = effort.pick(&[9, 17], &[9, 17, 65], &[5, 9, 17, 33, 65, 129]);
    let mut cases = Vec::new();
    for (name, source, analytic) in LOBES {
        for &size in sizes {
            let mut scene = adapted.scene().clone();
            (scene.technique.factored_from, scene.technique.factored_size) = (source, size);
            let lobes = [analytic, Specular::Factored];
            let variants =
                Variant::each(&scene, "specular", &lobes, |technique| &mut technique.specular);
            let is_shown = Some(&size) == sizes.last() && analytic == Specular::Anisotropic;
            let case = Sweep { name, axis: "table side" }.case(size.into(), variants);
            cases.push(case.with_setting(&format!("with the {name} lobe")).showing(if is_shown {
                &[1]
            } else {
                &[]
            }));
        }
    }
    Ok(adapted.explain(cases))
}

fn advice(results: &Results) -> Option<Advice> {
    let [ggx, fibres] = LOBES.map(|(lobe, ..)| Trial::of(results, STUDY.name, &[lobe], "factored"));
    let ggx = ggx?;
    // The size is free to choose, so the largest speaks for the tables.
    let choice = recommend("compute GGX", &[("factor GGX into tables", ggx.cases().last()?)]);
    let fibres = fibres.map(|fibres| format!("A factored anisotropic lobe {fibres}."));
    Some(Advice::new(format!("{choice} Factored, it {ggx}."), Shows::Error(LOBES[0].0)).and(fibres))
}
