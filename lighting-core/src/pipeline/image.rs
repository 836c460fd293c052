//! The picture that every backend returns.

use glam::Vec4;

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
    /// NaN counts as an infinite difference, since `max` would drop it.
    pub fn errors(&self, other: &Self) -> impl Iterator<Item = f32> {
        let error = |(a, b): (&[f32; 4], &[f32; 4])| {
            let differences = (0..3).map(|channel| (a[channel] - b[channel]).abs());
            differences.map(|d| if d.is_nan() { f32::INFINITY } else { d }).fold(0.0, f32::max)
        };
        self.pixels.iter().zip(&other.pixels).map(error)
    }

    /// The picture whose pixels are the means of this one's blocks of `side` by `side`.
    pub fn resolved(&self, side: u32) -> Self {
        let mut image = Self::filled(self.width / side, self.height / side, [0.0; 4]);
        let blocks = self.pixels.chunks((self.width * side) as usize);
        for (row, samples) in image.pixels.chunks_mut(image.width as usize).zip(blocks) {
            Self::resolve_row(samples, side as usize, row);
        }
        image
    }

    /// Fills one row of pixels from its `side` rows of samples.
    pub fn resolve_row(samples: &[[f32; 4]], side: usize, row: &mut [[f32; 4]]) {
        let (stride, count) = (row.len() * side, (side * side) as f32);
        for (x, pixel) in row.iter_mut().enumerate() {
            let block = (0..side).flat_map(|y| &samples[y * stride + x * side..][..side]);
            *pixel = (block.map(|&sample| Vec4::from(sample)).sum::<Vec4>() / count).into();
        }
    }

    pub fn pixel(&self, x: u32, y: u32) -> [f32; 4] {
        self.pixels[y as usize * self.width as usize + x as usize]
    }
}

#[test]
fn a_nan_pixel_is_infinitely_wrong() {
    let [plain, spoilt] = [0.5, f32::NAN].map(|green| Image::filled(1, 1, [0.5, green, 0.5, 1.0]));
    assert!(plain.errors(&spoilt).eq([f32::INFINITY]) && plain.errors(&plain).eq([0.0]));
}
