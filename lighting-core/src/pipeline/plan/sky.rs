//! The prefiltered sky: the light that a GGX lobe gathers about each direction, for nine roughnesses.
//!
//! Each roughness is an octahedral map with texel centres on its border, which the mip levels of one
//! texture could not be. So the maps lie side by side in an atlas, each half as wide as the last.

use std::sync::Arc;

use glam::{DVec2, DVec3, UVec2};

use super::MaterialParams;
use super::convolution::Pyramid;
use super::panorama::{Placement, dimmest, panorama, panorama_direction};
use crate::num::{Real, direction_of};
use crate::scene::{Hemisphere, Map, Texture};

#[derive(Clone, Debug)]
pub struct PrefilteredSky {
    /// The atlas. Its coordinates are in texels.
    pub map: Map,
}

impl PrefilteredSky {
    /// The level of roughness 1. Level 0 is a mirror's.
    pub const LAST_LEVEL: u32 = 8;
    /// The intervals between texels along a side of the roughest levels.
    pub const LEAST_SIDE: u32 = 32;
    /// The columns that each level has beyond its halved side: room for the least side, the last
    /// texel, and a copy of the edge on either hand.
    pub const SPARE_COLUMNS: u32 = Self::LEAST_SIDE + 3;

    /// The intervals between texels along a side of level 0.
    pub fn side(&self) -> u32 {
        self.map.texture.size()[1] - 1
    }

    /// The level for a roughness, with its fraction.
    #[inline(always)]
    pub fn level<R: Real>(roughness: R) -> R {
        let least = MaterialParams::LEAST_ROUGHNESS;
        (roughness - roughness.lit(least))
            * roughness.lit(f64::from(Self::LAST_LEVEL) / (1.0 - least))
    }

    /// Where octahedral coordinates lie in the atlas, at an integer level.
    #[inline(always)]
    pub fn coordinate<R: Real>(&self, [u, v]: [R; 2], level: R) -> [R; 2] {
        let full = u.lit(self.side().into());
        let halved = full * (-level).exp2();
        let side = halved.max(u.lit(Self::LEAST_SIDE.into()));
        let spare = level.mul_add(u.lit(Self::SPARE_COLUMNS.into()), u.lit(1.0));
        [u.mul_add(side, (full - halved).mul_add(u.lit(2.0), spare)), v * side]
    }
}

/// The atlas of a panorama.
pub fn prefiltered(texture: &Arc<Texture>, placement: Placement) -> Map {
    let full = texture.size()[1].next_power_of_two().clamp(128, 512);
    let side_of = |level: u32| (full >> level).max(PrefilteredSky::LEAST_SIDE);
    let start_of =
        |level: u32| 2 * full - ((2 * full) >> level) + level * PrefilteredSky::SPARE_COLUMNS;
    let pyramid = (texture.size() != [1, 1]).then(|| Pyramid::new(texture, full as usize / 2));
    // A mip level whose texels are wider than the octahedron's, so that none falls between them.
    let mirrored = panorama(texture, f64::from(full) * 0.6);
    let floor = dimmest(texture);

    let levels: Vec<Vec<_>> = (0..=PrefilteredSky::LAST_LEVEL)
        .map(|level| {
            let (side, least) = (side_of(level), MaterialParams::LEAST_ROUGHNESS);
            let fraction = f64::from(level) / f64::from(PrefilteredSky::LAST_LEVEL);
            // No lobe may be narrower than the texels that hold it.
            let alpha = least.mix(1.0, fraction).powi(2).max(2.0 / f64::from(side));
            // The wider lobes have few texels, and would show an error as a blotch.
            let opening_angle = if level == 1 { 0.3 } else { 0.15 };
            let light = |direction| match &pyramid {
                Some(pyramid) if level > 0 => pyramid.convolved(direction, alpha, opening_angle),
                _ => mirrored(direction),
            };
            let points = (0..=side).flat_map(|y| (0..=side).map(move |x| UVec2::new(x, y)));
            points
                .map(|at| placement.texel(at.as_dvec2() / f64::from(side), floor, light))
                .collect()
        })
        .collect();

    let texel = |x: u32, y: u32| {
        let level = (1..=PrefilteredSky::LAST_LEVEL).take_while(|&it| start_of(it) <= x).count();
        let (start, side) = (start_of(level as u32) + 1, side_of(level as u32));
        levels[level][(y.min(side) * (side + 1) + x.saturating_sub(start).min(side)) as usize]
    };
    let size = [start_of(PrefilteredSky::LAST_LEVEL + 1), full + 1];
    Map::from_texel_centres(Texture::from_fn(size, texel), 1.0)
}

/// The panorama of an even light.
pub fn even_panorama(light: DVec3) -> Arc<Texture> {
    Arc::new(Texture::from_fn([1, 1], |_, _| light.as_vec3().extend(1.0)))
}

/// The panorama of a hemisphere light, whose horizon is blurred over one texel.
pub fn hemisphere_panorama(hemisphere: &Hemisphere) -> Arc<Texture> {
    let (size, up) = (UVec2::new(256, 128), direction_of(hemisphere.up));
    let texel = |x: u32, y: u32| {
        let direction =
            panorama_direction((DVec2::new(x.into(), y.into()) + 0.5) / size.as_dvec2());
        let texels_above = direction.dot(up) * f64::from(size.y) / std::f64::consts::PI;
        let sky = (texels_above + 0.5).clamp(0.0, 1.0);
        hemisphere.ground.lerp(hemisphere.sky, sky).as_vec3().extend(1.0)
    };
    Arc::new(Texture::from_fn(size.into(), texel))
}
