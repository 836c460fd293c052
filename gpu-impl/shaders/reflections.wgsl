// Specular image-based light by the split-sum approximation (Karis, 2013), and the compensation for
// multiple scattering (Turquin, 2019).

override SKY: bool;
override FITTED_SPLIT_SUM: bool;
override MULTISCATTER: bool;
override COMPENSATED_LIGHTS: bool;

// An analytic fit of the table's scale and bias (Karis, 2014).
fn split_sum_fit(n_dot_v: f32, roughness: f32) -> vec2f {
    let smoothness = 1.0 - roughness;
    let grazing = min(smoothness * smoothness, exp2(-9.28 * n_dot_v));
    let fresnel = 1.04 * (grazing * smoothness + 0.0425 - 0.0275 * roughness);
    return vec2f(1.04 - 0.572 * roughness - fresnel, 0.022 * roughness - 0.04 + fresnel);
}

// The middle of the lobe (Lagarde and de Rousiers, 2014).
fn dominant_direction(n: vec3f, v: vec3f, alpha: f32) -> vec3f {
    let smoothness = 1.0 - alpha;
    return mix(n, mirror_image(n, v), smoothness * (root(smoothness) + alpha));
}

// The levels lie side by side in an atlas, whose coordinates are in texels.
fn sky_at_level(uv: vec2f, level: f32) -> vec3f {
    let halved = material.sky_side * exp2(-level);
    let start = 2.0 * (material.sky_side - halved) + level * f32(SKY_SPARE_COLUMNS) + 1.0;
    return sky_map(uv * max(halved, f32(SKY_LEAST_SIDE)) + vec2f(start, 0.0)).rgb;
}

fn prefiltered_sky(direction: vec3f, roughness: f32) -> vec3f {
    let uv = octahedral_coordinate(in_world(direction));
    let level = f32(SKY_LAST_LEVEL) * (roughness - material.least_roughness) / (1.0 - material.least_roughness);
    let lower = min(floor(level), f32(SKY_LAST_LEVEL - 1u));
    return mix(sky_at_level(uv, lower), sky_at_level(uv, lower + 1.0), level - lower);
}

// The whole specular colour, from the highlights of the lights.
fn with_reflections(highlights: vec3f, n: vec3f) -> vec3f {
    let v = view_vector();
    let n_dot_v = saturate(dot(n, v));
    var integral = split_sum_map(vec2f(n_dot_v, basis.roughness)).xy;
    if FITTED_SPLIT_SUM {
        integral = split_sum_fit(n_dot_v, basis.roughness);
    }
    let f0 = f0_from(surface, material.microfacet_specular);
    var gain = vec3f(1.0);
    if MULTISCATTER {
        gain += f0 * (1.0 / (integral.x + integral.y) - 1.0);
    }
    var color = select(highlights, highlights * gain, COMPENSATED_LIGHTS);
    if SKY {
        let reflectance = (f0 * integral.x + f90_of_surface(surface) * integral.y) * gain;
        let direction = dominant_direction(n, v, basis.roughness * basis.roughness);
        color += prefiltered_sky(direction, basis.roughness) * reflectance * surface.occlusion;
    }
    return color;
}
