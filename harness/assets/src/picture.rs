//! Reads and writes the image files of `render`, `diff` and `composite`. EXR holds linear,
//! premultiplied floats; PNG holds sRGB with straight alpha.

use std::io::Cursor;
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::limits::IMAGE_SIDE;
use lightlab_common::color::{encode, on_color};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Linear and premultiplied. HDR is read this way too.
    Exr,
    /// Encoded, with straight alpha. JPEG, TGA and BMP are read this way too.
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
    let fault = |error: &dyn std::fmt::Display| {
        Error::in_file(
            path,
            format_args!("cannot be read as a PNG, JPEG, TGA, BMP, EXR or HDR image: {error}"),
        )
    };
    let mut reader = ImageReader::open(path)
        .and_then(ImageReader::with_guessed_format)
        .map_err(|e| fault(&e))?;
    let kind = reader.format();
    let is_linear = matches!(kind, Some(ImageFormat::OpenExr | ImageFormat::Hdr));
    let format = if is_linear { Format::Exr } else { Format::Png };
    // The size is checked below, before any pixel is read.
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(|e| fault(&e))?;
    let (width, height) = decoder.dimensions();
    if width.max(height) > IMAGE_SIDE {
        return Err(Error::in_file(
            path,
            format_args!("is {width}×{height}; the limit is {IMAGE_SIDE} a side"),
        ));
    }
    let pixels = width as usize * height as usize;
    if kind == Some(ImageFormat::Jpeg)
        && is_truncated_jpeg(&files::read(path, u32::MAX.into())?, pixels)
    {
        return Err(fault(&"it is truncated"));
    }
    let orientation = decoder.orientation().map_err(|e| fault(&e))?;
    let mut decoded = DynamicImage::from_decoder(decoder).map_err(|e| fault(&e))?;
    decoded.apply_orientation(orientation);
    let decoded = decoded.into_rgba32f();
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

/// A file that holds these values unconverted. A PNG clamps them to 8 bits.
pub fn stored(image: &Image, format: Format, with_alpha: bool) -> Result<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let written = match format {
        Format::Exr => {
            let bytes: Vec<u8> =
                image.pixels.as_flattened().iter().flat_map(|value| value.to_ne_bytes()).collect();
            image::write_buffer_with_format(
                &mut file,
                &bytes,
                image.width,
                image.height,
                ExtendedColorType::Rgba32F,
                ImageFormat::OpenExr,
            )
        }
        Format::Png => {
            let (channels, kind) = if with_alpha {
                (4, ExtendedColorType::Rgba8)
            } else {
                (3, ExtendedColorType::Rgb8)
            };
            let values = image.pixels.iter().flat_map(|pixel| &pixel[..channels]);
            let bytes: Vec<u8> = values.map(|value| (value * 255.0).round() as u8).collect();
            // The best compression is too slow for a large image.
            let compression = if image.pixels.len() <= 1 << 20 {
                CompressionType::Best
            } else {
                CompressionType::Default
            };
            PngEncoder::new_with_quality(&mut file, compression, FilterType::Adaptive).write_image(
                &bytes,
                image.width,
                image.height,
                kind,
            )
        }
    };
    written.map(|()| file.into_inner()).map_err(Error::new)
}

/// Encodes a rendered frame. With `transparent`, the background that the frame was drawn over, a
/// PNG has that background removed and gets an alpha channel.
pub fn frame_file(frame: &Image, format: Format, transparent: Option<[f32; 4]>) -> Result<Vec<u8>> {
    let uncovered = |mut pixel: [f32; 4], background: [f32; 4]| {
        let behind = 1.0 - pixel[3];
        (0..3).for_each(|at| pixel[at] = (pixel[at] - behind * background[at]).max(0.0));
        straight(pixel)
    };
    let converted = |pixel| match transparent {
        Some(background) => on_color(uncovered(pixel, background), encode),
        None => on_color(pixel, encode),
    };
    match format {
        Format::Exr => stored(frame, format, true),
        Format::Png => stored(&frame.map(converted), format, transparent.is_some()),
    }
}

/// An opaque PNG of a linear image.
pub fn png(frame: &Image) -> Result<Vec<u8>> {
    frame_file(frame, Format::Png, None)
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
