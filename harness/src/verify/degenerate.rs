//! The degenerate inputs of each formula, with the guard that each one needs.

use lighting_core::registry::Formula;

pub struct Degenerate {
    /// What is special about the input.
    pub name: &'static str,
    pub guard: &'static str,
    /// Flattened arguments.
    pub inputs: Vec<Vec<f32>>,
    /// Whether any finite, positive result will do, because the floor is the author's to choose.
    pub any_finite: bool,
}

const UP: [f32; 3] = [0.0, 0.0, 1.0];
const ZERO: [f32; 3] = [0.0; 3];
const SLANT: [f32; 3] = [0.6, 0.0, 0.8];
const OPPOSITE: [f32; 3] = [-0.6, 0.0, -0.8];

const POWER_GUARD: &str = "do not let pow see a base of 0 or less: `if base <= 0.0 { \
     return select(0.0, 1.0, shininess == 0.0); }`";
const EMPTY_GUARD: &str = "return zero, and do not divide, unless the alpha is above 0";
const NORMALIZE_GUARD: &str =
    "normalise with a floor under the length: `h * inverseSqrt(max(dot(h, h), 1e-30))`";

fn case<const N: usize>(
    name: &'static str,
    guard: &'static str,
    inputs: &[[f32; N]],
) -> Degenerate {
    Degenerate {
        name,
        guard,
        inputs: inputs.iter().map(|input| input.to_vec()).collect(),
        any_finite: false,
    }
}

fn lobe(
    [a, b, c]: [f32; 3],
    [d, e, f]: [f32; 3],
    [g, h, i]: [f32; 3],
    shininess: f32,
) -> [f32; 10] {
    [a, b, c, d, e, f, g, h, i, shininess]
}

pub fn cases(formula: Formula) -> Vec<Degenerate> {
    use Formula::*;
    match formula {
        UnitOrZero => vec![case("a zero vector", NORMALIZE_GUARD, &[ZERO])],
        Attenuation => vec![Degenerate {
            any_finite: true,
            ..case(
                "a light on the surface, with no constant term",
                "put a floor under the denominator: `1.0 / max(kc + d * (kl + kq * d), 1e-9)`",
                &[[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]],
            )
        }],
        SpotHard => vec![case(
            "a point exactly on the edge",
            "the edge is lit: compare with `>=`, or use `step`",
            &[[0.9, 0.9]],
        )],
        SpotLinear | SpotSmoothstep | SpotSquared => vec![case(
            "equal edges",
            "make that a hard cone: `if cos_inner <= cos_outer { return step(cos_outer, cos_angle); }`",
            &[
                [0.9, 0.9, 0.9],
                [0.8, 0.9, 0.9],
                [0.95, 0.9, 0.9],
                [0.5, -1.0, -1.0],
                [-1.0, -1.0, -1.0],
            ],
        )],
        BlinnHalfVector => vec![case(
            "opposite l and v, whose sum is a zero vector",
            NORMALIZE_GUARD,
            &[[0.6, 0.0, 0.8, -0.6, 0.0, -0.8]],
        )],
        Blinn | Phong => {
            let mut cases = vec![
                case(
                    "exponent 0 with a base of 0",
                    POWER_GUARD,
                    &[lobe(UP, SLANT, [0.28, 0.0, -0.96], 0.0)],
                ),
                case(
                    "a light exactly on the horizon",
                    "facing is strict: `dot(n, l) > 0.0`",
                    &[lobe(UP, [1.0, 0.0, 0.0], [-0.8, 0.0, 0.6], 8.0)],
                ),
                case(
                    "a zero normal, or a light on the surface",
                    "return 0 before any other work unless `dot(n, l) > 0.0`",
                    &[lobe(ZERO, SLANT, UP, 8.0), lobe(UP, ZERO, UP, 8.0)],
                ),
            ];
            if formula == Blinn {
                cases.push(case(
                    "opposite l and v, whose sum is a zero vector",
                    NORMALIZE_GUARD,
                    &[lobe(UP, SLANT, OPPOSITE, 8.0)],
                ));
            }
            cases
        }
        PowerPow | PowerMultiply => {
            vec![case("exponent 0 with a base of 0", POWER_GUARD, &[[0.0, 0.0], [-0.5, 0.0]])]
        }
        FogExponential | FogExponentialSquared => vec![case(
            "zero distance or zero density",
            "multiply the two, and neither divide by one nor take its logarithm",
            &[[0.0, 0.5], [5.0, 0.0]],
        )],
        FogLinear => vec![case(
            "equal start and end",
            "make that a step: `if end <= start { return select(0.0, 1.0, distance < end); }`",
            &[[10.0, 10.0, 10.0], [5.0, 10.0, 10.0], [15.0, 10.0, 10.0]],
        )],
        SpotFalloff => vec![case(
            "falloff 0, or equal edges",
            "test the cone first: `if cos_angle < cos_outer { return 0.0; }`, and guard the ramp and its power",
            &[
                [0.5, 0.9, 0.8, 0.0],
                [0.85, 0.9, 0.8, 0.0],
                [0.95, 0.9, 0.9, 2.0],
                [0.8, 0.9, 0.9, 2.0],
            ],
        )],
        SpotExponent => vec![case(
            "a cone wider than a hemisphere",
            POWER_GUARD,
            &[[-0.5, -0.9, 0.0], [-0.5, -0.9, 2.5]],
        )],
        FresnelSchlick => vec![case(
            "a cosine rounded to just above 1",
            "clamp the base of the power: `saturate(1.0 - v_dot_h)`",
            &[[1.000_000_1, 0.04]],
        )],
        GgxDistribution => vec![Degenerate {
            any_finite: true,
            ..case(
                "alpha 0 at the peak",
                "put a floor under the roughness, or under the denominator",
                &[[1.0, 1e-6]],
            )
        }],
        GgxVisibility => vec![Degenerate {
            any_finite: true,
            ..case(
                "light and eye both on the horizon",
                "put a floor under the denominator",
                &[[0.0, 0.0, 0.5]],
            )
        }],
        Ggx => vec![case(
            "a light exactly on the horizon, or a zero normal",
            "return 0 before any other work unless `dot(n, l) > 0.0`",
            &[
                [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.5, 0.04],
                [0.0, 0.0, 0.0, 0.6, 0.0, 0.8, 0.0, 0.0, 1.0, 0.5, 0.04],
            ],
        )],
        AnisotropicDiffuse => vec![case(
            "a light along the fibre, with their product rounded above 1",
            "take the root of no negative number: `sqrt(max(1.0 - a * a, 0.0))`",
            &[[0.0, 0.554_700_2, 0.832_050_4, 0.0, 0.554_700_2, 0.832_050_4]],
        )],
        OctahedralCoordinate => {
            vec![case("a zero vector", "put a floor under the sum of the sizes", &[ZERO])]
        }
        ProjectorCoordinate => vec![case(
            "a point level with the projector, or behind it",
            "nothing is lit unless `q > 0.0`; divide by `max(q, 1e-15)`",
            &[ZERO, [0.5, 0.5, 0.0], [-0.5, -0.5, -1.0]],
        )],
        AlphaDivide => vec![case("alpha 0", EMPTY_GUARD, &[[0.0; 4]])],
        OverStraight => {
            vec![case("alpha 0 in both", EMPTY_GUARD, &[[1.0, 0.5, 0.0, 0.0, 0.0, 0.5, 1.0, 0.0]])]
        }
        _ => Vec::new(),
    }
}
