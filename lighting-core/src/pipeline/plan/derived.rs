//! Textures and meshes that are derived from a scene's own at load time: maps of the environment,
//! normal maps from heights, and outline shells.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DAffine3, DVec3, Vec3};

use super::panorama::{IRRADIANCE_SIDE, Placement, irradiance, resampled};
use super::sky::{PrefilteredSky, even_panorama, hemisphere_panorama, prefiltered};
use crate::pipeline::cache::{Cached, WeakCache};
use crate::scene::{Irradiance, Map, Material, Mesh, Object, Scene, Texture};
use crate::technique::{AlphaMode, Wrap};

const LARGEST_ENVIRONMENT_SIDE: u32 = 2049;

/// How a map is derived from a texture.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Recipe {
    /// These three have the key of the panorama's placement.
    Irradiance([u64; 3]),
    Prefiltered([u64; 3]),
    /// With at most this many texels a side.
    Octahedron([u64; 3], u32),
    /// With the bits of the bump height, and whether each axis repeats.
    Normals(u64, [bool; 2]),
}

static MAPS: WeakCache<Texture, Recipe, Map> = WeakCache::new();

/// A command makes several plans of one scene in turn, and prefiltering can take a second.
static LAST_SKY: Mutex<Option<Cached<Texture, Map>>> = Mutex::new(None);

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

    fn resampled(&mut self, texture: &Arc<Texture>, placement: Placement, most: u32) -> Map {
        let recipe = Recipe::Octahedron(placement.key(), most);
        self.map(texture, recipe, || resampled(texture, placement, most))
    }

    /// The sky that lobes reflect: a panorama, or else the hemisphere, or else the ambient light.
    pub fn sky(&mut self, scene: &Scene) -> PrefilteredSky {
        let environment = &scene.environment;
        let of_colors = |texture| prefiltered(&texture, Placement::AS_IT_IS);
        let map = match (&environment.map, &environment.irradiance, &scene.hemisphere) {
            (Some(texture), ..) | (_, Some(Irradiance::Baked(texture)), _) => {
                let placement = Placement::of(environment);
                let recipe = Recipe::Prefiltered(placement.key());
                let map = self.map(texture, recipe, || prefiltered(texture, placement));
                *LAST_SKY.lock().unwrap_or_else(PoisonError::into_inner) =
                    self.maps.last().cloned();
                map
            }
            (.., Some(hemisphere)) => of_colors(hemisphere_panorama(hemisphere)),
            _ => of_colors(even_panorama(scene.ambient)),
        };
        PrefilteredSky { map }
    }

    /// The octahedral maps of the environment, if a material reflects it, and of the irradiance.
    pub fn environment_maps(&mut self, scene: &Scene) -> (Option<Map>, Option<Map>) {
        let (map, placement) = (scene.environment.map.as_ref(), Placement::of(&scene.environment));
        let is_mirrored = scene.materials.iter().any(|it| it.environment != DVec3::ZERO);
        let irradiance = match &scene.environment.irradiance {
            Some(Irradiance::Baked(texture)) => {
                Some(self.resampled(texture, placement, 2 * IRRADIANCE_SIDE - 1))
            }
            Some(Irradiance::FromMap) => {
                let recipe = Recipe::Irradiance(placement.key());
                map.map(|map| self.map(map, recipe, || irradiance(map, placement)))
            }
            None => None,
        };
        let mirrored = map.filter(|_| is_mirrored);
        (mirrored.map(|map| self.resampled(map, placement, LARGEST_ENVIRONMENT_SIDE)), irradiance)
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
        let eye = scene.camera.orthographic_height.is_none().then_some(scene.camera.position);
        let width = f64::from(scene.outline.width) * pixel;
        for index in 0..scene.objects.len() {
            let object = &scene.objects[index];
            if scene.materials[object.material].alpha != AlphaMode::Opaque {
                continue;
            }
            let (mesh, transform) = (&scene.meshes[object.mesh], object.transform);
            let key = transform.to_cols_array().into_iter().chain([width]);
            let key = key.chain(eye.iter().flat_map(DVec3::to_array)).map(f64::to_bits).collect();
            let cached = SHELLS.get(mesh, key, || shell(mesh, transform, eye, width));
            if let Some(shell) = &*cached {
                scene.objects.push(Object::new(scene.meshes.len(), material, transform));
                scene.meshes.push(shell.clone());
            }
            self.shells.push(cached);
        }
    }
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

/// An inside-out copy of a mesh that is larger by `width`: an angle if there is an eye to see it from.
fn shell(mesh: &Mesh, transform: DAffine3, eye: Option<DVec3>, width: f64) -> Option<Arc<Mesh>> {
    let inverse = transform.matrix3.inverse();
    let expand = |(position, normal): (&Vec3, Vec3)| {
        let outward = (inverse.transpose() * normal.as_dvec3()).normalize_or_zero();
        let in_world = transform.transform_point3(position.as_dvec3());
        let width = width * eye.map_or(1.0, |eye| in_world.distance(eye));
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
