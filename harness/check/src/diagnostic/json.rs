//! The shapes that the reports' JSON shares, for serde's `serialize_with`.

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::examination::Examination;
use super::message::Diagnostic;

/// Named values, as an object.
pub fn object<S: Serializer>(
    pairs: &[(String, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// What `--json` prints: the report's own fields, and its `diagnostics`.
pub fn document(report: impl Serialize, examination: &Examination) -> Value {
    #[derive(Serialize)]
    struct Document<'a, Report> {
        #[serde(flatten)]
        report: Report,
        diagnostics: &'a [Diagnostic],
    }
    serde_json::to_value(Document { report, diagnostics: &examination.diagnostics })
        .expect("every key of a report is a string")
}
