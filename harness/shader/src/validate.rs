//! Runs naga's validator, and puts its error in one line.

use std::error::Error as _;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, Span};

/// Where something is wrong, and what.
pub type Fault = (Option<Span>, String);

/// Bindings are the engine's own affair, and are not checked.
pub fn validate(module: &Module) -> Result<ModuleInfo, Fault> {
    let flags = ValidationFlags::all() - ValidationFlags::BINDINGS;
    Validator::new(flags, Capabilities::all()).validate(module).map_err(|error| {
        let causes = std::iter::successors(error.as_inner().source(), |&cause| cause.source());
        let message =
            causes.fold(error.as_inner().to_string(), |text, cause| format!("{text}: {cause}"));
        (error.spans().last().map(|(span, _)| *span), message)
    })
}
