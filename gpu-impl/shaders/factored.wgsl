// f(V, L) ≈ p(V)·q(H)·p(L) (McCool, Ang and Ahmad, 2001). The tables hold base-2 logarithms.

fn parabolic_coordinate(direction: vec3f) -> vec2f {
    return direction.xy * (0.5 / (1.0 + abs(direction.z))) + 0.5;
}

// For unit vectors in tangent space.
fn factored_lobe(tables: texture_2d<f32>, entries: f32, l: vec3f, v: vec3f) -> f32 {
    let q = table_lookup_grid(tables, entries, 1u, parabolic_coordinate(blinn_half_vector(l, v)));
    let from_light = table_lookup_grid(tables, entries, 0u, parabolic_coordinate(l));
    return exp2(q + from_light + table_lookup_grid(tables, entries, 0u, parabolic_coordinate(v)));
}
