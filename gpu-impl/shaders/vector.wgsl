// Vector helpers that are safe for zero-length input.

// The unit vector and the length, from one square root. Zero stays zero.
fn unit_and_length(v: vec3f) -> vec4f {
    let squared = dot(v, v);
    let inverse = inverseSqrt(max(squared, TINY));
    return vec4f(v * inverse, squared * inverse);
}

fn unit_or_zero(v: vec3f) -> vec3f {
    return unit_and_length(v).xyz;
}

// Not the built-in sqrt, whose accuracy at 0 is that of 1 / inverseSqrt(0).
fn root(x: f32) -> f32 {
    return max(x, 0.0) * inverseSqrt(max(x, TINY));
}

// For unit vectors. 1 − cos² would cancel where they are nearly parallel.
fn sine_between(a: vec3f, b: vec3f) -> f32 {
    let across = cross(a, b);
    return root(dot(across, across));
}

fn mirror_image(n: vec3f, v: vec3f) -> vec3f {
    return n * (2.0 * dot(n, v)) - v;
}

fn color_clamp(rgb: vec3f) -> vec3f {
    return saturate(rgb);
}
