//! The `[[objects]]` of a scene file. Each mesh is built or read once, however often it is drawn.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use lighting_core::scene::{Material, Mesh, Object, limits};

use super::section::{Scale, Section};
use super::{Loaded, obj};
use crate::error::{Result, suggestion};
use crate::files;
use crate::scenes::Shape;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Shape(Shape, u32),
    File(PathBuf),
}

/// A mesh of the scene, with the material and the offset that its source gave it.
#[derive(Clone)]
struct Part {
    mesh: usize,
    material: Material,
    /// The index of `material` in the scene, once an object has used it.
    material_index: Option<usize>,
    origin: DVec3,
}

struct Entry {
    source: Source,
    material: Option<usize>,
    transform: DAffine3,
}

pub fn read(mut sections: Vec<Section>, folder: &Path, loaded: &mut Loaded) -> Result<()> {
    let names = loaded.scene.materials.iter().map(|material| material.name.clone());
    let materials: HashMap<String, usize> = names.zip(0..).collect();
    let entries = sections.iter_mut().map(|section| read_entry(section, folder, &materials));
    let entries = entries.collect::<Result<Vec<_>>>()?;

    let too_many = |section: &Section, key, triangles| {
        section.fault(
            key,
            format_args!(
                "brings the scene to {triangles} triangles; the limit is {}",
                limits::TRIANGLES
            ),
        )
    };
    // Shapes are counted before the first is built.
    let mut triangles = 0;
    for (section, entry) in sections.iter().zip(&entries) {
        if let Source::Shape(shape, segments) = entry.source {
            triangles += shape.triangle_count(segments);
            if triangles > limits::TRIANGLES as u128 {
                return Err(too_many(section, "segments", triangles));
            }
        }
    }

    let mut sources: HashMap<Source, Vec<Part>> = HashMap::new();
    for (section, entry) in sections.iter().zip(entries) {
        if !sources.contains_key(&entry.source) {
            let parts =
                build(&entry.source, loaded).map_err(|cause| match section.from_command_line {
                    // A model opened by itself has no key to blame.
                    true => cause,
                    false => section.fault("mesh", format_args!("cannot be loaded: {cause}")),
                })?;
            sources.insert(entry.source.clone(), parts);
        }
        let scene = &mut loaded.scene;
        for part in sources.get_mut(&entry.source).into_iter().flatten() {
            let material = entry.material.unwrap_or_else(|| {
                *part.material_index.get_or_insert_with(|| {
                    scene.materials.push(part.material.clone());
                    scene.materials.len() - 1
                })
            });
            let transform = entry.transform * DAffine3::from_translation(part.origin);
            let object = Object::new(part.mesh, material, transform);
            object.validate().map_err(|error| section.fault(&error.key, error.cause))?;
            scene.objects.push(object);
            if matches!(entry.source, Source::File(_)) {
                triangles += scene.meshes[part.mesh].triangles().len() as u128;
            }
        }
        if triangles > limits::TRIANGLES as u128 {
            return Err(too_many(section, "mesh", triangles));
        }
        if scene.objects.len() > limits::OBJECTS {
            return Err(section.fault(
                "mesh",
                format_args!("brings the scene past the limit of {} objects", limits::OBJECTS),
            ));
        }
    }
    Ok(())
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
    section.finish()?;

    let source = match (mesh, shape) {
        (Some(_), Some(_)) => {
            return Err(section.fault("shape", "cannot stand beside `mesh`; keep one of the two"));
        }
        (None, None) => return Err(section.fault("mesh", "or `shape` is required")),
        (Some(_), None) if segments.is_some() => {
            return Err(section.fault("segments", "goes with `shape`, not with `mesh`"));
        }
        (Some(path), None) => Source::File(files::resolve(folder, &path)),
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
    Ok(Entry { source, material: material.map(find).transpose()?, transform })
}

fn build(source: &Source, loaded: &mut Loaded) -> Result<Vec<Part>> {
    let (meshes, origin, shape): (Vec<(Mesh, Material)>, _, _) = match source {
        Source::Shape(shape, segments) => {
            (vec![(shape.mesh(*segments)?, Material::default())], DVec3::ZERO, Some(*shape))
        }
        Source::File(path) => {
            let model = obj::read(path, &mut loaded.warnings)?;
            (model.parts, model.origin, None)
        }
    };
    let part = |(mesh, material)| {
        loaded.scene.meshes.push(Arc::new(mesh));
        loaded.shapes.push(shape);
        Part { mesh: loaded.scene.meshes.len() - 1, material, material_index: None, origin }
    };
    Ok(meshes.into_iter().map(part).collect())
}
