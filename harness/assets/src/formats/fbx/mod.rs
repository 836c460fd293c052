//! Reads FBX with the ufbx library: meshes, their nodes, and Lambert and Phong materials.

mod materials;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec2, DVec3, DVec4, Vec2};
use materials::Materials;

use crate::asset::polygons::{Corner, FACE_CORNERS, Face, NONE, Polygons};
use crate::asset::{Asset, Instance, check_counts};
use crate::textures::Textures;

/// Arrays are compressed, so a small file could ask for any amount of memory.
const MEMORY_PER_BYTE: usize = 256;
const LEAST_MEMORY: usize = 64 << 20;

pub fn read(mut bytes: Vec<u8>, asset: &mut Asset, textures: &mut Textures) -> Result<(), String> {
    if !bytes.starts_with(b"Kaydara FBX Binary") {
        // ufbx ends a comment only at LF, and would read a file with other line ends as empty.
        let text = lightlab_common::files::decode_text(bytes);
        bytes =
            text.map_err(|_| "is not a valid FBX file: it is neither binary FBX nor text")?.into();
    }
    let scene = parse(&bytes)?;
    let hidden = hidden_nodes(&scene);
    let shown = scene.nodes.iter().filter(|node| !hidden.contains(&node.element.typed_id));
    let shown: Vec<_> = shown.filter_map(|node| Some((node, node.mesh.as_deref()?))).collect();
    let objects = shown.iter().map(|(_, mesh)| mesh.materials.len().max(1)).sum();
    check_counts(objects, shown.iter().map(|(_, mesh)| mesh.num_triangles).sum())?;
    warn_of_ignored(&scene, asset);

    let (mut meshes, mut materials) = (HashMap::new(), Materials::new(textures));
    for (node, mesh) in shown {
        let second = second_uv_set(node, mesh, asset);
        let id = (mesh.element.typed_id, second.map(|set| set.index));
        if let Entry::Vacant(new) = meshes.entry(id) {
            let (parts, origin) = polygons(mesh, second)?.into_parts();
            let parts = parts.into_iter().map(|(slot, part)| Ok((slot, asset.add_mesh(part)?)));
            new.insert((parts.collect::<Result<Vec<_>, String>>()?, origin));
        }
        let (parts, origin) = &meshes[&id];
        let transform = affine(&node.geometry_to_world) * DAffine3::from_translation(*origin);
        for &(slot, mesh) in parts {
            let source = node.materials.as_ref().get(slot as usize);
            let material =
                materials.index(source.map(|it| &**it), second.map(|set| &*set.name), asset)?;
            asset.add_instance(Instance { mesh, material, transform })?;
        }
    }
    Ok(())
}

/// The IDs of the nodes that are hidden: by their own flag, their parent or their display layer.
fn hidden_nodes(scene: &ufbx::Scene) -> HashSet<u32> {
    let layers = scene.display_layers.iter().filter(|layer| !layer.visible);
    let mut hidden: HashSet<_> =
        layers.flat_map(|layer| layer.nodes.iter()).map(|node| node.element.typed_id).collect();
    // ufbx lists a parent before its children.
    for node in &scene.nodes {
        let is_on = |name| node.element.props.find_prop(name).is_none_or(|it| it.value_int != 0);
        let parent = node.parent.as_ref().filter(|_| is_on("Visibility Inheritance"));
        if !node.visible || parent.is_some_and(|parent| hidden.contains(&parent.element.typed_id)) {
            hidden.insert(node.element.typed_id);
        }
    }
    hidden
}

/// The UV set other than the first that the node's maps ask for. A mesh can hold only one such.
fn second_uv_set<'a>(
    node: &ufbx::Node,
    mesh: &'a ufbx::Mesh,
    asset: &mut Asset,
) -> Option<&'a ufbx::UvSet> {
    let names = node.materials.iter().flat_map(|material| materials::uv_set_names(material));
    let positions = names.filter_map(|name| mesh.uv_sets.iter().position(|set| set.name == name));
    let mut others = positions.filter(|&position| position > 0);
    let second = others.next()?;
    if others.any(|other| other != second) {
        asset
            .warn("a mesh's textures use more than two UV sets; the rest are drawn with the first");
    }
    Some(&mesh.uv_sets[second])
}

fn parse(bytes: &[u8]) -> Result<ufbx::SceneRoot, String> {
    let memory_limit = bytes.len().saturating_mul(MEMORY_PER_BYTE).max(LEAST_MEMORY);
    let limited = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
    let options = ufbx::LoadOpts {
        file_format: ufbx::FileFormat::Fbx,
        temp_allocator: limited(),
        result_allocator: limited(),
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        ignore_animation: true,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options).map_err(|error| {
        format!("is not a valid FBX file: {} {}", error.description, error.info()).trim().into()
    })
}

