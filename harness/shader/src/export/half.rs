//! What is declared with relaxed precision, which naga has no word for.

use std::collections::HashSet;

#[derive(Debug, Default)]
pub struct Half {
    /// The offset of each such instruction, with which its span starts.
    pub offsets: HashSet<usize>,
    pub globals: HashSet<String>,
    /// The struct's name, and the member's.
    pub members: HashSet<(String, String)>,
}
