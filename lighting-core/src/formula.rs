//! The registry of formulas. Parity, `check`, `list` and the precision study all follow from it.

use crate::Real;
use crate::attenuation::attenuation;
use crate::composite::*;
use crate::fog::{fog_blend, fog_exponential, fog_exponential_squared, fog_linear};
use crate::specular::{
    blinn, blinn_half_vector, diffuse_lambert, phong, power_multiply, power_pow,
};
use crate::spot::{spot_hard, spot_linear, spot_smoothstep};
use crate::table::table_coordinate;
use crate::vector::{Vector, unit_or_zero};

/// The most floats that a formula takes.
pub const MAX_INPUTS: usize = 10;

/// The type of a parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Float,
    Vec2,
    Vec3,
    Vec4,
    /// A `u32`, carried as a whole float.
    Whole,
}

impl Type {
    pub fn width(self) -> usize {
        match self {
            Self::Float | Self::Whole => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 => 4,
        }
    }

    pub fn wgsl(self) -> &'static str {
        match self {
            Self::Whole => "u32",
            _ => ["f32", "vec2f", "vec3f", "vec4f"][self.width() - 1],
        }
    }

    pub fn glsl(self) -> &'static str {
        match self {
            Self::Whole => "uint",
            _ => ["float", "vec2", "vec3", "vec4"][self.width() - 1],
        }
    }
}

/// What a formula's inputs mean, which decides how test inputs are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    AnyVector,
    Falloff,
    Cone,
    Directions,
    LightAndView,
    Power,
    WholePower,
    TableLookup,
    FogDensity,
    FogRange,
    FogBlend,
    Premultiplied,
    Straight,
    Affine,
}

/// A parameter or result, to and from a flat list of numbers.
trait Flat<R>: Sized {
    fn read(values: &[R]) -> Self;
    fn widen(self, zero: R) -> [R; 4];
}

impl<R: Real> Flat<R> for R {
    #[inline(always)]
    fn read(values: &[R]) -> Self {
        values[0]
    }
    #[inline(always)]
    fn widen(self, zero: R) -> [R; 4] {
        [self, zero, zero, zero]
    }
}

impl<R: Real, const N: usize> Flat<R> for [R; N] {
    #[inline(always)]
    fn read(values: &[R]) -> Self {
        let mut out = [values[0]; N];
        out.copy_from_slice(&values[..N]);
        out
    }
    #[inline(always)]
    fn widen(self, zero: R) -> [R; 4] {
        let mut out = [zero; 4];
        out[..N].copy_from_slice(&self);
        out
    }
}

impl<R: Real> Flat<R> for Vector<R> {
    #[inline(always)]
    fn read(values: &[R]) -> Self {
        Self(Flat::read(values))
    }
    #[inline(always)]
    fn widen(self, zero: R) -> [R; 4] {
        self.0.widen(zero)
    }
}

macro_rules! argument {
    (Whole, $values:expr, $whole:expr) => {
        $whole
    };
    ($other:ident, $values:expr, $whole:expr) => {
        Flat::read($values)
    };
}

macro_rules! formulas {
    ($($id:ident = $function:ident($($parameter:ident: $type:ident),*) -> $result:ident, $domain:ident, $about:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Formula {
            $($id,)*
        }

        impl Formula {
            pub const ALL: &[Self] = &[$(Self::$id),*];

            /// The function's name, in Rust and in WGSL.
            pub fn name(self) -> &'static str {
                match self { $(Self::$id => stringify!($function),)* }
            }

            pub fn about(self) -> &'static str {
                match self { $(Self::$id => $about,)* }
            }

            pub fn parameters(self) -> &'static [(&'static str, Type)] {
                match self { $(Self::$id => &[$((stringify!($parameter), Type::$type)),*],)* }
            }

            pub fn result(self) -> Type {
                match self { $(Self::$id => Type::$result,)* }
            }

            pub fn domain(self) -> Domain {
                match self { $(Self::$id => Domain::$domain,)* }
            }

            /// Runs the formula on flattened arguments; the result is padded with zeros. `whole`
            /// stands for a [`Type::Whole`] argument, which steers a loop and so is no `Real`.
            #[inline(always)]
            pub fn evaluate<R: Real>(self, input: &[R], whole: u32) -> [R; 4] {
                let mut end = 0;
                match self {
                    $(Self::$id => $function::<R>($({
                        end += Type::$type.width();
                        argument!($type, &input[end - Type::$type.width()..end], whole)
                    }),*).widen(input[end - 1].lit(0.0)),)*
                }
            }
        }
    };
}

