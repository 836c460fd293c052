//! A table of plain text, which each format escapes in its own way.

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The row and the column of each cell that reports a failure.
    pub failed: Vec<[usize; 2]>,
    /// The row of the variant to ship.
    pub chosen: Option<usize>,
}

impl Table {
    pub fn new<S: ToString>(
        header: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(|cell| cell.to_string()).collect(),
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    /// Marks one column's cell as a failure in each row for which `has_failed` yields true.
    pub fn failing(mut self, column: usize, has_failed: impl Iterator<Item = bool>) -> Self {
        self.failed.extend(
            has_failed.enumerate().filter(|(_, failed)| *failed).map(|(row, _)| [row, column]),
        );
        self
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
