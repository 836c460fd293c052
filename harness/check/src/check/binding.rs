//! Decides which of a function's inputs stands for which of a formula's parameters: by name where
//! the names are known, and by position otherwise.

use std::hash::Hash;

use itertools::Itertools;
use lighting_core::formulas::registry::Type;
use lightlab_ir::{Input, Origin, Program};

use crate::domain::matching::unambiguous;
use crate::domain::roles::{self, Role};
use crate::domain::spelling::folded;
use crate::known::Known;

/// Where one of the function's inputs gets its value. The numbers are parameters of the formula.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    /// A vector of three takes a scalar in one channel at a time.
    Parameter(usize),
    /// The direction +z, from which the others are measured.
    Axis,
    /// A direction whose cosine with that one is the parameter.
    AtCosine(usize),
}

#[derive(Clone)]
pub struct Binding {
    formula: Known,
    /// One for each of the function's inputs.
    sources: Vec<Option<Source>>,
    /// Whether the function returns three channels of a scalar formula.
    pub is_by_channel: bool,
    /// How many parameters were matched by their names.
    pub named: usize,
    /// How many were matched although their names say that they are different things.
    pub conflicts: usize,
}

/// Why a function cannot be compared with a formula.
pub enum Mismatch<'a> {
    Signature,
    /// It reads something that is no parameter.
    Reads(&'a Input),
}

fn role((name, kind): (&str, Type)) -> Option<Role> {
    match (name, kind) {
        ("a", Type::Vec4) => roles::of_name("source", 4),
        ("b", Type::Vec4) => roles::of_name("destination", 4),
        _ => roles::of_name(name, kind.width()),
    }
}

impl Binding {
    /// Every way to match them. The first keeps the order of the parameters whose names say nothing.
    pub fn all(program: &Program, formula: Known) -> Result<Vec<Self>, Mismatch<'_>> {
        let (inputs, parameters) = (&program.inputs[..], formula.parameters());
        let is_by_channel = formula.result() == Type::Float && program.results().len() == 3;
        if !is_by_channel && program.results().len() != formula.result().width() {
            return Err(Mismatch::Signature);
        }
        let sources = vec![None; inputs.len()];
        let mut by_name = Self { formula, sources, is_by_channel, named: 0, conflicts: 0 };
        by_name.match_by(inputs, |input| Some(folded(&input.name)), |(name, _)| Some(folded(name)));
        by_name.match_by(inputs, roles::of, role);
        by_name.match_directions(inputs);

