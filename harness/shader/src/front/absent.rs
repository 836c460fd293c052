//! Takes the place of the GLSL, HLSL and SPIR-V front ends in a build without the `glslang` feature.

const MESSAGE: &str = "GLSL, HLSL and SPIR-V need the `glslang` feature, which this build lacks";

pub mod glslang {
    use lightlab_common::error::{Error, Result};

    use crate::front::library::{Library, Unit};
    use crate::front::program::{Program, Skip};
    use crate::front::source::Location;

    pub type Expansions<'a> = &'a Library<'a>;

    pub fn expansions<'a>(library: &'a Library<'a>) -> Expansions<'a> {
        library
    }

    pub fn functions(_: &Expansions, unit: &Unit) -> Result<Vec<Location>> {
        Err(Error::in_file(&unit.file.path, super::MESSAGE))
    }

    pub fn is_opengl(_: &Expansions, _: &Unit) -> bool {
        false
    }

    pub fn compile(_: &Expansions, _: &Unit, _: &Location) -> Result<Program, Skip> {
        Err(Skip::new(super::MESSAGE, None))
    }
}

pub mod spirv {
    use lightlab_common::error::{Error, Result};

    use crate::front::program::Function;
    use crate::front::settings::Settings;

    pub fn read(path: &std::path::Path, _: &Settings) -> Result<Vec<Function>> {
        Err(Error::in_file(path, super::MESSAGE))
    }
}
