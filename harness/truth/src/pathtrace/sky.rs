//! The light of the paths that leave the scene, and importance sampling of a panorama.
//!
//! A panorama is sampled only where it is brighter than its mean, and in proportion to that excess.
//! The BSDF's own samples find the rest (Karlík and others, 2019), and all of a plain sky.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec4};
use lighting_core::scene::{Environment, Hemisphere, Scene, Texture};

use crate::sampling::{cumulative, pick_texel};
use crate::sky;

pub enum Sky {
    Uniform(DVec3),
    Hemisphere(Hemisphere),
    Panorama(Panorama),
}

pub struct Panorama {
    environment: Environment,
    map: Arc<Texture>,
    mean: f32,
    /// For each row, the sine of its angle from the pole.
    sines: Vec<f32>,
    /// The running sums of the texels' weights down the rows, and along each row that has any.
    rows: Vec<f64>,
    columns: Vec<Vec<f64>>,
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
            Self::Panorama(panorama) if panorama.total() > 0.0 => Some(panorama),
            _ => None,
        }
    }
}

fn weight(texel: Vec4, mean: f32, sine: f32) -> f32 {
    (texel.truncate().max_element() - mean).max(0.0) * sine
}

impl Panorama {
    fn new(environment: &Environment, map: &Arc<Texture>) -> Self {
        let [width, height] = map.size();
        let sine = |y| (PI * (f64::from(y) + 0.5) / f64::from(height)).sin() as f32;
        let sines: Vec<f32> = (0..height).map(sine).collect();
        let row = |y: u32, mean: f32| {
            let sine = sines[y as usize];
            (0..width).map(move |x| f64::from(weight(map.texel(x, y).into(), mean, sine)))
        };
        let area = sines.iter().map(|&sine| f64::from(sine)).sum::<f64>() * f64::from(width);
        // A little above, so that rounding leaves a uniform panorama no excess.
        let mean = (1.001 * (0..height).flat_map(|y| row(y, 0.0)).sum::<f64>() / area) as f32;
        let sums = |y| {
            let sums = cumulative(row(y, mean));
            if sums[width as usize] > 0.0 { sums } else { vec![0.0] }
        };
        let columns: Vec<_> = (0..height).map(sums).collect();
        let rows = cumulative(columns.iter().map(|sums| sums[sums.len() - 1]));
        Self { environment: environment.clone(), map: map.clone(), mean, sines, rows, columns }
    }

    fn total(&self) -> f64 {
        self.rows[self.rows.len() - 1]
    }

    fn size(&self) -> DVec2 {
        self.map.size().map(f64::from).into()
    }

    /// Each texel's samples are spread as its filter is, so the density is the filtered weight.
    #[inline]
    fn at(&self, uv: DVec2, direction: DVec3) -> Arriving {
        let weighted =
            |texel: Vec4, row: usize| texel.with_w(weight(texel, self.mean, self.sines[row]));
        let filtered = sky::bilinear(&self.map, uv, weighted).as_dvec4();
        let sine = direction.with_y(0.0).length().max(1e-9);
        let density = match filtered.w > 0.0 {
            true => filtered.w * self.size().element_product() / (self.total() * PI * TAU * sine),
            false => 0.0,
        };
        Arriving { light: filtered.truncate() * self.environment.intensity, density }
    }

    /// A direction, and what arrives from it.
    #[inline]
    pub fn sample(&self, square: DVec2) -> (DVec3, Arriving) {
        let (row, down) = pick_texel(&self.rows, square.x);
        let (_, across) = pick_texel(&self.columns[row], square.y);
        let uv = sky::folded(DVec2::new(across, down) / self.size());
        let direction = sky::direction(&self.environment, uv);
        (direction, self.at(uv, direction))
    }
}
