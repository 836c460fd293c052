// Shadow maps and projectors, in camera-relative world space.

override PERCENTAGE_CLOSER: bool;
override SHADOW_SIZE: f32;

struct LightVisibility {
    // To the light's view space (x across, y down, z forward), and to a projector's (s, t, q).
    to_view: mat3x4f,
    to_picture: mat3x4f,
    // Texels per unit of x or y: at depth 1, or at any depth for a directional light.
    scale: f32,
    // In world units at distance 1. `slope_bias` is for each texel of the filter's radius.
    bias: f32,
    slope_bias: f32,
    first_layer: f32,
    // The slope and the offset to what the map stores, from the inverse depth, or from the depth
    // under parallel rays.
    to_stored: vec2f,
}

// A point's position in texels, its depth as the map stores it, and its layer.
fn shadow_coordinate(visibility: LightVisibility, kind: u32) -> vec4f {
    let point = vec4f(world_position(), 1.0) * visibility.to_view;
    let n = vec4f(in_world(at.normal), 0.0) * visibility.to_view;
    var away = vec4f(0.0, 0.0, 1.0, 1.0);
    if kind != SHADOW_PARALLEL {
        away = unit_and_length(point);
    }
    let slope_bias = visibility.slope_bias * material.filter_reach;
    var seen = vec4f(shadow_offset(point, n, -away.xyz, away.w * visibility.bias, away.w * slope_bias), 0.0);
    if kind == SHADOW_CUBE {
        seen = cube_face(seen.xyz);
    }
    if kind != SHADOW_PARALLEL {
        seen = vec4f(vec3f(seen.xy, 1.0) / max(seen.z, LEAST_DEPTH), seen.w);
    }
    let texels = clamp(seen.xy * visibility.scale + 0.5 * SHADOW_SIZE, vec2f(1.5), vec2f(SHADOW_SIZE - 1.5));
    return vec4f(texels, seen.z * visibility.to_stored.x + visibility.to_stored.y, seen.w + visibility.first_layer);
}

fn is_lit(coordinate: vec4f, across: i32, down: i32) -> f32 {
    return step(shadow_map(vec2i(coordinate.xy) + vec2i(across, down), i32(coordinate.w)), coordinate.z);
}

fn lit_in_row(coordinate: vec4f, down: i32) -> f32 {
    let lit = vec3f(is_lit(coordinate, -1, down), is_lit(coordinate, 0, down), is_lit(coordinate, 1, down));
    return dot(lit, shadow_weights(fract(coordinate.x)));
}

fn shadow_visibility(visibility: LightVisibility, kind: u32) -> f32 {
    let coordinate = shadow_coordinate(visibility, kind);
    if !PERCENTAGE_CLOSER {
        return is_lit(coordinate, 0, 0);
    }
    let rows = vec3f(lit_in_row(coordinate, -1), lit_in_row(coordinate, 0), lit_in_row(coordinate, 1));
    return dot(rows, shadow_weights(fract(coordinate.y)));
}

fn world_position() -> vec3f {
    return vec4f(at.position, 1.0) * draw.to_world;
}

fn projector_uv(visibility: LightVisibility) -> vec3f {
    return projector_coordinate(vec4f(world_position(), 1.0) * visibility.to_picture);
}
