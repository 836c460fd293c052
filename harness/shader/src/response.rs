//! The user's own function for one light, drawn in place of the lobe.

use lightlab_common::Error;
use naga::valid::{Capabilities, ValidationFlags, Validator};

const SIGNATURE: &str = "fn light_response(n: vec3f, l: vec3f, v: vec3f, diffuse: vec3f, \
    specular: vec3f, shininess: f32) -> vec3f";

/// Checks that `wgsl` defines `light_response` and nothing that a frame cannot hold. It may call the
/// functions in `formulas`. `path` is for messages.
pub fn validate_light_response(wgsl: &str, path: &str, formulas: &str) -> Result<(), Error> {
    // The user's text comes first, so that an error has its own line number.
    let source = format!("{wgsl}\n{formulas}");
    let module = naga::front::wgsl::parse_str(&source)
        .map_err(|error| Error::new(error.emit_to_string_with_path(&source, path)))?;
    Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .map_err(|error| Error::new(error.emit_to_string_with_path(&source, path)))?;
    let vector = naga::TypeInner::Vector { size: naga::VectorSize::Tri, scalar: naga::Scalar::F32 };
    let mut wanted = [&vector; 7];
    let float = naga::TypeInner::Scalar(naga::Scalar::F32);
    wanted[5] = &float;
    let fits = module.functions.iter().any(|(_, function)| {
        let types = function.arguments.iter().map(|argument| argument.ty);
        let types = types.chain(function.result.as_ref().map(|result| result.ty));
        function.name.as_deref() == Some("light_response")
            && types.map(|ty| &module.types[ty].inner).eq(wanted.iter().copied())
    });
    let is_alone = module.entry_points.is_empty()
        && module.overrides.is_empty()
        && module.global_variables.iter().all(|(_, global)| global.binding.is_none());
    match (fits, is_alone) {
        (false, _) => Err(Error::new(format!("{path} must define `{SIGNATURE}`"))),
        (_, false) => {
            Err(Error::new(format!("{path} must have no entry point, override or binding")))
        }
        _ => Ok(()),
    }
}
