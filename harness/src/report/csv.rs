use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::records::Attachment;

/// A file with a column for each field. There must be at least one row.
pub fn file<T: Serialize>(name: String, rows: impl IntoIterator<Item = T>) -> Result<Attachment> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (index, row) in rows.into_iter().enumerate() {
        let Value::Object(fields) = serde_json::to_value(row).map_err(Error::new)? else {
            continue;
        };
        if index == 0 {
            writer.write_record(fields.keys()).map_err(Error::new)?;
        }
        writer.write_record(fields.values().map(cell)).map_err(Error::new)?;
    }
    Ok(Attachment { name, bytes: writer.into_inner().map_err(Error::new)? })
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
