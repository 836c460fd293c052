//! A run as SARIF 2.1.0, which GitHub's code scanning and many editors show beside the code.

use std::path::Path;

use lightlab_common::files;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::examination::Examination;
use super::message::{Diagnostic, Note, Place};
use super::rule::Rule;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// One result for each diagnostic.
pub fn sarif(examination: &Examination) -> Vec<u8> {
    let document = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "lightlab",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Rule::ALL.map(rule),
            } },
            "invocations": [{ "executionSuccessful": true }],
            "columnKind": "unicodeCodePoints",
            "results": examination.diagnostics.iter().map(result).collect::<Value>(),
        }],
    });
    format!("{document:#}\n").into_bytes()
}

fn rule(rule: Rule) -> Value {
    let [name, title, description] = rule.texts();
    json!({
        "id": name,
        "name": name,
        "shortDescription": { "text": title },
        "fullDescription": { "text": description },
        "help": { "text": description },
    })
}

fn result(Diagnostic { level, rule, message, place, label, notes, .. }: &Diagnostic) -> Value {
    let mut text = message.clone();
    text.extend(label.iter().map(|label| format!(": {label}")));
    text.extend(notes.iter().map(|Note { name, text }| format!("\n{name}: {text}")));
    json!({
        "ruleId": rule,
        "level": level,
        "message": { "text": text },
        "locations": [{ "physicalLocation": {
            "artifactLocation": { "uri": uri(&place.file) },
            "region": region(place),
        } }],
    })
}

fn region(place: &Place) -> Value {
    // SARIF counts from 1, so a whole file is shown at its first line.
    let line = place.line.max(1);
    match place.source.as_ref().and_then(|source| source.text().lines().next()) {
        None => json!({ "startLine": line }),
        Some(marked) => json!({
            "startLine": line,
            "endLine": line,
            "startColumn": place.column,
            "endColumn": place.column as usize + marked.chars().count(),
            "snippet": { "text": marked },
            "sourceLanguage": files::extension(Path::new(&place.file)),
        }),
    }
}

/// Relative to the current folder where it can be: that is how a viewer finds it in a checkout.
fn uri(file: &str) -> String {
    let path = files::shown(Path::new(file));
    let text = path.to_string_lossy().replace('\\', "/");
    let encoded = utf8_percent_encode(text.trim_start_matches('/'), ESCAPED);
    format!("{}{encoded}", if path.is_absolute() { "file:///" } else { "" })
}
