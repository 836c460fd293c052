//! Textures and meshes that are derived from a scene's own at load time: octahedral environment and
//! irradiance maps, normal maps from heights, and outline shells.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine2, DAffine3, DMat3, DVec2, DVec3, DVec4, Vec3};

use crate::num::HALF_RANGE;
use crate::pipeline::cache::{Cached, WeakCache};
use crate::pipeline::sampling::sample;
use crate::scene::{Irradiance, Map, Material, Mesh, Object, Scene, Texture};
use crate::technique::{AlphaMode, Wrap};

/// Irradiance varies so slowly with direction that this many texels a side are enough.
const IRRADIANCE_SIDE: u32 = 65;
const LARGEST_ENVIRONMENT_SIDE: u32 = 2049;
/// The rows of the panorama that irradiance is integrated over.
const INTEGRATION_ROWS: usize = 32;

/// How a map is derived from a texture.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Recipe {
    Irradiance,
    /// With at most this many texels a side.
    Octahedron(u32),
    /// With the bits of the bump height, and whether each axis repeats.
    Normals(u64, [bool; 2]),
}

static MAPS: WeakCache<Texture, Recipe, Map> = WeakCache::new();

/// Keyed by the bits of the transform, the eye and the width.
static SHELLS: WeakCache<Mesh, Vec<u64>, Option<Arc<Mesh>>> = WeakCache::new();

/// What one plan has derived. Holding it lets other plans of the same meshes and textures share it.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    maps: Vec<Cached<Texture, Map>>,
    shells: Vec<Cached<Mesh, Option<Arc<Mesh>>>>,
}

impl Derived {
    fn map(&mut self, texture: &Arc<Texture>, recipe: Recipe, make: impl FnOnce() -> Map) -> Map {
        let cached = MAPS.get(texture, recipe, make);
        self.maps.push(cached.clone());
        Map::clone(&cached)
    }

    fn resampled(&mut self, texture: &Arc<Texture>, most: u32) -> Map {
        let side = (2 * texture.size()[1] + 1).clamp(IRRADIANCE_SIDE, most);
        let floor = texture.half_scale().map_or(HALF_RANGE[0], |_| texture.range()[0] / 2.0);
        let make = || octahedron(side, floor, panorama(texture, side.into()));
        self.map(texture, Recipe::Octahedron(most), make)
    }

    /// The octahedral maps of the environment, if a material reflects it, and of the irradiance.
    pub fn environment_maps(&mut self, scene: &Scene) -> (Option<Map>, Option<Map>) {
        let map = scene.environment.map.as_ref();
        let is_mirrored = scene.materials.iter().any(|it| it.environment != DVec3::ZERO);
        let irradiance = match &scene.environment.irradiance {
            Some(Irradiance::Baked(texture)) => {
                Some(self.resampled(texture, 2 * IRRADIANCE_SIDE - 1))
            }
            Some(Irradiance::FromMap) => {
                map.map(|map| self.map(map, Recipe::Irradiance, || integrated(map)))
            }
            None => None,
        };
        let mirrored = map.filter(|_| is_mirrored);
        (mirrored.map(|map| self.resampled(map, LARGEST_ENVIRONMENT_SIDE)), irradiance)
    }

    /// The normal map of a height map, with the same sampler and transform.
    pub fn normals(&mut self, heights: &Map, bump_height: f64) -> Map {
        let repeats = heights.sampler.wrap.map(|wrap| wrap == Wrap::Repeat);
        let recipe = Recipe::Normals(bump_height.to_bits(), repeats);
        let made =
            self.map(&heights.texture, recipe, || normals_from_heights(heights, bump_height));
        Map { texture: made.texture, ..heights.clone() }
    }

    /// Adds, for each opaque object, an inside-out copy that is larger by the outline's width.
    pub fn add_shells(&mut self, scene: &mut Scene) {
        let (diffuse, material) = (scene.outline.color, scene.materials.len());
        scene.materials.push(Material { unlit: true, diffuse, ..Material::default() });
        let pixel = 2.0 / (scene.focal_lengths().y * f64::from(scene.height));
        let (eye, angle) = (scene.camera.position, f64::from(scene.outline.width) * pixel);
        for index in 0..scene.objects.len() {
            let object = &scene.objects[index];
            if scene.materials[object.material].alpha != AlphaMode::Opaque {
                continue;
            }
            let (mesh, transform) = (&scene.meshes[object.mesh], object.transform);
            let key = transform.to_cols_array().into_iter().chain(eye.extend(angle).to_array());
            let key = key.map(f64::to_bits).collect();
            let cached = SHELLS.get(mesh, key, || shell(mesh, transform, eye, angle));
            if let Some(shell) = &*cached {
                scene.objects.push(Object::new(scene.meshes.len(), material, transform));
                scene.meshes.push(shell.clone());
            }
            self.shells.push(cached);
        }
    }
}

/// The direction at a point of a panorama, whose corners are (0, 0) and (1, 1).
pub fn panorama_direction(uv: DVec2) -> DVec3 {
    let ((sine, cosine), (east, north)) = ((PI * uv.y).sin_cos(), (TAU * (uv.x - 0.5)).sin_cos());
    DVec3::new(sine * east, cosine, -sine * north)
}

