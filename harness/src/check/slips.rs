//! Well-known mistakes, recognised by behaviour: a function has one if it computes the same thing.

use glam::{DVec3, DVec4};
use lighting_core::registry::Formula;

type Slip = (&'static str, fn(&[f64]) -> DVec4);

/// Loose, because the question is which function this is, and not whether it is exact.
const ALIKE: f64 = 2e-3;

/// The slip that explains nearly all the cases, and nearly all the failing ones too.
pub fn recognise(
    formula: Formula,
    inputs: &[f32],
    results: &[[f32; 4]],
    shares: &[f64],
) -> Option<&'static str> {
    let inputs: Vec<f64> = inputs.iter().map(|&value| value.into()).collect();
    let failures = shares.iter().filter(|&&share| share > 1.0).count();
    let explains = |(_, slip): &&Slip| {
        let (mut unlike, mut unexplained) = (0, 0);
        for ((input, &result), &share) in
            inputs.chunks(formula.input_width()).zip(results).zip(shares)
        {
            let (got, expected) = (glam::Vec4::from(result).as_dvec4(), slip(input));
            let exact = DVec4::from(formula.evaluate(input, 0));
            // NaN stands for any value: the slip is undefined there, or beyond f32.
            let open = !expected.as_vec4().is_finite();
            let distance = (got - expected).abs().max_element();
            let alike = open
                || got.is_finite() && distance <= ALIKE * expected.abs().max_element().max(0.01);
            let nearer_than_the_truth = open || distance < (got - exact).abs().max_element() / 2.0;
            unlike += usize::from(!alike);
            unexplained += usize::from(share > 1.0 && !(alike && nearer_than_the_truth));
        }
        unlike <= results.len() / 100 && unexplained <= failures / 10
    };
    slips(formula).iter().find(explains).map(|&(name, _)| name)
}

fn scalar(value: f64) -> DVec4 {
    DVec4::new(value, 0.0, 0.0, 0.0)
}

struct Lobe {
    n: DVec3,
    l: DVec3,
    v: DVec3,
    shininess: f64,
}

impl Lobe {
    fn of(x: &[f64]) -> Self {
        Self {
            n: DVec3::from_slice(x),
            l: DVec3::from_slice(&x[3..]),
            v: DVec3::from_slice(&x[6..]),
            shininess: x[9],
        }
    }

    fn blinn(&self) -> f64 {
        self.n.dot((self.l + self.v).normalize())
    }

    fn phong(&self) -> f64 {
        (-self.l).reflect(self.n).dot(self.v)
    }

    fn either_side(&self, base: f64) -> DVec4 {
        scalar(base.max(0.0).powf(self.shininess))
    }

    fn facing(&self, base: f64) -> DVec4 {
        if self.n.dot(self.l) > 0.0 { self.either_side(base) } else { DVec4::ZERO }
    }

    fn unclamped(&self, base: f64) -> DVec4 {
        if base < 0.0 { DVec4::NAN } else { self.facing(base) }
    }

    fn whole(self, round: fn(f64) -> f64) -> Self {
        Self { shininess: round(self.shininess), ..self }
    }
}

macro_rules! lobe {
    (|$lobe:ident| $value:expr) => {
        |x| {
            let $lobe = Lobe::of(x);
            $value
        }
    };
}

const NO_FACING: &str = "no facing test: the highlight must be 0 unless dot(n, l) > 0";
const UNNORMALISED: &str = "unnormalised H: the half vector l + v must be normalised";
const NEGATIVE_BASE: &str = "a negative base reaches pow: clamp it with max(base, 0)";
const WHOLE_SHININESS: &str = "the shininess is rounded to a whole number";
const SWAPPED_EDGES: &str = "the two edges are swapped";
const NO_CLAMP: &str = "the ramp is not clamped to the range from 0 to 1";
const INVERTED_FOG: &str = "the amount of fog, where the factor is wanted: 1 must be no fog";
const BASE_TWO: &str = "base 2 for base e: use exp, or multiply the exponent by log2(e) = 1.442695";
const STRAIGHT: &str = "straight for premultiplied alpha: the colours already hold their \
     alpha, so use a + b * (1 - a.a)";

fn ramp(x: &[f64]) -> f64 {
    (x[0] - x[2]) / (x[1] - x[2])
}

fn eased(t: f64) -> DVec4 {
    scalar(t * t * (3.0 - 2.0 * t))
}

fn colors(x: &[f64]) -> (DVec4, DVec4) {
    (DVec4::from_slice(x), DVec4::from_slice(&x[4..]))
}

/// `a.rgb·αa + b.rgb·(1 − αa)`, with the given alpha.
fn mixed(x: &[f64], alpha: f64) -> DVec4 {
    let (a, b) = colors(x);
    b.lerp(a, a.w).with_w(alpha)
}

fn union_alpha(x: &[f64]) -> f64 {
    x[3] + x[7] * (1.0 - x[3])
}

