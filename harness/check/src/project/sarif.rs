//! An audit as SARIF 2.1.0, which GitHub's code scanning and many editors show beside the code.

use std::path::Path;

use lightlab_common::files;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use zizmor_sarif as sarif;

use crate::audit::{Finding, Kind, Likelihood, Report};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

const RULES: [(Kind, &str); 3] = [
    (Kind::Undefined, "An operation that the language leaves undefined reaches a result."),
    (Kind::Overflow, "A value passes the largest of its precision, and reaches a result."),
    (Kind::Inaccurate, "Rounding alone can move a result by more than 1%, and by more than 1/255."),
];

/// One result for each cause that is not accepted.
pub fn document(report: &Report) -> sarif::Sarif {
    let rule = |(kind, text): (Kind, &str)| sarif::ReportingDescriptor {
        id: kind.name().into(),
        name: Some(kind.name().into()),
        help: Some(sarif::MultiformatMessageString { text: text.into(), markdown: None }),
        help_uri: None,
        properties: None,
    };
    let driver = sarif::ToolComponent {
        name: "lightlab".into(),
        version: Some(env!("CARGO_PKG_VERSION").into()),
        rules: RULES.map(rule).into(),
        semantic_version: None,
        download_uri: None,
        information_uri: None,
    };
    let open = report.causes().into_iter().filter(|finding| finding.accepted.is_none());
    let run = sarif::Run {
        tool: sarif::Tool { driver },
        invocations: vec![sarif::Invocation { execution_successful: true }],
        results: open.map(result).collect(),
    };
    sarif::Sarif { schema: None, version: "2.1.0".into(), runs: vec![run] }
}

fn result(finding: &Finding) -> sarif::Result {
    // SARIF counts from 1, and SPIR-V without debug information has no line.
    let (line, column) = (i64::from(finding.line.max(1)), i64::from(finding.column.max(1)));
    let marked = finding.location.text().lines().next().unwrap_or("");
    let region = sarif::Region {
        start_line: line,
        end_line: line,
        start_column: column,
        end_column: column + marked.chars().count() as i64,
        snippet: sarif::ArtifactContent { text: marked.into() },
        source_language: files::extension(Path::new(&finding.file)),
    };
    let artifact_location = sarif::ArtifactLocation { uri: uri(&finding.file) };
    let location = sarif::Location {
        physical_location: Some(sarif::PhysicalLocation { artifact_location, region }),
        id: None,
        logical_locations: Vec::new(),
        message: None,
    };
    let level = match finding.likelihood {
        Likelihood::Ordinary if !finding.is_doubtful() => sarif::ResultLevel::Error,
        Likelihood::Edge if !finding.is_doubtful() => sarif::ResultLevel::Warning,
        _ => sarif::ResultLevel::Note,
    };
    // The viewer shows the source itself, so only the diagnostic's notes follow the sentence.
    let diagnostic = finding.render(false);
    let notes = diagnostic.lines().filter_map(|line| line.trim_start().strip_prefix("= "));
    sarif::Result {
        rule_id: Some(finding.kind.name().into()),
        level: Some(level),
        message: sarif::Message {
            text: notes.fold(finding.message.clone(), |text, note| text + "\n" + note),
        },
        locations: vec![location],
        kind: None,
        code_flows: Vec::new(),
        properties: None,
    }
}

/// Relative to the current folder where it can be: that is how a viewer finds it in a checkout.
fn uri(file: &str) -> String {
    let path = files::shown(Path::new(file));
    let text = path.to_string_lossy().replace('\\', "/");
    let encoded = utf8_percent_encode(text.trim_start_matches('/'), ESCAPED);
    format!("{}{encoded}", if path.is_absolute() { "file:///" } else { "" })
}
