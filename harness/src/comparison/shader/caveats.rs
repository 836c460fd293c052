//! Warns of what would make a shader's error mean something other than the user expects.

use std::path::Path;

use lighting_core::pipeline::plan::{Plan, ShaderVariant};
use lighting_core::scene::Signature;
use lightlab_common::numbers::listed;
use lightlab_report::rows::distinct;
use lightlab_shader::front::Settings;
use lightlab_shader::response::Response;

/// The file that holds lightlab's formulas. It exists only in memory.
pub const FORMULAS: &str = "lightlab-formulas.wgsl";

/// The shader variants that call the function.
pub fn lit(plan: &Plan) -> impl Iterator<Item = &ShaderVariant> {
    plan.variants.iter().filter(|variant| !variant.lights.is_empty())
}

/// What lightlab chose by itself in reading the function, and parameters that seem out of order.
pub fn of_source(path: &Path, response: &Response, settings: &Settings) -> Vec<String> {
    let (assumed, parameters) = (response.function.assumed(), &response.parameters);
    let borrowed = response.function.program.iter().flat_map(|program| &program.borrowed);
    let mut caveats = Vec::new();
    if !assumed.is_empty() {
        caveats.push(format!("compiles only with {} defined, so it is drawn so", listed(assumed)));
    }
    let is_given = |file: &Path| {
        settings.include_dirs.iter().chain(&settings.preludes).any(|given| file.starts_with(given))
    };
    let unasked = borrowed.filter(|file| !is_given(file) && *file != Path::new(FORMULAS));
    let unasked: Vec<_> = unasked.map(|file| file.display().to_string()).collect();
    if !unasked.is_empty() {
        caveats.push(format!("takes what it does not declare from {}", listed(&unasked)));
    }
    let names = response.signature.parameters().map(|(name, _)| name);
    for (own, given) in parameters.iter().map(|parameter| &parameter.name).zip(names) {
        if names.iter().any(|&other| other != given && own.eq_ignore_ascii_case(other)) {
            caveats.push(format!("is given {given} as `{own}`: arguments go by position"));
        }
    }
    caveats.iter().map(|caveat| format!("{} {caveat}.", path.display())).collect()
}

/// What the built-in lighting of the scene has, and a function of this signature is not given.
pub fn of_scene(signature: Signature, plan: &Plan) -> Vec<String> {
    let mut caveats = Vec::new();
    match signature {
        Signature::LightResponse if lit(plan).any(ShaderVariant::is_microfacet) => caveats.push(
            "The scene's lobe is GGX, so `light_response` is given F0 as `specular`. For a Blinn \
             lobe add --set technique.specular=blinn; for a microfacet BRDF write `brdf`."
                .into(),
        ),
        Signature::LightResponse => {}
        Signature::Brdf => caveats.extend(of_brdf(plan)),
    }
    caveats
}

fn of_brdf(plan: &Plan) -> impl Iterator<Item = String> {
    let other_lobe = lit(plan).any(|variant| !variant.is_microfacet()).then(|| {
        "The scene's lobe is not GGX; --set technique.specular=ggx compares `brdf` with lightlab's."
            .into()
    });
    let classic = lit(plan).filter(|variant| variant.material.roughness.is_none());
    let names = distinct(classic.map(|variant| &variant.material.name));
    let no_roughness = names.first().map(|name| {
        let which = match names.len() - 1 {
            0 => format!("The material `{name}` has"),
            more => format!("The materials `{name}` and {more} more have"),
        };
        format!(
            "{which} no `roughness`: `brdf` is given one from the shininess, and not the specular \
             colour."
        )
    });
    other_lobe.into_iter().chain(no_roughness)
}
