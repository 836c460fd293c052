// Normal mapping and embossing.

// A tangent's w is the sign of the bitangent.

fn normal_decode(texel: vec3f, scale: f32) -> vec3f {
    let direction = 2.0 * texel - 1.0;
    return vec3f(direction.xy * scale, direction.z);
}

fn bitangent(n: vec3f, tangent: vec4f) -> vec3f {
    return cross(n, tangent.xyz) * tangent.w;
}

fn from_tangent_space(direction: vec3f, n: vec3f, tangent: vec4f) -> vec3f {
    return tangent.xyz * direction.x + (bitangent(n, tangent) * direction.y + n * direction.z);
}

fn to_tangent_space(direction: vec3f, n: vec3f, tangent: vec4f) -> vec3f {
    return vec3f(dot(direction, tangent.xyz), dot(direction, bitangent(n, tangent)), dot(direction, n));
}

fn emboss_diffuse(cosine: f32, height: f32, shifted_height: f32, gain: f32) -> f32 {
    return max(cosine + gain * (height - shifted_height), 0.0);
}

// Subtracts the depth below the top of the height map, so that hollows stay dull.
fn emboss_specular(highlight: f32, height: f32) -> f32 {
    return max(highlight + height - 1.0, 0.0);
}
