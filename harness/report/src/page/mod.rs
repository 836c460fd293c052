//! Lays a report out as a list of blocks, and writes those as HTML and as Markdown.

mod answers;
mod block;
mod builder;
mod glossary;
mod html;
mod markdown;
mod method;
mod opening;
mod palette;
mod sections;

use block::{Block, Group};
use builder::Page;
pub(crate) use builder::runs;
use lightlab_common::error::Result;

use crate::folder::{MARKDOWN, PAGE};
use crate::output::Output;
use crate::records::{Attachment, Results};

/// Writes the whole report.
pub fn write(output: Output, results: &mut Results, pictures: Vec<Attachment>) -> Result<()> {
    let Page { blocks, mut files, .. } = compose(results)?;
    let mut blocks = glossary::explained(blocks);
    let mut charts: Vec<_> = blocks.iter_mut().flat_map(Block::charts).collect();
    palette::assign(&mut charts);
    for chart in charts {
        if files.iter().all(|file| file.name != chart.file) {
            files.push(Attachment { name: chart.file.clone(), bytes: chart.to_svg()? });
        }
    }
    files.extend(pictures);
    let pages = [(PAGE, html::render(&blocks, &files)), (MARKDOWN, markdown::render(&blocks))];
    files.extend(pages.map(|(name, text)| Attachment { name: name.into(), bytes: text.into() }));
    output.commit(results, &files)
}

fn compose(results: &Results) -> Result<Page<'_>> {
    let mut page = Page { runs: runs(results), blocks: Vec::new(), files: Vec::new() };
    page.opening();
    for study in page.studies() {
        page.study(study)?;
    }
    page.parity()?;
    page.heading(2, "Method");
    page.provenance();
    page.within(Group::Fold("How the figures were measured".into()), |page| {
        page.list(method::sentences(results));
        page.sentences(|results| crate::cost::show::method(results).into_iter().collect());
    });
    Ok(page)
}
