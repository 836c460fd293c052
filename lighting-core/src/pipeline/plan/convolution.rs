//! Convolves a panorama with the GGX lobe, without random samples.
//!
//! The panorama is summed into a pyramid of cells. A cell that is small beside its distance from the
//! lobe's axis counts as one point, at the centre of its light (Barnes and Hut, 1986). So every texel
//! counts exactly once, and a small sun keeps its energy and makes no fireflies.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec2, DVec3, DVec4, Vec3A, Vec4};

use super::panorama::{panorama_direction, panorama_map};
use crate::pipeline::sampling::sample;
use crate::scene::Texture;

/// The rows of the coarsest level. Every level has twice as many columns as rows.
const TOP_ROWS: usize = 4;
/// A larger panorama is read from a mip level, which holds the same energy.
const MOST_ROWS_READ: f32 = 1024.0;

/// However wide the lobe, its cosine ends at the horizon, which coarse cells would blur.
const WIDEST_SPREAD: f32 = 0.5;

/// Integrals over the solid angle of a cell.
#[derive(Clone, Copy, Default)]
struct Moments {
    /// Of the light in RGB, and of 1.
    energy: DVec4,
    /// Of the direction, times the light and alone.
    directions: [DVec3; 2],
}

impl Moments {
    fn add(&mut self, other: &Self) {
        self.energy += other.energy;
        self.directions = [0, 1].map(|index| self.directions[index] + other.directions[index]);
    }
}

struct Cell {
    energy: Vec4,
    centre_of_light: Vec3A,
    centre: Vec3A,
}

impl Cell {
    fn new(&Moments { energy, directions: [lit, plain] }: &Moments) -> Self {
        let centre = plain.normalize_or_zero();
        let centre_of_light = lit.normalize_or(centre).as_vec3a();
        Self { energy: energy.as_vec4(), centre_of_light, centre: centre.as_vec3a() }
    }
}

/// The levels of cells, the coarsest first.
pub struct Pyramid(Vec<Vec<Cell>>);

/// The lobe about one axis, with the normal and the view both along it (Karis, 2013).
struct Lobe {
    axis: Vec3A,
    alpha_squared: f32,
    opening_angle: f32,
}

impl Lobe {
    /// Four times the squared sine of the half angle, widened by the roughness.
    fn spread(&self, direction: Vec3A) -> f32 {
        (1.0 - self.alpha_squared) * direction.distance_squared(self.axis)
            + 4.0 * self.alpha_squared
    }

    /// In proportion to D·(N·L).
    fn weight(&self, direction: Vec3A) -> f32 {
        direction.dot(self.axis).max(0.0) / self.spread(direction).powi(2)
    }
}

impl Pyramid {
    /// `rows` is that of the finest level, and a power of two.
    pub fn new(texture: &Arc<Texture>, mut rows: usize) -> Self {
        let (mut moments, mut levels) = (finest_moments(texture, rows), Vec::new());
        loop {
            levels.insert(0, moments.iter().map(Cell::new).collect());
            if rows <= TOP_ROWS {
                return Self(levels);
            }
            let mut coarser = vec![Moments::default(); moments.len() / 4];
            for (index, cell) in moments.iter().enumerate() {
                coarser[index / (4 * rows) * rows + index % (2 * rows) / 2].add(cell);
            }
            (moments, rows) = (coarser, rows / 2);
        }
    }

    /// The mean light under the lobe about `axis`. A cell is split while it is wider than
    /// `opening_angle` times the distance over which the lobe changes there.
    pub fn convolved(&self, axis: DVec3, alpha: f64, opening_angle: f32) -> DVec3 {
        let lobe =
            Lobe { axis: axis.as_vec3a(), alpha_squared: (alpha * alpha) as f32, opening_angle };
        let cells = (0..TOP_ROWS).flat_map(|y| (0..2 * TOP_ROWS).map(move |x| [x, y]));
        let sum = cells.map(|cell| self.under(&lobe, 0, cell)).sum::<Vec4>().as_dvec4();
        // The weights err as the light does, so that an even sky stays exactly even.
        sum.truncate() / sum.w
    }

