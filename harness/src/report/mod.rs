//! From records to verdicts, CSV, charts and pages. Nothing here measures anything.

mod axis;
mod chart;
mod compact;
mod csv;
pub mod decision;
mod document;
pub mod findings;
pub mod folder;
mod html;
mod markdown;
pub mod merge;
mod method;
mod opening;
mod page;
pub mod parity;
mod plots;
pub mod precision;
pub mod regress;
pub mod rows;
mod rules;
mod sections;
mod svg;
pub mod tables;

pub use compact::shrink_pictures;
use folder::{MARKDOWN, Output, PAGE};
use lightlab_common::error::Result;
pub use opening::SOFTWARE_NOTICE;
pub use page::runs;

use crate::records::{Attachment, Results};

/// Judges the rules of thumb, and writes the whole report.
pub fn write(output: Output, results: &mut Results, pictures: Vec<Attachment>) -> Result<()> {
    let judge = |run: &mut Results| {
        if run.decision.is_none() {
            run.rules = rules::verdicts(run);
        }
    };
    judge(results);
    results.others.iter_mut().for_each(judge);

    let page::Page { blocks, mut files, .. } = page::compose(results)?;
    files.extend(pictures);
    let pages = [(PAGE, html::render(&blocks, &files)), (MARKDOWN, markdown::render(&blocks))];
    files.extend(pages.map(|(name, text)| Attachment { name: name.into(), bytes: text.into() }));
    output.commit(results, &files)
}
