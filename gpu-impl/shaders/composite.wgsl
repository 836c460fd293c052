// Porter and Duff (1984). `a` is the source and `b` the backdrop, both premultiplied.

fn over(a: vec4f, b: vec4f) -> vec4f { return a + b * (1.0 - a.a); }
fn composite_in(a: vec4f, b: vec4f) -> vec4f { return a * b.a; }
fn composite_out(a: vec4f, b: vec4f) -> vec4f { return a * (1.0 - b.a); }
fn composite_atop(a: vec4f, b: vec4f) -> vec4f { return a * b.a + b * (1.0 - a.a); }
fn composite_xor(a: vec4f, b: vec4f) -> vec4f { return a * (1.0 - b.a) + b * (1.0 - a.a); }
fn composite_dst_over(a: vec4f, b: vec4f) -> vec4f { return over(b, a); }
fn composite_dst_in(a: vec4f, b: vec4f) -> vec4f { return composite_in(b, a); }
fn composite_dst_out(a: vec4f, b: vec4f) -> vec4f { return composite_out(b, a); }
fn composite_dst_atop(a: vec4f, b: vec4f) -> vec4f { return composite_atop(b, a); }
fn composite_clear(a: vec4f, b: vec4f) -> vec4f { return vec4f(0.0); }
fn composite_src(a: vec4f, b: vec4f) -> vec4f { return a; }
fn composite_dst(a: vec4f, b: vec4f) -> vec4f { return b; }
fn composite_plus(a: vec4f, b: vec4f) -> vec4f { return a + b; }
fn composite_dissolve(a: vec4f, b: vec4f, t: f32) -> vec4f { return a * (1.0 - t) + b * t; }
fn composite_tint(a: vec4f, b: vec4f) -> vec4f { return a * b; }

fn alpha_premultiply(color: vec4f) -> vec4f {
    return vec4f(color.rgb * color.a, color.a);
}

fn alpha_divide(color: vec4f) -> vec4f {
    // An empty pixel has no colour to recover.
    if color.a <= 0.0 {
        return vec4f(vec3f(0.0), color.a);
    }
    return vec4f(color.rgb / color.a, color.a);
}

fn over_straight(a: vec4f, b: vec4f) -> vec4f {
    return alpha_divide(over(alpha_premultiply(a), alpha_premultiply(b)));
}

fn composite_affine(point: vec2f, x_row: vec3f, y_row: vec3f) -> vec2f {
    let extended = vec3f(point, 1.0);
    return vec2f(dot(x_row, extended), dot(y_row, extended));
}
