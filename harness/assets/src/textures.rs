//! Decodes image files into textures. Each file is decoded once, however often it is used.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use lighting_core::scene::{SceneError, Texture};
use lighting_core::technique::Choice;
use lightlab_common::color;
use lightlab_common::error::{Error, Result};
use lightlab_common::files::{self, Inputs};
use rayon::prelude::*;

use crate::budget::Budget;
use crate::float_image::Header;
use crate::ktx2;
use crate::picture::{self, IMAGE_BYTES};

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
    format: Format,
    texels: usize,
}

enum Format {
    Float(Header),
    Integer(ImageFormat),
    Ktx2,
}

impl ImageFile {
    /// `None` if the bytes are in a format that is not read.
    pub fn new(name: String, bytes: Vec<u8>) -> Result<Option<Arc<Self>>> {
        use ImageFormat::{Bmp, Jpeg, Png, Tga, WebP};
        let fault = |cause: String| Error::new(format_args!("{name} {cause}"));
        let format = match (Header::read(&bytes).map_err(fault)?, image::guess_format(&bytes)) {
            (Some(header), _) => Format::Float(header),
            (_, Ok(format @ (Png | Jpeg | WebP | Bmp))) => Format::Integer(format),
            _ if ktx2::is_basis(&bytes) => Format::Ktx2,
            // TGA has no signature.
            _ if files::extension(Path::new(&name)) == "tga" => Format::Integer(Tga),
            _ => return Ok(None),
        };
        let [width, height] = match &format {
            Format::Float(header) => header.size(),
            Format::Integer(format) => decoder(&bytes, *format).map_err(fault)?.dimensions().into(),
            Format::Ktx2 => ktx2::size(&bytes).map_err(fault)?,
        };
        Texture::check_size(width, height).map_err(|error| fault(error.cause))?;
        let texels = width as usize * height as usize;
        if matches!(format, Format::Integer(Jpeg)) && picture::is_truncated_jpeg(&bytes, texels) {
            return Err(fault(format!("is truncated, for a {width}×{height} JPEG")));
        }
        Ok(Some(Arc::new(Self { name, bytes, format, texels })))
    }

    fn decode(&self, encoding: Encoding) -> Result<Texture> {
        let fault = |cause: String| Error::new(format_args!("{} {cause}", self.name));
        let texture = match &self.format {
            // The colour is the light, whatever the alpha, so it is not divided by that.
            Format::Float(header) => {
                let image = header.decode(&self.bytes).map_err(fault)?;
                Texture::new(image.width(), image.height(), image.pixels().map(|texel| texel.0))
            }
            Format::Integer(format) => {
                let decoder = decoder(&self.bytes, *format).map_err(fault)?;
                let image = DynamicImage::from_decoder(decoder).map_err(damaged).map_err(fault)?;
                texture_of(image, encoding)
            }
            Format::Ktx2 => texture_of(ktx2::decode(&self.bytes).map_err(fault)?, encoding),
        };
        texture.map_err(|error| fault(error.cause))
    }
}

fn damaged(error: image::ImageError) -> String {
    format!("is a damaged or truncated image: {error}")
}

fn decoder(bytes: &[u8], format: ImageFormat) -> Result<impl ImageDecoder, String> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(IMAGE_BYTES);
    reader.limits(limits);
    reader.into_decoder().map_err(damaged)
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
        _ => Texture::new(width, height, integers(&image.into_rgba16(), encoding)),
    }
}

/// For each channel of a packed texture, the texture and the channel that it is copied from.
/// A channel without a source is 1.
pub type Sources<T> = [Option<(T, usize)>; 4];

/// Every texture that a loader has made, so that its scenes share them.
#[derive(Default)]
pub struct Textures {
    pub budget: Budget,
    /// Each with the hash of its bytes.
    files: HashMap<PathBuf, (u64, Option<Arc<ImageFile>>)>,
    /// Keyed by the file's address. The entry holds the file, so that the address is not reused.
    decoded: HashMap<(usize, Encoding), (Arc<ImageFile>, Arc<Texture>)>,
    /// Keyed by the addresses of textures in `decoded`.
    packed: HashMap<Sources<usize>, Arc<Texture>>,
    /// Keyed by such an address, and the bits of a glossiness.
    roughness: HashMap<(usize, u32), Arc<Texture>>,
}

