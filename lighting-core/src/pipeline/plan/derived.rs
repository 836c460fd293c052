//! Textures and meshes that are derived from a scene's own at load time: octahedral environment and
//! irradiance maps, normal maps from heights, and outline shells.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3, DVec4, Vec3};

use crate::pipeline::sampling::sample;
use crate::scene::{Irradiance, Map, Material, Mesh, Object, Scene, Texture};
use crate::technique::{AlphaMode, Wrap};

/// Irradiance varies so slowly with direction that this many texels a side are enough.
const IRRADIANCE_SIDE: u32 = 65;
const LARGEST_ENVIRONMENT_SIDE: u32 = 2049;
/// The rows of the panorama that irradiance is integrated over.
const INTEGRATION_ROWS: usize = 32;

/// The direction at a point of a panorama, whose corners are (0, 0) and (1, 1).
pub fn panorama_direction(uv: DVec2) -> DVec3 {
    let ((sine, cosine), (east, north)) = ((PI * uv.y).sin_cos(), (TAU * (uv.x - 0.5)).sin_cos());
    DVec3::new(sine * east, cosine, -sine * north)
}

/// A function that samples a panorama by direction, at the mip level with about `rows` rows.
fn panorama(texture: &Arc<Texture>, rows: f64) -> impl Fn(DVec3) -> DVec3 {
    let mut map = Map::new(texture.clone());
    map.sampler.wrap[1] = Wrap::Clamp;
    let level = (f64::from(texture.size()[1]) / rows).log2();
    move |d| {
        let uv = [d.x.atan2(-d.z) / TAU + 0.5, d.y.clamp(-1.0, 1.0).acos() / PI];
        DVec4::from(sample(&map, uv, level)).truncate()
    }
}

/// Resamples `light` to an octahedral map. Texel centres lie on the border, so that both sides of
/// each fold agree.
fn octahedron(side: u32, light: impl Fn(DVec3) -> DVec3) -> Map {
    let texel = |x: u32, y: u32| {
        let point = DVec2::new(x.into(), y.into()) * 2.0 / f64::from(side - 1) - 1.0;
        let up = 1.0 - point.abs().element_sum();
        let unfolded = point + point.signum() * up.min(0.0);
        light(DVec3::new(unfolded.x, up, unfolded.y).normalize()).as_vec3().extend(1.0)
    };
    let mut map = Map::new(Arc::new(Texture::from_fn([side; 2], texel)));
    (map.sampler.mip, map.sampler.wrap) = (None, [Wrap::Clamp; 2]);
    let texel = DVec2::splat(1.0 / f64::from(side));
    map.transform = DAffine2::from_scale_angle_translation(1.0 - texel, 0.0, texel / 2.0);
    map
}

/// The irradiance of a panorama, on an octahedron.
pub fn integrated(texture: &Arc<Texture>) -> Map {
    // Each cell sums the texels under it, so that a small, bright sun keeps its energy.
    let ([width, height], rows) = (texture.size(), INTEGRATION_ROWS);
    let steps = (height as usize).max(width as usize / 2).div_ceil(rows);
    let (light, fine) = (panorama(texture, f64::INFINITY), rows * steps);
    let mut cells = vec![(DVec3::ZERO, DVec3::ZERO, 0.0); 2 * rows * rows];
    for (x, y) in (0..fine).flat_map(|y| (0..2 * fine).map(move |x| (x, y))) {
        let uv = (DVec2::new(x as f64, y as f64) + 0.5) / DVec2::new(2.0, 1.0) / fine as f64;
        let (direction, area) = (panorama_direction(uv), (PI * uv.y).sin());
        let (sum, arriving, total_area) = &mut cells[y / steps * 2 * rows + x / steps];
        (*sum, *total_area) = (*sum + direction * area, *total_area + area);
        *arriving += light(direction) * area;
    }
    cells.iter_mut().for_each(|cell| cell.0 = cell.0.normalize());
    octahedron(IRRADIANCE_SIDE, |n| {
        let weigh = |&(direction, light, area): &(DVec3, DVec3, f64)| {
            light.extend(area) * n.dot(direction).max(0.0)
        };
        let sum: DVec4 = cells.iter().map(weigh).sum();
        sum.truncate() / sum.w
    })
}

/// The octahedral maps of the environment, if a material reflects it, and of the irradiance.
pub fn environment_maps(scene: &Scene) -> (Option<Map>, Option<Map>) {
    let resampled = |texture: &Arc<Texture>, most: u32| {
        let side = (2 * texture.size()[1] + 1).clamp(IRRADIANCE_SIDE, most);
        octahedron(side, panorama(texture, side.into()))
    };
    let map = scene.environment.map.as_ref();
    let is_mirrored = scene.materials.iter().any(|material| material.environment != DVec3::ZERO);
    let irradiance = match &scene.environment.irradiance {
        Some(Irradiance::Baked(texture)) => Some(resampled(texture, 2 * IRRADIANCE_SIDE - 1)),
        Some(Irradiance::FromMap) => map.map(integrated),
        None => None,
    };
    (map.filter(|_| is_mirrored).map(|map| resampled(map, LARGEST_ENVIRONMENT_SIDE)), irradiance)
}

/// The normal map of a height map, by central differences.
pub fn normals_from_heights(heights: &Map, bump_height: f64) -> Map {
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

/// Adds, for each opaque object, an inside-out copy that is larger by the outline's width.
pub fn add_shells(scene: &mut Scene) {
    let (diffuse, material) = (scene.outline.color, scene.materials.len());
    scene.materials.push(Material { unlit: true, diffuse, ..Material::default() });
    let pixel = 2.0 / (scene.focal_lengths().y * f64::from(scene.height));
    for index in 0..scene.objects.len() {
        let object = &scene.objects[index];
        if scene.materials[object.material].alpha != AlphaMode::Opaque {
            continue;
        }
        let (mesh, transform) = (&scene.meshes[object.mesh], object.transform);
        let (inverse, eye) = (transform.matrix3.inverse(), scene.camera.position);
        let expand = |(position, normal): (&Vec3, Vec3)| {
            let outward = (inverse.transpose() * normal.as_dvec3()).normalize_or_zero();
            let distance = transform.transform_point3(position.as_dvec3()).distance(eye);
            let width = f64::from(scene.outline.width) * pixel * distance;
            *position + (inverse * outward * width).as_vec3()
        };
        let positions = mesh.positions().iter().zip(welded_normals(mesh)).map(expand).collect();
        let triangles = mesh.triangles().iter().map(|&[a, b, c]| [a, c, b]).collect();
        // Only a shell beyond the limit on coordinates fails, and no picture could show that one.
        if let Ok(shell) = Mesh::new(positions, mesh.normals().to_vec(), triangles) {
            scene.objects.push(Object::new(scene.meshes.len(), material, transform));
            scene.meshes.push(Arc::new(shell));
        }
    }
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
