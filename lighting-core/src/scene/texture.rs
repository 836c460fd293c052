//! Textures with their mip levels, and the samplers and transforms through which they are read.

use std::fmt;
use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec4};

use super::error::{ANY, Checked, number, require};
use super::{SceneError, limits};
use crate::num::texel::{HALF_RANGE, Texel, WideTexel, is_wide, pack, unpack, widen};
use crate::technique::{Filter, Wrap};

/// A level starts at a multiple of this, so that `f32` holds its start exactly.
const LEVEL_ALIGNMENT: usize = 32;

/// A linear RGBA picture with straight alpha, and its mip levels.
///
/// Texels have the precision of half floats, which every GPU filters, so all backends read the same
/// values. A picture with a colour outside the range of halves, 2^−14 to 65504, takes twice the
/// memory and keeps every colour from 2^−60 to 2^60.
#[derive(PartialEq)]
pub struct Texture {
    /// Width, height and first texel.
    levels: Vec<[f32; 3]>,
    texels: Texels,
    /// The least colour above 0, and the greatest.
    range: [f32; 2],
}

/// The texels of all mip levels.
#[derive(PartialEq)]
pub enum Texels {
    /// Four halves each.
    Half(Vec<Texel>),
    /// For colours past the range of halves.
    Wide(Vec<WideTexel>),
}

impl Texels {
    /// Halves, unless a colour needs more range. The capacity leaves room for the mip levels.
    fn collect(count: usize, mut colors: impl Iterator<Item = [f32; 4]>) -> Self {
        let capacity = count + count / 3 + 16 * LEVEL_ALIGNMENT;
        let mut halves = Vec::with_capacity(capacity);
        while let Some(color @ [red, green, blue, _]) = colors.next() {
            if is_wide(red) | is_wide(green) | is_wide(blue) {
                let mut wide = Vec::with_capacity(capacity);
                wide.extend(halves.into_iter().map(unpack));
                wide.extend([color].into_iter().chain(colors).map(widen));
                return Self::Wide(wide);
            }
            halves.push(pack(color));
        }
        Self::Half(halves)
    }

    fn len(&self) -> usize {
        match self {
            Self::Half(texels) => texels.len(),
            Self::Wide(texels) => texels.len(),
        }
    }

    #[inline]
    fn get(&self, index: usize) -> [f32; 4] {
        match self {
            Self::Half(texels) => unpack(texels[index]),
            Self::Wide(texels) => texels[index],
        }
    }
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
        let packed = Texels::collect(count, texels.into_iter().take(count + 1));
        require(packed.len() == count, "texture", format_args!("must have {count} texels"))?;
        Ok(Self::with_levels([width, height], packed))
    }

    /// A texture of a size within the limits, from a function of the column and the row.
    pub(crate) fn from_fn(size: [u32; 2], texel: impl Fn(u32, u32) -> Vec4) -> Self {
        let positions = (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y)));
        let colors = positions.map(|(x, y)| texel(x, y).to_array());
        Self::with_levels(size, Texels::collect(size[0] as usize * size[1] as usize, colors))
    }

    fn with_levels(size: [u32; 2], mut texels: Texels) -> Self {
        let (mut least, mut most) = (Vec4::INFINITY, Vec4::ZERO);
        for color in (0..texels.len()).map(|index| Vec4::from(texels.get(index))) {
            least = Vec4::select(color.cmpgt(Vec4::ZERO), least.min(color), least);
            most = most.max(color);
        }
        let levels = match &mut texels {
            Texels::Half(texels) => add_levels(size, texels, pack, unpack),
            Texels::Wide(texels) => add_levels(size, texels, widen, |texel| texel),
        };
        let range = [least.truncate().min_element(), most.truncate().max_element()];
        Self { levels, texels, range }
    }

    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        [self.levels[0][0] as u32, self.levels[0][1] as u32]
    }

    /// One texel of the largest level.
    pub fn texel(&self, x: u32, y: u32) -> [f32; 4] {
        self.texels.get(y as usize * self.size()[0] as usize + x as usize)
    }

    /// The mean of all texels.
    pub fn mean(&self) -> [f32; 4] {
        self.texels.get(self.texels.len() - 1)
    }

    /// Each level's width, height and first texel, the largest first.
    pub fn levels(&self) -> &[[f32; 3]] {
        &self.levels
    }

    /// The texels of every level, in the order of [`Self::levels`].
    pub fn texels(&self) -> &Texels {
        &self.texels
    }

    /// The least colour above 0, and the greatest.
    pub fn range(&self) -> [f32; 2] {
        self.range
    }

    /// For wide texels, the power of two that brings the greatest colour just within the range of
    /// halves. An adapter that filters only halves stores the colours divided by it.
    pub fn half_scale(&self) -> Option<f32> {
        let scale = || (f64::from(self.range[1]) / f64::from(HALF_RANGE[1])).log2().ceil().exp2();
        matches!(self.texels, Texels::Wide(_)).then(|| scale() as f32)
    }
}

/// Appends the box-filtered mip levels. Returns each level's width, height and first texel.
fn add_levels<T: Copy + Default>(
    size: [u32; 2],
    texels: &mut Vec<T>,
    encode: impl Fn([f32; 4]) -> T,
    decode: impl Fn(T) -> [f32; 4],
) -> Vec<[f32; 3]> {
    let ([mut width, mut height], mut start) = (size.map(|side| side as usize), 0);
    let mut levels = vec![[width as f32, height as f32, 0.0]];
    while width.max(height) > 1 {
        let (across, down) = (footprints(width), footprints(height));
        let next = texels.len().next_multiple_of(LEVEL_ALIGNMENT);
        texels.resize(next + across.len() * down.len(), T::default());
        let (above, below) = texels[start..].split_at_mut(next - start);
        for (out, rows) in below.chunks_mut(across.len()).zip(&down) {
            for (out, columns) in out.iter_mut().zip(&across) {
                let mut sum = Vec4::ZERO;
                for &(y, tall) in rows {
                    for &(x, wide) in columns {
                        sum += Vec4::from(decode(above[y * width + x])) * (tall * wide);
                    }
                }
                *out = encode(sum.to_array());
            }
        }
        (width, height, start) = (across.len(), down.len(), next);
        levels.push([width as f32, height as f32, start as f32]);
    }
    levels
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

    /// A table: read from its largest level, at coordinates that are `unit` texels long and start at
    /// the centre of the first texel.
    pub(crate) fn from_texel_centres(texture: Texture, unit: f64) -> Self {
        let size = DVec2::from(texture.size().map(f64::from));
        Self {
            sampler: Sampler { mip: None, wrap: [Wrap::Clamp; 2], ..Sampler::default() },
            transform: DAffine2::from_scale_angle_translation(unit / size, 0.0, 0.5 / size),
            ..Self::new(Arc::new(texture))
        }
    }

    pub(super) fn validate(&self) -> Checked {
        require(self.uv_set < 2, "uv_set", format_args!("must be 0 or 1, not {}", self.uv_set))?;
        let [a, b, c, d, x, y] = self.transform.to_cols_array();
        [a, b, c, d].into_iter().try_for_each(|entry| number("scale", entry, ANY))?;
        [x, y].into_iter().try_for_each(|entry| number("offset", entry, ANY))
    }
}
