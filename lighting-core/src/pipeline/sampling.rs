//! Texture sampling as Vulkan defines it, but with exact filter weights and levels of detail.

use glam::DAffine2;

use crate::num::{Real, TINY, Texel, WideTexel};
use crate::scene::{Map, Texels};
use crate::technique::{Filter, Wrap};

/// How texture coordinates change from one pixel to the next: across the screen, then down it.
pub type UvDerivatives<R> = [[R; 2]; 2];

/// A format of texels, so that the filters are written once for both.
pub trait Fetch: Sized {
    /// As [`Real::texel`].
    fn fetch<R: Real>(texels: &[Self], row: R, column: R, level: [R; 2]) -> [R; 4];
}

impl Fetch for Texel {
    #[inline(always)]
    fn fetch<R: Real>(texels: &[Self], row: R, column: R, level: [R; 2]) -> [R; 4] {
        row.texel(column, level, texels)
    }
}

impl Fetch for WideTexel {
    #[inline(always)]
    fn fetch<R: Real>(texels: &[Self], row: R, column: R, level: [R; 2]) -> [R; 4] {
        row.wide_texel(column, level, texels)
    }
}

#[inline(always)]
fn transform_vector<R: Real>(transform: &DAffine2, [u, v]: [R; 2]) -> [R; 2] {
    let [a, b, c, d] = transform.matrix2.to_cols_array();
    [u.mul_add(u.lit(a), v * u.lit(c)), u.mul_add(u.lit(b), v * u.lit(d))]
}

/// From a mesh's coordinates to the texture's.
#[inline(always)]
pub fn coordinates<R: Real>(map: &Map, uv: [R; 2]) -> [R; 2] {
    let ([u, v], offset) = (transform_vector(&map.transform, uv), map.transform.translation);
    [u + u.lit(offset.x), v + v.lit(offset.y)]
}

#[inline(always)]
fn squared_texels<R: Real>(map: &Map, derivative: [R; 2]) -> R {
    let ([u, v], [width, height]) =
        (transform_vector(&map.transform, derivative), map.texture.size());
    let (x, y) = (u * u.lit(width.into()), v * v.lit(height.into()));
    x.mul_add(x, y * y)
}

/// The level of detail: 0 where a pixel is one texel wide, and 1 more for each doubling.
#[inline(always)]
pub fn level<R: Real>(map: &Map, [across, down]: UvDerivatives<R>) -> R {
    let squared = squared_texels(map, across).max(squared_texels(map, down));
    squared.at_least(TINY).log2() * squared.lit(0.5)
}

/// A coordinate brought into the range from 0 to 1.
#[inline(always)]
fn wrapped<R: Real>(wrap: Wrap, u: R) -> R {
    match wrap {
        Wrap::Repeat => u - u.floor(),
        Wrap::Mirror => (u - u.mul_add(u.lit(0.5), u.lit(0.5)).floor() * u.lit(2.0)).abs(),
        Wrap::Clamp => u.saturate(),
    }
}

/// The texels before and after a wrapped coordinate, and the second one's weight.
#[inline(always)]
fn neighbours<R: Real>(wrap: Wrap, u: R, side: R) -> ([R; 2], R) {
    let (zero, one) = (u.lit(0.0), u.lit(1.0));
    let (position, last) = (u.mul_add(side, u.lit(-0.5)), side - one);
    let before = position.floor();
    let after = before + one;
    let pair = match wrap {
        Wrap::Repeat => {
            [R::select(zero.gt(before), last, before), R::select(after.gt(last), zero, after)]
        }
        Wrap::Mirror | Wrap::Clamp => [before.max(zero), after.min(last)],
    };
    (pair, position - before)
}

#[inline(always)]
fn mix<R: Real>([a, b, c, d]: [R; 4], [e, f, g, h]: [R; 4], t: R) -> [R; 4] {
    [a.mix(e, t), b.mix(f, t), c.mix(g, t), d.mix(h, t)]
}

/// Samples one mip level at wrapped coordinates. `detail` chooses between the magnification and
/// minification filters.
#[inline(always)]
fn within_level<R: Real, T: Fetch>(
    map: &Map,
    texels: &[T],
    [u, v]: [R; 2],
    index: Option<R>,
    detail: R,
) -> [R; 4] {
    let (sampler, levels) = (&map.sampler, map.texture.levels());
    let [width, height, start] = match index {
        Some(index) => index.gather(levels),
        None => [u.lit(levels[0][0].into()), u.lit(levels[0][1].into()), u.lit(0.0)],
    };
    let (level, one) = ([width, start], u.lit(1.0));
    if (sampler.magnify, sampler.minify) == (Filter::Nearest, Filter::Nearest) {
        let column = (u * width).floor().min(width - one);
        return T::fetch(texels, (v * height).floor().min(height - one), column, level);
    }
    let ([left, right], mut across) = neighbours(sampler.wrap[0], u, width);
    let ([top, bottom], mut down) = neighbours(sampler.wrap[1], v, height);
    if sampler.magnify != sampler.minify {
        let (zero, half) = (u.lit(0.0), u.lit(0.5));
        let is_nearest =
            if sampler.minify == Filter::Nearest { detail.gt(zero) } else { zero.ge(detail) };
        across = R::select(is_nearest, u.one_if(across.ge(half)), across);
        down = R::select(is_nearest, u.one_if(down.ge(half)), down);
    }
    let upper =
        mix(T::fetch(texels, top, left, level), T::fetch(texels, top, right, level), across);
    let lower =
        mix(T::fetch(texels, bottom, left, level), T::fetch(texels, bottom, right, level), across);
    mix(upper, lower, down)
}

/// The filtered RGBA at the texture's own coordinates and a [`level`] of detail.
pub fn sample<R: Real>(map: &Map, uv: [R; 2], detail: R) -> [R; 4] {
    match map.texture.texels() {
        Texels::Half(texels) => sample_texels(map, texels, uv, detail),
        Texels::Wide(texels) => sample_texels(map, texels, uv, detail),
    }
}

/// [`sample`], for a caller that has matched the format of the map's `texels` outside its loop.
#[inline(always)]
pub fn sample_texels<R: Real, T: Fetch>(
    map: &Map,
    texels: &[T],
    [u, v]: [R; 2],
    detail: R,
) -> [R; 4] {
    let uv = [wrapped(map.sampler.wrap[0], u), wrapped(map.sampler.wrap[1], v)];
    let (zero, last) = (u.lit(0.0), u.lit((map.texture.levels().len() - 1) as f64));
    let level = detail.max(zero).min(last);
    let first = match map.sampler.mip {
        None => None,
        Some(Filter::Nearest) => Some((level + u.lit(0.5)).floor()),
        Some(Filter::Linear) => Some(level.floor()),
    };
    let color = within_level(map, texels, uv, first, detail);
    match first {
        Some(first) if map.sampler.mip == Some(Filter::Linear) && R::any(level.gt(first)) => {
            let second = within_level(map, texels, uv, Some(first + u.lit(1.0)), detail);
            mix(color, second, level - first)
        }
        _ => color,
    }
}
