//! A page, before it is HTML or Markdown. All text in it is plain, and each format escapes it.

use crate::records::{Picture, RuleVerdict};

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<S: ToString>(
        header: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(|cell| cell.to_string()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    /// Aligned columns between bars, which reads well in a terminal and is Markdown too.
    pub fn to_text(&self, escape: impl Fn(&str) -> String) -> String {
        let all = std::iter::once(&self.header).chain(&self.rows);
        let mut lines: Vec<Vec<String>> =
            all.map(|row| row.iter().map(|cell| escape(cell)).collect()).collect();
        lines.iter_mut().for_each(|row| row.resize(self.header.len(), String::new()));
        let width = |column: usize| {
            lines.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).max(3)
        };
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        let line = |row: &Vec<String>| {
            let cells: Vec<_> =
                row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:<width$}")).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        lines.iter().map(line).collect()
    }
}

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