impl Textures {
    /// Adds the file to `inputs`. `None` if it is in a format that is not read.
    pub fn open(&mut self, path: &Path, inputs: &mut Inputs) -> Result<Option<Arc<ImageFile>>> {
        if !self.files.contains_key(path) {
            let bytes = files::read(path, IMAGE_BYTES)?;
            let hash = files::content_hash(&bytes);
            self.files
                .insert(path.into(), (hash, ImageFile::new(path.display().to_string(), bytes)?));
        }
        let (hash, file) = &self.files[path];
        inputs.add(path, *hash);
        Ok(file.clone())
    }

    /// The texture of a file that must be an image.
    pub fn load(
        &mut self,
        path: &Path,
        encoding: Encoding,
        inputs: &mut Inputs,
    ) -> Result<Arc<Texture>> {
        let file = self.open(path, inputs)?.ok_or_else(|| Error::in_file(path, NOT_AN_IMAGE))?;
        Ok(self.decode(&[(file, encoding)])?.remove(0))
    }

    /// A texture from channels of decoded ones, at the size of the largest.
    pub fn pack(&mut self, sources: Sources<&Arc<Texture>>) -> Result<Arc<Texture>> {
        let key =
            sources.map(|source| source.map(|(it, channel)| (Arc::as_ptr(it).addr(), channel)));
        if let Some(packed) = self.packed.get(&key) {
            return Ok(packed.clone());
        }
        let sizes = sources.iter().flatten().map(|(texture, _)| texture.size());
        let [width, height] = sizes.max_by_key(|[width, height]| width * height).unwrap_or([1, 1]);
        self.budget.reserve_texels((width * height) as usize)?;
        let texel = |at: u32| {
            sources.map(|source| {
                source.map_or(1.0, |(texture, channel)| {
                    let [across, down] = texture.size();
                    texture.texel(at % width * across / width, at / width * down / height)[channel]
                })
            })
        };
        let texture = Arc::new(Texture::new(width, height, (0..width * height).map(texel))?);
        self.packed.insert(key, texture.clone());
        Ok(texture)
    }

    /// A metallic-roughness map from a decoded texture whose alpha multiplies `glossiness`.
    pub fn roughness_from_gloss(
        &mut self,
        gloss: &Arc<Texture>,
        glossiness: f32,
    ) -> Result<Arc<Texture>> {
        let key = (Arc::as_ptr(gloss).addr(), glossiness.to_bits());
        if let Some(known) = self.roughness.get(&key) {
            return Ok(known.clone());
        }
        let [width, height] = gloss.size();
        self.budget.reserve_texels((width * height) as usize)?;
        let texel =
            |at: u32| [1.0, 1.0 - glossiness * gloss.texel(at % width, at / width)[3], 1.0, 1.0];
        let texture = Arc::new(Texture::new(width, height, (0..width * height).map(texel))?);
        self.roughness.insert(key, texture.clone());
        Ok(texture)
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
        self.budget.reserve_texels(new.iter().map(|(picture, _)| picture.texels).sum())?;
        let decoded = new.into_par_iter().map(|entry @ (picture, encoding)| {
            Ok((key(entry), (picture.clone(), Arc::new(picture.decode(*encoding)?))))
        });
        self.decoded.extend(decoded.collect::<Result<Vec<_>>>()?);
        Ok(wanted.iter().map(|entry| self.decoded[&key(entry)].1.clone()).collect())
    }
}

/// The end of a sentence about a file for which [`ImageFile::new`] gave `None`.
pub const NOT_AN_IMAGE: &str = "is not a PNG, JPEG, WebP, Basis KTX2, TGA, BMP, EXR or HDR image";
