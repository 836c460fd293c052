//! Runs naga's validator, and puts its error in one line.

use std::error::Error as _;

use naga::Module;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

/// Where something is wrong, and what.
pub type Fault = (Option<std::ops::Range<usize>>, String);

/// Bindings are the engine's own affair, and are not checked.
pub fn validate(module: &Module) -> Result<ModuleInfo, Fault> {
    let flags = ValidationFlags::all() - ValidationFlags::BINDINGS;
    Validator::new(flags, Capabilities::all()).validate(module).map_err(|error| {
        let causes = std::iter::successors(error.as_inner().source(), |&cause| cause.source());
        let message =
            causes.fold(error.as_inner().to_string(), |text, cause| format!("{text}: {cause}"));
        (error.spans().last().and_then(|(span, _)| span.to_range()), message)
    })
}
