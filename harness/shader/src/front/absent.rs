//! Takes the place of the GLSL, HLSL and SPIR-V front ends in a build without the `glslang` feature.

use std::path::Path;

use lightlab_common::error::{Error, Result};

use super::compiled::Compiled;
use super::function::{Function, Skip};
use super::library::{Library, Unit};
use super::settings::Settings;
use super::source::Location;

const MESSAGE: &str = "GLSL, HLSL and SPIR-V need the `glslang` feature, which this build lacks";

pub type Expansions<'a> = &'a Library<'a>;

pub fn expansions<'a>(library: &'a Library<'a>) -> Expansions<'a> {
    library
}

pub fn functions(_: &Expansions, unit: &Unit) -> Result<Vec<Location>> {
    Err(Error::in_file(&unit.file.path, MESSAGE))
}

pub fn compile(_: &Expansions, _: &Unit, _: &Location) -> Result<Compiled, Skip> {
    Err(Skip::new(MESSAGE, None))
}

pub fn read(path: &Path, _: &Settings) -> Result<Vec<Function>> {
    Err(Error::in_file(path, MESSAGE))
}
