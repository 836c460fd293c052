//! The set of inputs that a function is audited on.

pub mod defaults;
pub mod matching;
pub mod roles;
pub mod spelling;
mod vocabulary;

use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use lightlab_ir::{Bounds, Format, Input, IntegerOp, Op, Program};

use defaults::Shape;

/// The search takes a value below this for 0, unless its whole range is that small. Otherwise a
/// test for `x > 0` would never be guard enough for a division by `x`.
pub const NEGLIGIBLE: f64 = 1e-12;

/// One input that the function reads, with its range.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub slots: Range<usize>,
    pub columns: usize,
    pub format: Format,
    pub shape: Shape,
    /// What its type is sure to hold.
    limits: Bounds,
    /// As the user or the default states it.
    pub stated: Bounds,
    /// In the input's format, with the margin that rounding gives a cosine or a unit vector.
    pub bounds: Bounds,
    pub typical: f64,
    pub is_guess: bool,
    /// By its name, whatever its range.
    pub is_cosine: bool,
    /// Which of the user's ranges it has.
    pub given: Option<usize>,
}

impl Hash for Variable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            name,
            slots,
            columns,
            format,
            shape,
            limits,
            stated,
            bounds,
            typical,
            is_guess,
            is_cosine,
            given,
        } = self;
        (name, slots, columns, format, shape, [limits, stated, bounds], typical.to_bits())
            .hash(state);
        (is_guess, is_cosine, given.is_some()).hash(state);
    }
}

impl Variable {
    fn new(input: &Input, given: Option<(usize, Bounds)>) -> Self {
        let implied = defaults::implied(input);
        let variable = Self {
            name: input.name.clone(),
            slots: input.slots.clone(),
            columns: input.columns,
            format: input.format,
            shape: implied.shape,
            limits: input.limits,
            stated: Bounds::new(implied.low, implied.high),
            bounds: Bounds::point(0.0),
            typical: implied.typical,
            is_guess: implied.is_guess && given.is_none(),
            is_cosine: implied.shape == Shape::Cosine,
            given: given.map(|(index, _)| index),
        };
        if let Some((_, range)) = given {
            return variable.within(range);
        }
        let ulps = match implied.shape {
            Shape::Unit => 8.0,
            Shape::Cosine if input.format.is_half() => 2.0,
            Shape::Cosine => 4.0,
            _ => 0.0,
        };
        let stretch = 1.0 + ulps * input.format.epsilon();
        let widened = variable.within(Bounds::new(implied.low * stretch, implied.high * stretch));
        Self { shape: implied.shape, ..widened }
    }

    /// The same input, with each component free in `range`.
    pub fn within(&self, range: Bounds) -> Self {
        let (format, Bounds { low: least, high: most }) = (self.format, self.limits);
        let inner = Bounds::new(range.low.ceil(), range.high.floor());
        let ends = if format.is_float() || inner.is_empty() { range } else { inner };
        let [low, high] = [ends.low, ends.high].map(|end| format.round(end.clamp(least, most)));
        let (bounds, middle) = (Bounds::new(low, high), (low + high) / 2.0);
        let typical =
            format.round(if bounds.contains(self.typical) { self.typical } else { middle });
        let stated =
            if low <= least || high >= most || !format.is_float() { bounds } else { range };
        Self { shape: Shape::Free, stated, bounds, typical, ..self.clone() }
    }

    /// The slots that make up a vector of length 1.
    pub fn unit_slots(&self) -> Range<usize> {
        let count = if self.shape == Shape::Unit { self.slots.len().min(3) } else { 0 };
        self.slots.start..self.slots.start + count
    }

    /// Moves this input's part of `point` to the nearest value that it can have.
    pub fn settle(&self, point: &mut [f64]) {
        let unit = &mut point[self.unit_slots()];
        let squared: f64 = unit.iter().map(|x| x * x).sum();
        // A vector within 2 ULP of length 1 is left as it is: `normalize` does no better.
        if !unit.is_empty() && (squared - 1.0).abs() > 3.0 * self.format.epsilon() {
            match squared > 0.0 {
                true => unit.iter_mut().for_each(|x| *x /= squared.sqrt()),
                false => unit[unit.len() - 1] = 1.0,
            }
        }
        let Bounds { low, high } = self.bounds;
        let negligible = NEGLIGIBLE * self.bounds.abs().high.min(1.0);
        for value in &mut point[self.slots.clone()] {
            let snapped = if value.abs() < negligible { 0.0 } else { *value };
            *value = self.format.round(snapped.clamp(low, high)) + 0.0;
        }
    }

