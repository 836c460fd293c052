// Light from the surroundings: hemispheres and environment maps.

// The sky's weight in the ambient light: the exact integral, and the older textbooks' form.

fn hemisphere_cosine(n: vec3f, up: vec3f) -> f32 {
    return 0.5 * dot(n, up) + 0.5;
}

fn hemisphere_sine(n: vec3f, up: vec3f) -> f32 {
    let half_sine = 0.5 * sine_between(n, up);
    return select(half_sine, 1.0 - half_sine, dot(n, up) > 0.0);
}

// +Y is in the middle, and the lower half is folded out to the corners.
fn octahedral_coordinate(direction: vec3f) -> vec2f {
    let size = abs(direction);
    let fold = max(-direction.y, 0.0);
    let folded = select(direction.xz - fold, direction.xz + fold, direction.xz >= vec2f());
    return folded * (0.5 / max(size.x + size.y + size.z, TINY)) + 0.5;
}

// The matrix is given by rows.
fn environment_offset(uv: vec2f, offset_texel: vec2f, matrix: vec4f) -> vec2f {
    let offset = 2.0 * offset_texel - 1.0;
    return uv + vec2f(dot(offset, matrix.xy), dot(offset, matrix.zw));
}
