// Your own lighting, for `lightlab compare SCENE --shader FILE`.
//
// Return the colour that one unit of light gives. n, l and v are the unit normal, and the unit
// vectors toward the light and the eye. The rest is the material's, after its maps; a metal's
// colour is in `specular`. lightlab applies the light's colour, attenuation, cone and shadow, and adds
// ambient light and fog.
//
// You may define more functions and constants, and call the formulas that `lightlab list` shows.

fn light_response(n: vec3f, l: vec3f, v: vec3f, diffuse: vec3f, specular: vec3f, shininess: f32) -> vec3f {
    let n_dot_l = dot(n, l);
    // normalize is undefined where l is opposite v.
    let n_dot_h = dot(n, l + v) * inverseSqrt(max(dot(l + v, l + v), 1e-30));
    // pow is undefined at 0 and below.
    let lobe = pow(max(n_dot_h, 1e-20), shininess);
    return select(vec3f(), diffuse * n_dot_l + specular * lobe, n_dot_l > 0.0);
}
