// Not capped at 1. Nested, because the square of a distance overflows half precision.
fn attenuation(distance: f32, kc: f32, kl: f32, kq: f32) -> f32 {
    return 1.0 / max(kc + distance * (kl + kq * distance), ATTENUATION_FLOOR);
}
