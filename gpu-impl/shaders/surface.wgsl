// Combines the material at one point with the light that arrives there.

override METAL: bool;
override HEMISPHERE: u32;
override SPECULAR_WEIGHT: bool;
override DIFFUSE_AMBIENT: bool;

struct Material {
    emissive: vec3f,
    shininess: f32,
    ambient: vec3f,
    roughness: f32,
    // The base colour. `diffuse` is this times the diffuse gain.
    base: vec3f,
    metallic: f32,
    diffuse: vec3f,
    specular_gain: f32,
    specular: vec3f,
    grazing: f32,
    // A hemisphere's lower colour, or the constant ambient light.
    ground: vec3f,
    opacity: f32,
    sky: vec3f,
    alpha_cutoff: f32,
    environment: vec3f,
    normal_scale: f32,
    wood_light: vec3f,
    wood_rings: f32,
    wood_dark: vec3f,
    wood_turbulence: f32,
    outline_color: vec3f,
    outline_width: f32,
    offset_matrix: vec4f,
    emboss_shift: vec2f,
    emboss_gain: f32,
    occlusion_strength: f32,
    toon_steps: f32,
    toon_softness: f32,
    outline_cosine: f32,
    outline_bend: f32,
    // The roughness of a texel whose green is 1, and the least roughness of any texel.
    full_roughness: f32,
    least_roughness: f32,
    // The slope and the offset from the camera's depth buffer to inverse depths.
    to_inverse_depth: vec2f,
    // How far from a point the farthest texel that the shadow filter reads can be.
    filter_reach: f32,
    diffuse_grazing: f32,
    // The factors from roughness⁻⁴ − 1 to an exponent, and from roughness⁻⁴ to the lobe's peak.
    to_exponent: vec2f,
    // What `specular` would be under GGX, which is the lobe that reflects the sky.
    microfacet_specular: vec3f,
    // In texels, of the sharpest level of the prefiltered sky.
    sky_side: f32,
    // The texture transform of each map that the shader variant reads, by rows. Each row's w is the
    // factor by which a wide texture's colours were divided for the upload.
    placements: array<mat2x4f, MOST_MAPS>,
}

@group(0) @binding(5) var<uniform> material: Material;

// What vertex colours, maps and wood multiply the material by.
struct Surface {
    tint: vec3f,
    gloss: vec3f,
    glow: vec3f,
    metallic: f32,
    occlusion: f32,
    specular_weight: f32,
}

fn placed(map: u32, uv: vec2f) -> vec2f {
    return vec4f(uv, 1.0, 0.0) * material.placements[map];
}

// The constant or the hemisphere's light.
fn ambient_light(n: vec3f) -> vec3f {
    if HEMISPHERE == HEMISPHERE_COSINE {
        return mix(material.ground, material.sky, hemisphere_cosine(n, draw.up));
    }
    if HEMISPHERE == HEMISPHERE_SINE {
        return mix(material.ground, material.sky, hemisphere_sine(n, draw.up));
    }
    return material.ground;
}

// The specular colour at normal incidence, before the lobe's gain.
fn f0_from(surface: Surface, specular: vec3f) -> vec3f {
    var f0 = surface.gloss * specular * surface.specular_weight;
    if METAL {
        f0 = mix(f0, surface.tint * material.base, surface.metallic * material.metallic);
    }
    return f0;
}

fn f90_of_surface(surface: Surface) -> f32 {
    if SPECULAR_WEIGHT {
        return mix(material.grazing * surface.specular_weight, 1.0, surface.metallic * material.metallic);
    }
    return material.grazing;
}

fn reflect_specular(surface: Surface) -> vec3f {
    let f0 = f0_from(surface, material.specular);
    if LOBE == LOBE_GGX {
        return f0 * at.sums.specular + (f90_of_surface(surface) - f0) * at.sums.grazing;
    }
    return f0 * material.specular_gain * at.sums.specular;
}

fn albedo_of_surface(surface: Surface) -> vec3f {
    var albedo = surface.tint * material.diffuse;
    if SPECULAR_WEIGHT {
        let f0 = surface.gloss * material.specular * surface.specular_weight;
        albedo = surface.tint * material.base * (1.0 - min(max(max(f0.r, f0.g), f0.b), 1.0));
    }
    if METAL {
        albedo *= 1.0 - surface.metallic * material.metallic;
    }
    return albedo;
}

fn reflect_matte(surface: Surface) -> vec3f {
    let reflectance = select(surface.tint * material.ambient, albedo_of_surface(surface), DIFFUSE_AMBIENT);
    let ambient = reflectance * at.sums.ambient * surface.occlusion;
    return surface.glow * material.emissive + ambient + albedo_of_surface(surface) * at.sums.diffuse;
}
