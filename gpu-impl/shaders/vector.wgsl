// The unit vector and the length, from one square root. Zero stays zero.
fn unit_and_length(v: vec3f) -> vec4f {
    let squared = dot(v, v);
    let inverse = inverseSqrt(max(squared, TINY));
    return vec4f(v * inverse, squared * inverse);
}

fn unit_or_zero(v: vec3f) -> vec3f {
    return unit_and_length(v).xyz;
}
