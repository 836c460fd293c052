//! Shows a mistake in a shader with its line and column.

use naga::Span;

/// Where something is wrong, and what.
pub type Fault = (Option<Span>, String);

/// `path:line:column: message`, then the line with a mark under that column.
pub fn located(path: &str, source: &str, span: Option<Span>, message: &str) -> String {
    let start = span.and_then(|span| span.to_range()).map(|range| range.start);
    let Some(before) = start.and_then(|start| source.get(..start.min(source.len()))) else {
        return format!("{path}: {message}");
    };
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let (line, column) =
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1);
    let text = source[line_start..].lines().next().unwrap_or("").replace('\t', " ");
    let mark = " ".repeat(column - 1);
    format!("{path}:{line}:{column}: {message}\n    {text}\n    {mark}^")
}
