// Spotlight cones. cos_angle is the cosine between the spot's axis and the ray to the surface.

fn spot_hard(cos_angle: f32, cos_outer: f32) -> f32 {
    return step(cos_outer, cos_angle);
}

fn spot_linear(cos_angle: f32, cos_inner: f32, cos_outer: f32) -> f32 {
    // Equal edges would divide by zero.
    if cos_inner <= cos_outer {
        return spot_hard(cos_angle, cos_outer);
    }
    return saturate((cos_angle - cos_outer) / (cos_inner - cos_outer));
}

// Not the built-in smoothstep, which is undefined for equal edges.
fn spot_smoothstep(cos_angle: f32, cos_inner: f32, cos_outer: f32) -> f32 {
    let t = spot_linear(cos_angle, cos_inner, cos_outer);
    return t * t * (3.0 - 2.0 * t);
}

// glTF's cone.
fn spot_squared(cos_angle: f32, cos_inner: f32, cos_outer: f32) -> f32 {
    let t = spot_linear(cos_angle, cos_inner, cos_outer);
    return t * t;
}

// Direct3D's cone. Outside it is dark, even under the power 0.
fn spot_falloff(cos_angle: f32, cos_inner: f32, cos_outer: f32, falloff: f32) -> f32 {
    return spot_hard(cos_angle, cos_outer) * power_pow(spot_linear(cos_angle, cos_inner, cos_outer), falloff);
}

// OpenGL's cone.
fn spot_exponent(cos_angle: f32, cos_outer: f32, exponent: f32) -> f32 {
    return spot_hard(cos_angle, cos_outer) * power_pow(cos_angle, exponent);
}
