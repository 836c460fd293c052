//! Takes the place of the GLSL and HLSL front ends in a build without the `glslang` feature.

use lightlab_common::error::{Error, Result};

use super::compiled::Compiled;
use super::conditions::cover::Form;
use super::function::{Found, Skip};
use super::library::{Library, Unit};
use super::reads::Reads;
use super::syntax::Flaw;

const MESSAGE: &str = "GLSL and HLSL need the `glslang` feature, which this build lacks";

pub type Expansions<'a> = &'a Library<'a>;

pub fn expansions<'a>(library: &'a Library<'a>) -> Expansions<'a> {
    library
}

pub fn noting<'a>(expansions: &Expansions<'a>, _: &Reads) -> Expansions<'a> {
    expansions
}

pub fn interface(_: &Expansions, _: impl Fn(&str) -> bool) -> u128 {
    0
}

pub fn contents(_: &Expansions, unit: &Unit) -> Result<(Vec<Found>, Vec<Flaw>)> {
    Err(Error::in_file(&unit.file.path, MESSAGE))
}

pub fn compile(_: &Expansions, _: &Unit, _: &Found, _: &mut Form) -> Result<Compiled, Skip> {
    Err(Skip::new(MESSAGE, None))
}

pub fn fingerprint(_: &Expansions, unit: &Unit, _: &Found) -> u64 {
    super::fingerprint::hash(&unit.code)
}

pub fn forget(_: &Expansions, _: &Unit) {}
