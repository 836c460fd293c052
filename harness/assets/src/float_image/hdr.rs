//! Reads Radiance HDR (RGBE) files with any signature and in any of the format's eight
//! orientations. The `image` crate decodes the scanlines.

use std::io::Read;

use image::codecs::hdr::HdrDecoder;
use image::metadata::Orientation;
use image::{DynamicImage, Rgba32FImage};

/// How the pixels are stored.
pub struct Layout {
    scanlines: u32,
    scanline_length: u32,
    /// From the stored order to rows that run from the top left.
    orientation: Orientation,
    is_by_column: bool,
    data_start: usize,
}

impl Layout {
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let mut data_start = 0;
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n').map(|line| {
            data_start += line.len();
            line.trim_ascii()
        });
        for line in lines.by_ref().take_while(|line| !line.is_empty()) {
            if line.starts_with(b"FORMAT=") && line.ends_with(b"xyze") {
                return Err("holds CIE XYZ; save it as RGB".into());
            }
        }
        let invalid = || "is a damaged or truncated HDR image: it has no resolution line".into();
        let line = String::from_utf8_lossy(lines.next().unwrap_or_default());
        let words: Vec<_> = line.split_ascii_whitespace().take(5).collect();
        let [major, scanlines, minor, length] = words[..] else { return Err(invalid()) };
        // Y runs up the image, so the usual file is `-Y +X`.
        let orientation = match (major, minor) {
            ("-Y", "+X") => Orientation::NoTransforms,
            ("-Y", "-X") => Orientation::FlipHorizontal,
            ("+Y", "+X") => Orientation::FlipVertical,
            ("+Y", "-X") => Orientation::Rotate180,
            ("+X", "-Y") => Orientation::Rotate90FlipH,
            ("-X", "-Y") => Orientation::Rotate90,
            ("+X", "+Y") => Orientation::Rotate270,
            ("-X", "+Y") => Orientation::Rotate270FlipH,
            _ => return Err(invalid()),
        };
        let (Ok(scanlines), Ok(scanline_length)) = (scanlines.parse(), length.parse()) else {
            return Err(invalid());
        };
        let is_by_column = major.ends_with('X');
        Ok(Self { scanlines, scanline_length, orientation, is_by_column, data_start })
    }

    pub fn size(&self) -> [u32; 2] {
        match self.is_by_column {
            true => [self.scanlines, self.scanline_length],
            false => [self.scanline_length, self.scanlines],
        }
    }

    pub fn decode(&self, bytes: &[u8]) -> Result<Rgba32FImage, String> {
        let header = format!("#?RADIANCE\n\n-Y {} +X {}\n", self.scanlines, self.scanline_length);
        let mut image = HdrDecoder::new(header.as_bytes().chain(&bytes[self.data_start..]))
            .and_then(DynamicImage::from_decoder)
            .map_err(|error| format!("is a damaged or truncated HDR image: {error}"))?;
        image.apply_orientation(self.orientation);
        Ok(image.into_rgba32f())
    }
}
