//! What a study says of its own records. It is derived anew for each report, and is not stored.

use serde_json::Value;

use super::decision::Decision;
use crate::chart::Chart;
use crate::table::Table;

#[derive(Clone, Debug, Default)]
pub struct Section {
    pub study: String,
    /// Sections are shown in rising order.
    pub order: usize,
    pub question: String,
    /// The question in a few words, if the report is to open with its answer.
    pub headline: Option<String>,
    /// Whether that answer is about the scene as it stands, and so goes before all the others.
    pub leads: bool,
    pub answers: Vec<Answered>,
    /// The short name of each variant, with what it means.
    pub terms: Vec<(String, String)>,
    /// Sentences that go before those that every study gets.
    pub findings: Vec<String>,
    /// By the sweep's name.
    pub emphasis: Vec<(String, Emphasis)>,
    pub exhibits: Vec<Exhibit>,
    /// Sentences for the page's account of its method.
    pub method: Vec<String>,
}

/// One of a study's questions, decided on each target.
#[derive(Clone, Debug)]
pub struct Answered {
    /// The one to lead with first. There is at least one.
    pub decisions: Vec<Decision>,
    /// Whether the baseline is the scene as it stands, and a choice is all that is to change in it.
    pub is_whole_scene: bool,
    /// The first decision's costs against its errors.
    pub chart: Option<Chart>,
}

/// What a sweep is there to show, beyond each variant's cost and error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    /// The number of triangles at which two costs cross.
    Crossing,
    /// The host's part of the frame time.
    HostWork,
}

/// Records of a study's own kind, under a heading.
#[derive(Clone, Debug, Default)]
pub struct Exhibit {
    pub heading: String,
    pub legend: Option<String>,
    /// A table, and the plural of what its rows are.
    pub table: Option<(Table, String)>,
    pub charts: Vec<Chart>,
    /// The rows of a CSV file, and what follows the study's name in its name.
    pub data: (Vec<Value>, String),
}
