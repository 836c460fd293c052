//! Textures with their mip levels, and the samplers and transforms through which they are read.

use std::fmt;
use std::sync::Arc;

use glam::{DAffine2, Vec4};

use super::error::{ANY, Checked, number, require};
use super::{SceneError, limits};
use crate::num::{Texel, pack, unpack};
use crate::technique::{Filter, Wrap};

/// A level starts at a multiple of this, so that `f32` holds its start exactly.
const LEVEL_ALIGNMENT: usize = 32;

/// A linear RGBA picture with straight alpha, and its mip levels.
///
/// Texels are half-precision floats, which every GPU filters, so all backends read the same
/// values. Anything below 2^−14 becomes 0, and anything above 65504 becomes that.
#[derive(PartialEq)]
pub struct Texture {
    /// Width, height and first texel.
    levels: Vec<[f32; 3]>,
    texels: Vec<Texel>,
}

impl fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Texture{:?}", self.size())
    }
}

impl Texture {
    /// Refuses a size that no texture may have, before anything is decoded.
    pub fn check_size(width: u32, height: u32) -> Result<(), SceneError> {
        let (side, texels) = (limits::TEXTURE_SIDE, limits::TEXTURE_TEXELS);
        let fits = (1..=side).contains(&width)
            && (1..=side).contains(&height)
            && width as usize * height as usize <= texels;
        let cause = format_args!(
            "is {width}×{height}; the limit is 1 to {side} a side, and {texels} texels"
        );
        require(fits, "texture", cause)
    }

    /// A texture from its texels, top row first.
    pub fn new(
        width: u32,
        height: u32,
        texels: impl IntoIterator<Item = [f32; 4]>,
    ) -> Result<Self, SceneError> {
        Self::check_size(width, height)?;
        let count = width as usize * height as usize;
        let mut packed = Vec::with_capacity(count + count / 3 + 16 * LEVEL_ALIGNMENT);
        packed.extend(texels.into_iter().take(count + 1).map(pack));
        require(packed.len() == count, "texture", format_args!("must have {count} texels"))?;
        Ok(Self::with_levels([width, height], packed))
    }

    /// A texture of a size within the limits, from a function of the column and the row.
    pub(crate) fn from_fn(size: [u32; 2], texel: impl Fn(u32, u32) -> Vec4) -> Self {
        let positions = (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y)));
        Self::with_levels(size, positions.map(|(x, y)| pack(texel(x, y).to_array())).collect())
    }

    fn with_levels(size: [u32; 2], mut texels: Vec<Texel>) -> Self {
        let ([mut width, mut height], mut start) = (size.map(|side| side as usize), 0);
        let mut levels = vec![[width as f32, height as f32, 0.0]];
        while width.max(height) > 1 {
            let (across, down) = (footprints(width), footprints(height));
            let next = texels.len().next_multiple_of(LEVEL_ALIGNMENT);
            texels.resize(next + across.len() * down.len(), [0; 4]);
            let (above, below) = texels[start..].split_at_mut(next - start);
            for (out, rows) in below.chunks_mut(across.len()).zip(&down) {
                for (out, columns) in out.iter_mut().zip(&across) {
                    let mut sum = Vec4::ZERO;
                    for &(y, tall) in rows {
                        for &(x, wide) in columns {
                            sum += Vec4::from(unpack(above[y * width + x])) * (tall * wide);
                        }
                    }
                    *out = pack(sum.to_array());
                }
            }
            (width, height, start) = (across.len(), down.len(), next);
            levels.push([width as f32, height as f32, start as f32]);
        }
        Self { levels, texels }
    }

    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        [self.levels[0][0] as u32, self.levels[0][1] as u32]
    }

    /// One texel of the largest level.
    pub fn texel(&self, x: u32, y: u32) -> [f32; 4] {
        unpack(self.texels[y as usize * self.size()[0] as usize + x as usize])
    }

    /// The mean of all texels.
    pub fn mean(&self) -> [f32; 4] {
        unpack(self.texels[self.texels.len() - 1])
    }

    /// Each level's width, height and first texel, the largest first.
    #[doc(hidden)]
    pub fn levels(&self) -> &[[f32; 3]] {
        &self.levels
    }

    #[doc(hidden)]
    pub fn texels(&self) -> &[Texel] {
        &self.texels
    }
}

/// For each texel of the next mip level, the texels under it and their weights. An odd side gives
/// three.
fn footprints(side: usize) -> Vec<Vec<(usize, f32)>> {
    let count = (side / 2).max(1);
    let footprint = |index: usize| {
        let (from, to) = (index * side, (index + 1) * side);
        let overlap = |texel: usize| to.min((texel + 1) * count) - from.max(texel * count);
        let under = from / count..to.div_ceil(count);
        under.map(|texel| (texel, overlap(texel) as f32 / side as f32)).collect()
    };
    (0..count).map(footprint).collect()
}

/// How a texture is read. The default is trilinear and repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter where a texel is larger than a pixel.
    pub magnify: Filter,
    /// The filter where a texel is smaller than a pixel.
    pub minify: Filter,
    /// The filter between mip levels. Without one, only the largest level is read.
    pub mip: Option<Filter>,
    /// Along u, and along v.
    pub wrap: [Wrap; 2],
}

impl Default for Sampler {
    fn default() -> Self {
        let linear = Filter::Linear;
        Self { magnify: linear, minify: linear, mip: Some(linear), wrap: [Wrap::Repeat; 2] }
    }
}

/// A texture, and how it lies on a surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The picture.
    pub texture: Arc<Texture>,
    /// How it is read.
    pub sampler: Sampler,
    /// Which of a mesh's two sets of coordinates it uses. A set that is not there is all zero.
    pub uv_set: usize,
    /// From those coordinates to the picture's.
    pub transform: DAffine2,
}

impl Map {
    /// The texture under the default sampler and the first set of coordinates.
    pub fn new(texture: Arc<Texture>) -> Self {
        Self { texture, sampler: Sampler::default(), uv_set: 0, transform: DAffine2::IDENTITY }
    }

    pub(super) fn validate(&self) -> Checked {
        require(self.uv_set < 2, "uv_set", format_args!("must be 0 or 1, not {}", self.uv_set))?;
        let [a, b, c, d, x, y] = self.transform.to_cols_array();
        [a, b, c, d].into_iter().try_for_each(|entry| number("scale", entry, ANY))?;
        [x, y].into_iter().try_for_each(|entry| number("offset", entry, ANY))
    }
}
