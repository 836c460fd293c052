// A metallic-roughness BRDF, as it is often first written.
const float PI = 3.14159265;

float distribution(float NoH, float roughness) {
    float a2 = roughness * roughness * roughness * roughness;
    float d = NoH * NoH * (a2 - 1.0) + 1.0;
    return a2 / (PI * d * d);
}

float visibility(float NoV, float NoL, float roughness) {
    float a2 = roughness * roughness * roughness * roughness;
    float light = NoL * sqrt(NoV * NoV * (1.0 - a2) + a2);
    float view = NoV * sqrt(NoL * NoL * (1.0 - a2) + a2);
    return 0.5 / max(light + view, 1e-7);
}

vec3 fresnel(float VoH, vec3 f0) {
    return f0 + (1.0 - f0) * pow(1.0 - VoH, 5.0);
}

vec3 brdf(vec3 n, vec3 l, vec3 v, vec3 base_color, float metallic, float roughness) {
    vec3 h = (l + v) * inversesqrt(max(dot(l + v, l + v), 1e-12));
    float lobe = distribution(max(dot(n, h), 0.0), roughness)
        * visibility(abs(dot(n, v)), max(dot(n, l), 0.0), roughness);
    float VoH = max(dot(v, h), 0.0);
    vec3 dielectric = mix(base_color / PI, vec3(lobe), fresnel(VoH, vec3(0.04)));
    return mix(dielectric, lobe * fresnel(VoH, base_color), metallic);
}
