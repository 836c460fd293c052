// Fog: its three modes, and its blend with a colour.

// A factor of 1 is no fog.

fn fog_exponential(distance: f32, density: f32) -> f32 {
    return exp(-density * distance);
}

fn fog_exponential_squared(distance: f32, density: f32) -> f32 {
    let depth = density * distance;
    return exp(-depth * depth);
}

fn fog_linear(distance: f32, start: f32, end: f32) -> f32 {
    // An empty range would divide by zero.
    if end <= start {
        return 1.0 - step(end, distance);
    }
    return saturate((end - distance) / (end - start));
}

// The colour is premultiplied, so the fog is scaled by alpha: an empty pixel stays empty.
fn fog_blend(color: vec4f, fog_color: vec3f, factor: f32) -> vec4f {
    return vec4f(color.rgb * factor + fog_color * ((1.0 - factor) * color.a), color.a);
}
