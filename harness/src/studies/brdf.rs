//! Factored tables against the analytic lobes that they are fitted to, over the tables' size.

use lighting_core::technique::{FactoredFrom, Specular};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "brdf",
    "Can a product of small tables stand in for an analytic lobe? How large must they be, and \
     are they any cheaper?",
    cases,
)
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED)])
.with_terms(&[
    ("ggx", "computes glTF's microfacet lobe"),
    ("anisotropic", "computes a lobe of fibres along the tangent"),
    ("factored", "multiplies lookups in small tables that were fitted to that lobe"),
]);

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };

/// Each material's lobe is fitted for each size.
const MOST_MATERIALS: usize = 16;

const LOBES: [(&str, FactoredFrom, Specular); 2] = [
    ("ggx", FactoredFrom::Ggx, Specular::Ggx),
    ("anisotropic", FactoredFrom::Anisotropic, Specular::Anisotropic),
];

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    let too_many = format!("has more than {MOST_MATERIALS} materials to fit");
    Adapted::new(loaded)
        .with_highlights("metals")?
        .or_built_in("metals", loaded.scene.materials.len() > MOST_MATERIALS, &too_many)?
        .for_any_lobe()
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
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

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?.set(&[("factored_from", "ggx")])?;
    let case = SHIPPED.among(adapted.scene(), "specular", &["ggx", "factored"]);
    Ok(adapted.explain([case.judged("between GGX and tables of it")]))
}
