// colour = Ke + Ka·ambient + Σ att·spot·light·(Kd·max(N·L, 0) + Ks·facing·lobe), then fog.
//
// The host declares `lights` and LIGHT_COUNT: an array in a uniform needs a constant length.

override OBJECT_SPACE: bool;
override PHONG: bool;
override INFINITE_VIEWER: bool;
override SPOT_LINEAR: bool;
override SPOT_HARD: bool;
override FOG: bool;
override FOG_SQUARED: bool;
override FOG_LINEAR: bool;
override FOG_TABLE: bool;
override FOG_PER_PIXEL: bool;
override FOG_PLANAR: bool;
// Lights arrive sorted: directional, point, spot.
override FIRST_POINT: u32;
override FIRST_SPOT: u32;

struct Light {
    // The position; for a directional light, the unit vector toward it.
    place: vec3f,
    cos_inner: f32,
    // A spot's axis, reversed; for a directional light, its half vector with an infinite viewer.
    axis: vec3f,
    cos_outer: f32,
    color: vec3f,
    attenuation: vec3f,
}

struct Draw {
    // Each matrix is stored by rows, and so multiplies from the right.
    to_clip: mat3x4f,
    to_lighting: mat3x4f,
    normal_matrix: mat3x3f,
    eye: vec3f,
    // World units in one unit of the lighting space.
    scale: f32,
    backward: vec3f,
    normal_sign: f32,
    unlit: vec3f,
    shininess: f32,
    diffuse: vec3f,
    specular: vec3f,
}

struct Frame {
    fog_color: vec3f,
    fog_density: f32,
    fog_start: f32,
    fog_end: f32,
    fog_table_scale: f32,
    depth_slope: f32,
    depth_offset: f32,
}

@group(0) @binding(1) var fog_table: texture_2d<f32>;
@group(0) @binding(2) var<uniform> frame: Frame;
@group(0) @binding(3) var<uniform> draw: Draw;

struct Surface {
    clip: vec4f,
    // The position in the lighting space, and the fog distance if vertices supply it.
    place: vec4f,
    normal: vec3f,
}

fn transform(position: vec3f, normal: vec3f) -> Surface {
    let point = vec4f(position, 1.0);
    let projected = point * draw.to_clip;
    let depth = projected.z;
    let clip = vec4f(projected.xy, frame.depth_slope * depth + frame.depth_offset, depth);
    var surface = Surface(clip, vec4f(position, depth), normal * draw.normal_sign);
    if !OBJECT_SPACE {
        surface.place = vec4f(point * draw.to_lighting, depth);
        surface.normal = normal * draw.normal_matrix;
    }
    if FOG && !FOG_PER_PIXEL && !FOG_PLANAR {
        surface.place.w = eye_distance(surface.place.xyz);
    }
    return surface;
}

fn eye_distance(position: vec3f) -> f32 {
    return unit_and_length(draw.eye - position).w * draw.scale;
}

fn view_vector(position: vec3f) -> vec3f {
    if INFINITE_VIEWER {
        return draw.backward;
    }
    return unit_or_zero(draw.eye - position);
}

// The unit vector toward the light, and attenuation·spot.
fn incident(index: u32, position: vec3f) -> vec4f {
    let light = lights[index];
    if index < FIRST_POINT {
        return vec4f(light.place, 1.0);
    }
    let ray = unit_and_length(light.place - position);
    let k = light.attenuation;
    let weight = attenuation(ray.w, k.x, k.y, k.z);
    if index < FIRST_SPOT {
        return vec4f(ray.xyz, weight);
    }
    return vec4f(ray.xyz, weight * cone(dot(ray.xyz, light.axis), light.cos_inner, light.cos_outer));
}

fn cone(cos_angle: f32, cos_inner: f32, cos_outer: f32) -> f32 {
    if SPOT_HARD {
        return spot_hard(cos_angle, cos_outer);
    }
    if SPOT_LINEAR {
        return spot_linear(cos_angle, cos_inner, cos_outer);
    }
    return spot_smoothstep(cos_angle, cos_inner, cos_outer);
}

// The vector that the lobe is built on: H for Blinn, L for Phong.
fn lobe_vector(index: u32, l: vec3f, v: vec3f) -> vec3f {
    if PHONG {
        return l;
    }
    if INFINITE_VIEWER && index < FIRST_POINT {
        return lights[index].axis;
    }
    return blinn_half_vector(l, v);
}

fn lobe_base(n: vec3f, toward: vec3f, v: vec3f) -> f32 {
    if PHONG {
        return phong_cosine(n, toward, v);
    }
    return dot(n, toward);
}

fn lit(position: vec3f, normal: vec3f) -> vec3f {
    let n = unit_or_zero(normal);
    let v = view_vector(position);
    var diffuse = vec3f();
    var specular = vec3f();
    for (var index = 0u; index < LIGHT_COUNT; index++) {
        let ray = incident(index, position);
        let n_dot_l = dot(n, ray.xyz);
        let terms = response(n_dot_l, lobe_base(n, lobe_vector(index, ray.xyz, v), v), draw.shininess);
        diffuse += lights[index].color * (ray.w * terms.x);
        specular += lights[index].color * (if_facing(n_dot_l, ray.w) * terms.y);
    }
    return draw.unlit + draw.diffuse * diffuse + draw.specular * specular;
}

// Mixed shading, at a vertex: adds one light's diffuse term to `color`, and returns its lobe
// vector with attenuation·spot·facing.
fn light_but_specular(index: u32, position: vec3f, n: vec3f, v: vec3f, color: ptr<function, vec3f>) -> vec4f {
    let ray = incident(index, position);
    *color += draw.diffuse * lights[index].color * (ray.w * diffuse_lambert(n, ray.xyz));
    return vec4f(lobe_vector(index, ray.xyz, v), if_facing(dot(n, ray.xyz), ray.w));
}

// Mixed shading, at a pixel: one light's specular term.
fn interpolated_specular(index: u32, highlight: vec4f, n: vec3f, v: vec3f) -> vec3f {
    let lobe = response(1.0, lobe_base(n, unit_or_zero(highlight.xyz), v), draw.shininess).y;
    return draw.specular * lights[index].color * (highlight.w * lobe);
}

fn fog_factor(distance: f32) -> f32 {
    if FOG_TABLE {
        return table_lookup(fog_table, TABLE_SIZE, distance * frame.fog_table_scale);
    }
    if FOG_LINEAR {
        return fog_linear(distance, frame.fog_start, frame.fog_end);
    }
    if FOG_SQUARED {
        return fog_exponential_squared(distance, frame.fog_density);
    }
    return fog_exponential(distance, frame.fog_density);
}

// The bits of the fogged colour: every adapter renders to 32-bit integers, and not all to floats.
fn finish(color: vec3f, place: vec4f) -> vec4u {
    var pixel = vec4f(color, 1.0);
    if FOG {
        let distance = select(place.w, eye_distance(place.xyz), FOG_PER_PIXEL);
        pixel = fog_blend(pixel, frame.fog_color, fog_factor(distance));
    }
    return bitcast<vec4u>(pixel);
}
