// The vertex stage. `at` holds the mesh's attributes when it begins.

override CLAMP_APART: bool;

fn vertex_stage() {
    let point = vec4f(at.position, 1.0);
    let projected = point * draw.to_clip;
    let w = select(projected.z, 1.0, bool(draw.is_orthographic));
    at.clip = vec4f(projected.xy, projected.z * draw.depth.x + draw.depth.y, w);
    at.object_position = at.position;
    if OBJECT_SPACE {
        at.normal *= draw.normal_sign;
    } else {
        at.position = point * draw.to_lighting;
        at.normal = at.normal * draw.normal_matrix;
        let along = unit_or_zero(vec4f(at.tangent.xyz, 0.0) * draw.to_lighting);
        at.tangent = vec4f(along, at.tangent.w * draw.handedness);
    }
    // On a back face, the entire tangent frame is reversed.
    at.tangent *= draw.normal_sign;
    at.fog_distance = select(eye_distance(), projected.z, FOG_PLANAR);
    if RATE != RATE_FRAGMENT {
        light_vertex();
    }
    if REFLECTION != REFLECTION_AT_PIXEL {
        reflect_at_vertex();
    }
}

fn light_vertex() {
    let n = unit_or_zero(at.normal);
    basis = Basis(n, orthogonalize_tangent(n, at.tangent), view_vector(), material.roughness);
    at.view = select(basis.v, in_tangent_space(basis.v), RATE == RATE_TANGENT);
    at.sums.ambient = ambient_light(n);
    each_light_at_vertex();
}

fn light_at_vertex(light: Light, traits: Traits) -> LightVaryings {
    let ray = incident(light, traits);
    let toward = lobe_vector(light, traits, ray.xyz);
    if RATE == RATE_TANGENT {
        // The ray at its full length, and H.
        let unnormalized = select(light.position - at.position, light.position, traits.kind == DIRECTIONAL);
        let h = in_tangent_space(toward);
        return LightVaryings(vec4f(in_tangent_space(unnormalized), h.x), h.yz);
    }
    add_ambient(light, traits, ray.w);
    if RATE == RATE_EMBOSS {
        return LightVaryings(vec4f(in_tangent_space(ray.xyz), ray.w), in_tangent_space(toward).xy);
    }
    let n_dot_l = dot(basis.n, ray.xyz);
    var found = vec3f(diffuse_term(ray.xyz) * ray.w, vec2f());
    var varyings = LightVaryings(vec4f(toward, if_facing(n_dot_l, ray.w)), found.xy);
    if RATE == RATE_VERTEX {
        found = weighted(terms(ray.xyz, toward), ray.w, n_dot_l);
        varyings.first = found.xyzz;
    }
    // Only the pixels know the visibility of a shadowed or projected light, so they add it.
    if !traits.has_visibility {
        add_light(light, found, vec3f(1.0));
    }
    return varyings;
}

fn reflect_at_vertex() {
    const one = vec3f(1.0);
    let surface = Surface(at.tint.rgb, one, one, one.x, at.occlusion, one.x);
    let matte = reflect_matte(surface);
    let specular = reflect_specular(surface);
    at.color = matte + specular;
    if REFLECTION == REFLECTION_CLAMPED {
        at.color = color_clamp(select(at.color, matte, CLAMP_APART));
        at.sums.specular = color_clamp(specular);
    }
}
