//! Explains each of the report's own terms where a reader first meets it.

use super::block::{Block, Group, SCALE};
use crate::chart::Chart;

/// What to look for in lower case, the term, and its meaning.
const TERMS: [(&str, &str, &str); 7] = [
    ("reference", "reference", "is the picture from lightlab's slow, exact renderer"),
    (
        "compiled",
        "Compiled GPUs",
        "ran nothing: Mesa's compilers for them estimated the shaders' cost",
    ),
    ("flip", "FLIP", "scores how different two pictures look to the eye, from 0 (alike) to 1"),
    ("pareto", "The Pareto front", "joins the variants that no other beats on both cost and error"),
    ("parity", "Parity", "checks that every backend computes the same lighting, within rounding"),
    (
        "control",
        "The control",
        "is the baseline timed again as if it were a variant, to show the noise",
    ),
    ("bare kernel", "A bare kernel", "times one function alone, outside any frame"),
];

fn text_of_chart(chart: &Chart) -> String {
    let names = chart.series.iter().map(|series| &series.name).chain(&chart.categories);
    let labels = [&chart.title, &chart.subtitle, &chart.x_label, &chart.y_label];
    labels.into_iter().chain(names).map(|text| format!("{text} ")).collect()
}

/// What a reader sees of a block without unfolding it.
fn text_of(block: &Block) -> String {
    match block {
        Block::Paragraph(text)
        | Block::Legend(text)
        | Block::Notice(text)
        | Block::Answer(text) => text.clone(),
        Block::List(items) => items.join(" "),
        Block::Table(table) => table.to_text(str::to_owned),
        Block::Grid(grid) => grid.targets.join(" "),
        Block::Rules(rules) => {
            rules.iter().map(|(_, rule)| format!("{} {} ", rule.test, rule.evidence)).collect()
        }
        Block::Charts(charts) => charts.iter().map(text_of_chart).collect(),
        Block::Figure(chart) => text_of_chart(chart),
        Block::Pair { pictures, .. } => pictures.iter().map(|it| format!("{} ", it.name)).collect(),
        Block::Pictures(pictures, _) => {
            let scale = pictures.iter().find_map(|it| it.error_map.as_ref()).map(|_| SCALE);
            pictures.iter().map(|it| &*it.caption).chain(scale).collect::<Vec<_>>().join(" ")
        }
        _ => String::new(),
    }
}

/// The blocks, with each explanation after the block, or at the end of the card, that first needs it.
pub fn explained(blocks: Vec<Block>) -> Vec<Block> {
    let (mut out, mut unexplained, mut due) = (Vec::new(), TERMS.to_vec(), Vec::new());
    let (mut before_fold, mut is_in_card) = (Vec::new(), false);
    for block in blocks {
        let text = text_of(&block).to_lowercase();
        let met = unexplained.extract_if(.., |(word, ..)| text.contains(*word));
        due.extend(met.map(|(_, term, meaning)| (term.to_owned(), meaning.to_owned())));
        match &block {
            // What a fold explains is still new to a reader who leaves it shut.
            Block::Open(Group::Fold(_)) => before_fold = unexplained.clone(),
            Block::Close(Group::Fold(_)) => unexplained = std::mem::take(&mut before_fold),
            Block::Open(Group::Card) => is_in_card = true,
            Block::Close(Group::Card) => is_in_card = false,
            _ => {}
        }
        match block {
            Block::Terms(mut terms) => {
                terms.append(&mut due);
                out.extend((!terms.is_empty()).then_some(Block::Terms(terms)));
            }
            block => out.push(block),
        }
        if !is_in_card && !due.is_empty() {
            out.push(Block::Terms(std::mem::take(&mut due)));
        }
    }
    out
}
