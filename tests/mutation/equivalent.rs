//! The mutants that compute what the shipped shaders do.

/// Each one's edited line, and why no test can tell it apart.
pub const EQUIVALENT: &[(&str, &str)] = &[
    ("const TINY = 1.01e-30;", "it only scales vectors shorter than 1e-15, which count as zero"),
    (
        "return if_facing(dot(n, l), power_pow(phong_cosine(n, v, l), shininess));",
        "R·V = 2(N·L)(N·V) − L·V is symmetric in L and V",
    ),
    ("return phong_cosine(n, v, toward);", "R·V is symmetric in L and V"),
    ("return vec4f(color.a, vec3f(0.0));", "alpha is 0 in this branch"),
    (
        "var surface = Surface(clip, vec4f(position, depth), normal / draw.normal_sign);",
        "the sign is 1 or −1",
    ),
    (
        "*color += draw.diffuse * lights[index].color * (ray.w * diffuse_lambert(ray.xyz, n));",
        "a dot product is symmetric",
    ),
    (
        "let lobe = response(1.01, lobe_base(n, unit_or_zero(highlight.xyz), v), draw.shininess).y;",
        "that argument only feeds the diffuse term, which is not used here",
    ),
    ("return fog_exponential(frame.fog_density, distance);", "only their product counts"),
    ("return fog_exponential_squared(frame.fog_density, distance);", "only their product counts"),
];
