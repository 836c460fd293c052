//! The `list` command's options and output.

use lighting_core::formulas::registry::Formula;
use lighting_core::technique::Technique;
use lightlab_assets::scenes;
use lightlab_check::known::Known;
use lightlab_cost::Compilers;
use lightlab_report::records::Adapter;
use serde_json::{Map, json};

use super::outcome::Outcome;
use crate::studies;

pub fn run() -> Outcome {
    let adapters: Vec<Adapter> =
        gpu_impl::Adapter::all().iter().map(crate::experiment::adapter_record).collect();
    let signature = |formula: Known| formula.wgsl_signature(formula.name());
    let described = |formula: Known| format!("{}\n      {}", signature(formula), formula.about());
    let no_adapter = adapters.is_empty().then(|| format!("none. {}", gpu_impl::NO_ADAPTER_ADVICE));
    let compilers = super::cost::compilers(&[]);
    let gpus: Vec<_> = compilers.iter().flat_map(Compilers::gpus).collect();
    let no_gpu = compilers.as_ref().err().map(|error| format!("none: {error}"));
    let sections: [(&str, Vec<String>); _] = [
        ("Scenes", scenes::names().into_iter().map(String::from).collect()),
        (
            "Studies",
            studies::ALL
                .iter()
                .map(|study| format!("{:<16}{}", study.name, study.question))
                .collect(),
        ),
        ("Formulas", Formula::ALL.iter().map(|&formula| described(formula.into())).collect()),
        ("Published variants, for check", Known::variants().map(described).collect()),
        (
            "Techniques (the default first)",
            Technique::choices()
                .iter()
                .map(|(key, values)| format!("{key:<16}{}", values.join(", ")))
                .collect(),
        ),
        (
            "Adapters (the default first)",
            adapters
                .iter()
                .map(|adapter| format!("{} ({})", adapter.label, adapter.driver))
                .chain(no_adapter)
                .collect(),
        ),
        (
            "GPUs that `cost` compiles for",
            gpus.iter().map(ToString::to_string).chain(no_gpu).collect(),
        ),
    ];
    let text =
        sections.map(|(title, lines)| format!("{title}\n  {}\n", lines.join("\n  "))).join("\n");
    let signatures: Map<_, _> =
        Known::all().map(|formula| (formula.name().into(), json!(signature(formula)))).collect();
    let techniques: Map<_, _> =
        Technique::choices().into_iter().map(|(key, values)| (key.into(), json!(values))).collect();
    let json = json!({
        "scenes": scenes::names(),
        "studies": studies::ALL.iter().map(|study| study.name).collect::<Vec<_>>(),
        "formulas": Formula::ALL.iter().map(|formula| formula.name()).collect::<Vec<_>>(),
        "variants": Known::variants().map(Known::name).collect::<Vec<_>>(),
        "signatures": signatures,
        "techniques": techniques,
        "adapters": adapters,
        "gpus": gpus,
    });
    Outcome::fine(text, json)
}
