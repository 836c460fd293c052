// Calls the user's `brdf`, for the colour that one unit of light from l gives.

fn custom_response(l: vec3f) -> vec3f {
    let n_dot_l = dot(basis.n, l);
    let metallic = surface.metallic * material.metallic;
    let reflected = brdf(basis.n, l, basis.v, surface.tint * material.base, metallic, basis.roughness);
    // Not a product with 0, which would keep a NaN from below the surface.
    return select(vec3f(), PI * n_dot_l * reflected, n_dot_l > 0.0);
}
