//! From records to CSV, charts and pages. Nothing here measures anything.

mod axis;
mod chart;
mod csv;
mod document;
pub mod findings;
mod html;
mod markdown;
mod page;
pub mod parity;
mod plots;
mod precision;
mod rows;

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::files;
use crate::records::{Attachment, Results};
pub use page::SOFTWARE_NOTICE;

const RESULTS: &str = "results.json";

/// Writes the whole report, and removes what the last one in this folder wrote and this does not.
pub fn write(folder: &Path, results: &mut Results, mut attachments: Vec<Attachment>) -> Result<()> {
    let page = page::compose(results)?;
    attachments.extend(page.files);
    attachments
        .push(Attachment { name: "index.html".into(), bytes: html::render(&page.blocks).into() });
    attachments.push(Attachment {
        name: "report.md".into(),
        bytes: markdown::render(&page.blocks).into(),
    });
    results.files = attachments.iter().map(|file| file.name.clone()).collect();
    attachments.push(Attachment {
        name: RESULTS.into(),
        bytes: serde_json::to_vec(results).map_err(Error::new)?,
    });

    let earlier = fs::read(folder.join(RESULTS))
        .ok()
        .and_then(|json| serde_json::from_slice::<Results>(&json).ok());
    files::write_all(attachments.iter().map(|file| (folder.join(&file.name), &file.bytes[..])))?;
    for name in earlier.into_iter().flat_map(|earlier| earlier.files) {
        let is_in_folder = Path::new(&name).file_name() == Some(name.as_ref());
        if is_in_folder && !results.files.contains(&name) {
            // A file that is gone already is what was wanted.
            fs::remove_file(folder.join(name)).ok();
        }
    }
    Ok(())
}
