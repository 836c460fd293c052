// Calls the user's `light_response`, for the colour that one unit of light from l gives.

fn custom_response(l: vec3f) -> vec3f {
    let specular = f0_of_surface(surface) * material.specular_gain;
    return light_response(basis.n, l, basis.v, albedo_of_surface(surface), specular, material.shininess);
}
