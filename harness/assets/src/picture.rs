//! Reads and writes the image files of `render`, `diff` and `composite`. EXR holds linear,
//! premultiplied floats; PNG holds sRGB with straight alpha.

use std::borrow::Cow;
use std::io::Cursor;
use std::path::Path;

use glam::Vec3;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
    Rgba32FImage,
};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::ViewTransform;
use lighting_core::scene::limits::IMAGE_SIDE;
use lightlab_common::color::{encode, on_color};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use rayon::prelude::*;

use crate::float_image::{Header, exr};

/// The limit on an image file. An uncompressed EXR of the largest texture fits.
pub(crate) const IMAGE_BYTES: u64 = 3 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Linear and premultiplied. HDR is read this way too.
    Exr,
    /// Encoded, with straight alpha. JPEG, WebP, TGA and BMP are read this way too.
    Png,
}

impl Format {
    pub fn to_write(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "exr" => Ok(Self::Exr),
            "png" => Ok(Self::Png),
            _ => Err(Error::in_file(path, "the output must end in .png or .exr")),
        }
    }
}

/// The values as the file holds them, and the format that says how to interpret them.
pub fn read(path: &Path) -> Result<(Image, Format)> {
    let in_file = |cause: String| Error::in_file(path, cause);
    let bytes = files::read(path, IMAGE_BYTES)?;
    let (decoded, format) = match Header::read(&bytes).map_err(in_file)? {
        Some(header) => {
            check_size(header.size()).map_err(in_file)?;
            (header.decode(&bytes).map_err(in_file)?, Format::Exr)
        }
        None => (decode_integers(path, &bytes).map_err(in_file)?, Format::Png),
    };
    if let Some((x, y, _)) = decoded
        .enumerate_pixels()
        .find(|(_, _, pixel)| pixel.0.iter().any(|value| !value.is_finite()))
    {
        return Err(Error::in_file(
            path,
            format_args!("the pixel at ({x}, {y}) is NaN or infinite"),
        ));
    }
    let pixels = decoded.as_raw().as_chunks().0.to_vec();
    Ok((Image { width: decoded.width(), height: decoded.height(), pixels }, format))
}

/// Whether an image file's format changes the values that it is given.
pub fn is_lossy(bytes: &[u8]) -> bool {
    match image::guess_format(bytes) {
        Ok(ImageFormat::Jpeg) => true,
        Ok(ImageFormat::WebP) => image_webp::WebPDecoder::new(Cursor::new(bytes))
            .is_ok_and(|mut decoder| decoder.is_lossy()),
        _ => false,
    }
}

fn check_size([width, height]: [u32; 2]) -> Result<(), String> {
    match width.min(height) > 0 && width.max(height) <= IMAGE_SIDE {
        true => Ok(()),
        false => Err(format!("is {width}×{height}; the limit is 1 to {IMAGE_SIDE} a side")),
    }
}

/// Decodes a format with integer samples, which become fractions from 0 to 1.
fn decode_integers(path: &Path, bytes: &[u8]) -> Result<Rgba32FImage, String> {
    fn unreadable(error: impl std::fmt::Display) -> String {
        format!("cannot be read as a PNG, JPEG, WebP, TGA, BMP, EXR or HDR image: {error}")
    }
    // TGA has no signature.
    let kind = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path));
    let kind = kind.map_err(unreadable)?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), kind);
    // The size is checked below, before any pixel is read.
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    check_size([width, height])?;
    if kind == ImageFormat::Jpeg && is_truncated_jpeg(bytes, width as usize * height as usize) {
        return Err(unreadable("it is truncated"));
    }
    let orientation = decoder.orientation().map_err(unreadable)?;
    let mut decoded = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    decoded.apply_orientation(orientation);
    Ok(decoded.into_rgba32f())
}

/// A file that holds these values unconverted. A PNG clamps them to 8 bits.
pub fn stored(image: &Image, format: Format, with_alpha: bool) -> Result<Vec<u8>> {
    match format {
        Format::Exr => exr::encode(image).map_err(Error::new),
        Format::Png => encode_png(image, with_alpha).map_err(Error::new),
    }
}

fn encode_png(image: &Image, with_alpha: bool) -> image::ImageResult<Vec<u8>> {
    let (channels, kind) =
        if with_alpha { (4, ExtendedColorType::Rgba8) } else { (3, ExtendedColorType::Rgb8) };
    let values = image.pixels.iter().flat_map(|pixel| &pixel[..channels]);
    let bytes: Vec<u8> = values.map(|value| (value * 255.0).round() as u8).collect();
    let mut file = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive);
    encoder.write_image(&bytes, image.width, image.height, kind)?;
    Ok(file)
}

/// The light that a display is given for a linear image: exposed and tone-mapped, and not yet clipped.
pub fn shown(image: &Image, view: ViewTransform) -> Cow<'_, Image> {
    if view == ViewTransform::default() {
        return Cow::Borrowed(image);
    }
    let show = |pixel: &[f32; 4]| {
        view.apply(Vec3::from_slice(pixel).as_dvec3()).as_vec3().extend(pixel[3]).to_array()
    };
    Cow::Owned(Image { pixels: image.pixels.par_iter().map(show).collect(), ..*image })
}

/// Encodes a rendered frame. An EXR stays linear, and a PNG goes through `view`. With `transparent`,
/// the background that the frame was drawn over, a PNG has that background removed and gets an alpha
/// channel.
pub fn frame_file(
    frame: &Image,
    format: Format,
    view: ViewTransform,
    transparent: Option<[f32; 4]>,
) -> Result<Vec<u8>> {
    if format == Format::Exr {
        return stored(frame, format, true);
    }
    let uncovered = |mut pixel: [f32; 4], background: [f32; 4]| {
        let behind = 1.0 - pixel[3];
        (0..3).for_each(|at| pixel[at] = (pixel[at] - behind * background[at]).max(0.0));
        straight(pixel)
    };
    let alone = transparent.map(|background| frame.map(|pixel| uncovered(pixel, background)));
    let encoded = shown(alone.as_ref().unwrap_or(frame), view).map(|pixel| on_color(pixel, encode));
    stored(&encoded, format, transparent.is_some())
}

/// An opaque PNG of a linear image.
pub fn png(frame: &Image) -> Result<Vec<u8>> {
    frame_file(frame, Format::Png, ViewTransform::default(), None)
}

/// A premultiplied pixel with its alpha divided out.
pub fn straight(pixel @ [red, green, blue, alpha]: [f32; 4]) -> [f32; 4] {
    if alpha > 0.0 { [red / alpha, green / alpha, blue / alpha, alpha] } else { pixel }
}

/// Whether a JPEG file is cut short. The decoder would silently fill in any amount of missing data.
pub fn is_truncated_jpeg(bytes: &[u8], pixels: usize) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    // Segments are stepped over, since one may hold a whole thumbnail.
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let [0xff, marker, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        let length =
            if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
    }
    // Each block of 64 pixels takes a bit at least.
    rest.len() * 8 < pixels / 64 || memchr::memmem::find(rest, &[0xff, 0xd9]).is_none()
}
