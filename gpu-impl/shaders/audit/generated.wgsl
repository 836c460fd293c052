// For `lightlab audit` alone: what the host generates for a frame, so that its callers are audited.

@group(0) @binding(6) var power_sampler: sampler;
@group(0) @binding(7) var sampled_powers: texture_2d<f32>;

fn sample_power_table(u: f32) -> f32 {
    return textureSampleLevel(sampled_powers, power_sampler, vec2f(u, 0.5), 0.0).x;
}
