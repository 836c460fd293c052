//! Reads Wavefront OBJ files and their MTL material libraries.

mod faces;
mod libraries;
mod map_statement;
mod mtl;
mod scan;
mod statements;
mod vertices;

use glam::DAffine3;
use lightlab_common::files;

use crate::asset::{Asset, Instance, check_counts};
use crate::textures::Textures;

pub fn read(bytes: Vec<u8>, asset: &mut Asset, textures: &mut Textures) -> Result<(), String> {
    let scanned = scan::scan(&files::decode_text(bytes)?)?;
    scanned.warnings.iter().for_each(|warning| asset.warn(warning));
    let libraries = libraries::Libraries::read(&scanned.libraries, asset)?;
    let (parts, origin) = scanned.polygons.into_parts();
    check_counts(parts.len(), 0)?;
    for (name, geometry) in parts {
        let draft = libraries.draft(&scanned.materials[name as usize], asset, textures)?;
        let (mesh, material) = (asset.add_mesh(geometry)?, asset.materials.len());
        asset.materials.push(draft);
        asset.add_instance(Instance {
            mesh,
            material,
            transform: DAffine3::from_translation(origin),
        })?;
    }
    Ok(())
}
