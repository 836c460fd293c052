//! Every formula that a function can be compared with: lightlab's own, and the published variants
//! of them that engines ship.

mod textbook;
mod variants;

use lighting_core::formulas::registry::{Formula, Type};
use lighting_core::num::Interval;
use lightlab_common::error::{Error, Result, suggestion};

use self::variants::{VARIANTS, Variant};
use crate::specs::{self, Spec};

#[derive(Clone, Copy)]
pub enum Known {
    /// One that lightlab draws with.
    Own(Formula),
    Variant(&'static Variant),
}

impl From<Formula> for Known {
    fn from(formula: Formula) -> Self {
        Self::Own(formula)
    }
}

impl Known {
    pub fn all() -> impl Iterator<Item = Self> {
        Formula::ALL.iter().copied().map(Self::Own).chain(Self::variants())
    }

    pub fn variants() -> impl Iterator<Item = Self> {
        VARIANTS.iter().map(Self::Variant)
    }

    pub fn named(name: &str) -> Result<Self> {
        Self::all().find(|known| known.name() == name).ok_or_else(|| {
            let hint = suggestion(name, Self::all().map(Self::name));
            Error::new(format_args!(
                "there is no formula `{name}`; {hint} `lightlab list` shows them all"
            ))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Own(formula) => formula.name(),
            Self::Variant(variant) => variant.name,
        }
    }

    pub fn about(self) -> &'static str {
        match self {
            Self::Own(formula) => formula.about(),
            Self::Variant(variant) => variant.about,
        }
    }

    pub fn parameters(self) -> &'static [(&'static str, Type)] {
        match self {
            Self::Own(formula) => formula.parameters(),
            Self::Variant(variant) => variant.parameters,
        }
    }

    pub fn result(self) -> Type {
        match self {
            Self::Own(formula) => formula.result(),
            Self::Variant(_) => Type::Float,
        }
    }

    /// The floats in one flattened list of arguments.
    pub fn input_width(self) -> usize {
        self.parameters().iter().map(|(_, kind)| kind.width()).sum()
    }

    /// Where each parameter is among them.
    pub fn slots(self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.parameters().iter().scan(0, |end, (_, kind)| {
            *end += kind.width();
            Some(*end - kind.width()..*end)
        })
    }

    pub fn spec(self) -> Spec {
        match self {
            Self::Own(formula) => specs::of(formula),
            Self::Variant(variant) => (variant.spec)(),
        }
    }

    pub fn exact(self, input: &[f32]) -> [f64; 4] {
        match self {
            Self::Own(formula) => formula.run(input, |value| value),
            Self::Variant(variant) => [(variant.exact)(&converted(input, |x| x)), 0.0, 0.0, 0.0],
        }
    }

    /// The result on intervals, with `convert` making one of each float.
    pub fn bounds(self, input: &[f32], convert: impl Fn(f64) -> Interval) -> [Interval; 4] {
        match self {
            Self::Own(formula) => formula.run(input, convert),
            Self::Variant(variant) => [(variant.bounds)(&converted(input, convert)); 4],
        }
    }

    /// As [`Self::bounds`] for the form that textbooks give, where lightlab's keeps more digits.
    pub fn textbook_bounds(
        self,
        input: &[f32],
        convert: impl Fn(f64) -> Interval,
    ) -> Option<[Interval; 4]> {
        let Self::Own(formula) = self else { return None };
        textbook::evaluate(formula, &converted(input, convert))
    }

    pub fn wgsl_signature(self, name: &str) -> String {
        let list = self.parameters().iter().map(|(name, kind)| format!("{name}: {}", kind.wgsl()));
        format!("fn {name}({}) -> {}", list.collect::<Vec<_>>().join(", "), self.result().wgsl())
    }

    pub fn glsl_signature(self, name: &str) -> String {
        let list = self.parameters().iter().map(|(name, kind)| format!("{} {name}", kind.glsl()));
        format!("{} {name}({})", self.result().glsl(), list.collect::<Vec<_>>().join(", "))
    }
}

fn converted<R>(input: &[f32], convert: impl Fn(f64) -> R) -> Vec<R> {
    input.iter().map(|&value| convert(value.into())).collect()
}
