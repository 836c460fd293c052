//! What a reader must know about an adapter's overhead: where the picture was enlarged to outweigh
//! it, and where it still dominates.

use lightlab_common::numbers::{listed, plain};

use crate::records::{CONTROL, Row};
use crate::rows::distinct;
use crate::statistics::Verdict;

/// The warning for a single frame.
pub fn warning_of(overhead_ms: f64, total_ms: f64) -> String {
    format!(
        "The overhead dominates: with nothing to draw, a frame takes {} ms, against {} ms in full. \
         The time says little about the shaders, so there is no verdict on speed. Give the device \
         more work, such as a larger image or more lights.",
        plain(overhead_ms),
        plain(total_ms)
    )
}

fn on_an_adapter(rows: &[Row]) -> impl Iterator<Item = &Row> {
    rows.iter().filter(|row| row.overhead_ms.is_some())
}

/// The sentences that go with these rows, if any.
pub fn notes(rows: &[Row]) -> impl Iterator<Item = String> + use<> {
    enlargement(rows).into_iter().chain(warning(rows))
}

fn warning(rows: &[Row]) -> Option<String> {
    // Each case has one control.
    let cases = || on_an_adapter(rows).filter(|row| row.variant == CONTROL);
    let dominated: Vec<_> = cases().filter(|row| row.verdict == Verdict::Undecided).collect();
    match (&dominated[..], cases().count()) {
        ([], _) => None,
        ([only], 1) => Some(warning_of(only.overhead_ms?, only.median_ms)),
        (_, all) => Some(format!(
            "In {} of {all} cases on gpu, overhead dominates the time, so they get no verdict on \
             speed. They are in {}.",
            dominated.len(),
            listed(&distinct(dominated.iter().map(|row| row.study.clone())))
        )),
    }
}

fn enlargement(rows: &[Row]) -> Option<String> {
    let scales = || on_an_adapter(rows).map(|row| row.timed_scale);
    let (least, most) = (scales().min()?, scales().max()?);
    let range = if least == most { String::new() } else { format!("{least} to ") };
    (most > 1).then(|| {
        format!(
            "To outweigh the overhead, gpu was timed on pictures {range}{most} times as wide and \
             as high as the scene's. Errors are measured at the scene's own size."
        )
    })
}

/// Why two runs' times of one variant cannot be compared, if they cannot.
pub(crate) fn incomparable(old: &Row, new: &Row) -> Option<String> {
    if [old, new].iter().any(|row| row.verdict == Verdict::Undecided) {
        return Some("overhead dominates it".into());
    }
    let (was, is) = (old.timed_scale, new.timed_scale);
    (was != is).then(|| format!("its picture was enlarged {was}× before, and {is}× now"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decision::{Contest, decide};
    use crate::records::{Answer, Conditions};
    use crate::rows::made_up;

    fn dominated(variant: &str, ratio: f64, error: f64) -> Row {
        let row = made_up(variant, 1.0, ratio, error);
        Row { verdict: Verdict::Undecided, overhead_ms: Some(0.9), software_adapter: false, ..row }
    }

    #[test]
    fn a_dominated_time_decides_no_choice_rule_or_regression() {
        let rows = [
            dominated("exact", 1.0, 0.0),
            dominated("rough", 0.5, 0.05),
            dominated(CONTROL, 1.0, 0.0),
        ];
        assert!(warning(&rows).unwrap().contains("overhead dominates"));
        let conditions = Conditions { max_error: Some(0.1), ..Conditions::default() };
        let decision = decide(&Contest::of_rows(&rows.each_ref(), conditions).unwrap(), "gpu");
        assert!(decision.reason.contains("overhead") && !decision.reason.contains("cheapest"));
        assert_eq!((decision.choice.unwrap(), decision.pareto), ("exact".into(), vec![]));
        for claimed in [Verdict::Faster, Verdict::Slower] {
            assert_eq!(crate::rules::cost_of(&rows[1], claimed), Answer::CouldNotTell);
        }
        assert!(incomparable(&made_up("rough", 1.0, 0.5, 0.05), &rows[1]).is_some());
    }

    #[test]
    fn an_enlarged_picture_is_said_and_compared_only_with_its_like() {
        let at = |timed_scale| Row {
            timed_scale,
            overhead_ms: Some(0.01),
            ..made_up(CONTROL, 1.0, 1.0, 0.0)
        };
        assert_eq!((enlargement(&[at(1)]), warning(&[at(1)])), (None, None));
        assert!(enlargement(&[at(2), at(8)]).unwrap().contains("2 to 8 times as wide"));
        assert!(incomparable(&at(2), &at(2)).is_none() && incomparable(&at(2), &at(4)).is_some());
    }
}
