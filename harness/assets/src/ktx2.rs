//! Reads a KTX2 image that holds Basis Universal data (ETC1S or UASTC), as glTF's do.

use basisu::{DecodeFlags, Error, SourceFormat, TargetFormat, Transcoder};
use image::{DynamicImage, RgbaImage};

/// The signature, and then the undefined Vulkan format that marks Basis Universal.
const START: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n\0\0\0\0";

/// Where the header gives the length of the largest level, once that is decompressed.
const LEVEL_LENGTH_AT: usize = 96;
const BLOCK_BYTES: u64 = 16;

pub fn is_basis(bytes: &[u8]) -> bool {
    bytes.starts_with(START)
}

fn damaged(error: Error) -> String {
    let cause = if error == Error::Truncated { "truncated" } else { "damaged or truncated" };
    format!("is a {cause} KTX2 image")
}

pub fn size(bytes: &[u8]) -> Result<[u32; 2], String> {
    let transcoder = Transcoder::new(bytes).map_err(damaged)?;
    let is_single = transcoder.layer_count() <= 1 && transcoder.face_count() == 1;
    if !is_single
        || !matches!(transcoder.source_format(), SourceFormat::Etc1s | SourceFormat::UastcLdr)
    {
        return Err("is a KTX2 file that is not one 2D image in ETC1S or UASTC".into());
    }
    // The transcoder allocates that length unchecked.
    let size: [u32; 2] = transcoder.base_dimensions().into();
    let blocks: u64 = size.map(|side| u64::from(side.div_ceil(4))).iter().product();
    match bytes.get(LEVEL_LENGTH_AT..).and_then(<[u8]>::first_chunk) {
        Some(&length) if u64::from_le_bytes(length) / BLOCK_BYTES <= blocks => Ok(size),
        _ => Err(damaged(Error::InvalidData)),
    }
}

/// The largest mip level of a file whose [`size`] is within the limits. The other levels are made
/// again from it, as for any image.
pub fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let transcoder = Transcoder::new(bytes).map_err(damaged)?;
    let (width, height) = transcoder.base_dimensions();
    let texels =
        transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(damaged)?;
    let image = RgbaImage::from_raw(width, height, texels);
    Ok(image.ok_or_else(|| damaged(Error::Truncated))?.into())
}
