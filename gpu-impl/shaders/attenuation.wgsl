// How light falls off with distance.

// Not capped at 1. Nested, because the square of a distance overflows half precision.
fn attenuation(distance: f32, kc: f32, kl: f32, kq: f32) -> f32 {
    return 1.0 / max(kc + distance * (kl + kq * distance), ATTENUATION_FLOOR);
}

// Direct3D's range: a hard cut.
fn range_hard(distance: f32, range: f32) -> f32 {
    return step(distance, range);
}

// glTF's range: a smooth window.
fn range_smooth(distance: f32, range: f32) -> f32 {
    let ratio = min(distance / range, 1.0);
    let square = ratio * ratio;
    return 1.0 - square * square;
}
