//! From image files to textures. Each is decoded once, however often it is used.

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

/// In all textures of a scene: sixteen squares of 8192.
const SCENE_TEXELS: usize = 1 << 30;

/// What the integers of an image stand for. Floats are always linear.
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
pub struct Picture {
    /// For messages.
    pub name: String,
    bytes: Vec<u8>,
    format: ImageFormat,
    texels: usize,
}

impl Picture {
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
        let share = move |value: usize| value as f32 / white as f32;
        let linear = |share| if encoding == Encoding::Srgb { color::decode(share) } else { share };
        let table: Vec<f32> = (0..=white).map(share).map(linear).collect();
        samples.as_chunks().0.iter().map(move |texel: &[T; 4]| {
            let [red, green, blue, alpha] = texel.map(Into::into);
            [table[red], table[green], table[blue], share(alpha)]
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
    files: HashMap<PathBuf, Option<Arc<Picture>>>,
    /// By the picture's address, which holding it here keeps from being reused.
    decoded: HashMap<(usize, Encoding), (Arc<Picture>, Arc<Texture>)>,
    texels: usize,
}

impl Textures {
    /// `None` if the file is in a format that is not read.
    pub fn open(&mut self, path: &Path) -> Result<Option<Arc<Picture>>> {
        if !self.files.contains_key(path) {
            let bytes = files::read(path, TEXTURE_BYTES)?;
            self.files.insert(path.into(), Picture::new(path.display().to_string(), bytes)?);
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

    /// Decodes on all cores, after counting, so that too many texels cost no memory.
    pub fn decode(&mut self, wanted: &[(Arc<Picture>, Encoding)]) -> Result<Vec<Arc<Texture>>> {
        let key =
            |(picture, encoding): &(Arc<Picture>, _)| (Arc::as_ptr(picture).addr(), *encoding);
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

/// The end of a sentence about a file for which [`Picture::new`] gave `None`.
pub const NOT_AN_IMAGE: &str = "is not a PNG, JPEG, TGA, BMP, EXR or HDR image";
