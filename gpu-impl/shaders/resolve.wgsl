// Averages each block of samples into a pixel. The casts serve a target that holds a float's bits.

override SAMPLES: i32 = 1;

@group(0) @binding(0) var samples: texture_2d<f32>;

// One triangle that covers the target.
@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(select(-1.0, 3.0, corner == 1u), select(-1.0, 3.0, corner == 2u), 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4<f32> {
    var sum = vec4f();
    for (var index = 0; index < SAMPLES * SAMPLES; index++) {
        let at = vec2i(pixel.xy) * SAMPLES + vec2i(index % SAMPLES, index / SAMPLES);
        sum += bitcast<vec4f>(textureLoad(samples, at, 0));
    }
    return bitcast<vec4<f32>>(sum / f32(SAMPLES * SAMPLES));
}