    fn under(&self, lobe: &Lobe, level: usize, [x, y]: [usize; 2]) -> Vec4 {
        let rows = TOP_ROWS << level;
        let (cell, width) = (&self.0[level][y * 2 * rows + x], PI as f32 / rows as f32);
        if cell.centre.dot(lobe.axis) < -width {
            return Vec4::ZERO;
        }
        let scale_squared = lobe.spread(cell.centre).min(WIDEST_SPREAD);
        let is_small = width * width <= lobe.opening_angle.powi(2) * scale_squared;
        if is_small || level + 1 == self.0.len() {
            let weights = Vec3A::splat(lobe.weight(cell.centre_of_light));
            return cell.energy * weights.extend(lobe.weight(cell.centre));
        }
        let quarter = |right, down| self.under(lobe, level + 1, [2 * x + right, 2 * y + down]);
        quarter(0, 0) + quarter(1, 0) + quarter(0, 1) + quarter(1, 1)
    }
}

fn finest_moments(texture: &Arc<Texture>, rows: usize) -> Vec<Moments> {
    let level = texture.levels().iter().take_while(|level| level[1] > MOST_ROWS_READ).count();
    let [width, height, _] = texture.levels()[level].map(|side| side as usize);
    // A small panorama is sampled an integer number of times a texel, which favours no texel.
    let (across, down) = ((2 * rows).next_multiple_of(width), rows.next_multiple_of(height));
    let centres = |count: usize| (0..count).map(move |index| (index as f64 + 0.5) / count as f64);
    let horizon: Vec<_> =
        centres(across).map(|u| (u, panorama_direction(DVec2::new(u, 0.5)))).collect();
    let (map, mut cells) = (panorama_map(texture), vec![Moments::default(); 2 * rows * rows]);
    for (y, v) in centres(down).enumerate() {
        let (sine, cosine) = (PI * v).sin_cos();
        for (x, &(u, outward)) in horizon.iter().enumerate() {
            let light = DVec4::from(sample(&map, [u, v], level as f64)).truncate();
            let direction = (outward * sine).with_y(cosine) * sine;
            cells[y * rows / down * 2 * rows + x * 2 * rows / across].add(&Moments {
                energy: light.extend(1.0) * (sine / (across * down) as f64),
                directions: [direction * light.element_sum(), direction],
            });
        }
    }
    cells
}

#[test]
fn a_one_texel_sun_gives_the_lobe_itself() {
    let (size, sun) = ([512, 256], [300, 70]);
    let light = |x, y| if [x, y] == sun { Vec4::splat(4096.0) } else { Vec4::ZERO };
    let pyramid = Pyramid::new(&Arc::new(Texture::from_fn(size, light)), 128);
    let uv = DVec2::new(300.5 / 512.0, 70.5 / 256.0);
    let energy = 4096.0 * (PI * uv.y).sin() * (PI / 256.0).powi(2);
    for alpha in [0.05f64, 0.25, 1.0] {
        let weight = |cosine: f64| cosine / (alpha * alpha * (1.0 + cosine) + 1.0 - cosine).powi(2);
        let rings = (0..100_000).map(|ring| weight((f64::from(ring) + 0.5) / 1e5));
        let whole = rings.sum::<f64>() * 2.0 * PI / 1e5;
        for step in 0..40 {
            let axis = panorama_direction(uv + DVec2::new(0.003, 0.005) * f64::from(step));
            let exact = energy * weight(axis.dot(panorama_direction(uv))) / whole;
            let found = pyramid.convolved(axis, alpha, 0.3).x;
            assert!((found / exact - 1.0).abs() < 0.02, "{alpha} {step}: {found} {exact}");
        }
    }
}
