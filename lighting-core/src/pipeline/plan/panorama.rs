//! Reads panoramas of latitude and longitude, and resamples them to octahedral maps.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3, DVec4, Vec3, Vec4};

use crate::num::HALF_RANGE;
use crate::pipeline::sampling::sample;
use crate::scene::{Environment, Map, Texture};
use crate::technique::Wrap;

/// Irradiance varies so slowly with direction that this many texels a side are enough.
pub const IRRADIANCE_SIDE: u32 = 65;
/// The rows of the panorama that irradiance is integrated over.
const INTEGRATION_ROWS: usize = 32;

/// How a panorama stands in the world.
#[derive(Clone, Copy)]
pub struct Placement {
    intensity: f64,
    from_world: DMat3,
}

impl Placement {
    pub const AS_IT_IS: Self = Self { intensity: 1.0, from_world: DMat3::IDENTITY };

    pub fn of(environment: &Environment) -> Self {
        Self { intensity: environment.intensity, from_world: environment.to_world().transpose() }
    }

    /// Equal for equal placements, which turn only about +Y.
    pub fn key(self) -> [u64; 3] {
        [self.intensity, self.from_world.x_axis.x, self.from_world.x_axis.z].map(f64::to_bits)
    }

    /// The texel at a point of an octahedral map, whose corners are (0, 0) and (1, 1). Light below
    /// `floor` is dropped, so that a filter's tail does not widen the map's range.
    pub fn texel(self, uv: DVec2, floor: f32, light: impl Fn(DVec3) -> DVec3) -> Vec4 {
        let point = uv * 2.0 - 1.0;
        let up = 1.0 - point.abs().element_sum();
        let unfolded = point + point.signum() * up.min(0.0);
        let direction = self.from_world * DVec3::new(unfolded.x, up, unfolded.y).normalize();
        let kept = light(direction).map(|it| if (it as f32) < floor { 0.0 } else { it });
        (kept * self.intensity).as_vec3().extend(1.0)
    }
}

/// The direction at a point of a panorama, whose corners are (0, 0) and (1, 1).
pub fn panorama_direction(uv: DVec2) -> DVec3 {
    let ((sine, cosine), (east, north)) = ((PI * uv.y).sin_cos(), (TAU * (uv.x - 0.5)).sin_cos());
    DVec3::new(sine * east, cosine, -sine * north)
}

/// The panorama under a sampler that repeats around the horizon only.
pub fn panorama_map(texture: &Arc<Texture>) -> Map {
    let mut map = Map::new(texture.clone());
    map.sampler.wrap[1] = Wrap::Clamp;
    map
}

/// A function that samples a panorama by direction, at the mip level with about `rows` rows.
pub fn panorama(texture: &Arc<Texture>, rows: f64) -> impl Fn(DVec3) -> DVec3 + use<> {
    let (map, height) = (panorama_map(texture), f64::from(texture.size()[1]));
    let level = (height / rows).log2();
    move |d| {
        let (u, v) = (d.x.atan2(-d.z) / TAU + 0.5, d.y.clamp(-1.0, 1.0).acos() / PI);
        let at = |u: f64| DVec4::from(sample(&map, [u, v], level)).truncate();
        // Past the centre of the first or last row, the next texel lies across the pole.
        let across_pole = 0.5 - v.min(1.0 - v) * height.min(rows);
        if across_pole > 0.0 { at(u).lerp(at(u + 0.5), across_pole) } else { at(u) }
    }
}

/// The least light that a resampled panorama keeps.
pub fn dimmest(texture: &Texture) -> f32 {
    texture.half_scale().map_or(HALF_RANGE[0], |_| texture.range()[0] / 2.0)
}

/// Resamples `light` to an octahedral map. Texel centres lie on the border, so that both sides of
/// each fold agree.
fn octahedron(side: u32, placement: Placement, floor: f32, light: impl Fn(DVec3) -> DVec3) -> Map {
    let last = f64::from(side - 1);
    let texel =
        |x: u32, y: u32| placement.texel(DVec2::new(x.into(), y.into()) / last, floor, &light);
    Map::from_texel_centres(Texture::from_fn([side; 2], texel), last)
}

/// A panorama on an octahedron of at most `most` texels a side.
pub fn resampled(texture: &Arc<Texture>, placement: Placement, most: u32) -> Map {
    let side = (2 * texture.size()[1] + 1).clamp(IRRADIANCE_SIDE, most);
    octahedron(side, placement, dimmest(texture), panorama(texture, side.into()))
}

/// The irradiance of a panorama, on an octahedron.
pub fn integrated(texture: &Arc<Texture>) -> Map {
    irradiance(texture, Placement::AS_IT_IS)
}

pub fn irradiance(texture: &Arc<Texture>, placement: Placement) -> Map {
    // Each cell sums direction × light × solid angle over its texels, a column for each channel.
    // Irradiance is linear in that sum, so a small, bright sun keeps its energy and its direction.
    let ([width, height], rows) = (texture.size().map(|side| side as usize), INTEGRATION_ROWS);
    // A small panorama is sampled an integer number of times a texel, which favours no texel.
    let (across, down) = ((2 * rows).next_multiple_of(width), rows.next_multiple_of(height));
    let light = panorama(texture, f64::INFINITY);
    let mut cells = vec![(DMat3::ZERO, DVec3::ZERO); 2 * rows * rows];
    for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
        let uv = (DVec2::new(x as f64, y as f64) + 0.5) / DVec2::new(across as f64, down as f64);
        let direction = panorama_direction(uv);
        let (color, weighted) = (light(direction), direction * (PI * uv.y).sin());
        let (lit, white) = &mut cells[y * rows / down * 2 * rows + x * 2 * rows / across];
        *lit += DMat3::from_cols(weighted * color.x, weighted * color.y, weighted * color.z);
        *white += weighted;
    }
    // Far below both the dimmest texel and the light that the panorama gives on average.
    let mean = Vec3::from_slice(&texture.mean()).max_element();
    let floor = (texture.range()[0] / 1024.0).min(mean * f32::EPSILON);
    octahedron(IRRADIANCE_SIDE, placement, floor, |n| {
        let facing = |(lit, white): &(DMat3, DVec3)| {
            (lit.transpose() * n).extend(white.dot(n)).max(DVec4::ZERO)
        };
        let sum: DVec4 = cells.iter().map(facing).sum();
        sum.truncate() / sum.w
    })
}
