//! Decodes image files into textures. Each file is decoded once, however often it is used.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use lighting_core::scene::{SceneError, Texture};
use lighting_core::technique::Choice;
use lightlab_common::error::{Error, Result};
use lightlab_common::{color, files};
use rayon::prelude::*;

use crate::picture;

/// An uncompressed EXR of the largest texture fits.
const TEXTURE_BYTES: u64 = 3 << 30;

/// The limit on the texels of all textures of a scene: sixteen textures of 8192².
const SCENE_TEXELS: usize = 1 << 30;

/// The transfer function of an image with integer samples. Floats are always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Srgb,
    Linear,
}

impl Choice for Encoding {
    const ALL: &'static [Self] = &[Self::Srgb, Self::Linear];

    fn name(self) -> &'static str {
        ["srgb", "linear"][self as usize]
    }
}

/// An image file whose header has been read.
pub struct ImageFile {
    /// For messages.
    pub name: String,
    bytes: Vec<u8>,
    format: ImageFormat,
    texels: usize,
}

impl ImageFile {
    /// `None` if the bytes are in a format that is not read.
    pub fn new(name: String, bytes: Vec<u8>) -> Result<Option<Arc<Self>>> {
        use ImageFormat::{Bmp, Hdr, Jpeg, OpenExr, Png, Tga};
        let format = match image::guess_format(&bytes) {
            Ok(format @ (Png | Jpeg | OpenExr | Hdr | Bmp)) => format,
            // TGA has no signature.
            _ if files::extension(Path::new(&name)) == "tga" => Tga,
            _ => return Ok(None),
        };
        let mut picture = Self { name, bytes, format, texels: 0 };
        let (width, height) = picture.decoder()?.dimensions();
        Texture::check_size(width, height).map_err(|error| picture.fault(error.cause))?;
        picture.texels = width as usize * height as usize;
        if format == Jpeg && picture::is_truncated_jpeg(&picture.bytes, picture.texels) {
            return Err(picture.fault(format_args!("is truncated, for a {width}×{height} JPEG")));
        }
        Ok(Some(Arc::new(picture)))
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(format_args!("{} {cause}", self.name))
    }

    fn damaged(&self, error: image::ImageError) -> Error {
        self.fault(format_args!("is a damaged or truncated image: {error}"))
    }

    fn decoder(&self) -> Result<impl ImageDecoder> {
        let mut reader = ImageReader::with_format(Cursor::new(&self.bytes), self.format);
        let mut limits = image::Limits::no_limits();
        limits.max_alloc = Some(TEXTURE_BYTES);
        reader.limits(limits);
        reader.into_decoder().map_err(|error| self.damaged(error))
    }

    fn decode(&self, encoding: Encoding) -> Result<Texture> {
        let image = DynamicImage::from_decoder(self.decoder()?).map_err(|e| self.damaged(e))?;
        texture_of(image, encoding).map_err(|error| self.fault(error.cause))
    }
}

fn texture_of(image: DynamicImage, encoding: Encoding) -> Result<Texture, SceneError> {
    fn integers<T: Copy + Into<usize>>(
        samples: &[T],
        encoding: Encoding,
    ) -> impl Iterator<Item = [f32; 4]> {
        let white = (1usize << (8 * size_of::<T>())) - 1;
        let fraction = move |value: usize| value as f32 / white as f32;
        let linear =
            |fraction| if encoding == Encoding::Srgb { color::decode(fraction) } else { fraction };
        let table: Vec<f32> = (0..=white).map(fraction).map(linear).collect();
        samples.as_chunks().0.iter().map(move |texel: &[T; 4]| {
            let [red, green, blue, alpha] = texel.map(Into::into);
            [table[red], table[green], table[blue], fraction(alpha)]
        })
    }
    let (width, height, kind) = (image.width(), image.height(), image.color());
    match kind.bytes_per_pixel() / kind.channel_count() {
        1 => Texture::new(width, height, integers(&image.into_rgba8(), encoding)),
        2 => Texture::new(width, height, integers(&image.into_rgba16(), encoding)),
        _ => {
            let image = image.into_rgba32f();
            Texture::new(width, height, image.pixels().map(|texel| picture::straight(texel.0)))
        }
    }
}

/// The textures of one scene.
#[derive(Default)]
pub struct Textures {
    files: HashMap<PathBuf, Option<Arc<ImageFile>>>,
    /// Keyed by the file's address. The entry holds the file, so that the address is not reused.
    decoded: HashMap<(usize, Encoding), (Arc<ImageFile>, Arc<Texture>)>,
    texels: usize,
}

impl Textures {
    /// `None` if the file is in a format that is not read.
    pub fn open(&mut self, path: &Path) -> Result<Option<Arc<ImageFile>>> {
        if !self.files.contains_key(path) {
            let bytes = files::read(path, TEXTURE_BYTES)?;
            self.files.insert(path.into(), ImageFile::new(path.display().to_string(), bytes)?);
        }
        Ok(self.files[path].clone())
    }

    /// Counts texels against the scene's limit.
    pub fn reserve(&mut self, texels: usize) -> Result<()> {
        self.texels += texels;
        let total = self.texels;
        let cause = format_args!("the textures have {total} texels; the limit is {SCENE_TEXELS}");
        if total > SCENE_TEXELS { Err(Error::new(cause)) } else { Ok(()) }
    }

    /// Decodes in parallel. The texels are counted first, so that too many are refused before they
    /// are allocated.
    pub fn decode(&mut self, wanted: &[(Arc<ImageFile>, Encoding)]) -> Result<Vec<Arc<Texture>>> {
        let key =
            |(picture, encoding): &(Arc<ImageFile>, _)| (Arc::as_ptr(picture).addr(), *encoding);
        let mut seen = HashSet::new();
        let is_new =
            |entry: &&_| !self.decoded.contains_key(&key(entry)) && seen.insert(key(entry));
        let new: Vec<_> = wanted.iter().filter(is_new).collect();
        self.reserve(new.iter().map(|(picture, _)| picture.texels).sum())?;
        let decoded = new.into_par_iter().map(|entry @ (picture, encoding)| {
            Ok((key(entry), (picture.clone(), Arc::new(picture.decode(*encoding)?))))
        });
        self.decoded.extend(decoded.collect::<Result<Vec<_>>>()?);
        Ok(wanted.iter().map(|entry| self.decoded[&key(entry)].1.clone()).collect())
    }
}

/// The end of a sentence about a file for which [`ImageFile::new`] gave `None`.
pub const NOT_AN_IMAGE: &str = "is not a PNG, JPEG, TGA, BMP, EXR or HDR image";
