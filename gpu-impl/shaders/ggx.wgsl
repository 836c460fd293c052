// glTF's metallic-roughness BRDF. alpha is the roughness squared.

const PI = 3.14159265358979;

// Trowbridge and Reitz (1975).
fn ggx_distribution_of_sine(sine_squared: f32, n_dot_h: f32, alpha: f32) -> f32 {
    let narrowed = n_dot_h * alpha;
    let ratio = alpha / max(narrowed * narrowed + sine_squared, GGX_FLOOR);
    return if_facing(n_dot_h, ratio * ratio * (1.0 / PI));
}

fn ggx_distribution(n_dot_h: f32, alpha: f32) -> f32 {
    return ggx_distribution_of_sine((1.0 - n_dot_h) * (1.0 + n_dot_h), n_dot_h, alpha);
}

// Heitz (2014).
fn ggx_visibility(n_dot_l: f32, n_dot_v: f32, alpha: f32) -> f32 {
    let square = alpha * alpha;
    let toward_light = abs(n_dot_l) * root(square + (1.0 - square) * (n_dot_v * n_dot_v));
    let toward_eye = abs(n_dot_v) * root(square + (1.0 - square) * (n_dot_l * n_dot_l));
    return 0.5 / max(toward_light + toward_eye, GGX_FLOOR);
}

// Not pow: a cosine rounded to just above 1 would give it a negative base.
fn schlick_weight(cosine: f32) -> f32 {
    let rest = saturate(1.0 - cosine);
    let square = rest * rest;
    return square * square * rest;
}

// Schlick (1994).
fn fresnel_schlick(v_dot_h: f32, f0: f32) -> f32 {
    return f0 + (1.0 - f0) * schlick_weight(v_dot_h);
}

// The sine comes from a cross product, because 1 − (N·H)² cancels at a smooth surface's peak.
fn ggx_lobe(n: vec3f, h: vec3f, n_dot_l: f32, n_dot_v: f32, alpha: f32) -> f32 {
    let across = cross(n, h);
    return ggx_distribution_of_sine(dot(across, across), dot(n, h), alpha) * ggx_visibility(n_dot_l, n_dot_v, alpha);
}

fn ggx(n: vec3f, l: vec3f, v: vec3f, roughness: f32, f0: f32) -> f32 {
    let h = blinn_half_vector(l, v);
    let lobe = ggx_lobe(n, h, dot(n, l), dot(n, v), roughness * roughness);
    return if_facing(dot(n, l), fresnel_schlick(dot(v, h), f0) * lobe);
}
