//! The light of the paths that leave the scene, and importance sampling of a panorama.
//!
//! A panorama is sampled only where it is brighter than its mean, and in proportion to that excess.
//! The BSDF's own samples find the rest (Karlík and others, 2019), and all of a plain sky.

use glam::{DVec2, DVec3, Vec4};
use lighting_core::scene::{Environment, Hemisphere, Scene, Texture};
use std::f64::consts::{PI, TAU};

use crate::sampling::{cumulative, pick_texel};
use crate::sky;

pub enum Sky {
    Uniform(DVec3),
    Hemisphere(Hemisphere),
    Panorama(Panorama),
}

pub struct Panorama {
    environment: Environment,
    size: [u32; 2],
    /// Each texel's light, and its weight in the sampling.
    texels: Vec<Vec4>,
    /// The distribution of those weights down the rows, and along each row.
    rows: Distribution,
    columns: Vec<Distribution>,
}

/// The running sums of some texels' weights, from the first that has any to the last.
struct Distribution {
    first: usize,
    sums: Vec<f64>,
}

impl Distribution {
    fn new(weights: &[f64]) -> Self {
        let first = weights.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        let end = weights.iter().rposition(|&weight| weight > 0.0).map_or(0, |last| last + 1);
        Self { first, sums: cumulative(weights[first..end].iter().copied()) }
    }

    fn total(&self) -> f64 {
        self.sums[self.sums.len() - 1]
    }

    /// As [`pick_texel`].
    #[inline]
    fn pick(&self, fraction: f64) -> (usize, f64) {
        let (texel, position) = pick_texel(&self.sums, fraction);
        (self.first + texel, self.first as f64 + position)
    }
}

/// Light that arrives from one direction.
#[derive(Clone, Copy)]
pub struct Arriving {
    pub light: DVec3,
    /// The density over solid angle with which its source draws that direction.
    pub density: f64,
}

impl Sky {
    pub fn new(scene: &Scene) -> Self {
        match (&scene.environment.map, &scene.hemisphere, sky::map_of(scene)) {
            (Some(map), ..) | (None, None, Some(map)) => {
                Self::Panorama(Panorama::new(&scene.environment, map))
            }
            (None, Some(hemisphere), _) => Self::Hemisphere(hemisphere.clone()),
            (None, None, None) => Self::Uniform(scene.ambient),
        }
    }

    #[inline]
    pub fn toward(&self, direction: DVec3) -> Arriving {
        let light = match self {
            Self::Uniform(light) => *light,
            Self::Hemisphere(hemisphere) => sky::two_tones(hemisphere, direction),
            Self::Panorama(panorama) => {
                return panorama.at(sky::coordinates(&panorama.environment, direction), direction);
            }
        };
        Arriving { light, density: 0.0 }
    }

    /// The panorama, if any of it is worth sampling.
    pub fn sampled(&self) -> Option<&Panorama> {
        match self {
            Self::Panorama(panorama) if panorama.rows.total() > 0.0 => Some(panorama),
            _ => None,
        }
    }
}

impl Panorama {
    fn new(environment: &Environment, map: &Texture) -> Self {
        let [width, height] = map.size();
        let sine = |y| (PI * (f64::from(y) + 0.5) / f64::from(height)).sin();
        let row = |y: u32| (0..width).map(move |x| Vec4::from(map.texel(x, y)));
        let brightness = |texel: Vec4| f64::from(texel.truncate().max_element().max(0.0));
        let power: f64 = (0..height).map(|y| row(y).map(brightness).sum::<f64>() * sine(y)).sum();
        // A little above the mean, so that rounding leaves a uniform panorama no excess.
        let mean = 1.001 * power / ((0..height).map(sine).sum::<f64>() * f64::from(width));
        let weighted = |y| {
            let sine = sine(y);
            row(y)
                .map(move |texel| texel.with_w(((brightness(texel) - mean).max(0.0) * sine) as f32))
        };
        let texels: Vec<Vec4> = (0..height).flat_map(weighted).collect();
        let along =
            |row: &[Vec4]| Distribution::new(&Vec::from_iter(row.iter().map(|it| f64::from(it.w))));
        let columns: Vec<_> = texels.chunks(width as usize).map(along).collect();
        let rows = Distribution::new(&Vec::from_iter(columns.iter().map(Distribution::total)));
        Self { environment: environment.clone(), size: map.size(), texels, rows, columns }
    }

    fn size(&self) -> DVec2 {
        self.size.map(f64::from).into()
    }

    /// Each texel's samples are spread as its filter is, so the density is the filtered weight.
    #[inline]
    fn at(&self, uv: DVec2, direction: DVec3) -> Arriving {
        let texel = |x: u32, y: u32| self.texels[y as usize * self.size[0] as usize + x as usize];
        let filtered = sky::bilinear(self.size, uv, texel).as_dvec4();
        let sine = direction.with_y(0.0).length().max(1e-9);
        let density = match filtered.w > 0.0 {
            true => {
                filtered.w * self.size().element_product() / (self.rows.total() * PI * TAU * sine)
            }
            false => 0.0,
        };
        Arriving { light: filtered.truncate() * self.environment.intensity, density }
    }

    /// A direction, and what arrives from it.
    #[inline]
    pub fn sample(&self, square: DVec2) -> (DVec3, Arriving) {
        let (row, down) = self.rows.pick(square.x);
        let (_, across) = self.columns[row].pick(square.y);
        let uv = sky::folded(DVec2::new(across, down) / self.size());
        let direction = sky::direction(&self.environment, uv);
        (direction, self.at(uv, direction))
    }
}
