//! Rust functions as subjects of a check.

use lighting_core::formulas::registry::Type;
use lightlab_common::error::{Error, Result};
use sealed::{Callable, Value};

use super::options::Options;
use super::report::{Report, Verdict};
use super::subject::Subject;
use super::{identify, judge};
use crate::known::Known;

/// A function of up to five arguments, each an `f32`, a `u32` or an `[f32; N]`.
pub trait Function<Arguments>: Callable<Arguments> {}

impl<Arguments, F: Callable<Arguments>> Function<Arguments> for F {}

mod sealed {
    use lighting_core::formulas::registry::Type;

    pub trait Value {
        const TYPE: Type;
        /// Reads a value from the front of the floats, and moves past it.
        fn take(floats: &mut &[f32]) -> Self;
        fn padded(self) -> [f32; 4];
    }

    pub trait Callable<Arguments> {
        const PARAMETERS: &[Type];
        const RESULT: Type;
        fn call(&self, input: &[f32]) -> [f32; 4];
    }
}

impl<const N: usize> Value for [f32; N] {
    const TYPE: Type = [Type::Vec2, Type::Vec3, Type::Vec4][N - 2];

    fn take(floats: &mut &[f32]) -> Self {
        std::array::from_fn(|_| f32::take(floats))
    }

    fn padded(self) -> [f32; 4] {
        std::array::from_fn(|index| self.get(index).copied().unwrap_or(0.0))
    }
}

impl Value for f32 {
    const TYPE: Type = Type::Float;

    fn take(floats: &mut &[f32]) -> Self {
        floats.split_off_first().copied().unwrap_or(f32::NAN)
    }

    fn padded(self) -> [f32; 4] {
        [self, 0.0, 0.0, 0.0]
    }
}

impl Value for u32 {
    const TYPE: Type = Type::Uint;

    fn take(floats: &mut &[f32]) -> Self {
        f32::take(floats) as u32
    }

    fn padded(self) -> [f32; 4] {
        (self as f32).padded()
    }
}

macro_rules! callable {
    ($(($($argument:ident),*))*) => {$(
        impl<F: Fn($($argument),*) -> R, R: Value, $($argument: Value),*> Callable<($($argument,)*)> for F {
            const PARAMETERS: &[Type] = &[$($argument::TYPE),*];
            const RESULT: Type = R::TYPE;

            fn call(&self, mut input: &[f32]) -> [f32; 4] {
                self($($argument::take(&mut input)),*).padded()
            }
        }
    )*};
}

callable!((A)(A, B)(A, B, C)(A, B, C, D)(A, B, C, D, E));

struct Closure<'a> {
    width: usize,
    call: &'a dyn Fn(&[f32]) -> [f32; 4],
}

impl Subject for Closure<'_> {
    fn width(&self) -> usize {
        self.width
    }

    fn intended(&self, input: &[f32]) -> [f64; 4] {
        (self.call)(input).map(f64::from)
    }
}

/// Checks a Rust function against the named formula. It needs no adapter.
///
/// The function takes and returns `f32`, and `[f32; N]` for a vector.
pub fn closure<Arguments, F: Function<Arguments>>(
    formula: &str,
    function: F,
    options: &Options,
) -> Result<Report> {
    let formula = Known::named(formula)?;
    if !formula.parameters().iter().map(|(_, kind)| kind).eq(F::PARAMETERS)
        || formula.result() != F::RESULT
    {
        let signature = formula.wgsl_signature(formula.name());
        return Err(Error::new(format_args!(
            "the closure has the wrong signature; expected `{signature}`, with [f32; N] for a vector"
        )));
    }
    let subject = Closure { width: F::RESULT.width(), call: &|input| function.call(input) };
    let drawn = judge::draw(formula, &subject, options.shared.seed);
    let mut finding = judge::judge(formula.name(), formula, &subject, &drawn);
    if finding.verdict == Verdict::Wrong {
        finding.variant = identify::variant_of(formula, &subject, options.shared.seed);
    }
    Ok(Report { functions: vec![finding], ..Report::new(options.shared.seed) })
}

#[cfg(test)]
mod tests {
    use lighting_core::formulas::ggx::ggx;
    use lighting_core::formulas::shadow::shadow_offset;
    use lighting_core::num::Vector;

    use super::*;

    type V = [f32; 3];

    #[test]
    fn formulas_of_five_arguments_are_checked() {
        assert_eq!(Known::all().map(|formula| formula.parameters().len()).max(), Some(5));
        let verdict = |gain: f32| {
            let brdf = |n: V, l: V, v: V, roughness: f32, f0: f32| {
                gain * ggx(Vector(n), Vector(l), Vector(v), roughness, f0)
            };
            closure("ggx", brdf, &Options::default()).unwrap().verdict()
        };
        assert_eq!([1.0, 1.01].map(verdict), [Verdict::Pass, Verdict::Wrong]);

        let offset = |position: V, n: V, l: V, bias: f32, slope_bias: f32| {
            shadow_offset(Vector(position), Vector(n), Vector(l), bias, slope_bias).0
        };
        closure("shadow_offset", offset, &Options::default()).unwrap().assert_strict();
    }
}
