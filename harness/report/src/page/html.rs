//! The page, as one file that holds its own charts, pictures, style and script.

use base64::Engine;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::block::{Block, RuleRow, anchor, plot_name};
use crate::records::{Attachment, Picture};
use crate::table::Table;

/// Nothing may be fetched, whatever finds its way into the page.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

fn table(table: &Table) -> Markup {
    // HTML lets a cell's end tag be left out, and a report has ten thousand cells.
    let cell = |at: [usize; 2], text: &String| {
        html! { @if table.failed.contains(&at) { td.failed { (text) } } @else { (PreEscaped("<td>")) (text) }
        }
    };
    html! {
        div.scroll { table.sortable {
            thead { tr { @for text in &table.header { th { (text) } } } }
            tbody { @for (y, row) in table.rows.iter().enumerate() { tr { @for (x, text) in row.iter().enumerate() { (cell([y, x], text)) } } } }
        } }
    }
}

fn rules(labels: &[String], rows: &[RuleRow]) -> Markup {
    html! {
        div.scroll { table.rules {
            thead { tr { th { "Rule, and its test" } @for label in labels { th colspan="2" { (label) } } } }
            tbody { @for row in rows { tr {
                td { strong { (row[0].rule) } small { "Test: " (row[0].test) "." } }
                @for (rule, label) in row.iter().zip(labels) {
                    td data-label=[(labels.len() > 1).then_some(label)] {
                        span.verdict.(rule.verdict.name()) { (rule.verdict.name()) }
                    }
                    td {
                        (rule.evidence)
                        @for (index, file) in rule.plots.iter().enumerate() {
                            " " a href={ "#" (file) } { (plot_name(index, rule.plots.len())) }
                        }
                    }
                }
            } } }
        } }
    }
}

fn bytes_of<'a>(name: &str, files: &'a [Attachment]) -> &'a [u8] {
    files.iter().find(|file| file.name == name).map_or(&[], |file| &file.bytes)
}

fn figure(picture: &Picture, files: &[Attachment]) -> Markup {
    let embedded = |name: &str| {
        let kind = if name.ends_with(".jpg") { "jpeg" } else { "png" };
        let data = base64::engine::general_purpose::STANDARD.encode(bytes_of(name, files));
        format!("data:image/{kind};base64,{data}")
    };
    html! {
        figure {
            figcaption { (picture.caption) }
            img data-file=(picture.file) alt=(picture.caption) src=(embedded(&picture.file));
            @if let Some(map) = &picture.error_map {
                img.map data-file=(map) alt="Its FLIP error map" src=(embedded(map));
            }
        }
    }
}

fn block(block: &Block, files: &[Attachment]) -> Markup {
    html! {
        @match block {
            Block::Heading(1, text) => h1 { (text) },
            Block::Heading(2, text) => h2 id=(anchor(text)) { (text) },
            Block::Heading(_, text) => h3 { (text) },
            Block::Paragraph(text) => p { (text) },
            Block::Notice(text) => p.notice { (text) },
            Block::Answer(text) => p.answer { (text) },
            Block::SeeAlso(heading) => p { a href={ "#" (anchor(heading)) } { "More in " (heading) } },
            Block::List(items) => ul { @for item in items { li { (item) } } },
            Block::Table(contents) => (table(contents)),
            Block::Details(title, contents) => details { summary { (title) } (table(contents)) },
            Block::Rules(labels, rows) => (rules(labels, rows)),
            // A chart is always drawn afresh, with its text escaped.
            Block::Charts(charts) => div.charts { @for (file, _) in charts {
                div id=(file) { (PreEscaped(String::from_utf8_lossy(bytes_of(file, files)))) }
            } },
            Block::Pictures(pictures) => div.pictures { @for picture in pictures { (figure(picture, files)) } },
            Block::Files(names) => p.files { "Data:" @for name in names { " " a href=(name) { (name) } } },
        }
        "\n"
    }
}

pub fn render(blocks: &[Block], files: &[Attachment]) -> String {
    let headings = |wanted: usize| {
        blocks.iter().filter_map(move |block| match block {
            Block::Heading(level, text) if *level == wanted => Some(text),
            _ => None,
        })
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { @for text in headings(1) { (text) } }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                nav { @for text in headings(2) { a href={ "#" (anchor(text)) } { (text) } } }
                main { @for each in blocks { (block(each, files)) } }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}
