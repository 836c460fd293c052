//! What one measure of cost can tell of two variants, and when it can tell nothing.

use std::cmp::Ordering;

use super::contest::Contest;
use crate::cost::judge::{Doubt, Pair};
use crate::cost_row::CostRow;
use crate::records::{Measure, Price, Resource, Row};
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

fn timed<'a>(contest: &Contest<'a>, backend: &str, at: usize) -> Option<&'a Row> {
    contest.candidates[at].timed.iter().copied().find(|row| row.backend == backend)
}

fn compiled<'a>(contest: &Contest<'a>, gpu: &str, at: usize) -> Option<&'a CostRow> {
    contest.candidates[at].compiled.iter().copied().find(|row| row.gpu == gpu)
}

/// A candidate's cost over the baseline's, whether or not that figure can rank the two.
pub fn price(contest: &Contest, Measure { of, on }: &Measure, at: usize) -> Option<Price> {
    let counted = |ratio| Price {
        ratio,
        ratio_low: ratio,
        ratio_high: ratio,
        verdict: Verdict::of_a_count(ratio),
    };
    match of {
        Resource::Time => {
            let &Row { ratio, ratio_low, ratio_high, verdict, .. } = timed(contest, on, at)?;
            Some(Price { ratio, ratio_low, ratio_high, verdict })
        }
        Resource::Cycles | Resource::Instructions => {
            Some(counted(compiled(contest, on, at)?.ratio))
        }
        Resource::Bytes => {
            let [own, first] = [at, 0].map(|at| contest.candidates[at].bytes.map(f64::from));
            Some(counted(own? / first?))
        }
    }
}

fn doubt(contest: &Contest, Measure { of, on }: &Measure, a: usize, b: usize) -> Option<Doubt> {
    match of {
        Resource::Time => [a, b].into_iter().find_map(|at| match timed(contest, on, at)? {
            row if row.software_adapter => Some(Doubt::Software),
            row if row.backend == "reference" => Some(Doubt::Interpreter),
            row => (row.verdict == Verdict::Undecided).then_some(Doubt::Overhead),
        }),
        Resource::Cycles | Resource::Instructions => {
            Pair { own: compiled(contest, on, a)?, baseline: compiled(contest, on, b)? }.doubt()
        }
        Resource::Bytes => None,
    }
}

/// Whether `a` is measurably cheaper than `b`, dearer, or neither.
pub fn compare(contest: &Contest, by: &Measure, a: usize, b: usize) -> Result<Ordering, Doubt> {
    let (own, other) = price(contest, by, a).zip(price(contest, by, b)).ok_or(Doubt::Unmeasured)?;
    if let Some(doubt) = doubt(contest, by, a, b) {
        return Err(doubt);
    }
    let against_the_baseline = |price: Price| match price.verdict {
        Verdict::Faster => Ordering::Less,
        Verdict::Slower => Ordering::Greater,
        Verdict::Same | Verdict::Undecided => Ordering::Equal,
    };
    let is_below = |a: Price, b: Price| a.ratio_high < b.ratio_low * (1.0 - LEAST_DIFFERENCE);
    // Against the baseline there is a paired verdict. Any other two go by their intervals.
    Ok(match (a, b) {
        (_, 0) => against_the_baseline(own),
        (0, _) => against_the_baseline(other).reverse(),
        _ if is_below(own, other) => Ordering::Less,
        _ if is_below(other, own) => Ordering::Greater,
        _ => Ordering::Equal,
    })
}
