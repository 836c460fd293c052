//! Ambient occlusion: the cosine-weighted fraction of directions in which a point sees nothing.

use glam::DVec3;
use lighting_core::scene::Scene;
use lightlab_assets::baked::{Data, Record, Side};
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;
use rayon::prelude::*;

use super::sides::{Face, Unwrapped, faces};
use super::{Baked, Settings};
use crate::ProgressMode;
use crate::ambient::Fan;
use crate::geometry::Triangle;
use crate::world::{Point, World};

const SAMPLES: u32 = 128;

fn fan(settings: &Settings) -> Fan {
    Fan::new(
        settings.samples.unwrap_or(SAMPLES),
        settings.distance.unwrap_or(f64::INFINITY),
        settings.seed,
    )
}

/// The unoccluded fraction. `None` for a point inside a solid, whose darkness would bleed onto the
/// surface beside it.
fn open(world: &World, fan: &Fan, point: &Point, item: usize) -> Option<DVec3> {
    (!world.is_buried(point)).then(|| fan.mean(world, point, item, |_| DVec3::ONE))
}

pub fn per_texel(scene: &Scene, settings: &Settings, progress: &ProgressMode) -> Result<Baked> {
    const FILE: &str = "occlusion.png";
    let unwrapped = Unwrapped::new(scene, settings.atlas_size(), "occlusion_map")?;
    let (world, fan, atlas) =
        (World::new(scene, Triangle::all(scene)), fan(settings), &unwrapped.atlas);
    let stage = progress.stage("bake: occlusion", atlas.texels.len());
    let texels = atlas.texels.par_iter().enumerate().inspect(|_| stage.advance(1));
    let fractions: Vec<_> = texels
        .map(|(item, texel)| open(&world, &fan, &unwrapped.point(&world, texel), item))
        .collect();
    Ok(Baked {
        record: Some(unwrapped.record(scene, |uvs| Data::Occlusion { map: FILE.into(), uvs })),
        maps: vec![(FILE.into(), atlas.image(fractions.into_iter()))],
        summary: atlas.summary(),
        warnings: Vec::new(),
    })
}

pub fn per_vertex(scene: &Scene, settings: &Settings, progress: &ProgressMode) -> Baked {
    let (world, fan, faces) =
        (World::new(scene, Triangle::all(scene)), fan(settings), faces(scene));
    let count = |face: &Face| scene.meshes[scene.objects[face.object].mesh].positions().len();
    let vertices = faces.iter().map(count).sum();
    let stage = progress.stage("bake: occlusion", vertices);
    let side = |face: &Face| {
        // A vertex is sampled just inside the largest of its triangles.
        let mut homes: Vec<Option<(f64, u32, usize)>> = vec![None; count(face)];
        for index in face.triangles.clone() {
            let (triangle, area) = (world.triangle(index), world.triangle(index).area());
            for (corner, &vertex) in triangle.vertices.iter().enumerate() {
                let home = &mut homes[vertex as usize];
                if area > home.map_or(0.0, |(largest, ..)| largest) {
                    *home = Some((area, index, corner));
                }
            }
        }
        let fraction = |(vertex, home): (usize, &Option<(f64, u32, usize)>)| {
            stage.advance(1);
            let (_, triangle, corner) = (*home)?;
            let barycentrics = DVec3::AXES[corner].lerp(DVec3::splat(1.0 / 3.0), 1e-4);
            Some(
                open(&world, &fan, &world.point(triangle, face.back, barycentrics), vertex)?.x
                    as f32,
            )
        };
        let fractions: Vec<_> = homes.par_iter().enumerate().map(fraction).collect();
        let data = Data::VertexOcclusion { shares: with_gaps_filled(&world, face, &fractions) };
        Side { object: face.object, back: face.back, data }
    };
    let sides = faces.iter().map(side).collect();
    Baked {
        record: Some(Record::new(scene, sides)),
        maps: Vec::new(),
        summary: format!("{} vertices", plain(vertices as f64)),
        warnings: coarseness(&world).into_iter().collect(),
    }
}

/// A buried vertex takes the mean of its neighbours that are not.
fn with_gaps_filled(world: &World, face: &Face, fractions: &[Option<f32>]) -> Vec<f32> {
    let mut around = vec![(0.0, 0.0); fractions.len()];
    for vertices in face.triangles.clone().map(|index| world.triangle(index).vertices) {
        for fraction in vertices.iter().filter_map(|&vertex| fractions[vertex as usize]) {
            for vertex in vertices {
                let (sum, count) = &mut around[vertex as usize];
                (*sum, *count) = (*sum + fraction, *count + 1.0);
            }
        }
    }
    let filled = |(fraction, (sum, count)): (&Option<f32>, (f32, f32))| {
        fraction.unwrap_or(sum / count.max(1.0))
    };
    fractions.iter().zip(around).map(filled).collect()
}

fn coarseness(world: &World) -> Option<String> {
    let areas = || world.geometry.triangles.iter().map(Triangle::area);
    let total: f64 = areas().sum();
    let large = areas().filter(|&area| area > total / 100.0).count();
    (large > 0).then(|| {
        format!(
            "{large} triangles each hold over 1% of the scene's area, and cannot show the occlusion between \
             their corners; raise `segments`, or bake occlusion per texel"
        )
    })
}
