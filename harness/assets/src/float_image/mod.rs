//! Reads the two image formats that hold linear floats: OpenEXR and Radiance HDR.
//!
//! The `image` crate reads only the commonest form of each. These modules also read the other
//! channel names, layers, signatures and row orders that tools write.

pub mod exr;
mod hdr;

use image::Rgba32FImage;

/// The header of such a file. An error is the rest of a sentence that begins with the file's name.
pub enum Header {
    Exr(exr::Layer),
    Hdr(hdr::Layout),
}

impl Header {
    /// `None` if the bytes are in another format.
    pub fn read(bytes: &[u8]) -> Result<Option<Self>, String> {
        Ok(match bytes {
            [0x76, 0x2f, 0x31, 0x01, ..] => Some(Self::Exr(exr::Layer::choose(bytes)?)),
            [b'#', b'?', ..] => Some(Self::Hdr(hdr::Layout::read(bytes)?)),
            _ => None,
        })
    }

    /// The width and the height, which the caller checks before it decodes.
    pub fn size(&self) -> [u32; 2] {
        match self {
            Self::Exr(layer) => layer.size,
            Self::Hdr(layout) => layout.size(),
        }
    }

    /// The values as the file holds them, top row first. Without an alpha channel, alpha is 1.
    pub fn decode(&self, bytes: &[u8]) -> Result<Rgba32FImage, String> {
        match self {
            Self::Exr(layer) => layer.decode(bytes),
            Self::Hdr(layout) => layout.decode(bytes),
        }
    }
}
