//! Baking: light that is worked out once, and stored where a rasteriser can read it.

mod atlas;
mod baked;
mod charts;
mod height;
mod occlusion;
mod sides;

use std::collections::HashMap;
use std::sync::Arc;

pub use baked::{Baked, Settings, texture};
use glam::{DVec2, DVec3};
use lighting_core::formulas::ambient::octahedral_coordinate;
use lighting_core::num::Vector;
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::plan::{integrated, panorama_direction};
use lighting_core::pipeline::sampling;
use lighting_core::scene::Scene;
use lighting_core::technique::NormalMapping;
use lightlab_assets::baked::{Data, Record, Side};
use lightlab_common::error::{Error, Result};
use rayon::prelude::*;
use sides::Unwrapped;

use super::ProgressMode;
use super::radiosity::{BAND, Nodes, Query, Solution};
use super::shader::Sight;

/// Bounced light is gathered at nodes no more than this many texels apart.
const NODE_TEXELS: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Ambient occlusion, in one map for the whole scene
    Occlusion,
    /// Ambient occlusion at each vertex
    VertexOcclusion,
    /// An occlusion map from each material's height map
    HeightOcclusion,
    /// The environment map's irradiance, as a panorama
    Irradiance,
    /// The radiosity solution, in one map for the whole scene
    LightMap,
}

pub fn bake(
    scene: &Scene,
    kind: Kind,
    settings: &Settings,
    progress: &ProgressMode,
) -> Result<Baked> {
    scene.validate()?;
    if kind != Kind::Irradiance && scene.area() == 0.0 {
        return Err(Error::new("the scene has no surface to bake"));
    }
    match kind {
        Kind::Occlusion => occlusion::per_texel(scene, settings, progress),
        Kind::VertexOcclusion => Ok(occlusion::per_vertex(scene, settings, progress)),
        Kind::HeightOcclusion => from_heights(scene, settings, progress),
        Kind::Irradiance => irradiance(scene, settings),
        Kind::LightMap => {
            // First, so that too small a map is refused before the long part.
            let unwrapped = Unwrapped::new(scene, settings.atlas_size(), "light_map")?;
            let mut smooth = scene.clone();
            // Bumps are finer than a light map's texels.
            smooth.technique.normal_mapping = NormalMapping::None;
            store(&Solution::new(&smooth, progress)?, &unwrapped, progress)
        }
    }
}

/// The light map of a solution that is at hand.
pub fn light_map(solution: &Solution, size: u32) -> Result<Baked> {
    store(
        solution,
        &Unwrapped::new(&solution.world.scene, size, "light_map")?,
        &ProgressMode::hidden(),
    )
}

fn store(solution: &Solution, unwrapped: &Unwrapped, progress: &ProgressMode) -> Result<Baked> {
    const FILE: &str = "light.exr";
    let (world, atlas) = (&solution.world, &unwrapped.atlas);
    let stage = progress.stage("bake: light map", atlas.texels.len());
    let (mut nodes, mut lights) = (Nodes::new(solution), Vec::new());
    for band in atlas.texels.chunks(BAND) {
        let query = |texel| Query {
            point: unwrapped.point(world, texel),
            sight: Sight::default(),
            spacing: NODE_TEXELS / atlas.density,
        };
        let queries: Vec<Query> = band.par_iter().map(query).collect();
        let exposed =
            |(query, light): (&Query, DVec3)| (!world.is_buried(&query.point)).then_some(light);
        lights.par_extend(queries.par_iter().zip(nodes.light(&queries)).map(exposed));
        stage.advance(band.len());
    }
    if lights.iter().flatten().all(|&light| light == DVec3::ZERO) {
        return Err(Error::new(
            "no light falls on the scene; a light map needs a light, an emissive surface or a sky",
        ));
    }
    Ok(Baked {
        record: Some(
            unwrapped.record(&world.scene, |uvs| Data::LightMap { map: FILE.into(), uvs }),
        ),
        maps: vec![(FILE.into(), atlas.image(lights.into_iter()))],
        summary: format!("{}; {}", atlas.summary(), solution.account().0.trim_end()),
        warnings: super::ignored_by_radiosity(&world.scene),
    })
}

fn from_heights(scene: &Scene, settings: &Settings, progress: &ProgressMode) -> Result<Baked> {
    let (directions, reach) =
        (settings.samples.unwrap_or(16).max(4), settings.distance.unwrap_or(0.25));
    let (mut files, mut maps, mut sides) = (HashMap::new(), Vec::new(), Vec::new());
    for (index, object) in scene.objects.iter().enumerate() {
        let material = &scene.materials[object.material];
        let Some(heights) = &material.maps.height else { continue };
        let key =
            (Arc::as_ptr(&heights.texture), heights.sampler.wrap, material.bump_height.to_bits());
        let file: &String = files.entry(key).or_insert_with(|| {
            let file = format!("occlusion-{}.png", maps.len() + 1);
            maps.push((
                file.clone(),
                height::occlusion(heights, material.bump_height, directions, reach, progress),
            ));
            file
        });
        sides.push(Side {
            object: index,
            back: false,
            data: Data::HeightOcclusion { map: file.clone() },
        });
    }
    if maps.is_empty() {
        return Err(Error::new("no object's material has a `height_map` to bake occlusion from"));
    }
    let summary = format!("horizons in {directions} directions");
    Ok(Baked { record: Some(Record::new(scene, sides)), maps, summary, warnings: Vec::new() })
}

fn irradiance(scene: &Scene, settings: &Settings) -> Result<Baked> {
    let missing =
        || Error::new("the scene has no `environment.map` to bake an irradiance map from");
    let map = integrated(scene.environment.map.as_ref().ok_or_else(missing)?);
    let width = settings.size.unwrap_or(128);
    let image = panorama(width, |direction| {
        let uv = sampling::coordinates(&map, octahedral_coordinate(Vector(direction.into())));
        DVec3::from_slice(&sampling::sample(&map, uv, 0.0))
    });
    let summary = format!("a panorama of {}×{}", image.width, image.height);
    Ok(Baked {
        record: None,
        maps: vec![("irradiance.exr".into(), image)],
        summary,
        warnings: Vec::new(),
    })
}

/// A latitude–longitude picture of `light`, half as high as it is wide.
pub fn panorama(width: u32, light: impl Fn(DVec3) -> DVec3) -> Image {
    let height = width / 2;
    let size = DVec2::new(width.into(), height.into());
    let positions =
        (0..height).flat_map(|y| (0..width).map(move |x| DVec2::new(x.into(), y.into())));
    let pixel = |position: DVec2| {
        light(panorama_direction((position + 0.5) / size)).as_vec3().extend(1.0).to_array()
    };
    Image { width, height, pixels: positions.map(pixel).collect() }
}
