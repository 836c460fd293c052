//! The sRGB transfer function (IEC 61966-2-1). Values above 1 continue its curve.

pub fn encode(linear: f32) -> f32 {
    let linear = f64::from(linear);
    (if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 })
        as f32
}

pub fn decode(encoded: f32) -> f32 {
    let encoded = f64::from(encoded);
    (if encoded <= 0.040_45 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) })
        as f32
}

/// Applies a transfer function to the colour, and leaves alpha.
pub fn on_color([red, green, blue, alpha]: [f32; 4], function: fn(f32) -> f32) -> [f32; 4] {
    [function(red), function(green), function(blue), alpha]
}
