//! The registry of formulas. Parity, `check`, `list` and the precision study all follow from it.

use super::ambient::*;
use super::anisotropic::{anisotropic_diffuse, anisotropic_specular};
use super::attenuation::{attenuation, range_hard, range_smooth};
use super::bump::*;
use super::composite::*;
use super::fog::{fog_blend, fog_exponential, fog_exponential_squared, fog_linear};
use super::ggx::{fresnel_schlick, ggx, ggx_distribution, ggx_visibility};
use super::lookup::{parabolic_coordinate, table_coordinate};
use super::shadow::*;
use super::specular::{
    blinn, blinn_half_vector, diffuse_lambert, phong, power_multiply, power_pow,
};
use super::spot::*;
use super::toon::*;
use super::vector::{color_clamp, mirror_image, unit_or_zero};
use super::wood::{wood_grain, wood_noise};
use crate::num::{Real, Vector};

/// The most floats that a formula takes.
pub const MAX_INPUTS: usize = 11;

/// The type of a parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Float,
    Vec2,
    Vec3,
    Vec4,
    /// A `u32`, passed as a float with an integer value.
    Uint,
}

impl Type {
    pub fn width(self) -> usize {
        match self {
            Self::Float | Self::Uint => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 => 4,
        }
    }

    pub fn wgsl(self) -> &'static str {
        match self {
            Self::Uint => "u32",
            _ => ["f32", "vec2f", "vec3f", "vec4f"][self.width() - 1],
        }
    }

    pub fn glsl(self) -> &'static str {
        match self {
            Self::Uint => "uint",
            _ => ["float", "vec2", "vec3", "vec4"][self.width() - 1],
        }
    }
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
    (Uint, $values:expr, $integer:expr) => {
        $integer
    };
    ($other:ident, $values:expr, $integer:expr) => {
        Flat::read($values)
    };
}

macro_rules! formulas {
    ($($id:ident = $function:ident($($parameter:ident: $type:ident),*) -> $result:ident, $about:literal;)*) => {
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


            /// Runs the formula on flattened arguments, and pads the result with zeros. `integer`
            /// replaces a [`Type::Uint`] argument, which controls a loop and so cannot be a `Real`.
            #[inline(always)]
            pub fn evaluate<R: Real>(self, input: &[R], integer: u32) -> [R; 4] {
                let mut end = 0;
                match self {
                    $(Self::$id => $function::<R>($({
                        end += Type::$type.width();
                        argument!($type, &input[end - Type::$type.width()..end], integer)
                    }),*).widen(input[end - 1].lit(0.0)),)*
                }
            }
        }
    };
}

