// The diffuse term, the specular lobes, and the ways to raise a lobe to its exponent.

// Lambert (1760).
fn diffuse_lambert(n: vec3f, l: vec3f) -> f32 {
    return max(dot(n, l), 0.0);
}

fn blinn_half_vector(l: vec3f, v: vec3f) -> vec3f {
    return unit_or_zero(l + v);
}

fn phong_cosine(n: vec3f, l: vec3f, v: vec3f) -> f32 {
    return dot(mirror_image(n, l), v);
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

// `state` holds the product so far and the current square. `bits` holds the exponent, and a constant
// mask of the bits that it may have, so that the products for all other bits fold away.
fn multiply_bit(state: vec2f, bits: vec2u) -> vec2f {
    return vec2f(select(state.x, state.x * state.y, (bits.x & (bits.y & 1u)) == 1u), state.y * state.y);
}

fn multiply_four_bits(state: vec2f, bits: vec2u) -> vec2f {
    let low = multiply_bit(multiply_bit(state, bits), bits >> vec2u(1u));
    return multiply_bit(multiply_bit(low, bits >> vec2u(2u)), bits >> vec2u(3u));
}

// For exponents below 2^20. With a constant exponent this folds to the bare multiplications. A loop
// does not on Mesa, and then costs several times what pow does.
fn multiply_bits(base: f32, bits: vec2u) -> f32 {
    var state = multiply_four_bits(vec2f(1.0, max(base, 0.0)), bits);
    state = multiply_four_bits(state, bits >> vec2u(4u));
    state = multiply_four_bits(state, bits >> vec2u(8u));
    state = multiply_four_bits(state, bits >> vec2u(12u));
    return multiply_four_bits(state, bits >> vec2u(16u)).x;
}

fn power_multiply(base: f32, exponent: u32) -> f32 {
    return multiply_bits(base, vec2u(exponent));
}

// Blinn (1977).
fn blinn(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    return if_facing(dot(n, l), power_pow(dot(n, blinn_half_vector(l, v)), shininess));
}

// Phong (1975).
fn phong(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    return if_facing(dot(n, l), power_pow(phong_cosine(n, l, v), shininess));
}
