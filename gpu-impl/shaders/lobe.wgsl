// The diffuse, specular and grazing terms for one light of unit intensity.

override LOBE: u32;
override FACTORED: bool;
override FACTORED_SIZE: f32;
override TOON: u32;
override MAPPED_EXPONENT: bool;

// The unit vectors at a point, all in one space, and its roughness.
struct Basis {
    n: vec3f,
    tangent: vec4f,
    v: vec3f,
    roughness: f32,
}

var<private> basis: Basis;

fn orthogonalize_tangent(n: vec3f, tangent: vec4f) -> vec4f {
    return vec4f(unit_or_zero(tangent.xyz - n * dot(n, tangent.xyz)), tangent.w);
}

fn in_tangent_space(direction: vec3f) -> vec3f {
    return to_tangent_space(direction, basis.n, basis.tangent);
}

// The vector that the lobe is built on: H for Blinn, else L.
fn lobe_vector(light: Light, traits: Traits, l: vec3f) -> vec3f {
    if LOBE != LOBE_BLINN {
        return l;
    }
    if INFINITE_VIEWER && traits.kind == DIRECTIONAL {
        return light.axis;
    }
    return blinn_half_vector(l, basis.v);
}

fn lobe_from_tables(l: vec3f) -> f32 {
    return factored_lobe(power_table, FACTORED_SIZE, in_tangent_space(l), in_tangent_space(basis.v));
}

fn grazing_weight(l: vec3f) -> f32 {
    return schlick_weight(dot(basis.v, blinn_half_vector(l, basis.v)));
}

// The diffuse term, computed without a table.
fn diffuse_term(l: vec3f) -> f32 {
    let cosine = diffuse_lambert(basis.n, l);
    if LOBE == LOBE_GGX {
        return cosine * (1.0 - grazing_weight(l) * material.diffuse_grazing);
    }
    if LOBE == LOBE_ANISOTROPIC {
        return cosine * anisotropic_diffuse(basis.tangent.xyz, l);
    }
    return cosine;
}

// The GGX or anisotropic lobe. The specular term is this times max(N·L, 0).
fn ggx_or_anisotropic_lobe(l: vec3f) -> f32 {
    if FACTORED {
        return lobe_from_tables(l);
    }
    if LOBE == LOBE_ANISOTROPIC {
        return response(1.0, anisotropic_cosine(basis.tangent.xyz, l, basis.v), material.shininess).y;
    }
    let h = blinn_half_vector(l, basis.v);
    return PI * ggx_lobe(basis.n, h, dot(basis.n, l), dot(basis.n, basis.v), basis.roughness * basis.roughness);
}

// The exponent of Blinn's or Phong's lobe, and its peak over that for the mean roughness.
fn lobe_exponent() -> vec2f {
    if MAPPED_EXPONENT {
        let alpha = basis.roughness * basis.roughness;
        let sharpness = 1.0 / (alpha * alpha);
        return vec2f(sharpness - 1.0, sharpness) * material.to_exponent;
    }
    return vec2f(material.shininess, 1.0);
}

fn raised(l: vec3f, base: f32) -> vec3f {
    let exponent = lobe_exponent();
    let plain = response(dot(basis.n, l), base, exponent.x);
    return vec3f(plain.x, plain.y * exponent.y, f32());
}

fn smooth_terms(l: vec3f, toward: vec3f) -> vec3f {
    if LOBE == LOBE_BLINN {
        return raised(l, dot(basis.n, toward));
    }
    if LOBE == LOBE_PHONG {
        return raised(l, phong_cosine(basis.n, l, basis.v));
    }
    let specular = diffuse_lambert(basis.n, l) * ggx_or_anisotropic_lobe(l);
    return vec3f(diffuse_term(l), specular, specular * grazing_weight(l));
}

// `toward` is the result of `lobe_vector`.
fn terms(l: vec3f, toward: vec3f) -> vec3f {
    let plain = smooth_terms(l, toward);
    if TOON == TOON_HARD {
        return vec3f(toon_hard(plain.x, material.toon_steps), toon_hard(plain.y, 1.0), plain.z);
    }
    if TOON == TOON_FILTERED {
        let softness = material.toon_softness;
        return vec3f(toon_filtered(plain.x, material.toon_steps, softness), toon_filtered(plain.y, 1.0, softness), plain.z);
    }
    return plain;
}

// Multiplies the terms by attenuation·spot, and applies the facing test.
fn weighted(plain: vec3f, weight: f32, n_dot_l: f32) -> vec3f {
    return vec3f(plain.x * weight, plain.yz * if_facing(n_dot_l, weight));
}
