//! Chooses the views and the values of the other parameters at which to integrate.
//!
//! The parameter that shapes the lobe is stepped through its range. The rest are tried in the middle
//! and at their ends, where an albedo that is linear in them has its extremes. From the greatest and
//! the least albedo, each parameter is then stepped on its own.

use std::f64::consts::FRAC_PI_4;

use itertools::Itertools;
use rayon::prelude::*;

use super::albedo::{albedo, projected_area};
use super::brdf::{Brdf, Caller};
use super::fault::Kind;
use super::quadrature::Integral;
use crate::domain::Variable;
use crate::domain::roles::{self, Direction};
use crate::search::shrink::to_digits;
use crate::search::work;

const VIEW_COSINES: [f64; 12] = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02];

/// One integral.
#[derive(Clone)]
pub struct Entry {
    /// The value of each parameter, which all its components have.
    pub setting: Vec<f64>,
    pub cos_view: f64,
    /// Of the view, from the tangent, in radians.
    pub azimuth: f64,
    pub integral: Integral,
    /// The fraction of the calls that were undefined.
    pub undefined: f64,
    /// Whether it is one of a whole row of views and steps, and not a later refinement.
    pub is_on_the_grid: bool,
}

pub struct Sweep<'a> {
    pub brdf: &'a Brdf<'a>,
    pub kind: Kind,
    /// The one that shapes the lobe comes first.
    pub variables: &'a [Variable],
    /// The function's input, with typical values.
    pub typical: Vec<f64>,
}

pub fn shapes_the_lobe(variable: &Variable) -> bool {
    let role = roles::of_name(&variable.name, variable.slots.len());
    variable.slots.len() == 1 && (role == Some(roles::ROUGHNESS) || role == Some(roles::SHININESS))
}

/// From end to end; by equal factors, if the range spans several powers of ten.
fn steps(variable: &Variable, count: usize) -> Vec<f64> {
    let (low, high) = (variable.stated.low, variable.stated.high);
    let step = |at: usize| {
        let t = at as f64 / (count - 1) as f64;
        let value = if low > 0.0 && high > 50.0 * low {
            low * (high / low).powf(t)
        } else {
            low + (high - low) * t
        };
        let value = if variable.format.is_float() { to_digits(value, 2) } else { value.round() };
        [low, value.clamp(low, high), high][usize::from(at > 0) + usize::from(at == count - 1)]
    };
    (0..count).map(step).dedup().collect()
}

impl Sweep<'_> {
    pub fn caller(&self, setting: &[f64]) -> Caller {
        let mut caller = Caller::new(&self.typical);
        self.variables
            .iter()
            .zip(setting)
            .for_each(|(of, &value)| caller.point[of.slots.clone()].fill(value));
        caller
    }

    fn integrate(
        &self,
        setting: Vec<f64>,
        (cos_view, azimuth): (f64, f64),
        is_on_the_grid: bool,
    ) -> Entry {
        let mut caller = self.caller(&setting);
        let integral = match self.kind {
            Kind::Brdf => albedo(self.brdf, &mut caller, cos_view, azimuth),
            Kind::Distribution => projected_area(self.brdf, &mut caller),
        };
        let undefined = caller.undefined as f64 / caller.calls as f64;
        Entry { setting, cos_view, azimuth, integral, undefined, is_on_the_grid }
    }

    fn views(&self) -> Vec<(f64, f64)> {
        let is_in_tangent_space =
            self.brdf.takes(Direction::View) && !self.brdf.takes(Direction::Normal);
        let is_anisotropic = is_in_tangent_space
            || self.brdf.involves(Direction::Tangent)
            || self.brdf.involves(Direction::Bitangent);
        let azimuths = (0..if is_anisotropic { 3 } else { 1 }).map(|at| f64::from(at) * FRAC_PI_4);
        match self.kind {
            Kind::Brdf => azimuths
                .cartesian_product(VIEW_COSINES)
                .map(|(turn, cosine)| (cosine, turn))
                .collect(),
            Kind::Distribution => vec![(1.0, 0.0)],
        }
    }

    /// Values for all parameters but the first: all high, typical, all low, and then the other corners.
    fn others(&self, most: usize) -> Vec<Vec<f64>> {
        let others = self.variables.get(1..).unwrap_or_default();
        let each = |pick: &dyn Fn(usize, &Variable) -> f64| {
            others.iter().enumerate().map(|(at, of)| pick(at, of)).collect_vec()
        };
        let corner = |bits: u64| {
            each(&|at, of| if bits >> (at % 64) & 1 == 1 { of.stated.low } else { of.stated.high })
        };
        let first = [corner(0), each(&|_, of| to_digits(of.typical, 3)), corner(u64::MAX)];
        let all = first.into_iter().chain((1..64).map(corner));
        all.unique_by(|values| values.iter().map(|value| value.to_bits()).collect_vec())
            .take(most)
            .collect()
    }

    pub fn run(&self) -> Vec<Entry> {
        let views = self.views();
        let others = self.others(
            (work::FURNACE_SETTINGS * VIEW_COSINES.len() / views.len() / self.brdf.cost())
                .clamp(2, 9),
        );
        let count = if self.kind == Kind::Brdf { 6 } else { 21 };
        let firsts = self
            .variables
            .first()
            .map_or(vec![None], |of| steps(of, count).into_iter().map(Some).collect());
        let settings = others
            .iter()
            .cartesian_product(firsts)
            .map(|(rest, first)| first.iter().chain(rest).copied().collect_vec());
        let grid = settings.cartesian_product(views).collect_vec();
        let mut entries: Vec<_> = grid
            .into_par_iter()
            .map(|(setting, view)| self.integrate(setting, view, true))
            .collect();
        for (at, variable) in self.variables.iter().enumerate().take(12) {
            for from in extremes(&entries).map(Entry::clone) {
                let varied = |value| {
                    let mut setting = from.setting.clone();
                    setting[at] = value;
                    let is_known = |of: &Entry| {
                        (&of.setting, of.cos_view, of.azimuth)
                            == (&setting, from.cos_view, from.azimuth)
                    };
                    (!entries.iter().any(is_known))
                        .then(|| self.integrate(setting, (from.cos_view, from.azimuth), false))
                };
                let more: Vec<_> = steps(variable, if at == 0 { 16 } else { 5 })
                    .into_par_iter()
                    .filter_map(varied)
                    .collect();
                entries.extend(more);
            }
        }
        entries
    }
}

/// The entries with the least and the greatest value in any channel.
pub fn extremes(entries: &[Entry]) -> [&Entry; 2] {
    let first_by = |key: fn(&Entry) -> f64| {
        entries.iter().min_by(|a, b| key(a).total_cmp(&key(b))).expect("there is a view")
    };
    [
        first_by(|of| of.integral.value.min_element()),
        first_by(|of| -of.integral.value.max_element()),
    ]
}