fn slips(formula: Formula) -> &'static [Slip] {
    match formula {
        Formula::Blinn => &[
            (NO_FACING, lobe!(|at| at.either_side(at.blinn()))),
            (UNNORMALISED, lobe!(|at| at.facing(at.n.dot(at.l + at.v)))),
            (UNNORMALISED, lobe!(|at| at.facing(at.n.dot(at.l + at.v).min(1.0)))),
            (UNNORMALISED, lobe!(|at| at.facing(at.n.dot(at.l + at.v) / 2.0))),
            (
                "unnormalised H, and no facing test",
                lobe!(|at| at.either_side(at.n.dot(at.l + at.v))),
            ),
            (
                "unnormalised H, and no facing test",
                lobe!(|at| at.either_side(at.n.dot(at.l + at.v) / 2.0)),
            ),
            (
                "Phong for Blinn: this is dot(r, v), not dot(n, h)",
                lobe!(|at| at.facing(at.phong())),
            ),
            ("Phong for Blinn, and no facing test", lobe!(|at| at.either_side(at.phong()))),
            (
                "the highlight is scaled by dot(n, l), not just switched by its sign",
                lobe!(|at| at.facing(at.blinn()) * at.n.dot(at.l)),
            ),
            (NEGATIVE_BASE, lobe!(|at| at.unclamped(at.blinn()))),
            (WHOLE_SHININESS, |x| {
                let at = Lobe::of(x).whole(f64::floor);
                at.facing(at.blinn())
            }),
            (WHOLE_SHININESS, |x| {
                let at = Lobe::of(x).whole(f64::round);
                at.facing(at.blinn())
            }),
        ],
        Formula::Phong => &[
            (NO_FACING, lobe!(|at| at.either_side(at.phong()))),
            (
                "Blinn for Phong: this is dot(n, h), not dot(r, v)",
                lobe!(|at| at.facing(at.blinn())),
            ),
            (
                "the mirrored light points into the surface: use reflect(-l, n)",
                lobe!(|at| at.facing(-at.phong())),
            ),
            (NEGATIVE_BASE, lobe!(|at| at.unclamped(at.phong()))),
        ],
        Formula::Attenuation => &[
            ("capped at 1", |x| scalar((1.0 / (x[1] + x[2] * x[0] + x[3] * x[0] * x[0])).min(1.0))),
            ("the linear and quadratic terms are swapped", |x| {
                scalar(1.0 / (x[1] + x[3] * x[0] + x[2] * x[0] * x[0]))
            }),
            ("the constant term is taken to be 1", |x| {
                scalar(1.0 / (1.0 + x[2] * x[0] + x[3] * x[0] * x[0]))
            }),
        ],
        Formula::SpotSmoothstep => &[
            ("a linear ramp for smoothstep", |x| scalar(ramp(x).clamp(0.0, 1.0))),
            (SWAPPED_EDGES, |x| eased(1.0 - ramp(x).clamp(0.0, 1.0))),
            (NO_CLAMP, |x| eased(ramp(x))),
        ],
        Formula::SpotLinear => &[
            ("smoothstep for a linear ramp", |x| eased(ramp(x).clamp(0.0, 1.0))),
            (SWAPPED_EDGES, |x| scalar(1.0 - ramp(x).clamp(0.0, 1.0))),
            (NO_CLAMP, |x| scalar(ramp(x))),
        ],
        Formula::FogExponential => &[
            (BASE_TWO, |x| scalar((-x[0] * x[1]).exp2())),
            ("1.44 for log2(e): write 1.442695", |x| scalar((-1.44 * x[0] * x[1]).exp2())),
            ("exponential-squared fog for exponential", |x| scalar((-(x[0] * x[1]).powi(2)).exp())),
            (INVERTED_FOG, |x| scalar(1.0 - (-x[0] * x[1]).exp())),
        ],
        Formula::FogExponentialSquared => &[
            (BASE_TWO, |x| scalar((-(x[0] * x[1]).powi(2)).exp2())),
            ("only the distance is squared, not the density", |x| {
                scalar((-x[0] * x[0] * x[1]).exp())
            }),
            (INVERTED_FOG, |x| scalar(1.0 - (-(x[0] * x[1]).powi(2)).exp())),
        ],
        Formula::FogLinear => &[
            (INVERTED_FOG, |x| scalar(1.0 - ramp(x).clamp(0.0, 1.0))),
            (NO_CLAMP, |x| scalar(ramp(x))),
        ],
        Formula::Over => &[
            (STRAIGHT, |x| mixed(x, x[3] * x[3] + x[7] * (1.0 - x[3]))),
            (STRAIGHT, |x| mixed(x, union_alpha(x))),
            (STRAIGHT, |x| mixed(x, 1.0)),
            (STRAIGHT, |x| {
                if union_alpha(x) > 0.0 {
                    Formula::OverStraight.evaluate(x, 0).into()
                } else {
                    DVec4::NAN
                }
            }),
            (STRAIGHT, |x| {
                let (a, b) = colors(x);
                (a * a.w + b * b.w * (1.0 - a.w)).with_w(union_alpha(x))
            }),
            ("the source and the backdrop are swapped", |x| Formula::DstOver.evaluate(x, 0).into()),
        ],
        Formula::OverStraight => &[
            ("premultiplied for straight alpha", |x| Formula::Over.evaluate(x, 0).into()),
            ("mix(b, a, a.a), which gives the wrong alpha and ignores the backdrop's", |x| {
                mixed(x, x[3] * x[3] + x[7] * (1.0 - x[3]))
            }),
        ],
        _ => &[],
    }
}
