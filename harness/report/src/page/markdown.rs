//! The page as Markdown, which links to its charts and pictures.

use super::block::{Block, RuleRow, anchor, plot_name};
use crate::records::Picture;

/// Makes text inert, so that a file's name cannot become a link, a tag or a table cell.
fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let is_word = |side: Option<char>| side.is_some_and(char::is_alphanumeric);
        match character {
            '_' if is_word(text[..at].chars().next_back())
                && is_word(text[at + 1..].chars().next()) =>
            {
                out.push('_')
            }
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '&' => out += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => {
                out.extend(['\\', character])
            }
            // These would make a link of a bare address.
            ':' if text[at..].starts_with("://") => out += "\\:",
            '.' if text[..at].to_lowercase().ends_with("www") => out += "\\.",
            _ if character.is_control() => out.push(' '),
            _ => out.push(character),
        }
    }
    out
}

fn pictures(pictures: &[Picture]) -> String {
    let row = |cell: &dyn Fn(&Picture) -> String| {
        format!("| {} |\n", pictures.iter().map(cell).collect::<Vec<_>>().join(" | "))
    };
    let mut table = row(&|picture| escape(&picture.caption))
        + &row(&|_| "---".into())
        + &row(&|picture| format!("![{}]({})", escape(&picture.caption), picture.file));
    if pictures.iter().any(|picture| picture.error_map.is_some()) {
        table += &row(&|picture| {
            picture
                .error_map
                .as_ref()
                .map_or(String::new(), |map| format!("![FLIP error map]({map})"))
        });
    }
    table
}

fn rules(labels: &[String], rows: &[RuleRow]) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let row = |row: &RuleRow| {
        let mut cells = vec![escape(&row[0].rule)];
        for rule in row {
            let link = |(index, file)| format!(" [{}]({file})", plot_name(index, rule.plots.len()));
            let links: String = rule.plots.iter().enumerate().map(link).collect();
            cells.extend([format!("**{}**", rule.verdict.name()), escape(&rule.evidence) + &links]);
        }
        cells.push(escape(&row[0].test));
        line(cells)
    };
    let mut header = vec!["Rule".to_owned()];
    header.extend(labels.iter().flat_map(|label| [escape(label), "Evidence".into()]));
    header.push("Test".into());
    let rule = vec!["---".to_owned(); header.len()];
    line(header) + &line(rule) + &rows.iter().map(row).collect::<String>()
}

pub fn render(blocks: &[Block]) -> String {
    let block = |block: &Block| match block {
        Block::Heading(level, text) => format!("{} {}\n", "#".repeat(*level), escape(text)),
        Block::Paragraph(text) => escape(text) + "\n",
        Block::Notice(text) => format!("> {}\n", escape(text)),
        Block::Answer(text) => format!("**{}**\n", escape(text)),
        Block::SeeAlso(heading) => format!("[More in {}](#{})\n", escape(heading), anchor(heading)),
        Block::List(items) => items.iter().map(|item| format!("- {}\n", escape(item))).collect(),
        Block::Table(table) => table.to_text(escape),
        Block::Details(..) => String::new(),
        Block::Rules(labels, rows) => rules(labels, rows),
        Block::Charts(charts) => {
            charts.iter().map(|(file, title)| format!("![{}]({file})\n", escape(title))).collect()
        }
        Block::Pictures(all) => pictures(all),
        Block::Files(files) => format!(
            "Data: {}\n",
            files.iter().map(|file| format!("[{file}]({file})")).collect::<Vec<_>>().join(", ")
        ),
    };
    blocks.iter().map(block).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}
