// The pixel stage. `at` starts out with the interpolated varyings. A map that the shader variant
// lacks reads as white.

override NORMAL_MAP: bool;
override ROUGH_PIXELS: bool;
override WOOD: bool;
override VERTEX_AMBIENT: bool;
override IRRADIANCE: bool;
override LIGHT_MAP: bool;
override ENVIRONMENT: bool;
override OFFSET_MAP: bool;
override USER_RESPONSE: bool;
override SPLIT_SUM: bool;

var<private> surface: Surface;
// The sum of `custom_response` over all lights. The files in custom/ define it.
var<private> responded: vec3f;

fn mapped_normal() -> vec3f {
    return normal_decode(normal_map().xyz, material.normal_scale);
}

fn shading_normal() -> vec3f {
    let n = unit_or_zero(at.normal);
    if NORMAL_MAP && RATE == RATE_FRAGMENT {
        return unit_or_zero(from_tangent_space(mapped_normal(), n, orthogonalize_tangent(n, at.tangent)));
    }
    return n;
}

fn find_surface(diffuse_texel: vec3f) {
    let texel = metallic_roughness_map();
    let occlusion = at.occlusion * (1.0 + (occlusion_map().r - 1.0) * material.occlusion_strength);
    let weight = min(specular_weight_map().a, 1.0);
    surface = Surface(at.tint.rgb * diffuse_texel, specular_map().rgb, emissive_map().rgb, min(texel.b, 1.0), occlusion, weight);
    if WOOD {
        let grain = wood_grain(at.object_position * material.wood_rings, material.wood_turbulence);
        surface.tint *= mix(material.wood_light, material.wood_dark, grain);
        surface.gloss *= 1.0 - 0.5 * grain;
    }
    basis.roughness = material.roughness;
    if ROUGH_PIXELS {
        basis.roughness = clamp(texel.g * material.full_roughness, material.least_roughness, 1.0);
    }
}

// Fills `basis`, in the same space as the light vectors.
fn find_basis(n: vec3f) {
    basis.v = select(unit_or_zero(at.view), view_vector(), RATE == RATE_FRAGMENT);
    basis.n = n;
    var tangent = at.tangent;
    if RATE == RATE_TANGENT {
        basis.n = unit_or_zero(mapped_normal());
        tangent = vec4f(1.0, 0.0, 0.0, 1.0);
    }
    basis.tangent = orthogonalize_tangent(basis.n, tangent);
}

fn embossed(varyings: LightVaryings) -> vec3f {
    let l = varyings.first;
    let height = height_map(vec2f()).r;
    let shifted = height_map(l.xy * material.emboss_shift).r;
    // The highlight's base is the z of H, rebuilt from its x and y.
    let highlight = response(l.z, root(1.0 - dot(varyings.second, varyings.second)), material.shininess).y;
    let diffuse = emboss_diffuse(l.z, height, shifted, material.emboss_gain);
    return weighted(vec3f(diffuse, emboss_specular(highlight, height), 0.0), l.w, l.z);
}

fn terms_at_pixel(light: Light, traits: Traits, varyings: LightVaryings) -> vec3f {
    if RATE == RATE_VERTEX {
        return varyings.first.xyz;
    }
    if RATE == RATE_EMBOSS {
        return embossed(varyings);
    }
    if RATE == RATE_MIXED {
        let toward = unit_or_zero(varyings.first.xyz);
        return vec3f(varyings.second.x, terms(toward, toward).yz * varyings.first.w);
    }
    var ray = incident(light, traits);
    var toward = lobe_vector(light, traits, ray.xyz);
    if RATE == RATE_TANGENT {
        ray = unit_and_length(varyings.first.xyz);
        ray.w = select(light_weight(light, traits, ray.w), 1.0, traits.kind == DIRECTIONAL);
        toward = unit_or_zero(vec3f(varyings.first.w, varyings.second));
    }
    add_ambient(light, traits, ray.w);
    return weighted(terms(ray.xyz, toward), ray.w, dot(basis.n, ray.xyz));
}

// `visibility` is the fraction that passes the light's shadow map and projector.
fn light_at_pixel(light: Light, traits: Traits, varyings: LightVaryings, visibility: vec3f) {
    if !USER_RESPONSE {
        add_light(light, terms_at_pixel(light, traits, varyings), visibility);
        return;
    }
    let ray = incident(light, traits);
    add_ambient(light, traits, ray.w);
    responded += light.color * visibility * ray.w * custom_response(ray.xyz);
}

fn lit(n: vec3f) -> vec3f {
    if REFLECTION == REFLECTION_CLAMPED {
        return at.color * surface.tint + at.sums.specular * surface.gloss;
    }
    if !VERTEX_AMBIENT {
        at.sums.ambient = ambient_light(n);
    }
    find_basis(n);
    each_light_at_pixel();
    if REFLECTION == REFLECTION_AT_VERTEX {
        return at.color + select(vec3f(), reflect_specular(surface), RATE == RATE_MIXED);
    }
    if IRRADIANCE {
        at.sums.ambient += irradiance_map(octahedral_coordinate(in_world(n))).rgb;
    }
    if LIGHT_MAP {
        at.sums.diffuse += light_map().rgb;
    }
    if SPLIT_SUM {
        return reflect_matte(surface) + with_reflections(reflect_specular(surface), n) + responded;
    }
    return reflect_matte(surface) + reflect_specular(surface) + responded;
}

fn mirrored(n: vec3f) -> vec3f {
    var uv = octahedral_coordinate(in_world(mirror_image(n, view_vector())));
    if OFFSET_MAP {
        uv = environment_offset(uv, offset_map().xy, material.offset_matrix);
    }
    return environment_map(uv).rgb * material.environment;
}

fn pixel_stage() -> vec4f {
    let texel = diffuse_map();
    let n = shading_normal();
    find_surface(texel.rgb);
    var color = lit(n);
    if ENVIRONMENT {
        color += mirrored(n);
    }
    return fogged(outlined(covering(color, texel.a)));
}
