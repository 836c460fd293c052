//! The user's own function for one light, drawn in place of the lobe.

use std::sync::Arc;

use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::{Error, Float, Gpu};

const SIGNATURE: &str = "fn light_response(n: vec3f, l: vec3f, v: vec3f, diffuse: vec3f, \
    specular: vec3f, shininess: f32) -> vec3f";

impl Gpu {
    /// The same device, lighting each pixel with the `light_response` in `wgsl`: the colour that
    /// one unit of light gives. It may call any formula. `path` is for messages.
    pub fn with_light_response(&self, wgsl: &str, path: &str) -> Result<Self, Error> {
        // The user's text comes first, so that an error has its own line number.
        let source = format!("{wgsl}\n{}", self.shaders.formulas(Float::F32));
        let module = naga::front::wgsl::parse_str(&source)
            .map_err(|error| Error::Shader(error.emit_to_string_with_path(&source, path)))?;
        Validator::new(ValidationFlags::all(), Capabilities::empty())
            .validate(&module)
            .map_err(|error| Error::Shader(error.emit_to_string_with_path(&source, path)))?;
        let vector =
            naga::TypeInner::Vector { size: naga::VectorSize::Tri, scalar: naga::Scalar::F32 };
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
            (false, _) => Err(Error::Shader(format!("{path} must define `{SIGNATURE}`"))),
            (_, false) => {
                Err(Error::Shader(format!("{path} must have no entry point, override or binding")))
            }
            _ => {
                let mut gpu = self.with_shaders((*self.shaders).clone());
                gpu.light_response = Some(Arc::from(wgsl));
                Ok(gpu)
            }
        }
    }
}
