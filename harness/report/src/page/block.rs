//! The parts of a page, before it is HTML or Markdown. Their text is plain, and each format escapes it.

use crate::chart::Chart;
use crate::grid::Grid;
use crate::records::{Picture, RuleVerdict};
use crate::table::Table;

pub const SCALE: &str = "The error maps show FLIP";

pub fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "-")
}

/// The text of a link to one of a rule's plots.
pub fn plot_name(index: usize, count: usize) -> String {
    if count == 1 { "Plot".into() } else { format!("Plot {}", index + 1) }
}

/// What holds the blocks between an [`Block::Open`] and its [`Block::Close`].
#[derive(Clone, PartialEq)]
pub enum Group {
    /// Cards side by side.
    Cards,
    /// One answer, with its figure.
    Card,
    /// Two columns, where there is room.
    Columns,
    Column,
    /// Shown on request, under this summary.
    Fold(String),
}

pub enum Block {
    Open(Group),
    Close(Group),
    /// Level 1 is the title.
    Heading(usize, String),
    /// Links to the headings of level 2 that follow.
    Contents,
    Paragraph(String),
    /// In small print: how to read what is beside it.
    Legend(String),
    /// Something that the reader must not miss.
    Notice(String),
    /// What the reader came for.
    Answer(String),
    /// Words, each with what follows it in a sentence that explains it.
    Terms(Vec<(String, String)>),
    /// A link to the section with this heading.
    SeeAlso(String),
    /// A command line, to be copied.
    Command(String),
    List(Vec<String>),
    Table(Table),
    /// A long table, which HTML shows on request and Markdown leaves to the CSV.
    Details(String, Table),
    Grid(Grid),
    /// Each rule's test and evidence, with its run's tag.
    Rules(Vec<(String, RuleVerdict)>),
    Charts(Vec<Chart>),
    /// The chart beside an answer. It may be among the charts further down too, where links lead.
    Figure(Box<Chart>),
    /// The two pictures beside an answer. If `is_wiped`, the page's first wipe takes their place.
    Pair {
        pictures: Vec<Picture>,
        is_wiped: bool,
    },
    /// Their wipe opens on the first, against the one of this name.
    Pictures(Vec<Picture>, Option<String>),
    Files(Vec<String>),
}

impl Block {
    pub fn charts(&mut self) -> &mut [Chart] {
        match self {
            Self::Charts(charts) => charts,
            Self::Figure(chart) => std::slice::from_mut(&mut **chart),
            _ => &mut [],
        }
    }
}
