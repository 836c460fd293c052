// The formulas of shadow maps and projected textures.

// (s/q, t/q), then 1 inside the picture and 0 outside or behind it (Segal et al., 1992).
fn projector_coordinate(stq: vec3f) -> vec3f {
    let is_inside = stq.z > 0.0 && all(stq.xy >= vec2f()) && all(stq.xy <= stq.zz);
    return vec3f(saturate(stq.xy / max(stq.z, LEAST_DEPTH)), f32(is_inside));
}

fn shadow_offset(position: vec3f, n: vec3f, l: vec3f, bias: f32, slope_bias: f32) -> vec3f {
    return position + l * bias + n * (slope_bias * sine_between(n, l));
}

// The weights of three neighbouring depth comparisons (Reeves et al., 1987).
fn shadow_weights(fraction: f32) -> vec3f {
    let rest = 1.0 - fraction;
    return vec3f(0.5 * rest * rest, fraction * rest + 0.5, 0.5 * fraction * fraction);
}

// The x, y and depth on a cube map's face, and the face's index.
fn cube_face(position: vec3f) -> vec4f {
    let size = abs(position);
    var turned = vec4f(position, 4.0);
    if size.x >= max(size.y, size.z) {
        turned = vec4f(position.yzx, 0.0);
    } else if size.y >= size.z {
        turned = vec4f(position.zxy, 2.0);
    }
    return vec4f(turned.xy, abs(turned.z), turned.w + f32(turned.z < 0.0));
}
