//! The picture that every backend returns.

/// Linear, premultiplied RGBA, top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[f32; 4]>,
}

impl Image {
    pub fn filled(width: u32, height: u32, pixel: [f32; 4]) -> Self {
        Self { width, height, pixels: vec![pixel; width as usize * height as usize] }
    }

    pub fn map(&self, function: impl FnMut([f32; 4]) -> [f32; 4]) -> Self {
        Self { pixels: self.pixels.iter().copied().map(function).collect(), ..*self }
    }

    /// Each pixel's greatest difference from the other image's, over red, green and blue.
    pub fn errors(&self, other: &Self) -> impl Iterator<Item = f32> {
        let error = |(a, b): (&[f32; 4], &[f32; 4])| {
            (0..3).map(|channel| (a[channel] - b[channel]).abs()).fold(0.0, f32::max)
        };
        self.pixels.iter().zip(&other.pixels).map(error)
    }

    pub fn pixel(&self, x: u32, y: u32) -> [f32; 4] {
        self.pixels[y as usize * self.width as usize + x as usize]
    }
}
