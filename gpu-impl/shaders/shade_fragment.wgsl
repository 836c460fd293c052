struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) place: vec4f,
    @location(1) normal: vec3f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Varyings {
    let surface = transform(position, normal);
    return Varyings(surface.clip, surface.place, surface.normal);
}

@fragment
fn fragment(at: Varyings) -> @location(0) vec4u {
    return finish(lit(at.place.xyz, at.normal), at.place);
}
