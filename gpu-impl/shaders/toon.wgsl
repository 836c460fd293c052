// Toon ramps and outlines.

fn toon_hard(x: f32, steps: f32) -> f32 {
    return floor(x * steps + 0.5) / steps;
}

fn toon_filtered(x: f32, steps: f32, softness: f32) -> f32 {
    let scaled = x * steps;
    let below = clamp(floor(scaled), 0.0, steps - 1.0);
    return (below + saturate((scaled - below - 0.5) / softness + 0.5)) / steps;
}

// An outline's factor is 0 on the line, and 1 elsewhere.

fn outline_normal(n: vec3f, v: vec3f, threshold: f32) -> f32 {
    return step(threshold, dot(n, v));
}

// Takes inverse depths, which are linear across a plane. The neighbours are left, right, above and
// below.
fn outline_image(centre: f32, neighbours: vec4f, bend: f32) -> f32 {
    let second = abs(neighbours.xz + neighbours.yw - 2.0 * centre);
    return step(second.x + second.y, bend * centre);
}