/// A function that samples a panorama by direction, at the mip level with about `rows` rows.
fn panorama(texture: &Arc<Texture>, rows: f64) -> impl Fn(DVec3) -> DVec3 {
    let mut map = Map::new(texture.clone());
    map.sampler.wrap[1] = Wrap::Clamp;
    let height = f64::from(texture.size()[1]);
    let level = (height / rows).log2();
    move |d| {
        let (u, v) = (d.x.atan2(-d.z) / TAU + 0.5, d.y.clamp(-1.0, 1.0).acos() / PI);
        let at = |u: f64| DVec4::from(sample(&map, [u, v], level)).truncate();
        // Past the centre of the first or last row, the next texel lies across the pole.
        let across_pole = 0.5 - v.min(1.0 - v) * height.min(rows);
        if across_pole > 0.0 { at(u).lerp(at(u + 0.5), across_pole) } else { at(u) }
    }
}

/// Resamples `light` to an octahedral map. Texel centres lie on the border, so that both sides of
/// each fold agree.
/// Light below `floor` is dropped, so that a filter's tail does not widen the map's range.
fn octahedron(side: u32, floor: f32, light: impl Fn(DVec3) -> DVec3) -> Map {
    let texel = |x: u32, y: u32| {
        let point = DVec2::new(x.into(), y.into()) * 2.0 / f64::from(side - 1) - 1.0;
        let up = 1.0 - point.abs().element_sum();
        let unfolded = point + point.signum() * up.min(0.0);
        let light = light(DVec3::new(unfolded.x, up, unfolded.y).normalize()).as_vec3();
        light.map(|channel| if channel < floor { 0.0 } else { channel }).extend(1.0)
    };
    let mut map = Map::new(Arc::new(Texture::from_fn([side; 2], texel)));
    (map.sampler.mip, map.sampler.wrap) = (None, [Wrap::Clamp; 2]);
    let texel = DVec2::splat(1.0 / f64::from(side));
    map.transform = DAffine2::from_scale_angle_translation(1.0 - texel, 0.0, texel / 2.0);
    map
}

/// The irradiance of a panorama, on an octahedron.
pub fn integrated(texture: &Arc<Texture>) -> Map {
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
    octahedron(IRRADIANCE_SIDE, floor, |n| {
        let facing = |(lit, white): &(DMat3, DVec3)| {
            (lit.transpose() * n).extend(white.dot(n)).max(DVec4::ZERO)
        };
        let sum: DVec4 = cells.iter().map(facing).sum();
        sum.truncate() / sum.w
    })
}

/// The normal map of a height map, by central differences.
fn normals_from_heights(heights: &Map, bump_height: f64) -> Map {
    let size = heights.texture.size();
    let step = |axis: usize, index: u32, by: i64| {
        let (moved, side) = (i64::from(index) + by, i64::from(size[axis]));
        let repeats = heights.sampler.wrap[axis] == Wrap::Repeat;
        (if repeats { moved.rem_euclid(side) } else { moved.clamp(0, side - 1) }) as u32
    };
    let scale = bump_height as f32 * size[0] as f32 / 2.0;
    let height = |x, y| heights.texture.texel(x, y)[0] * scale;
    let texel = |x, y| {
        let across = height(step(0, x, -1), y) - height(step(0, x, 1), y);
        let up = height(x, step(1, y, 1)) - height(x, step(1, y, -1));
        (Vec3::new(across, up, 1.0).normalize() * 0.5 + 0.5).extend(1.0)
    };
    Map { texture: Arc::new(Texture::from_fn(size, texel)), ..heights.clone() }
}

/// An inside-out copy of a mesh, larger by `angle` as seen from `eye`.
fn shell(mesh: &Mesh, transform: DAffine3, eye: DVec3, angle: f64) -> Option<Arc<Mesh>> {
    let inverse = transform.matrix3.inverse();
    let expand = |(position, normal): (&Vec3, Vec3)| {
        let outward = (inverse.transpose() * normal.as_dvec3()).normalize_or_zero();
        let width = angle * transform.transform_point3(position.as_dvec3()).distance(eye);
        *position + (inverse * outward * width).as_vec3()
    };
    let positions = mesh.positions().iter().zip(welded_normals(mesh)).map(expand).collect();
    let triangles = mesh.triangles().iter().map(|&[a, b, c]| [a, c, b]).collect();
    // Only a shell beyond the limit on coordinates fails, and no picture could show that one.
    Mesh::new(positions, mesh.normals().to_vec(), triangles).ok().map(Arc::new)
}

/// The sum of the normals at each position, so that a shell does not split at a hard edge.
fn welded_normals(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    let [low, high] = mesh.bounds();
    let cell = (high - low).max_element().max(f32::MIN_POSITIVE) * 1e-5;
    let key = move |position: &Vec3| ((position - low) / cell).round().as_ivec3();
    let mut sums = HashMap::<_, Vec3>::new();
    for (position, normal) in mesh.positions().iter().zip(mesh.normals()) {
        *sums.entry(key(position)).or_default() += normal;
    }
    mesh.positions().iter().map(move |position| sums[&key(position)])
}
