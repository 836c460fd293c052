// Twenty functions for the audit benchmark, some guarded and some not. It defines FLOOR.

const PI = 3.14159265;

struct Light { position: vec3f, range: f32, direction: vec3f, cos_outer: f32, color: vec3f, cos_inner: f32 }
struct Surface { position: vec3f, normal: vec3f, base_color: vec3f, metallic: f32, roughness: f32 }

@group(0) @binding(0) var<storage> lights: array<Light>;
@group(0) @binding(1) var<uniform> light_count: u32;
@group(0) @binding(2) var<uniform> shadow_from_world: mat4x4f;
@group(0) @binding(3) var shadow_map: texture_depth_2d;
@group(0) @binding(4) var shadow_sampler: sampler_comparison;

fn lambert(n: vec3f, l: vec3f) -> f32 {
    return max(dot(n, l), 0.0) / PI;
}

fn blinn(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32 {
    return pow(max(dot(n, normalize(l + v)), 0.0), shininess);
}

fn distribution(n_dot_h: f32, alpha: f32) -> f32 {
    let d = n_dot_h * n_dot_h * (alpha * alpha - 1.0) + 1.0;
    return alpha * alpha / (PI * d * d);
}

fn sheen(n_dot_h: f32, roughness: f32) -> f32 {
    let inverse = 1.0 / max(roughness * roughness, FLOOR);
    return (2.0 + inverse) * pow(max(1.0 - n_dot_h * n_dot_h, FLOOR), 0.5 * inverse) / (2.0 * PI);
}

fn visibility(n_dot_l: f32, n_dot_v: f32, alpha: f32) -> f32 {
    let square = alpha * alpha;
    let toward_light = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - square) + square);
    let toward_eye = n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - square) + square);
    return 0.5 / max(toward_light + toward_eye, FLOOR);
}

fn fresnel(v_dot_h: f32, f0: vec3f) -> vec3f {
    return f0 + (1.0 - f0) * pow(1.0 - v_dot_h, 5.0);
}

fn dielectric(cos_theta: f32, eta: f32) -> f32 {
    let square = eta * eta - 1.0 + cos_theta * cos_theta;
    if square < 0.0 {
        return 1.0;
    }
    let ratio = (sqrt(square) - cos_theta) / (sqrt(square) + cos_theta);
    return ratio * ratio;
}

fn rough_diffuse(n_dot_l: f32, n_dot_v: f32, l_dot_v: f32, roughness: f32) -> f32 {
    let s = l_dot_v - n_dot_l * n_dot_v;
    return n_dot_l * (1.0 + roughness * select(s, s / max(n_dot_l, n_dot_v), s > 0.0)) / PI;
}

fn falloff(distance: f32, range: f32) -> f32 {
    let window = saturate(1.0 - pow(distance / range, 4.0));
    return window * window / max(distance * distance, FLOOR);
}

fn cone(light: Light, l: vec3f) -> f32 {
    let width = max(light.cos_inner - light.cos_outer, FLOOR);
    return saturate((dot(light.direction, -l) - light.cos_outer) / width);
}

fn fog(distance: f32, density: f32) -> f32 {
    return exp(-distance * density * distance * density);
}

fn phase(cos_theta: f32, anisotropy: f32) -> f32 {
    let d = 1.0 + anisotropy * anisotropy - 2.0 * anisotropy * cos_theta;
    return (1.0 - anisotropy * anisotropy) / (4.0 * PI * d * sqrt(d));
}

fn basis(n: vec3f) -> mat3x3f {
    let t = normalize(cross(select(vec3f(0.0, 0.0, 1.0), vec3f(1.0, 0.0, 0.0), abs(n.z) > 0.9), n));
    return mat3x3f(t, cross(n, t), n);
}

fn sample_lobe(xi: vec2f, alpha: f32) -> vec3f {
    let square = (1.0 - xi.y) / (1.0 + (alpha * alpha - 1.0) * xi.y);
    let sine = sqrt(1.0 - square);
    return vec3f(sine * cos(2.0 * PI * xi.x), sine * sin(2.0 * PI * xi.x), sqrt(square));
}

fn albedo(n: vec3f, v: vec3f, roughness: f32) -> f32 {
    var sum = 0.0;
    for (var i = 0u; i < 32u; i++) {
        let xi = vec2f(f32(i) / 32.0, f32(reverseBits(i)) / 4294967296.0);
        let l = reflect(-v, basis(n) * sample_lobe(xi, roughness * roughness));
        sum += lambert(n, l) * visibility(saturate(dot(n, l)), saturate(dot(n, v)), roughness);
    }
    return sum / 32.0;
}

fn shadow(position: vec3f) -> f32 {
    let clip = shadow_from_world * vec4f(position, 1.0);
    var sum = 0.0;
    for (var i = 0; i < 9; i++) {
        let uv = clip.xy / clip.w + vec2f(vec2(i % 3, i / 3) - 1) / vec2f(textureDimensions(shadow_map));
        sum += textureSampleCompareLevel(shadow_map, shadow_sampler, uv, clip.z / clip.w);
    }
    return sum / 9.0;
}

fn brdf(surface: Surface, l: vec3f, v: vec3f) -> vec3f {
    let n = surface.normal;
    let h = normalize(l + v);
    let alpha = max(surface.roughness * surface.roughness, 0.002);
    let f = fresnel(saturate(dot(v, h)), mix(vec3f(0.04), surface.base_color, surface.metallic));
    let lobe = distribution(saturate(dot(n, h)), alpha) * visibility(saturate(dot(n, l)), abs(dot(n, v)), alpha);
    return f * lobe + (1.0 - f) * (1.0 - surface.metallic) * surface.base_color / PI;
}

fn one_light(surface: Surface, light: Light, v: vec3f) -> vec3f {
    let offset = light.position - surface.position;
    let l = normalize(offset);
    let arriving = light.color * falloff(length(offset), light.range) * cone(light, l);
    return brdf(surface, l, v) * arriving * PI * lambert(surface.normal, l);
}

fn tone_map(color: vec3f) -> vec3f {
    return pow(color / (1.0 + color), vec3f(1.0 / 2.2));
}

fn shade(surface: Surface, eye_position: vec3f) -> vec3f {
    var color = vec3f(0.0);
    for (var i = 0u; i < light_count; i++) {
        color += one_light(surface, lights[i], normalize(eye_position - surface.position));
    }
    return tone_map(color * shadow(surface.position) * fog(distance(eye_position, surface.position), 0.01));
}