formulas! {
    UnitOrZero = unit_or_zero(v: Vec3) -> Vec3, AnyVector, "v at unit length; zero stays zero";
    Attenuation = attenuation(distance: Float, kc: Float, kl: Float, kq: Float) -> Float, Falloff, "1 / (kc + kl*d + kq*d*d), not capped at 1";
    SpotHard = spot_hard(cos_angle: Float, cos_outer: Float) -> Float, Cone, "1 inside the cone and on its edge, else 0";
    SpotLinear = spot_linear(cos_angle: Float, cos_inner: Float, cos_outer: Float) -> Float, Cone, "a straight ramp from the outer edge to the inner";
    SpotSmoothstep = spot_smoothstep(cos_angle: Float, cos_inner: Float, cos_outer: Float) -> Float, Cone, "an eased ramp from the outer edge to the inner";
    DiffuseLambert = diffuse_lambert(n: Vec3, l: Vec3) -> Float, Directions, "max(n.l, 0)";
    BlinnHalfVector = blinn_half_vector(l: Vec3, v: Vec3) -> Vec3, LightAndView, "l + v at unit length; zero if they are opposite";
    Blinn = blinn(n: Vec3, l: Vec3, v: Vec3, shininess: Float) -> Float, Directions, "max(n.h, 0)^shininess where n.l > 0, else 0";
    Phong = phong(n: Vec3, l: Vec3, v: Vec3, shininess: Float) -> Float, Directions, "max(r.v, 0)^shininess where n.l > 0, else 0";
    PowerPow = power_pow(base: Float, shininess: Float) -> Float, Power, "max(base, 0)^shininess, with 0^0 = 1";
    PowerMultiply = power_multiply(base: Float, exponent: Whole) -> Float, WholePower, "max(base, 0)^exponent, with 0^0 = 1";
    TableCoordinate = table_coordinate(x: Float, entries: Float) -> Float, TableLookup, "x, clamped to 0..1, as a fractional index: 1 is the last entry";
    FogExponential = fog_exponential(distance: Float, density: Float) -> Float, FogDensity, "e^(-density*distance); 1 is no fog";
    FogExponentialSquared = fog_exponential_squared(distance: Float, density: Float) -> Float, FogDensity, "e^(-(density*distance)^2); 1 is no fog";
    FogLinear = fog_linear(distance: Float, start: Float, end: Float) -> Float, FogRange, "1 up to start, falling straight to 0 at end";
    FogBlend = fog_blend(color: Vec4, fog_color: Vec3, factor: Float) -> Vec4, FogBlend, "fogs a premultiplied colour; factor 1 is no fog";
    Over = over(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a in front of b, premultiplied";
    OverStraight = over_straight(a: Vec4, b: Vec4) -> Vec4, Straight, "a in front of b, straight alpha in and out";
    In = composite_in(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a where b is";
    Out = composite_out(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a where b is not";
    Atop = composite_atop(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a in front of b, only where b is";
    Xor = composite_xor(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "each where the other is not";
    DstOver = composite_dst_over(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "b in front of a";
    DstIn = composite_dst_in(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "b where a is";
    DstOut = composite_dst_out(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "b where a is not";
    DstAtop = composite_dst_atop(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "b in front of a, only where a is";
    Clear = composite_clear(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "neither";
    Src = composite_src(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a alone";
    Dst = composite_dst(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "b alone";
    Plus = composite_plus(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a + b, unclamped";
    Dissolve = composite_dissolve(a: Vec4, b: Vec4, t: Float) -> Vec4, Premultiplied, "a at t = 0, fading to b at 1";
    Tint = composite_tint(a: Vec4, b: Vec4) -> Vec4, Premultiplied, "a times b in each channel";
    Affine = composite_affine(point: Vec2, x_row: Vec3, y_row: Vec3) -> Vec2, Affine, "(point, 1) times each row";
    AlphaPremultiply = alpha_premultiply(color: Vec4) -> Vec4, Straight, "from straight to premultiplied alpha";
    AlphaDivide = alpha_divide(color: Vec4) -> Vec4, Premultiplied, "from premultiplied to straight alpha; an empty pixel becomes black";
}

impl Formula {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|formula| formula.name() == name)
    }

    /// The floats in one flattened list of arguments.
    pub fn input_width(self) -> usize {
        self.parameters().iter().map(|(_, kind)| kind.width()).sum()
    }

    /// The value of the [`Type::Whole`] argument, which comes last, or 0 if there is none.
    pub fn whole_argument(self, input: &[f32]) -> u32 {
        match self.parameters() {
            [.., (_, Type::Whole)] => input[self.input_width() - 1] as u32,
            _ => 0,
        }
    }

    /// Runs the formula on one input, each float of which `convert` turns into an `R`.
    pub fn run<R: Real>(self, input: &[f32], convert: impl Fn(f64) -> R) -> [R; 4] {
        let mut numbers = [convert(0.0); MAX_INPUTS];
        for (number, &value) in numbers.iter_mut().zip(input) {
            *number = convert(value.into());
        }
        self.evaluate(&numbers, self.whole_argument(input))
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
