//! The page, as one file that holds its own charts, pictures, style and script.

use base64::Engine;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::block::{Block, Group, SCALE, anchor, plot_name};
use crate::chart::Chart;
use crate::grid::Grid;
use crate::records::{Answer, Attachment, Picture, RuleVerdict};
use crate::table::Table;

/// Nothing may be fetched, whatever finds its way into the page.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// A name that may break after the dots and equals signs of its keys, and so need not within a word.
fn breakable(name: &str) -> Markup {
    let is_a_key = name.contains('=');
    html! { @for part in name.split_inclusive(|mark| is_a_key && ".=_".contains(mark)) { (part) @if is_a_key { wbr; } } }
}

fn table(table: &Table) -> Markup {
    // HTML lets a cell's end tag be left out, and a report has ten thousand cells.
    let cell = |at: [usize; 2], text: &String| {
        html! {
            @if table.failed.contains(&at) { td.failed { (text) } }
            @else if at[1] == 0 { (PreEscaped("<td>")) (breakable(text)) }
            @else { (PreEscaped("<td>")) (text) }
        }
    };
    html! {
        div.scroll { table.sortable {
            thead { tr { @for text in &table.header { th { (text) } } } }
            tbody {
                @for (y, row) in table.rows.iter().enumerate() {
                    tr class=[(table.chosen == Some(y)).then_some("choice")] {
                        @for (x, text) in row.iter().enumerate() { (cell([y, x], text)) }
                    }
                }
            }
        } }
    }
}

fn grid(grid: &Grid) -> Markup {
    let class = |answer: Answer| match answer {
        Answer::YesButLooksDifferent | Answer::OnlySometimes => "partly",
        Answer::NoGain => "no-gain",
        Answer::Yes | Answer::No | Answer::CouldNotTell => answer.standing().name(),
    };
    html! {
        div.scroll { table.rules {
            thead { tr { th { "Is it true?" } @for target in &grid.targets { th { (target) } } } }
            tbody {
                @for row in &grid.rules {
                    tr {
                        @let evidence = format!("#{}", anchor(&row.rule));
                        td { a href=(evidence) { (row.rule) } }
                        @for (answer, target) in row.answers.iter().zip(&grid.targets) {
                            @match answer {
                                Some(it) => td.verdict.(class(*it)) data-label=(target) { a href=(evidence) { (it.words()) } },
                                None => td.blank { "–" },
                            }
                        }
                    }
                }
            }
        } }
    }
}

/// The grid links to the first run's evidence for each rule.
fn rule((label, rule): &(String, RuleVerdict), is_first: bool) -> Markup {
    html! {
        li id=[is_first.then(|| anchor(&rule.rule))] {
            strong { (label) (rule.rule) "." } " Test: " (rule.test) ". " (rule.evidence)
            @for (index, file) in rule.plots.iter().enumerate() {
                " " a href={ "#" (file) } { (plot_name(index, rule.plots.len())) }
            }
        }
    }
}

fn bytes_of<'a>(name: &str, files: &'a [Attachment]) -> &'a [u8] {
    files.iter().find(|file| file.name == name).map_or(&[], |file| &file.bytes)
}

/// A chart is always drawn afresh, with its text escaped.
fn svg(chart: &Chart, files: &[Attachment]) -> Markup {
    PreEscaped(String::from_utf8_lossy(bytes_of(&chart.file, files)).into())
}

fn image(class: Option<&str>, file: &str, alt: &str, files: &[Attachment]) -> Markup {
    let kind = if file.ends_with(".jpg") { "jpeg" } else { "png" };
    let data = base64::engine::general_purpose::STANDARD.encode(bytes_of(file, files));
    html! { img class=[class] data-file=(file) alt=(alt) src={ "data:image/" (kind) ";base64," (data) }; }
}

fn gallery(pictures: &[Picture], choice: Option<&str>, files: &[Attachment]) -> Markup {
    html! {
        div.pictures {
            @for picture in pictures {
                figure class=[(Some(&*picture.name) == choice).then_some("choice")] data-name=(picture.name) {
                    figcaption { (picture.caption) }
                    (image(None, &picture.file, &picture.caption, files))
                    @if let Some(map) = &picture.error_map {
                        (image(Some("map"), map, "Its FLIP error map", files))
                    }
                }
            }
        }
        @if pictures.iter().any(|picture| picture.error_map.is_some()) {
            div.scale { (SCALE) div { @for tick in ["0", "0.25", "0.5", "0.75", "1"] { span { (tick) } " " } } }
        }
    }
}

fn open(group: &Group) -> Markup {
    let div = |class| PreEscaped(format!("<div class=\"{class}\">"));
    match group {
        Group::Cards => div("cards"),
        Group::Card => div("card"),
        Group::Columns => div("columns"),
        Group::Column => div("column"),
        Group::Fold(text) => html! { (PreEscaped("<details class=\"fold\">")) summary { (text) } },
    }
}

fn headings(blocks: &[Block], wanted: usize) -> impl Iterator<Item = &String> {
    blocks.iter().filter_map(move |block| match block {
        Block::Heading(level, text) if *level == wanted => Some(text),
        _ => None,
    })
}

/// The first of the blocks.
fn block(blocks: &[Block], files: &[Attachment]) -> Markup {
    html! {
        @match &blocks[0] {
            Block::Open(group) => (open(group)),
            Block::Close(Group::Fold(_)) => (PreEscaped("</details>")),
            Block::Close(_) => (PreEscaped("</div>")),
            Block::Heading(1, text) => h1 { (text) },
            Block::Heading(2, text) => h2 id=(anchor(text)) { (text) },
            Block::Heading(_, text) => h3 { (text) },
            Block::Contents => nav { @for text in headings(blocks, 2) { a href={ "#" (anchor(text)) } { (text) } " " } },
            Block::Paragraph(text) => p { (text) },
            Block::Legend(text) => p.legend { (text) },
            Block::Command(text) => pre { code { (text) } },
            Block::Notice(text) => p.notice { (text) },
            Block::Answer(text) => p.answer {
                @let (first, rest) = text.split_at(text.find(". ").map_or(text.len(), |stop| stop + 1));
                strong { (first) } (rest)
            },
            Block::Terms(terms) => p.legend { @for (term, meaning) in terms { dfn { (term) } " " (meaning) ". " } },
            Block::SeeAlso(heading) => p.more { a href={ "#" (anchor(heading)) } { "More in " (heading) } },
            Block::List(items) => ul { @for item in items { li { (item) } } },
            Block::Table(contents) => (table(contents)),
            Block::Details(title, contents) => details { summary { (title) } (table(contents)) },
            Block::Grid(contents) => (grid(contents)),
            Block::Rules(rules) => ul { @for each in rules { (rule(each, each.0 == rules[0].0)) } },
            Block::Charts(charts) => div.charts { @for chart in charts { div id=(chart.file) { (svg(chart, files)) } } },
            Block::Figure(chart) => div.figure data-file=(chart.file) { (svg(chart, files)) },
            Block::Pair { pictures, is_wiped } => div.pair.wiped[*is_wiped] {
                @for it in pictures { figure { figcaption { (it.name) } (image(None, &it.file, &it.caption, files)) } }
            },
            Block::Pictures(pictures, choice) => (gallery(pictures, choice.as_deref(), files)),
            Block::Files(names) => p.files { "Data:" @for name in names { " " a href=(name) { (name) } } },
        }
        "\n"
    }
}

pub fn render(blocks: &[Block], files: &[Attachment]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { @for text in headings(blocks, 1) { (text) } }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                main { @for index in 0..blocks.len() { (block(&blocks[index..], files)) } }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}
