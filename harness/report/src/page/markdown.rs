//! The page as Markdown, which links to its charts and pictures.

use super::block::{Block, Group, SCALE, anchor, plot_name};
use crate::chart::Chart;
use crate::records::{Picture, RuleVerdict};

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
        table += &format!("\n{SCALE}: black is 0, purple 0.3, red 0.6 and pale yellow 1.\n");
    }
    table
}

fn rule((label, rule): &(String, RuleVerdict)) -> String {
    let link = |(index, file)| format!(" [{}]({file})", plot_name(index, rule.plots.len()));
    let links: String = rule.plots.iter().enumerate().map(link).collect();
    let [claim, test, evidence] = [&rule.rule, &rule.test, &rule.evidence].map(|it| escape(it));
    format!("- **{label}{claim}.** Test: {test}. {evidence}{links}\n")
}

fn chart(chart: &Chart) -> String {
    format!("![{}]({})\n", escape(&chart.title), chart.file)
}

pub fn render(blocks: &[Block]) -> String {
    let block = |block: &Block| match block {
        Block::Open(Group::Fold(text)) => format!("<details><summary>{}</summary>\n", escape(text)),
        Block::Close(Group::Fold(_)) => "</details>\n".into(),
        Block::Open(_) | Block::Close(_) | Block::Contents => String::new(),
        Block::Terms(terms) => {
            let sentence = |(term, meaning): &(String, String)| {
                format!("*{}* {}.", escape(term), escape(meaning))
            };
            terms.iter().map(sentence).collect::<Vec<_>>().join(" ") + "\n"
        }
        Block::Heading(level, text) => format!("{} {}\n", "#".repeat(*level), escape(text)),
        Block::Paragraph(text) | Block::Legend(text) => escape(text) + "\n",
        Block::Command(text) => {
            // As HTML, in which no text can end the block or pass for a link.
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            format!("<pre><code>{}</code></pre>\n", text.replace("](", "]&#40;"))
        }
        Block::Notice(text) => format!("> {}\n", escape(text)),
        Block::Answer(text) => format!("**{}**\n", escape(text)),
        Block::SeeAlso(heading) => format!("[More in {}](#{})\n", escape(heading), anchor(heading)),
        Block::List(items) => items.iter().map(|item| format!("- {}\n", escape(item))).collect(),
        Block::Table(table) => table.to_text(escape),
        Block::Details(..) => String::new(),
        Block::Grid(grid) => grid.table().to_text(escape),
        Block::Rules(rules) => rules.iter().map(rule).collect(),
        Block::Charts(charts) => charts.iter().map(chart).collect(),
        Block::Figure(figure) => chart(figure),
        Block::Pair { pictures: pair, .. } => {
            let bare =
                |it: &Picture| Picture { caption: it.name.clone(), error_map: None, ..it.clone() };
            pictures(&pair.iter().map(bare).collect::<Vec<_>>())
        }
        Block::Pictures(all, _) => pictures(all),
        Block::Files(files) => format!(
            "Data: {}\n",
            files.iter().map(|file| format!("[{file}]({file})")).collect::<Vec<_>>().join(", ")
        ),
    };
    blocks.iter().map(block).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}
