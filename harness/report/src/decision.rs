//! Which variant of one comparison to ship.

use lightlab_common::numbers::{listed, plain};

use crate::records::{CONTROL, Decision, PictureCheck, Row};
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

/// Two mean FLIP errors this close, absolutely or relative to the lesser, are equally accurate.
const NEGLIGIBLE: (f64, f64) = (1e-3, 0.05);

/// What a choice depends on besides the rows.
#[derive(Default)]
pub struct Criteria {
    /// Without a budget, a variant must look the same.
    pub max_error: Option<f64>,
    /// For each row, in how many varied keys it departs from the truth.
    pub departures: Vec<usize>,
    /// The variants that draw the truth itself. Their error is their backend's rounding, and no
    /// budget rejects them.
    pub exact: Vec<String>,
    /// Why the comparison shows nothing, if it does not.
    pub obstacles: Vec<String>,
}

/// The variants that may be chosen, the cheapest first.
fn candidates<'a>(rows: &[&'a Row]) -> Vec<&'a Row> {
    let mut rows = rows.to_vec();
    rows.retain(|row| row.variant != CONTROL && row.picture != PictureCheck::Wrong);
    rows.sort_by(|a, b| {
        a.ratio.total_cmp(&b.ratio).then(a.budgeted_error().total_cmp(&b.budgeted_error()))
    });
    rows
}

/// The variants that no other beats on both time and mean error, the cheapest first.
pub fn pareto_front<'a>(rows: &[&'a Row]) -> Vec<&'a Row> {
    let mut front = candidates(rows);
    front.retain(|row| row.verdict != Verdict::Undecided);
    front.dedup_by(|dearer, cheaper| dearer.budgeted_error() >= cheaper.budgeted_error());
    front
}

/// The cheapest first.
pub(crate) fn within_budget<'a>(rows: &[&'a Row], criteria: &Criteria) -> Vec<&'a Row> {
    let fits = |row: &&Row| {
        criteria.exact.contains(&row.variant)
            || criteria
                .max_error
                .map_or(row.looks_the_same, |budget| row.budgeted_error() <= budget)
    };
    candidates(rows).into_iter().filter(fits).collect()
}

/// Between equals the one with fewer shortcuts is the safer, and then the one listed first in `rows`.
pub(crate) fn safest<'a>(
    equals: &[&'a Row],
    rows: &[&Row],
    criteria: &Criteria,
) -> Option<&'a Row> {
    let index = |row: &Row| {
        rows.iter().position(|listed| listed.variant == row.variant).unwrap_or_default()
    };
    equals.iter().copied().min_by_key(|row| (criteria.departures.get(index(row)), index(row)))
}

pub(crate) fn budget_phrase(max_error: Option<f64>) -> String {
    max_error.map_or("with no visible error".into(), |budget| {
        format!("within a mean FLIP of {} on objects", plain(budget))
    })
}

/// The first sentence of a reason.
pub(crate) fn choose(choice: &Row) -> String {
    let warning = ", which is within the budget but visibly different from the truth";
    format!("Choose {}{}.", choice.variant, if choice.looks_the_same { "" } else { warning })
}

/// The first of the rows is the baseline.
pub fn decide(rows: &[&Row], criteria: &Criteria) -> Decision {
    let max_error = criteria.max_error;
    if !criteria.obstacles.is_empty() {
        let reason = format!("No choice can be made. {}", criteria.obstacles.join(" "));
        return Decision { max_error, reason, ..Decision::default() };
    }
    let (all, within) = (candidates(rows), within_budget(rows, criteria));
    let is_untimed = rows.iter().any(|row| row.verdict == Verdict::Undecided);
    let tied = if is_untimed { within.clone() } else { tied_with_the_cheapest(&within, rows[0]) };
    let equals = most_accurate(&tied);
    let choice = safest(&equals, rows, criteria);
    let names = |rows: &[&Row]| -> Vec<String> {
        let is_other = |row: &&&Row| choice.is_some_and(|choice| choice.variant != row.variant);
        rows.iter().filter(is_other).map(|row| row.variant.clone()).collect()
    };

    let budget = budget_phrase(max_error);
    let reason = match choice {
        None => no_choice(&all, &budget),

        Some(choice) => {
            let why = if is_untimed {
                format!(
                    "The overhead dominates the times, so error alone decides: it is among the most \
                     accurate variants {budget}."
                )
            } else {
                let why = why(within.len(), &names(&tied), &names(&equals), &budget);
                format!("{why} {}", figures(choice, rows[0]))
            };
            format!("{} {why}", choose(choice))
        }
    };
    Decision {
        max_error,
        choice: choice.map(|row| row.variant.clone()),
        tied: names(&tied),
        pareto: pareto_front(rows).iter().map(|row| row.variant.clone()).collect(),
        reason,
        ..Decision::default()
    }
}

/// Of rows sorted by cost. Against the baseline there is a paired verdict; any other two go by their
/// intervals.
fn tied_with_the_cheapest<'a>(rows: &[&'a Row], baseline: &Row) -> Vec<&'a Row> {
    let is_tied = |row: &&Row| match [*row, rows[0]].map(|row| row.variant == baseline.variant) {
        [true, false] => rows[0].verdict != Verdict::Faster,
        [false, true] => row.verdict != Verdict::Slower,
        _ => row.ratio_low <= rows[0].ratio_high * (1.0 + LEAST_DIFFERENCE),
    };
    rows.iter().copied().filter(is_tied).collect()
}

