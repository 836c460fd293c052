//! The mutants that compute what the shipped shaders do.

/// Each one's edited line, and why no test can tell it apart.
pub const EQUIVALENT: &[(&str, &str)] = &[
    ("const TINY = 1.01e-30;", "it only scales vectors shorter than 1e-15, which count as zero"),
    (
        "return if_facing(dot(n, l), power_pow(phong_cosine(n, v, l), shininess));",
        "R·V = 2(N·L)(N·V) − L·V is symmetric in L and V",
    ),
    ("return vec4f(color.a, vec3f(0.0));", "alpha is 0 in this branch"),
    (
        "let texels = clamp(vec2f(1.5), seen.xy * visibility.scale + 0.5 * SHADOW_SIZE, vec2f(SHADOW_SIZE - 1.5));",
        "this adapter clamps by a maximum and then a minimum, and the maximum is symmetric",
    ),
];