        let is_read = program.inputs_read();
        let mut free: Vec<_> =
            (0..inputs.len()).filter(|&at| by_name.sources[at].is_none()).collect();
        if let Some(&at) =
            free.iter().find(|&&at| is_read[at] && inputs[at].origin != Origin::Parameter)
        {
            return Err(Mismatch::Reads(&inputs[at]));
        }
        let open: Vec<_> = by_name.open_parameters().collect();
        free.retain(|&at| inputs[at].origin == Origin::Parameter);
        if free.len() > open.len() {
            free.retain(|&at| is_read[at]);
        }
        if free.len() != open.len() {
            return Err(Mismatch::Signature);
        }
        let in_order = |order: Vec<usize>| {
            let mut binding = by_name.clone();
            for (at, &parameter) in order.into_iter().zip(&open) {
                binding.fits(&inputs[at], parameter).then_some(())?;
                binding.sources[at] = Some(Source::Parameter(parameter));
                let roles = roles::of(&inputs[at]).zip(role(parameters[parameter]));
                let is_conflict = |roles| !matches!(roles, (Role::Cosine(..), Role::Cosine(..)));
                binding.conflicts += usize::from(roles.is_some_and(is_conflict));
            }
            Some(binding)
        };
        let all: Vec<_> = free.into_iter().permutations(open.len()).filter_map(in_order).collect();
        if all.is_empty() { Err(Mismatch::Signature) } else { Ok(all) }
    }

    fn open_parameters(&self) -> impl Iterator<Item = usize> + use<> {
        let sources = self.sources.clone();
        (0..self.formula.parameters().len()).filter(move |&at| {
            !sources.contains(&Some(Source::Parameter(at)))
                && !sources.contains(&Some(Source::AtCosine(at)))
        })
    }

    fn fits(&self, input: &Input, parameter: usize) -> bool {
        let (kind, width) = (self.formula.parameters()[parameter].1, input.slots.len());
        matches!(input.origin, Origin::Parameter | Origin::Global)
            && input.columns == 1
            && input.format.is_float() == (kind != Type::Uint)
            && (width == kind.width() || (self.is_by_channel && (kind, width) == (Type::Float, 3)))
    }

    /// Matches the inputs and the parameters that have equal keys, where that leaves no choice.
    fn match_by<Key: Eq + Hash>(
        &mut self,
        inputs: &[Input],
        of_input: impl Fn(&Input) -> Option<Key>,
        of_parameter: impl Fn((&str, Type)) -> Option<Key>,
    ) {
        let free = self.sources.iter().positions(Option::is_none);
        let free = free.filter_map(|at| Some((of_input(&inputs[at])?, at)));
        let open = self
            .open_parameters()
            .filter_map(|at| Some((of_parameter(self.formula.parameters()[at])?, at)));
        let pairs = unambiguous(free, open, |at, parameter| self.fits(&inputs[at], parameter));
        for (at, parameter) in pairs {
            self.sources[at] = Some(Source::Parameter(parameter));
            self.named += 1;
        }
    }

    /// Gives a cosine as two vectors, as in `DistributionGGX(N, H, roughness)`.
    fn match_directions(&mut self, inputs: &[Input]) {
        let find =
            |of| inputs.iter().position(|input| roles::of(input) == Some(Role::Direction(of)));
        for parameter in self.open_parameters() {
            if let Some(Role::Cosine(a, b)) = role(self.formula.parameters()[parameter])
                && let Some((axis, other)) = find(a).zip(find(b))
                && matches!(
                    (self.sources[axis], self.sources[other]),
                    (None | Some(Source::Axis), None)
                )
            {
                self.sources[axis] = Some(Source::Axis);
                self.sources[other] = Some(Source::AtCosine(parameter));
                self.named += 1;
            }
        }
    }

    /// The function's input for the formula's. `channel` gets the scalars; the other two get other
    /// values, so that a channel which reads its neighbour is seen to.
    pub fn point(&self, program: &Program, input: &[f32], channel: usize) -> Vec<f64> {
        let mut point = vec![0.0; program.slot_count()];
        let given = |parameter| &input[self.formula.slots().nth(parameter).unwrap_or_default()];
        for (of, source) in program.inputs.iter().zip(&self.sources) {
            for (at, value) in point[of.slots.clone()].iter_mut().enumerate() {
                *value = f64::from(match *source {
                    None => 0.0,
                    Some(Source::Parameter(parameter)) => match given(parameter) {
                        [scalar] if of.slots.len() == 3 => {
                            scalar * [1.0, 0.5, 0.25][(at + 3 - channel) % 3]
                        }
                        values => values[at],
                    },
                    Some(Source::Axis) => [0.0, 0.0, 1.0][at],
                    Some(Source::AtCosine(parameter)) => {
                        let cosine = given(parameter)[0];
                        let sine = ((1.0 - cosine) * (1.0 + cosine)).max(0.0).sqrt();
                        let (y, x) = (2.0 * parameter as f32).sin_cos();
                        [sine * x, sine * y, cosine][at]
                    }
                });
            }
        }
        point
    }

    /// Each of the function's inputs that is given a parameter, and that parameter's name.
    pub fn pairs(&self, program: &Program) -> Vec<(String, String)> {
        let axis = self.sources.iter().position(|source| *source == Some(Source::Axis));
        let pair = |(input, source): (&Input, &Option<Source>)| {
            let (name, parameter) = match (*source)? {
                Source::Parameter(parameter) => (input.name.clone(), parameter),
                Source::AtCosine(of) => {
                    (format!("dot({}, {})", program.inputs[axis?].name, input.name), of)
                }
                Source::Axis => return None,
            };
            Some((name, self.formula.parameters()[parameter].0.into()))
        };
        program.inputs.iter().zip(&self.sources).filter_map(pair).collect()
    }
}
