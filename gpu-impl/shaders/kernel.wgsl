// The specular exponent alone, as a microbenchmark. Buffers hold f32 at any precision.

override REPEATS: u32;
override STEP: f32;

@group(0) @binding(1) var<storage, read> shininess_then_bases: array<f32>;
@group(0) @binding(2) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&sums) {
        return;
    }
    let shininess = f32(shininess_then_bases[0]);
    let base = f32(shininess_then_bases[id.x + 1u]);
    var sum: f32 = 0.0;
    for (var repeat = 0u; repeat < REPEATS; repeat++) {
        sum += response(1.0, base * (1.0 - f32(repeat) * STEP), shininess).y;
    }
    sums[id.x] = Stored(sum);
}
