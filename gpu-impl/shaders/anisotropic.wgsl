// Fibres along t (Banks, 1994; Heidrich and Seidel, 1998).

fn anisotropic_diffuse(t: vec3f, l: vec3f) -> f32 {
    return sine_between(t, l);
}

fn anisotropic_cosine(t: vec3f, l: vec3f, v: vec3f) -> f32 {
    return sine_between(t, l) * sine_between(t, v) - dot(t, l) * dot(t, v);
}

fn anisotropic_specular(t: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    return power_pow(anisotropic_cosine(t, l, v), shininess);
}
