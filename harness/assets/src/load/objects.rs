//! Reads the `[[objects]]` of a scene file. Each mesh is built or read once, however often it is
//! drawn.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat3, DVec3};
use lighting_core::scene::{LodTechnique, Object, limits};
use lighting_core::technique::Choice;
use lightlab_common::error::{Error, Result, suggestion};
use lightlab_common::files;

use super::instancer::Instancer;
use super::maps::Resources;
use super::section::{Scale, Section};
use super::{Loaded, techniques};
use crate::asset::Asset;
use crate::scenes::Shape;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Shape(Shape, u32),
    File(PathBuf),
}

struct Entry {
    source: Source,
    material: Option<usize>,
    transform: DAffine3,
    techniques: Vec<LodTechnique>,
}

/// `bare` is a model that has been read already.
pub fn read(
    mut sections: Vec<Section>,
    resources: &mut Resources,
    bare: Option<Asset>,
    loaded: &mut Loaded,
) -> Result<()> {
    let names = loaded.scene.materials.iter().map(|material| material.name.clone());
    let materials: HashMap<String, usize> = names.zip(0..).collect();
    let entries =
        sections.iter_mut().map(|section| read_entry(section, resources.folder, &materials));
    let entries = entries.collect::<Result<Vec<_>>>()?;

    let mut triangles = 0;
    let mut count = |section: &Section, key, more: u128| {
        triangles += more;
        let limit = limits::TRIANGLES;
        let cause = format_args!("brings the scene to {triangles} triangles; the limit is {limit}");
        if triangles > limit as u128 { Err(section.fault(key, cause)) } else { Ok(()) }
    };
    // Shapes are counted before the first is built.
    for (section, entry) in sections.iter().zip(&entries) {
        if let Source::Shape(shape, segments) = entry.source {
            count(section, "segments", shape.triangle_count(segments))?;
        }
    }

    let mut sources: HashMap<Source, Instancer> = HashMap::new();
    if let Some(asset) = bare {
        sources.insert(Source::File(asset.path.clone()), Instancer::new(asset, None, loaded));
    }
    for (section, entry) in sections.iter().zip(entries) {
        let blame = |cause: Error| match section.from_command_line {
            // A bare model has no scene key for the error to name.
            true => cause,
            false => section.fault("mesh", format_args!("cannot be loaded: {cause}")),
        };
        if !sources.contains_key(&entry.source) {
            let instancer = open(&entry.source, resources, loaded).map_err(blame)?;
            sources.insert(entry.source.clone(), instancer);
        }
        let Some(instancer) = sources.get_mut(&entry.source) else { continue };
        if matches!(entry.source, Source::File(_)) {
            count(section, "mesh", instancer.asset.triangle_count() as u128)?;
        }
        if loaded.scene.objects.len() + instancer.asset.instances.len() > limits::OBJECTS {
            let cause = format!("brings the scene past the limit of {} objects", limits::OBJECTS);
            return Err(section.fault("mesh", cause));
        }
        let objects: Vec<Object> =
            instancer.objects(entry.material, &mut resources.textures, loaded).map_err(blame)?;
        for mut object in objects {
            object.transform = entry.transform * object.transform;
            object.techniques = entry.techniques.clone();
            object.validate().map_err(|error| section.fault(&error.key, error.cause))?;
            loaded.scene.objects.push(object);
        }
    }
    Ok(())
}

fn open(source: &Source, resources: &mut Resources, loaded: &mut Loaded) -> Result<Instancer> {
    Ok(match *source {
        Source::Shape(shape, segments) => {
            Instancer::new(Asset::of_mesh(shape.name(), shape.mesh(segments)?), Some(shape), loaded)
        }
        Source::File(ref path) => {
            let mut asset = crate::formats::read(path, &mut resources.textures)?;
            if !asset.lights.is_empty() || asset.camera.is_some() {
                asset.warn("its lights and cameras are ignored, since a scene file places it");
            }
            Instancer::new(asset, None, loaded)
        }
    })
}

fn read_entry(
    section: &mut Section,
    folder: &Path,
    materials: &HashMap<String, usize>,
) -> Result<Entry> {
    let (mesh, shape) = (section.get::<String>("mesh")?, section.get_choice::<Shape>("shape")?);
    let (segments, material) =
        (section.get::<u32>("segments")?, section.get::<String>("material")?);
    let scale = section.get("scale")?.map_or(DVec3::ONE, |Scale(scale)| scale);
    let [x, y, z] = section.get("rotate")?.unwrap_or(DVec3::ZERO).to_array().map(f64::to_radians);
    let translation = section.get("translate")?.unwrap_or(DVec3::ZERO);
    let techniques = section.list("techniques")?.into_iter().map(techniques::read_lod_technique);
    let techniques = techniques.collect::<Result<_>>()?;
    section.finish()?;

    let source = match (mesh, shape) {
        (Some(_), Some(_)) => {
            return Err(section.fault("shape", "cannot stand beside `mesh`; keep one of the two"));
        }
        (None, None) => return Err(section.fault("mesh", "or `shape` is required")),
        (Some(_), None) if segments.is_some() => {
            return Err(section.fault("segments", "goes with `shape`, not with `mesh`"));
        }
        (Some(path), None) => {
            Source::File(files::resolve(folder, &path).map_err(|e| section.fault("mesh", e))?)
        }
        (None, Some(shape)) => {
            match (segments.unwrap_or(shape.default_segments()), shape.least_segments()) {
                (segments, least) if segments < least => {
                    return Err(section.fault(
                        "segments",
                        format_args!("must be at least {least} for this shape, not {segments}"),
                    ));
                }
                (segments, _) => Source::Shape(shape, segments),
            }
        }
    };
    let find = |name: String| {
        materials.get(&name).copied().ok_or_else(|| {
            let mut known: Vec<_> = materials.keys().collect();
            known.sort();
            section.fault(
                "material",
                format_args!("names the unknown material {name:?}; {}", suggestion(&name, known)),
            )
        })
    };
    let rotation =
        DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
    let transform =
        DAffine3::from_mat3_translation(rotation * DMat3::from_diagonal(scale), translation);
    Ok(Entry { source, material: material.map(find).transpose()?, transform, techniques })
}