/// Those that no other is noticeably more accurate than.
pub(crate) fn most_accurate<'a>(rows: &[&'a Row]) -> Vec<&'a Row> {
    let (mut rows, any_looks_the_same) = (rows.to_vec(), rows.iter().any(|row| row.looks_the_same));
    rows.retain(|row| row.looks_the_same == any_looks_the_same);
    let least = rows.iter().map(|row| row.budgeted_error()).fold(f64::INFINITY, f64::min);
    rows.retain(|row| row.budgeted_error() - least <= NEGLIGIBLE.0.max(NEGLIGIBLE.1 * least));
    rows
}

fn no_choice(all: &[&Row], budget: &str) -> String {
    match all.iter().min_by(|a, b| a.budgeted_error().total_cmp(&b.budgeted_error())) {
        None => "No variant drew the right picture, so none is chosen.".into(),
        Some(best) => format!(
            "There is no variant {budget}. The most accurate is {}, with a mean FLIP of {} on objects.",
            best.variant,
            plain(best.budgeted_error())
        ),
    }
}

/// `tied` are the others that cost the same, and `equals` those of them that are as accurate.
fn why(within: usize, tied: &[String], equals: &[String], budget: &str) -> String {
    match (tied, equals) {
        _ if within == 1 => format!("It is the only variant {budget}."),
        ([], _) => format!("It is the cheapest variant {budget}."),
        (_, []) => format!(
            "Of the cheapest variants {budget}, it is the most accurate: the timings cannot tell it from {}.",
            some_of(tied)
        ),
        _ => format!(
            "It is among the cheapest variants {budget}. Neither time nor error tells it from {}, so {} would do.",
            some_of(equals),
            if equals.len() == 1 { "either" } else { "any of them" }
        ),
    }
}

pub(crate) fn some_of(names: &[String]) -> String {
    const MOST_NAMED: usize = 4;
    match names.split_at_checked(MOST_NAMED - 1) {
        Some((named, rest)) if rest.len() > 1 => {
            format!("{} and {} more", named.join(", "), rest.len())
        }
        _ => listed(names),
    }
}

fn figures(row: &Row, baseline: &Row) -> String {
    let Row { ratio, ratio_low, ratio_high, .. } = row;
    let relative = match row.variant == baseline.variant {
        true => String::new(),
        false => format!(
            ", {ratio:.2}× the first variant's time (95%: {ratio_low:.2} to {ratio_high:.2})"
        ),
    };
    format!(
        "A frame takes {} ms{relative}, and its mean FLIP on objects is {}.",
        plain(row.median_ms),
        plain(row.budgeted_error())
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::made_up;

    fn decision(rows: &[Row], budget: Option<f64>) -> Decision {
        decide(
            &rows.iter().collect::<Vec<_>>(),
            &Criteria { max_error: budget, ..Criteria::default() },
        )
    }

    fn rows() -> Vec<Row> {
        let variants = [
            ("exact", 1.0, 0.001),
            ("dear", 1.5, 0.02),
            ("close", 0.62, 0.01),
            ("rough", 0.6, 0.05),
            ("crude", 0.2, 0.3),
            (CONTROL, 0.1, 0.0),
        ];
        variants.map(|(name, ratio, error)| made_up(name, 1.0, ratio, error)).into()
    }

    #[test]
    fn the_cheapest_within_the_budget_is_chosen() {
        let choice = |budget| decision(&rows(), budget).choice;
        assert_eq!(choice(Some(0.3)).unwrap(), "crude");
        assert_eq!(choice(Some(0.02)).unwrap(), "close");
        assert_eq!(choice(Some(0.005)).unwrap(), "exact");
        assert_eq!(choice(Some(0.0)), None);
        assert_eq!(decision(&rows(), None).pareto, ["crude", "rough", "close", "exact"]);
    }

    #[test]
    fn a_tie_goes_to_the_more_accurate_and_is_said() {
        let tie = decision(&rows(), Some(0.1));
        assert!(tie.reason.contains("the timings cannot tell it from rough."), "{}", tie.reason);
        assert_eq!((tie.choice.unwrap(), tie.tied), ("close".into(), vec!["rough".into()]));
        let near = [made_up("exact", 1.0, 1.0, 0.001), made_up("rough", 1.0, 0.96, 0.05)];
        assert_eq!(decision(&near, Some(0.1)).choice.unwrap(), "exact");
    }

    #[test]
    fn a_negligible_difference_in_error_breaks_no_tie() {
        let rows = [made_up("table", 1.0, 1.0, 0.015_986), made_up("pow", 1.0, 1.0, 0.016)];
        let criteria =
            Criteria { max_error: Some(0.02), departures: vec![1, 0], ..Criteria::default() };
        let decided = decide(&rows.each_ref(), &criteria);
        assert_eq!(decided.choice.unwrap(), "pow");
        assert!(decided.reason.contains("from table, so either would do"), "{}", decided.reason);
    }

    #[test]
    fn a_visible_difference_is_said_in_the_first_sentence() {
        let first =
            |budget| decision(&rows(), Some(budget)).reason.split(". ").next().unwrap().to_owned();
        assert!(first(0.3).contains("visibly different") && first(0.02) == "Choose close");
    }

    #[test]
    fn the_truth_is_never_rejected_and_nothing_shown_is_no_choice() {
        let rows = rows();
        let mut criteria =
            Criteria { max_error: Some(0.0), exact: vec!["exact".into()], ..Criteria::default() };
        assert_eq!(decide(&rows.iter().collect::<Vec<_>>(), &criteria).choice.unwrap(), "exact");
        criteria.obstacles.push("The view is empty.".into());
        assert_eq!(decide(&rows.iter().collect::<Vec<_>>(), &criteria).choice, None);
    }

    #[test]
    fn a_wrong_picture_cannot_win() {
        let mut rows = rows();
        rows[4].picture = PictureCheck::Wrong;
        let decided = decision(&rows, Some(1.0));
        assert_eq!((&*decided.choice.unwrap(), &*decided.pareto[0]), ("close", "rough"));
    }
}
