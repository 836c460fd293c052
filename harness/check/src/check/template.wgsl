// Put your own code in these functions, delete the ones you do not need, and run
//
//     lightlab check FILE.wgsl
//
// Helpers, structs and entry points may stand beside them. A function of another name is checked
// with `--map FN=FORMULA`; `lightlab list` shows every formula.
//
// n, l and v are unit vectors away from the surface: the normal, to the light, to the eye.

// Not capped at 1.
fn attenuation(distance: f32, kc: f32, kl: f32, kq: f32) -> f32 {
    return 1.0 / max(kc + distance * (kl + kq * distance), 1e-9);
}

fn spot_smoothstep(cos_angle: f32, cos_inner: f32, cos_outer: f32) -> f32 {
    if cos_inner <= cos_outer {
        return step(cos_outer, cos_angle);
    }
    return smoothstep(cos_outer, cos_inner, cos_angle);
}

fn guarded_pow(base: f32, shininess: f32) -> f32 {
    if base <= 0.0 {
        return select(0.0, 1.0, shininess == 0.0);
    }
    return pow(base, shininess);
}

fn blinn(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    if dot(n, l) <= 0.0 {
        return 0.0;
    }
    let h = l + v;
    return guarded_pow(dot(n, h) * inverseSqrt(max(dot(h, h), 1e-30)), shininess);
}

fn phong(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    if dot(n, l) <= 0.0 {
        return 0.0;
    }
    return guarded_pow(dot(reflect(-l, n), v), shininess);
}

// 1 is no fog.
fn fog_exponential(distance: f32, density: f32) -> f32 {
    return exp(-density * distance);
}

fn fog_linear(distance: f32, start: f32, end: f32) -> f32 {
    if end <= start {
        return select(0.0, 1.0, distance < end);
    }
    return clamp((end - distance) / (end - start), 0.0, 1.0);
}

// Premultiplied alpha; a is in front.
fn over(a: vec4f, b: vec4f) -> vec4f {
    return a + b * (1.0 - a.a);
}
