// Calls the user's `light_response`, for the colour that one unit of light from l gives.

fn custom_response(l: vec3f) -> vec3f {
    let exponent = lobe_exponent();
    let specular = f0_from(surface, material.specular) * material.specular_gain * exponent.y;
    return light_response(basis.n, l, basis.v, albedo_of_surface(surface), specular, exponent.x);
}