    /// Gives this input its typical value: for a direction +z, and for a matrix the identity.
    pub fn reset(&self, point: &mut [f64]) {
        let rows = self.slots.len() / self.columns;
        for (at, value) in point[self.slots.clone()].iter_mut().enumerate() {
            *value = match self.shape {
                Shape::Unit => (at + 1 >= self.unit_slots().len()).into(),
                Shape::Transform => (at / rows == at % rows).into(),
                Shape::Free | Shape::Cosine => self.typical,
            };
        }
    }
}

#[derive(Clone, Debug, Hash)]
pub struct Domain {
    pub variables: Vec<Variable>,
    /// For each slot that is read, its variable.
    owners: Vec<Option<usize>>,
}

/// Whether a range given for `pattern` is meant for this input of this function.
pub fn applies(pattern: &str, function: &str, input: &str) -> bool {
    let pattern = match pattern.split_once(':') {
        Some((only, pattern)) if only == function => pattern,
        _ => pattern,
    };
    let pattern = format!(".{pattern}.");
    [input, &spelling::bare(input)].iter().any(|name| format!(".{name}.").contains(&pattern))
}

impl Domain {
    pub fn new(program: &Program, function: &str, ranges: &[(String, f64, f64)]) -> Self {
        Self::with(program, ranges, |pattern, input| applies(pattern, function, &input.name))
    }

    /// `is_for` tells whether the range of that name is meant for that input.
    pub fn with(
        program: &Program,
        ranges: &[(String, f64, f64)],
        is_for: impl Fn(&str, &Input) -> bool,
    ) -> Self {
        let (mut variables, mut owners) = (Vec::new(), vec![None; program.slot_count()]);
        let casts = program.nodes.iter().filter(|node| node.op == Op::Integer(IntegerOp::FromBits));
        let sources = casts.map(|cast| program.node(program.source(cast.operands[0])));
        let bits_of_floats: HashSet<_> =
            sources.filter(|node| node.op == Op::Input).map(|node| node.value as usize).collect();
        let inputs = program.inputs.iter().zip(program.inputs_read());
        for (input, _) in inputs.filter(|&(_, is_read)| is_read) {
            let index = ranges.iter().rposition(|(name, ..)| is_for(name, input));
            let given = index.map(|index| (index, Bounds::new(ranges[index].1, ranges[index].2)));
            owners[input.slots.clone()].fill(Some(variables.len()));
            let variable = Variable::new(input, given);
            // A small integer, as the bits of a float, is all but 0.
            let is_bits =
                variable.is_guess && input.slots.clone().any(|slot| bits_of_floats.contains(&slot));
            variables.push(if is_bits {
                variable.within(Bounds::new(0.0, 1_f32.to_bits().into()))
            } else {
                variable
            });
        }
        Self { variables, owners }
    }

    /// The index of the variable that a slot which is read belongs to.
    pub fn owner(&self, slot: usize) -> usize {
        self.owners[slot].expect("every slot that is read has a variable")
    }

    /// The variables that a slice of the function reads, in order.
    pub fn read_by(&self, slice: &Program) -> Vec<usize> {
        let mut read: Vec<_> =
            slice.slots_read().into_iter().map(|slot| self.owner(slot)).collect();
        read.dedup();
        read
    }

    /// The bounds of every slot.
    pub fn bounds(&self) -> Vec<Bounds> {
        let of = |owner: &Option<usize>| {
            owner.map_or(Bounds::point(0.0), |at| self.variables[at].bounds)
        };
        self.owners.iter().map(of).collect()
    }

    pub fn typical(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.owners.len()];
        self.variables.iter().for_each(|variable| variable.reset(&mut point));
        point
    }

    /// The same domain, with one variable limited to `range`.
    pub fn limited(&self, variable: usize, range: Bounds) -> Self {
        let mut limited = self.clone();
        limited.variables[variable] = self.variables[variable].within(range);
        limited
    }
}
