//! The parts of a page, before it is HTML or Markdown. Their text is plain, and each format escapes it.

use crate::records::{Picture, RuleVerdict};
use crate::table::Table;

/// One rule, as each run found it.
pub type RuleRow = Vec<RuleVerdict>;

pub fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "-")
}

/// The text of a link to one of a rule's plots.
pub fn plot_name(index: usize, count: usize) -> String {
    if count == 1 { "Plot".into() } else { format!("Plot {}", index + 1) }
}

pub enum Block {
    /// Level 1 is the title.
    Heading(usize, String),
    Paragraph(String),
    /// Something that the reader must not miss.
    Notice(String),
    /// What the reader came for.
    Answer(String),
    /// A link to the section with this heading.
    SeeAlso(String),
    List(Vec<String>),
    Table(Table),
    /// A long table, which HTML shows on request and Markdown leaves to the CSV.
    Details(String, Table),
    /// Under a label for each run.
    Rules(Vec<String>, Vec<RuleRow>),
    /// Each chart's file and title.
    Charts(Vec<(String, String)>),
    Pictures(Vec<Picture>),
    Files(Vec<String>),
}
