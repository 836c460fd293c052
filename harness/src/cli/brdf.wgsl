// Your own BRDF, for `lightlab compare SCENE --shader FILE`. This is the built-in one: glTF's.
//
// Return the BRDF, with its 1/π and without N·L. n, l and v are the unit normal, and the unit vectors
// toward the light and the eye. N·L is above 0, but a normal map can make N·V negative. The rest is
// the material's, after its maps; roughness is at least 0.045.
//
// You may define more functions and constants, and call the formulas that `lightlab list` shows.

const PI = 3.14159265358979;

// Trowbridge and Reitz (1975). The sine comes from a cross product, because 1 − (N·H)² cancels at a
// smooth surface's peak.
fn distribution(n: vec3f, h: vec3f, alpha: f32) -> f32 {
    let across = cross(n, h);
    let narrowed = dot(n, h) * alpha;
    let ratio = alpha / max(narrowed * narrowed + dot(across, across), 1e-9);
    return select(0.0, ratio * (ratio / PI), narrowed > 0.0);
}

// Heitz (2014): height-correlated masking and shadowing, over 4·|N·L|·|N·V|.
fn visibility(n_dot_l: f32, n_dot_v: f32, alpha: f32) -> f32 {
    let square = alpha * alpha;
    let toward_light = abs(n_dot_l) * sqrt(square + (1.0 - square) * n_dot_v * n_dot_v);
    let toward_eye = abs(n_dot_v) * sqrt(square + (1.0 - square) * n_dot_l * n_dot_l);
    return 0.5 / max(toward_light + toward_eye, 1e-9);
}

// Schlick (1994). Not pow: a cosine rounded to just above 1 would give it a negative base.
fn fresnel(f0: vec3f, v_dot_h: f32) -> vec3f {
    let rest = saturate(1.0 - v_dot_h);
    let square = rest * rest;
    return f0 + (1.0 - f0) * (square * square * rest);
}

fn brdf(n: vec3f, l: vec3f, v: vec3f, base_color: vec3f, metallic: f32, roughness: f32) -> vec3f {
    // normalize is undefined where l is opposite v.
    let h = (l + v) * inverseSqrt(max(dot(l + v, l + v), 1e-30));
    let alpha = roughness * roughness;
    let lobe = distribution(n, h, alpha) * visibility(dot(n, l), dot(n, v), alpha);
    let dielectric = mix(base_color / PI, vec3f(lobe), fresnel(vec3f(0.04), dot(v, h)));
    let metal = fresnel(base_color, dot(v, h)) * lobe;
    return mix(dielectric, metal, metallic);
}
