//! Records as CSV files that are safe to open in a spreadsheet.

use lightlab_common::error::{Error, Result};
use serde::Serialize;
use serde_json::Value;

use crate::records::Attachment;

/// A file with a column for each field, if there are records. Each comes with the label of its run,
/// which gets a last column unless it is empty.
pub fn file<'a, T: Serialize>(
    name: String,
    records: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<Option<Attachment>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (index, (label, record)) in records.into_iter().enumerate() {
        let Value::Object(mut fields) = serde_json::to_value(record).map_err(Error::new)? else {
            continue;
        };
        fields.extend((!label.is_empty()).then(|| ("machine".into(), label.into())));
        if index == 0 {
            writer.write_record(fields.keys()).map_err(Error::new)?;
        }
        writer.write_record(fields.values().map(cell)).map_err(Error::new)?;
    }
    let bytes = writer.into_inner().map_err(Error::new)?;
    Ok((!bytes.is_empty()).then_some(Attachment { name, bytes }))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // A spreadsheet would run these as formulas.
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        Value::Number(number) => {
            number.as_f64().map_or_else(String::new, |number| match number.abs() {
                0.0 | 1e-5..1e15 => number.to_string(),
                _ => format!("{number:e}"),
            })
        }
        other => other.to_string(),
    }
}
