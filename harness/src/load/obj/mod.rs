//! Wavefront OBJ, and its MTL libraries.

mod faces;
mod libraries;
mod map_statement;
mod mtl;
mod scan;
mod statements;
mod vertices;

use glam::DAffine3;

use super::model::{Instance, Model, check_counts};
use super::textures::Textures;
use crate::files;

pub fn read(bytes: Vec<u8>, model: &mut Model, textures: &mut Textures) -> Result<(), String> {
    let scanned = scan::scan(&files::decode_text(bytes)?)?;
    scanned.warnings.iter().for_each(|warning| model.warn(warning));
    let libraries = libraries::Libraries::read(&scanned.libraries, model)?;
    let (parts, origin) = scanned.polygons.into_parts();
    check_counts(parts.len(), 0)?;
    for (name, geometry) in parts {
        let draft = libraries.draft(&scanned.materials[name as usize], model, textures)?;
        let (mesh, material) = (model.add_mesh(geometry)?, model.materials.len());
        model.materials.push(draft);
        model.add_instance(Instance {
            mesh,
            material,
            transform: DAffine3::from_translation(origin),
        })?;
    }
    Ok(())
}
