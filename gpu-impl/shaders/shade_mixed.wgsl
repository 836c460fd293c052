// Varyings cannot be arrays, and an unused one still costs time. So the host repeats each line
// that holds a dollar sign once for every light, with the light's index in its place.

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) place: vec4f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
    @location(3) view: vec3f,
    @location(4 + $) highlight_$: vec4f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Varyings {
    let surface = transform(position, normal);
    let n = unit_or_zero(surface.normal);
    var out: Varyings;
    out.clip = surface.clip;
    out.place = surface.place;
    out.normal = surface.normal;
    out.view = view_vector(surface.place.xyz);
    var color = draw.unlit;
    out.highlight_$ = light_but_specular($u, surface.place.xyz, n, out.view, &color);
    out.color = color;
    return out;
}

@fragment
fn fragment(at: Varyings) -> @location(0) vec4u {
    let n = unit_or_zero(at.normal);
    let v = unit_or_zero(at.view);
    var color = at.color;
    color += interpolated_specular($u, at.highlight_$, n, v);
    return finish(color, at.place);
}
