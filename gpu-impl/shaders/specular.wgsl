// Lambert (1760).
fn diffuse_lambert(n: vec3f, l: vec3f) -> f32 {
    return max(dot(n, l), 0.0);
}

fn blinn_half_vector(l: vec3f, v: vec3f) -> vec3f {
    return unit_or_zero(l + v);
}

fn phong_cosine(n: vec3f, l: vec3f, v: vec3f) -> f32 {
    return dot(n * (2.0 * dot(n, l)) - l, v);
}

fn if_facing(n_dot_l: f32, value: f32) -> f32 {
    return select(0.0, value, n_dot_l > 0.0);
}

// pow is undefined below 0, and adapters disagree on 0^0. Here that is 1, as in OpenGL.
fn power_pow(base: f32, shininess: f32) -> f32 {
    if base <= 0.0 {
        return step(shininess, 0.0);
    }
    return pow(base, shininess);
}

// The loop unrolls when the exponent is a pipeline constant.
fn power_multiply(base: f32, exponent: u32) -> f32 {
    var square = max(base, 0.0);
    var product: f32 = 1.0;
    for (var rest = exponent; rest > 0u; rest >>= 1u) {
        if (rest & 1u) == 1u {
            product = product * square;
        }
        square = square * square;
    }
    return product;
}

// Blinn (1977).
fn blinn(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    return if_facing(dot(n, l), power_pow(dot(n, blinn_half_vector(l, v)), shininess));
}

// Phong (1975).
fn phong(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    return if_facing(dot(n, l), power_pow(phong_cosine(n, l, v), shininess));
}
