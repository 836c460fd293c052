//! Which variant of a comparison to ship, by its compiled cost on one GPU.

use super::judge::{Pair, exceeds, pairs};
use crate::cost_row::CostRow;
use crate::decision::{self, Criteria};
use crate::records::{Decision, Row};

/// Whether a static count shows that one variant is cheaper than another.
fn beats(own: &CostRow, other: &CostRow) -> bool {
    let has_no_more = |count: fn(&CostRow) -> Option<u64>| {
        count(own).zip(count(other)).is_some_and(|(own, other)| !exceeds(own as f64, other as f64))
    };
    exceeds(other.cost, own.cost) && has_no_more(|it| it.fetches) && has_no_more(|it| it.loops)
}

/// `costs` are one GPU's, and `timed` gives the errors. The first of each is the baseline.
///
/// A variant cannot win by trading arithmetic for texture fetches or for loops, whose time is not
/// counted. Of the variants that no other beats, the most accurate is chosen.
pub fn decide(costs: &[&CostRow], timed: &[&Row], criteria: &Criteria) -> Decision {
    let pairs = pairs(costs);
    let rows: Vec<_> = pairs.iter().filter_map(|pair| pair.as_row(timed)).collect();
    let rows: Vec<_> = rows.iter().collect();
    let by_time = decision::decide(&rows, criteria);
    let cost = |row: &Row| pairs.iter().find(|pair| pair.own.variant == row.variant);
    let within: Vec<_> = decision::within_budget(&rows, criteria)
        .into_iter()
        .filter_map(|row| Some((row, cost(row)?.own)))
        .collect();
    let (Some(&(_, cheapest)), Some(_)) = (within.first(), &by_time.choice) else { return by_time };
    let tied: Vec<_> = within
        .iter()
        .filter(|(_, own)| !within.iter().any(|(_, other)| beats(other, own)))
        .map(|it| it.0)
        .collect();
    let choice =
        decision::safest(&decision::most_accurate(&tied), &rows, criteria).unwrap_or(tied[0]);
    let others: Vec<_> =
        tied.iter().map(|row| row.variant.clone()).filter(|it| *it != choice.variant).collect();

    let (gpu, budget) = (&cheapest.gpu, decision::budget_phrase(criteria.max_error));
    let why = match (within.len(), &others[..]) {
        (1, _) => format!("It is the only variant {budget}."),
        (_, []) => format!("By compiled cost on {gpu}, it is the cheapest variant {budget}."),
        _ => format!(
            "Among the variants {budget}, compiled cost on {gpu} cannot tell it from {}: they cost the \
             same, or differ in texture fetches or loops. None of them is more accurate.",
            decision::some_of(&others)
        ),
    };
    let relative = cost(choice).filter(|pair| !pair.is_baseline()).map(|Pair { own, .. }| {
        format!(" By that static estimate, it costs {:.2}× what the first variant does.", own.ratio)
    });
    Decision {
        reason: format!("{} {why}{}", decision::choose(choice), relative.unwrap_or_default()),
        choice: Some(choice.variant.clone()),
        tied: others,
        gpu: Some(gpu.clone()),
        ..by_time
    }
}