fn warn_of_ignored(scene: &ufbx::Scene, asset: &mut Asset) {
    let loose = scene.meshes.iter().map(|mesh| mesh.num_point_faces + mesh.num_line_faces);
    let is_subdivided = |mesh: &ufbx::Mesh| {
        use ufbx::SubdivisionDisplayMode::{HullAndSmooth, Smooth};
        mesh.subdivision_preview_levels > 0
            && matches!(mesh.subdivision_display_mode, Smooth | HullAndSmooth)
    };
    if !scene.lod_groups.is_empty() {
        asset.warn("its LOD groups are ignored, so every visible level is drawn");
    }
    let counts = [
        (scene.meshes.iter().filter(|mesh| is_subdivided(mesh)).count(), "subdivision levels"),
        (scene.cache_deformers.len(), "geometry caches"),
        (scene.constraints.len(), "constraints"),
        (scene.lights.len(), "lights"),
        (scene.cameras.len(), "cameras"),
        (scene.anim_curves.len(), "animations"),
        (scene.skin_deformers.len() + scene.blend_deformers.len(), "skins and blend shapes"),
        (scene.nurbs_surfaces.len() + loose.sum::<usize>(), "points, lines and NURBS"),
    ];
    for (_, what) in counts.into_iter().filter(|(count, _)| *count > 0) {
        asset.warn(format_args!("its {what} are ignored"));
    }
}

fn vector(v: &ufbx::Vec3) -> DVec3 {
    DVec3::new(v.x, v.y, v.z)
}

fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[
        m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23,
    ])
}

/// The values of both UV sets, and for each corner one index into both.
fn uvs(mesh: &ufbx::Mesh, second: Option<&ufbx::UvSet>) -> ([Vec<Vec2>; 2], Vec<u32>) {
    let flipped = |uv: &ufbx::Vec2| DVec2::new(uv.x, 1.0 - uv.y).as_vec2();
    let first = &mesh.vertex_uv;
    let Some(second) = second.map(|set| &set.vertex_uv) else {
        return ([first.values.iter().map(flipped).collect(), Vec::new()], first.indices.to_vec());
    };
    let (mut values, mut known) = ([Vec::new(), Vec::new()], HashMap::new());
    let index = |(&a, &b): (&u32, &u32)| {
        *known.entry((a, b)).or_insert_with(|| {
            for (values, (set, at)) in values.iter_mut().zip([(first, a), (second, b)]) {
                values.push(set.values.get(at as usize).map_or(Vec2::Y, flipped));
            }
            values[0].len() as u32 - 1
        })
    };
    let indices = first.indices.iter().zip(&second.indices).map(index).collect();
    (values, indices)
}

fn polygons(mesh: &ufbx::Mesh, second: Option<&ufbx::UvSet>) -> Result<Polygons, String> {
    if mesh.max_face_triangles + 2 > FACE_CORNERS {
        return Err(format!("a face has more than the limit of {FACE_CORNERS} corners"));
    }
    let index = |indices: &[u32], at: usize| indices.get(at).copied().unwrap_or(NONE);
    let (uvs, uv_indices) = uvs(mesh, second);
    let corner = |(at, &position): (usize, &u32)| Corner {
        position,
        uv: index(&uv_indices, at),
        normal: index(&mesh.vertex_normal.indices, at),
        color: index(&mesh.vertex_color.indices, at),
    };
    let face = |(at, face): (usize, &ufbx::Face)| Face {
        corners: face.index_begin..face.index_begin + face.num_indices,
        material: index(&mesh.face_material, at),
        smoothing_group: mesh.face_smoothing.get(at).copied().unwrap_or(false).into(),
    };
    let color = |c: &ufbx::Vec4| {
        let color = DVec4::new(c.x, c.y, c.z, c.w).as_vec4().to_array().map(|c| c.clamp(0.0, 1.0));
        lightlab_common::color::on_color(color, lightlab_common::color::decode).into()
    };
    Ok(Polygons {
        positions: mesh.vertices.iter().map(vector).collect(),
        uvs,
        normals: mesh
            .vertex_normal
            .values
            .iter()
            .map(|n| vector(n).normalize_or_zero().as_vec3())
            .collect(),
        colors: mesh.vertex_color.values.iter().map(color).collect(),
        corners: mesh.vertex_indices.iter().enumerate().map(corner).collect(),
        faces: mesh
            .faces
            .iter()
            .enumerate()
            .map(face)
            .filter(|face| face.corners.len() >= 3)
            .collect(),
    })
}
