//! Shows a mistake in a shader with its line and column.

use lightlab_common::Error;

use crate::front::Location;

/// `path:line:column: message`, then the line with a mark under that column.
pub fn located(path: &str, location: Option<&Location>, message: &str) -> Error {
    let Some(location) = location else { return Error::new(format_args!("{path}: {message}")) };
    let (text, mark) = (location.line_text().replace('\t', " "), " ".repeat(location.column() - 1));
    Error::new(format_args!("{location}: {message}\n    {text}\n    {mark}^"))
}
