//! Diffuse terms, specular lobes and their parts.

use glam::{DVec3, DVec4, Vec3};

use super::spec::{NORMALIZE_GUARD, POWER_GUARD, Spec, ZERO, scalar};

const UP: [f32; 3] = [0.0, 0.0, 1.0];

const SLANT: [f32; 3] = [0.6, 0.0, 0.8];

const OPPOSITE: [f32; 3] = [-0.6, 0.0, -0.8];

fn lobe(
    [a, b, c]: [f32; 3],
    [d, e, f]: [f32; 3],
    [g, h, i]: [f32; 3],
    shininess: f32,
) -> [f32; 10] {
    [a, b, c, d, e, f, g, h, i, shininess]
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

    fn rounded(self, round: fn(f64) -> f64) -> Self {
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

const INTEGER_SHININESS: &str = "the shininess is rounded to a whole number";

const OPPOSED: &str = "opposite l and v, whose sum is a zero vector";
pub const FACING_GUARD: &str = "return 0 before any other work unless `dot(n, l) > 0.0`";

/// Of the arguments `(n, l, v, …)`. The margin is for the usual floor under N·V.
pub fn eye_is_above(x: &[f32]) -> bool {
    Vec3::from_slice(x).dot(Vec3::from_slice(&x[6..])) >= 1e-3
}

pub fn albedo() -> Spec {
    Spec::new(|draw| draw.unit())
}

pub fn lambert() -> Spec {
    Spec::new(|draw| draw.directions())
}

pub fn half_vector() -> Spec {
    Spec::new(|draw| draw.directions().split_off(3)).degenerate(
        OPPOSED,
        NORMALIZE_GUARD,
        &[[0.6, 0.0, 0.8, -0.6, 0.0, -0.8]],
    )
}

/// What Blinn and Phong share.
fn highlight() -> Spec {
    Spec { is_physical: eye_is_above, ..Spec::new(|draw| draw.directions()) }
        .curve("shininess", [1.0, 512.0], |input| input[9])
        .degenerate(
            "exponent 0 with a base of 0",
            POWER_GUARD,
            &[lobe(UP, SLANT, [0.28, 0.0, -0.96], 0.0)],
        )
        .degenerate(
            "a light exactly on the horizon",
            "facing is strict: `dot(n, l) > 0.0`",
            &[lobe(UP, [1.0, 0.0, 0.0], [-0.8, 0.0, 0.6], 8.0)],
        )
        .degenerate(
            "a zero normal, or a light on the surface",
            FACING_GUARD,
            &[lobe(ZERO, SLANT, UP, 8.0), lobe(UP, ZERO, UP, 8.0)],
        )
}

pub fn blinn() -> Spec {
    highlight().degenerate(OPPOSED, NORMALIZE_GUARD, &[lobe(UP, SLANT, OPPOSITE, 8.0)]).mistakes(&[
        (NO_FACING, lobe!(|at| at.either_side(at.blinn()))),
        (UNNORMALISED, lobe!(|at| at.facing(at.n.dot(at.l + at.v)))),
        (UNNORMALISED, lobe!(|at| at.facing(at.n.dot(at.l + at.v).min(1.0)))),
        (UNNORMALISED, lobe!(|at| at.facing(at.n.dot(at.l + at.v) / 2.0))),
        ("unnormalised H, and no facing test", lobe!(|at| at.either_side(at.n.dot(at.l + at.v)))),
        (
            "unnormalised H, and no facing test",
            lobe!(|at| at.either_side(at.n.dot(at.l + at.v) / 2.0)),
        ),
        ("Phong for Blinn: this is dot(r, v), not dot(n, h)", lobe!(|at| at.facing(at.phong()))),
        ("Phong for Blinn, and no facing test", lobe!(|at| at.either_side(at.phong()))),
        (
            "the highlight is scaled by dot(n, l), not just switched by its sign",
            lobe!(|at| at.facing(at.blinn()) * at.n.dot(at.l)),
        ),
        (NEGATIVE_BASE, lobe!(|at| at.unclamped(at.blinn()))),
        (INTEGER_SHININESS, |x| {
            let at = Lobe::of(x).rounded(f64::floor);
            at.facing(at.blinn())
        }),
        (INTEGER_SHININESS, |x| {
            let at = Lobe::of(x).rounded(f64::round);
            at.facing(at.blinn())
        }),
    ])
}

pub fn phong() -> Spec {
    highlight().mistakes(&[
        (NO_FACING, lobe!(|at| at.either_side(at.phong()))),
        ("Blinn for Phong: this is dot(n, h), not dot(r, v)", lobe!(|at| at.facing(at.blinn()))),
        (
            "the mirrored light points into the surface: use reflect(-l, n)",
            lobe!(|at| at.facing(-at.phong())),
        ),
        (NEGATIVE_BASE, lobe!(|at| at.unclamped(at.phong()))),
    ])
}

pub fn power(is_integer: bool) -> Spec {
    Spec::new(if is_integer { |draw| draw.power(true) } else { |draw| draw.power(false) })
        .curve("shininess", [1.0, 512.0], |input| input[1])
        .degenerate("exponent 0 with a base of 0", POWER_GUARD, &[[0.0, 0.0], [-0.5, 0.0]])
}

/// A power whose base is a cosine, and so not negative.
pub fn normalised_power() -> Spec {
    Spec::new(|draw| draw.power(false).iter().map(|value| value.abs()).collect())
}

pub fn anisotropic_specular() -> Spec {
    Spec::new(|draw| draw.fibre())
}

pub fn anisotropic_diffuse() -> Spec {
    anisotropic_specular().degenerate(
        "a light along the fibre, with their product rounded above 1",
        "take the root of no negative number: `sqrt(max(1.0 - a * a, 0.0))`",
        &[[0.0, 0.554_700_2, 0.832_050_4, 0.0, 0.554_700_2, 0.832_050_4]],
    )
}
