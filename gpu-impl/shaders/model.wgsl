// colour = Ke + Ka·ambient + Σ att·spot·light·(Kd·max(N·L, 0) + Ks·facing·lobe), then fog.
//
// This file holds what both stages share. The host generates the rest for each shader variant:
// `lights` and the calls for each light, a function for each map, and entry points that pack `at`.

override OBJECT_SPACE: bool;
override INFINITE_VIEWER: bool;
override ORTHOGRAPHIC: bool;
override RATE: u32;
override REFLECTION: u32;
override SPOT: u32;
override FOG: bool;
override FOG_PER_PIXEL: bool;
override FOG_PLANAR: bool;

// What is known of a light when the pipeline is made, so that its branches fold away.
struct Traits {
    kind: u32,
    range: u32,
    has_ambient: bool,
    has_visibility: bool,
}

struct Light {
    // The position; for a directional light, the unit vector toward it.
    position: vec3f,
    edge_slope: f32,
    // A spot's axis, reversed; for a directional light, its half vector with an infinite viewer.
    axis: vec3f,
    outer_edge: f32,
    color: vec3f,
    cone_power: f32,
    attenuation: vec3f,
    range: f32,
    specular: vec3f,
    // These two are read only where one list holds lights of several traits.
    kind: u32,
    ambient: vec3f,
    range_edge: u32,
}

struct Draw {
    // Each matrix is stored by rows, and so multiplies from the right.
    to_clip: mat3x4f,
    to_lighting: mat3x4f,
    normal_matrix: mat3x3f,
    // To camera-relative world space.
    to_world: mat3x4f,
    eye: vec3f,
    // World units in one unit of the lighting space.
    scale: f32,
    backward: vec3f,
    normal_sign: f32,
    up: vec3f,
    handedness: f32,
    // The slope and the offset from the third row of `to_clip` to clip z.
    depth: vec2f,
    // Not an override: one pipeline draws the shadow maps of all lights.
    is_orthographic: u32,
    light_list: u32,
}

struct Frame {
    fog_color: vec3f,
    fog_density: f32,
    fog_slope: f32,
    fog_end: f32,
    fog_table_scale: f32,
    visibilities: array<LightVisibility, MASKED_LIGHTS>,
    // To the depth, and to x and y in clusters from the middle of the screen at depth 1.
    to_cluster: mat3x4f,
    cluster_counts: vec3u,
    // The slope and the offset from the logarithm of a depth to its slice of clusters.
    to_slice: vec2f,
}

struct Sums {
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
    // The specular sum times Schlick's weight, for GGX.
    grazing: vec3f,
}

// The varyings of one light. `light_at_vertex` shows what they hold at each shading rate.
struct LightVaryings {
    first: vec4f,
    second: vec2f,
}

// A vertex or a pixel. Only the fields that the shader variant needs are interpolated.
struct Varyings {
    clip: vec4f,
    position: vec3f,
    normal: vec3f,
    tangent: vec4f,
    // Both sets.
    uv: vec4f,
    tint: vec4f,
    occlusion: f32,
    // The position in the object's own space.
    object_position: vec3f,
    color: vec3f,
    sums: Sums,
    view: vec3f,
    fog_distance: f32,
}

var<private> at: Varyings;

@group(0) @binding(1) var fog_table: texture_2d<f32>;
@group(0) @binding(2) var<uniform> frame: Frame;
@group(0) @binding(3) var<uniform> draw: Draw;

fn eye_distance() -> f32 {
    if ORTHOGRAPHIC {
        return dot(draw.eye - at.position, draw.backward) * draw.scale;
    }
    return unit_and_length(draw.eye - at.position).w * draw.scale;
}

fn view_vector() -> vec3f {
    if INFINITE_VIEWER {
        return draw.backward;
    }
    return unit_or_zero(draw.eye - at.position);
}

fn in_world(direction: vec3f) -> vec3f {
    return unit_or_zero(vec4f(direction, 0.0) * draw.to_world);
}

// The unit vector toward the light, and attenuation·spot.
fn incident(light: Light, traits: Traits) -> vec4f {
    if traits.kind == DIRECTIONAL {
        return vec4f(light.position, 1.0);
    }
    let ray = unit_and_length(light.position - at.position);
    return vec4f(ray.xyz, light_weight(light, traits, ray.w));
}

// Attenuation·spot, of a light that is not directional.
fn light_weight(light: Light, traits: Traits, distance: f32) -> f32 {
    let k = light.attenuation;
    var weight = attenuation(distance, k.x, k.y, k.z);
    if traits.range == RANGE_HARD {
        weight *= range_hard(distance, light.range);
    }
    if traits.range == RANGE_SMOOTH {
        weight *= range_smooth(distance, light.range);
    }
    if traits.kind == SPOTLIGHT {
        weight *= cone(light, unit_or_zero(light.position - at.position));
    }
    return weight;
}

// A cosine has too few steps within a narrow cone. The ramps get 2·(cos − 1) in its place, as the
// light's edges are given, and this form of it keeps full precision.
fn cone(light: Light, l: vec3f) -> f32 {
    let chord = l - light.axis;
    let angle = -dot(chord, chord);
    if SPOT == SPOT_HARD {
        return spot_hard(angle, light.outer_edge);
    }
    // From 0 at the outer edge to 1 at the inner one.
    let across = (angle - light.outer_edge) * light.edge_slope;
    if SPOT == SPOT_LINEAR {
        return spot_linear(across, 1.0, 0.0);
    }
    if SPOT == SPOT_SQUARED {
        return spot_squared(across, 1.0, 0.0);
    }
    if SPOT == SPOT_FALLOFF {
        return spot_falloff(across, 1.0, 0.0, light.cone_power);
    }
    if SPOT == SPOT_EXPONENT {
        return spot_hard(angle, light.outer_edge) * power_pow(dot(l, light.axis), light.cone_power);
    }
    return spot_smoothstep(across, 1.0, 0.0);
}

fn add_ambient(light: Light, traits: Traits, weight: f32) {
    if traits.has_ambient {
        at.sums.ambient += light.ambient * weight;
    }
}

// `terms` are already weighted. `visibility` is what passes a shadow map and a projector.
fn add_light(light: Light, terms: vec3f, visibility: vec3f) {
    at.sums.diffuse += light.color * visibility * terms.x;
    at.sums.specular += light.specular * visibility * terms.y;
    at.sums.grazing += light.specular * visibility * terms.z;
}
