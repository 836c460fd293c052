uniform sampler2D shadowMap;
uniform vec3 fogColor;
uniform float fogDensity;

float distribution(float NdotH, float roughness) {
    float a2 = squared(squared(roughness));
#ifdef BLINN
    return (2.0 / max(a2, FLOOR)) * pow(max(NdotH, FLOOR), 64.0) / (2.0 * PI);
#else
    float d = NdotH * NdotH * (a2 - 1.0) + 1.0;
    return a2 / (PI * d * d + FLOOR);
#endif
}

float visibility(float NdotL, float NdotV, float roughness) {
#if QUALITY >= 2
    float a2 = squared(roughness);
    return 0.5 / max(NdotL * sqrt(NdotV * NdotV * (1.0 - a2) + a2) + NdotV * sqrt(NdotL * NdotL * (1.0 - a2) + a2), FLOOR);
#elif QUALITY == 1
    return 0.5 / (mix(2.0 * NdotL * NdotV, NdotL + NdotV, roughness) + FLOOR);
#else
    return 0.25 + FLOOR;
#endif
}

vec3 fresnel(vec3 f0, float VdotH) {
    return f0 + (1.0 - f0) * pow(1.0 - VdotH + FLOOR, 5.0);
}

float falloff(float distance, float range) {
    float inverse = 1.0 / (distance * distance + FLOOR);
#ifdef WINDOWED
    inverse *= clamp(1.0 - distance / range, 0.0, 1.0);
#endif
    return inverse;
}

float cone(float cosAngle, float scale, float offset) {
    return squared(clamp(cosAngle * scale + offset + FLOOR, 0.0, 1.0));
}

float shadow(vec3 coord) {
#ifdef SOFT_SHADOWS
    float lit = 0.0;
    for (int i = 0; i < 4; i++) {
        lit += step(coord.z - FLOOR, texture(shadowMap, coord.xy + vec2(i & 1, i >> 1) / 1024.0).r);
    }
    return lit / 4.0;
#else
    return step(coord.z - FLOOR, texture(shadowMap, coord.xy).r);
#endif
}

vec3 fogged(vec3 color, float distance) {
    return mix(fogColor, color, exp(-(fogDensity + FLOOR) * distance));
}

vec3 toneMapped(vec3 color) {
    return color / (color + 1.0 + FLOOR);
}

float hue(vec3 color) {
    return (color.r + FLOOR) / max(color.r, max(color.g, color.b));
}

vec3 shade(vec3 n, vec3 l, vec3 v, vec3 albedo, float roughness) {
    vec3 h = normalize(l + v);
    float NdotL = max(dot(n, l), 0.0);
    vec3 color = albedo / PI;
#ifndef MATTE
    color += fresnel(vec3(0.04), max(dot(v, h), 0.0)) * distribution(max(dot(n, h), 0.0), roughness)
        * visibility(NdotL, max(dot(n, v), 0.0), roughness);
#endif
    return color * NdotL;
}