formulas! {
    UnitOrZero = unit_or_zero(v: Vec3) -> Vec3, "v at unit length; zero stays zero";
    Attenuation = attenuation(distance: Float, kc: Float, kl: Float, kq: Float) -> Float, "1 / (kc + kl*d + kq*d*d), not capped at 1";
    SpotHard = spot_hard(cos_angle: Float, cos_outer: Float) -> Float, "1 inside the cone and on its edge, else 0";
    SpotLinear = spot_linear(cos_angle: Float, cos_inner: Float, cos_outer: Float) -> Float, "a straight ramp from the outer edge to the inner";
    SpotSmoothstep = spot_smoothstep(cos_angle: Float, cos_inner: Float, cos_outer: Float) -> Float, "an eased ramp from the outer edge to the inner";
    DiffuseLambert = diffuse_lambert(n: Vec3, l: Vec3) -> Float, "max(n.l, 0)";
    BlinnHalfVector = blinn_half_vector(l: Vec3, v: Vec3) -> Vec3, "l + v at unit length; zero if they are opposite";
    Blinn = blinn(n: Vec3, l: Vec3, v: Vec3, shininess: Float) -> Float, "max(n.h, 0)^shininess where n.l > 0, else 0";
    Phong = phong(n: Vec3, l: Vec3, v: Vec3, shininess: Float) -> Float, "max(r.v, 0)^shininess where n.l > 0, else 0";
    PowerPow = power_pow(base: Float, shininess: Float) -> Float, "max(base, 0)^shininess, with 0^0 = 1";
    PowerMultiply = power_multiply(base: Float, exponent: Uint) -> Float, "max(base, 0)^exponent, with 0^0 = 1";
    TableCoordinate = table_coordinate(x: Float, entries: Float) -> Float, "x, clamped to 0..1, as a fractional index: 1 is the last entry";
    RangeHard = range_hard(distance: Float, range: Float) -> Float, "1 up to the range and on it, else 0";
    RangeSmooth = range_smooth(distance: Float, range: Float) -> Float, "1 - (distance/range)^4, and not below 0";
    SpotSquared = spot_squared(cos_angle: Float, cos_inner: Float, cos_outer: Float) -> Float, "the straight ramp, squared";
    SpotFalloff = spot_falloff(cos_angle: Float, cos_inner: Float, cos_outer: Float, falloff: Float) -> Float, "the straight ramp to the power falloff; 0 outside the cone";
    SpotExponent = spot_exponent(cos_angle: Float, cos_outer: Float, exponent: Float) -> Float, "max(cos_angle, 0)^exponent; 0 outside the cone";
    ColorClamp = color_clamp(rgb: Vec3) -> Vec3, "each channel clamped to 0..1";
    MirrorImage = mirror_image(n: Vec3, v: Vec3) -> Vec3, "2(n.v)n - v";
    GgxDistribution = ggx_distribution(n_dot_h: Float, alpha: Float) -> Float, "alpha^2 / (pi*(n_dot_h^2*(alpha^2 - 1) + 1)^2); alpha is the roughness squared";
    GgxVisibility = ggx_visibility(n_dot_l: Float, n_dot_v: Float, alpha: Float) -> Float, "height-correlated Smith, over 4*n_dot_l*n_dot_v";
    FresnelSchlick = fresnel_schlick(v_dot_h: Float, f0: Float) -> Float, "f0 + (1 - f0)*(1 - v_dot_h)^5";
    Ggx = ggx(n: Vec3, l: Vec3, v: Vec3, roughness: Float, f0: Float) -> Float, "glTF's specular BRDF F*D*V where n.l > 0, else 0";
    AnisotropicDiffuse = anisotropic_diffuse(t: Vec3, l: Vec3) -> Float, "the sine between the fibre and l";
    AnisotropicSpecular = anisotropic_specular(t: Vec3, l: Vec3, v: Vec3, shininess: Float) -> Float, "max(sin(t, l)*sin(t, v) - (t.l)(t.v), 0)^shininess";
    ParabolicCoordinate = parabolic_coordinate(direction: Vec3) -> Vec2, "xy / (1 + |z|), from -1..1 to 0..1";
    NormalDecode = normal_decode(texel: Vec3, scale: Float) -> Vec3, "2*texel - 1, with x and y scaled";
    FromTangentSpace = from_tangent_space(direction: Vec3, n: Vec3, tangent: Vec4) -> Vec3, "x*t + y*b + z*n, where b = cross(n, t)*tangent.w";
    ToTangentSpace = to_tangent_space(direction: Vec3, n: Vec3, tangent: Vec4) -> Vec3, "the dot products with t, b and n";
    EmbossDiffuse = emboss_diffuse(cosine: Float, height: Float, shifted_height: Float, gain: Float) -> Float, "max(cosine + gain*(height - shifted_height), 0)";
    EmbossSpecular = emboss_specular(highlight: Float, height: Float) -> Float, "max(highlight - (1 - height), 0)";
    HemisphereCosine = hemisphere_cosine(n: Vec3, up: Vec3) -> Float, "the sky's weight: 1/2 + cos/2";
    HemisphereSine = hemisphere_sine(n: Vec3, up: Vec3) -> Float, "the sky's weight: 1 - sin/2 above the horizon, else sin/2";
    OctahedralCoordinate = octahedral_coordinate(direction: Vec3) -> Vec2, "the direction on an unfolded octahedron from 0 to 1, +y in the middle";
    EnvironmentOffset = environment_offset(uv: Vec2, offset_texel: Vec2, matrix: Vec4) -> Vec2, "uv plus the matrix, by rows, times 2*offset_texel - 1";
    ProjectorCoordinate = projector_coordinate(stq: Vec3) -> Vec3, "s/q and t/q clamped to 0..1, then 1 if q > 0 and neither was clamped, else 0";
    ShadowOffset = shadow_offset(position: Vec3, n: Vec3, l: Vec3, bias: Float, slope_bias: Float) -> Vec3, "position + bias*l + slope_bias*sin(n, l)*n";
    ShadowWeights = shadow_weights(fraction: Float) -> Vec3, "the quadratic B-spline's weights of three neighbouring texels";
    CubeFace = cube_face(position: Vec3) -> Vec4, "the two lesser components in cyclic order, the size of the greatest, and the face: +x -x +y -y +z -z";
    ToonHard = toon_hard(x: Float, steps: Float) -> Float, "x rounded to the nearest step";
    ToonFiltered = toon_filtered(x: Float, steps: Float, softness: Float) -> Float, "the same steps, each rising over softness of its width";
    OutlineNormal = outline_normal(n: Vec3, v: Vec3, threshold: Float) -> Float, "0 where n.v is below the threshold, else 1";
    OutlineImage = outline_image(centre: Float, neighbours: Vec4, bend: Float) -> Float, "0 where the inverse depth's two second differences sum to more than bend*centre, else 1";
    WoodNoise = wood_noise(position: Vec3) -> Float, "smooth value noise from -1 to 1";
    WoodGrain = wood_grain(position: Vec3, turbulence: Float) -> Float, "0 in light wood and 1 in dark, with a ring at each integer distance from the y axis";
    FogExponential = fog_exponential(distance: Float, density: Float) -> Float, "e^(-density*distance); 1 is no fog";
    FogExponentialSquared = fog_exponential_squared(distance: Float, density: Float) -> Float, "e^(-(density*distance)^2); 1 is no fog";
    FogLinear = fog_linear(distance: Float, start: Float, end: Float) -> Float, "1 up to start, falling straight to 0 at end";
    FogBlend = fog_blend(color: Vec4, fog_color: Vec3, factor: Float) -> Vec4, "fogs a premultiplied colour; factor 1 is no fog";
    Over = over(a: Vec4, b: Vec4) -> Vec4, "a in front of b, premultiplied";
    OverStraight = over_straight(a: Vec4, b: Vec4) -> Vec4, "a in front of b, straight alpha in and out";
    In = composite_in(a: Vec4, b: Vec4) -> Vec4, "a where b is";
    Out = composite_out(a: Vec4, b: Vec4) -> Vec4, "a where b is not";
    Atop = composite_atop(a: Vec4, b: Vec4) -> Vec4, "a in front of b, only where b is";
    Xor = composite_xor(a: Vec4, b: Vec4) -> Vec4, "each where the other is not";
    DstOver = composite_dst_over(a: Vec4, b: Vec4) -> Vec4, "b in front of a";
    DstIn = composite_dst_in(a: Vec4, b: Vec4) -> Vec4, "b where a is";
    DstOut = composite_dst_out(a: Vec4, b: Vec4) -> Vec4, "b where a is not";
    DstAtop = composite_dst_atop(a: Vec4, b: Vec4) -> Vec4, "b in front of a, only where a is";
    Clear = composite_clear(a: Vec4, b: Vec4) -> Vec4, "neither";
    Src = composite_src(a: Vec4, b: Vec4) -> Vec4, "a alone";
    Dst = composite_dst(a: Vec4, b: Vec4) -> Vec4, "b alone";
    Plus = composite_plus(a: Vec4, b: Vec4) -> Vec4, "a + b, unclamped";
    Dissolve = composite_dissolve(a: Vec4, b: Vec4, t: Float) -> Vec4, "a at t = 0, fading to b at 1";
    Tint = composite_tint(a: Vec4, b: Vec4) -> Vec4, "a times b in each channel";
    Affine = composite_affine(point: Vec2, x_row: Vec3, y_row: Vec3) -> Vec2, "(point, 1) times each row";
    AlphaPremultiply = alpha_premultiply(color: Vec4) -> Vec4, "from straight to premultiplied alpha";
    AlphaDivide = alpha_divide(color: Vec4) -> Vec4, "from premultiplied to straight alpha; an empty pixel becomes black";
}

impl Formula {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|formula| formula.name() == name)
    }

    /// The floats in one flattened list of arguments.
    pub fn input_width(self) -> usize {
        self.parameters().iter().map(|(_, kind)| kind.width()).sum()
    }

    /// The value of the [`Type::Uint`] argument, which comes last, or 0 if there is none.
    pub fn integer_argument(self, input: &[f32]) -> u32 {
        match self.parameters() {
            [.., (_, Type::Uint)] => input[self.input_width() - 1] as u32,
            _ => 0,
        }
    }

    /// Runs the formula on one input, each float of which `convert` turns into an `R`.
    pub fn run<R: Real>(self, input: &[f32], convert: impl Fn(f64) -> R) -> [R; 4] {
        let mut numbers = [convert(0.0); MAX_INPUTS];
        for (number, &value) in numbers.iter_mut().zip(input) {
            *number = convert(value.into());
        }
        self.evaluate(&numbers, self.integer_argument(input))
    }
}
