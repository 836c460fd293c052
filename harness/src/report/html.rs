use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::document::{Block, Table};

fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "-")
}

fn table(table: &Table) -> Markup {
    html! {
        div.scroll { table {
            thead { tr { @for cell in &table.header { th { (cell) } } } }
            tbody { @for row in &table.rows { tr { @for cell in row { td.failed[cell.contains("FAIL")] { (cell) } } } } }
        } }
    }
}

fn linked_image(file: &str, description: &str) -> Markup {
    html! { a href=(file) { img src=(file) alt=(description); } }
}

fn block(block: &Block) -> Markup {
    html! {
        @match block {
            Block::Heading(1, text) => h1 { (text) },
            Block::Heading(2, text) => h2 id=(anchor(text)) { (text) },
            Block::Heading(_, text) => h3 { (text) },
            Block::Paragraph(text) => p { (text) },
            Block::Notice(text) => p.notice { (text) },
            Block::List(items) => ul { @for item in items { li { (item) } } },
            Block::Table(contents) => (table(contents)),
            Block::Details(title, contents) => details { summary { (title) } (table(contents)) },
            Block::Charts(charts) => div.charts { @for (file, title) in charts { (linked_image(file, title)) } },
            Block::Pictures(pictures) => div.pictures {
                @for picture in pictures {
                    figure {
                        (linked_image(&picture.file, &picture.caption))
                        @if let Some(map) = &picture.error_map { (linked_image(map, "FLIP error map")) }
                        figcaption { (picture.caption) }
                    }
                }
            },
            Block::Files(files) => p.files { "Data:" @for file in files { " " a href=(file) { (file) } } },
        }
        "\n"
    }
}

pub fn render(blocks: &[Block]) -> String {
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
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { @for text in headings(1) { (text) } }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                nav { @for text in headings(2) { a href={ "#" (anchor(text)) } { (text) } } }
                main { @for each in blocks { (block(each)) } }
            }
        }
    };
    page.into_string()
}
