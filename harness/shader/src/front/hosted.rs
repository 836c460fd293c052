//! Tells a function or a type that the host supplies from one that is only missing.

use super::library::{Library, Unit};
use super::reads::{Read, Reads};
use super::source::Location;
use super::unknowns::is_macro;

/// Whether there is a sign that the engine's own code supplies a function or a type. Without one, a name that is
/// missing is more likely a typo, or in a folder that was not given.
pub fn is_hosted(
    (library, reads): (&Library, &Reads),
    unit: &Unit,
    name: &str,
    place: &Location,
) -> bool {
    let is_placeholder = place.file.text[..place.range.start].ends_with(['{', '$']);
    reads.note(Read::IsCommon(name.into()));
    let lacks_header = || unit.includes().any(|header| library.include(unit, header).is_none());
    is_placeholder
        || unit.is_embedded()
        || lacks_header()
        || is_macro(name)
        || library.is_common(name)
}
