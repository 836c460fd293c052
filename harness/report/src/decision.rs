//! Which variant of one comparison to ship.

use lightlab_common::numbers::{listed, plain};

use crate::perception::LOOKS_THE_SAME;
use crate::records::{CONTROL, Decision, PictureCheck, Row};
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

/// The variants that may be chosen, the cheapest first.
fn candidates<'a>(rows: &[&'a Row]) -> Vec<&'a Row> {
    let mut rows = rows.to_vec();
    rows.retain(|row| row.variant != CONTROL && row.picture != PictureCheck::Wrong);
    rows.sort_by(|a, b| a.ratio.total_cmp(&b.ratio).then(a.flip_mean.total_cmp(&b.flip_mean)));
    rows
}

/// The variants that no other beats on both time and mean error, the cheapest first.
pub fn pareto_front<'a>(rows: &[&'a Row]) -> Vec<&'a Row> {
    let mut front = candidates(rows);
    front.dedup_by(|dearer, cheaper| dearer.flip_mean >= cheaper.flip_mean);
    front
}

/// The first of the rows is the baseline.
pub fn decide(rows: &[&Row], max_error: Option<f64>) -> Decision {
    let all = candidates(rows);
    let fits = |row: &&Row| match max_error {
        Some(budget) => row.flip_mean <= budget,
        None => row.flip_p999 < LOOKS_THE_SAME,
    };
    let within: Vec<&Row> = all.iter().copied().filter(fits).collect();
    // Against the baseline there is a paired verdict; any other two go by their intervals.
    let is_tied = |row: &&Row| match [*row, within[0]].map(|row| row.variant == rows[0].variant) {
        [true, false] => within[0].verdict != Verdict::Faster,
        [false, true] => row.verdict != Verdict::Slower,
        _ => row.ratio_low <= within[0].ratio_high * (1.0 + LEAST_DIFFERENCE),
    };
    let tied: Vec<&Row> = within.iter().copied().filter(is_tied).collect();
    let choice = most_accurate(&tied);
    let is_other = |row: &&&Row| choice.is_some_and(|choice| choice.variant != row.variant);
    let others: Vec<_> = tied.iter().filter(is_other).map(|row| row.variant.clone()).collect();

    let budget = max_error.map_or("with no visible error".into(), |budget| {
        format!("within a mean FLIP of {}", plain(budget))
    });
    let reason = match (choice, most_accurate(&all)) {
        (None, None) => "No variant drew the right picture, so none is chosen.".into(),
        (None, Some(best)) => format!(
            "There is no variant {budget}. The most accurate is {}, with a mean FLIP of {}.",
            best.variant,
            plain(best.flip_mean)
        ),
        (Some(choice), _) => {
            let why = match (within.len(), &others[..]) {
                (1, _) => format!("It is the only variant {budget}."),
                (_, []) => format!("It is the cheapest variant {budget}."),
                _ => format!(
                    "Of the cheapest variants {budget}, it is the most accurate: the timings \
                     cannot tell it from {}.",
                    some_of(&others)
                ),
            };
            format!("Choose {}. {why} {}", choice.variant, figures(choice, rows[0]))
        }
    };
    Decision {
        max_error,
        choice: choice.map(|row| row.variant.clone()),
        tied: others,
        pareto: pareto_front(rows).iter().map(|row| row.variant.clone()).collect(),
        reason,
    }
}

/// Of equals, the first.
fn most_accurate<'a>(rows: &[&'a Row]) -> Option<&'a Row> {
    rows.iter().copied().min_by(|a, b| a.flip_mean.total_cmp(&b.flip_mean))
}

fn some_of(names: &[String]) -> String {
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
        "A frame takes {} ms{relative}, and its mean FLIP is {}.",
        plain(row.median_ms),
        plain(row.flip_mean)
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::made_up;

    fn decision(rows: &[Row], budget: Option<f64>) -> Decision {
        decide(&rows.iter().collect::<Vec<_>>(), budget)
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
    fn a_wrong_picture_cannot_win() {
        let mut rows = rows();
        rows[4].picture = PictureCheck::Wrong;
        let decided = decision(&rows, Some(1.0));
        assert_eq!((&*decided.choice.unwrap(), &*decided.pareto[0]), ("close", "rough"));
    }
}
