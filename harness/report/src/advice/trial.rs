//! One variant against its baseline, over some cases of a study.

use std::fmt;

use lightlab_common::numbers::plain;

use super::cost::{Cost, Effect};
use crate::cost::judge::pairs;
use crate::records::{Against, CONTROL, Results, Row, short_name};
use crate::rows::{amount, distinct};

/// Prints as what follows the variant's name: "saves 20% on the CPU, but looks different".
#[derive(Clone, Debug)]
pub struct Trial<'a> {
    /// On every backend. There is at least one.
    timed: Vec<&'a Row>,
    /// On every GPU whose static count can rank the two.
    compiled: Vec<Row>,
}

/// A large count to two digits, since a sweep's steps are far coarser than that.
pub fn about(count: f64) -> String {
    let step = 10f64.powf(count.log10().floor() - 1.0);
    plain(if count < 1e4 { count } else { (count / step).round() * step })
}

/// The cheapest first: on a GPU if one can rank them all, and else on the CPU.
pub fn sort_by_cost<T>(items: &mut [T], cost: impl Fn(&T) -> Cost) {
    let is_on_a_gpu = items.iter().all(|item| cost(item).is_on_a_gpu());
    let ratio = if is_on_a_gpu { Cost::ratio } else { Cost::ratio_on_the_cpu };
    items.sort_by(|a, b| ratio(&cost(a)).total_cmp(&ratio(&cost(b))));
}

impl<'a> Trial<'a> {
    /// `variant` is a short name, such as `vertex`. Nothing, if those sweeps do not have it.
    pub fn of(results: &'a Results, study: &str, sweeps: &[&str], variant: &str) -> Option<Self> {
        let mut timed = results.rows_of(study);
        timed.retain(|row| sweeps.contains(&&*row.sweep) && short_name(&row.variant) == variant);
        let pairs = pairs(&results.costs_of(study)).into_iter();
        let compiled = pairs.filter(|it| it.doubt().is_none()).filter_map(|it| it.as_row(&timed));
        let compiled = compiled.collect();
        (!timed.is_empty()).then_some(Self { timed, compiled })
    }

    /// Of each variant of a sweep, the baseline first.
    pub fn each(results: &'a Results, study: &str, sweep: &str) -> Vec<Self> {
        let rows = results.rows_of(study).into_iter();
        let rows = rows.filter(|row| row.sweep == sweep && row.variant != CONTROL);
        let names = distinct(rows.map(|row| short_name(&row.variant)));
        names.iter().filter_map(|name| Self::of(results, study, &[sweep], name)).collect()
    }

    /// Only the cases whose x is wanted.
    pub fn at(&self, is_wanted: impl Fn(f64) -> bool) -> Option<Self> {
        let mut part = self.clone();
        part.timed.retain(|row| is_wanted(row.x));
        part.compiled.retain(|row| is_wanted(row.x));
        (!part.timed.is_empty()).then_some(part)
    }

    /// Each case by itself, by rising x.
    pub fn cases(&self) -> Vec<Self> {
        let mut values = distinct(self.timed.iter().map(|row| row.x));
        values.sort_by(f64::total_cmp);
        values.iter().filter_map(|&value| self.at(|x| x == value)).collect()
    }

    /// Of its first case on its first backend.
    pub fn row(&self) -> &'a Row {
        self.timed[0]
    }

    pub fn name(&self) -> String {
        short_name(&self.row().variant)
    }

    pub fn cost(&self) -> Cost {
        Cost::of(&self.timed, &self.compiled)
    }

    /// In every case, on every backend.
    pub fn looks_the_same(&self) -> bool {
        self.timed.iter().all(|row| row.looks_the_same)
    }

    /// The worst mean FLIP on objects.
    pub fn error(&self) -> f64 {
        self.timed.iter().map(|row| row.budgeted_error()).fold(0.0, f64::max)
    }

    pub fn is_worth_it(&self) -> bool {
        self.looks_the_same() && self.cost().effect() == Effect::Cheaper
    }

    /// As it prints, but silent on looks that are the same.
    pub fn brief(&self) -> String {
        if self.looks_the_same() { self.cost().to_string() } else { self.to_string() }
    }

    /// What follows the variant's name: "looks the same only from 256 table entries".
    pub fn looks(&self) -> String {
        let cases = self.cases();
        let runs: Vec<_> =
            cases.chunk_by(|a, b| a.looks_the_same() == b.looks_the_same()).collect();
        let has_one_axis = self.timed.iter().all(|row| row.axis == self.row().axis);
        let place = |case: &Self| amount(&case.row().axis, &about(case.row().x));
        match runs[..] {
            _ if self.looks_the_same() => "looks the same".into(),
            [_] => "looks different".into(),
            // One odd case is no threshold: multiplying fails only where the exponent is a fraction.
            [[odd], [first, _, _, ..]] if has_one_axis && first.looks_the_same() => {
                format!("looks the same except at {}", place(odd))
            }
            [_, [first, ..]] if has_one_axis && first.looks_the_same() => {
                format!("looks the same only from {}", place(first))
            }
            [[.., last], _] if has_one_axis => format!("looks the same only up to {}", place(last)),
            _ => "looks different in some cases".into(),
        }
    }
}

impl fmt::Display for Trial<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let cost = self.cost();
        let is_a_trade = !self.looks_the_same() && cost.effect() == Effect::Cheaper;
        match self.row().against_kind {
            // Such variants are meant to differ, and their error is only their backend's.
            Against::Itself => write!(out, "{cost}"),
            _ => write!(out, "{cost}, {} {}", if is_a_trade { "but" } else { "and" }, self.looks()),
        }
    }
}
