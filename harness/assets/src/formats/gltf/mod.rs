//! Reads glTF 2.0, as JSON or as GLB. `container` and `accessor` give the bytes, `nodes` the
//! instances, `primitive` the meshes and `materials` the materials. `draco` and `meshopt` decode
//! compressed geometry.

mod accessor;
mod container;
mod draco;
mod lights_and_cameras;
mod materials;
mod meshopt;
mod nodes;
mod primitive;
mod schema;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use container::Container;
use glam::DAffine3;
use materials::Materials;
use nodes::{SceneNode, Tree};
use primitive::Triangles;
use schema::{Root, entry};

use crate::asset::{Asset, Instance, check_counts};
use crate::textures::Textures;

/// A primitive that is drawn.
struct Part<'a> {
    /// For messages.
    name: String,
    triangles: Triangles<'a>,
    material: Option<usize>,
    transforms: Vec<DAffine3>,
}

pub fn read(bytes: &[u8], asset: &mut Asset, textures: &mut Textures) -> Result<(), String> {
    let folder = asset.folder().to_owned();
    let container = Container::open(bytes, &folder)?;
    let tree = Tree::new(&container.root)?;
    asset.is_physical = true;
    warn_of_ignored(&container.root, asset);
    lights_and_cameras::read(&container.root, &tree, asset)?;

    let parts = parts(&container, &tree, asset)?;
    let (mut materials, mut renumbered) = (Materials::new(&container, textures), Vec::new());
    for Part { name, triangles, material, transforms } in parts {
        let in_part = |cause: String| format!("{name}: {cause}");
        let material = materials.index(material, asset).map_err(in_part)?;
        let geometry = triangles.read(&mut renumbered).map_err(in_part)?;
        let mesh = asset.add_mesh(geometry).map_err(in_part)?;
        for transform in transforms {
            asset.add_instance(Instance { mesh, material, transform }).map_err(in_part)?;
        }
    }
    asset.inputs.extend(&container.inputs.borrow());
    Ok(())
}

/// Everything that is drawn, checked and counted against the limits before any of it is read.
fn parts<'a>(
    container: &'a Container,
    tree: &Tree,
    asset: &mut Asset,
) -> Result<Vec<Part<'a>>, String> {
    let root = &container.root;
    let (mut parts, mut parts_of_mesh) = (Vec::<Part>::new(), HashMap::new());
    let (mut objects, mut triangles) = (0, 0usize);
    for &SceneNode { index, transform, .. } in tree.shown.iter().filter(|node| node.is_visible) {
        let (node, in_node) = (&root.nodes[index], |cause| format!("node {index}: {cause}"));
        let Some(mesh) = node.mesh else { continue };
        // A node with morph weights of its own needs its own copy of the mesh.
        let own_weights = node.weights.as_ref().filter(|weights| !weights.is_empty());
        let bits = |weights: &Vec<f64>| weights.iter().map(|it| it.to_bits()).collect::<Vec<_>>();
        let range = match parts_of_mesh.entry((mesh, own_weights.map(bits))) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let first = parts.len();
                let weights = &entry(&root.meshes, mesh, "mesh").map_err(in_node)?.weights;
                open_mesh(container, mesh, own_weights.unwrap_or(weights), &mut parts, asset)?;
                new.insert(first..parts.len())
            }
        };
        if range.start == range.end {
            continue;
        }
        let copies = tree.copies(container, node, transform).map_err(in_node)?;
        for part in &mut parts[range.clone()] {
            objects += copies.len();
            triangles = triangles.saturating_add(copies.len().saturating_mul(part.triangles.count));
            check_counts(objects, triangles)?;
            part.transforms.extend(&copies);
        }
    }
    parts.retain(|part| !part.transforms.is_empty());
    Ok(parts)
}

fn open_mesh<'a>(
    container: &'a Container,
    mesh: usize,
    weights: &'a [f64],
    parts: &mut Vec<Part<'a>>,
    asset: &mut Asset,
) -> Result<(), String> {
    for (index, primitive) in container.root.meshes[mesh].primitives.iter().enumerate() {
        let name = format!("mesh {mesh}, primitive {index}");
        match Triangles::open(container, primitive, weights)
            .map_err(|cause| format!("{name}: {cause}"))?
        {
            Some(triangles) if triangles.count > 0 => {
                parts.push(Part {
                    name,
                    triangles,
                    material: primitive.material,
                    transforms: Vec::new(),
                });
            }
            Some(_) => {}
            None => asset.warn("points, lines and primitives without positions are ignored"),
        }
    }
    Ok(())
}

fn warn_of_ignored(root: &Root, asset: &mut Asset) {
    for name in &root.extensions_used {
        match name.as_str() {
            name if container::EXTENSIONS.contains(&name) => {}
            "KHR_materials_volume" => asset
                .warn(format_args!("of {name}, only whether a material encloses a volume is read")),
            // The default materials are drawn, and its others are alternatives to them.
            name if name.contains("_materials_") && name != "KHR_materials_variants" => {
                asset.omit(format_args!("the extension {name} is ignored"));
            }
            _ => asset.warn(format_args!("the extension {name} is ignored")),
        }
    }
    if !root.animations.is_empty() {
        asset.warn("animations are ignored");
    }
    if !root.skins.is_empty() {
        asset.warn("skins are ignored, so their meshes are drawn at rest");
    }
    if root.scenes.len() > 1 {
        let (shown, count) = (root.scene.unwrap_or(0), root.scenes.len());
        asset.warn(format_args!("of its {count} scenes, all but scene {shown} are ignored"));
    }
}
