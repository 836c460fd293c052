//! Reads FBX with the ufbx library: meshes, their nodes, and Lambert and Phong materials.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine2, DAffine3, DVec2, DVec3, DVec4};
use lighting_core::scene::limits;
use lighting_core::technique::Wrap;

use crate::asset::polygons::{Corner, FACE_CORNERS, Face, NONE, Polygons};
use crate::asset::{Asset, Draft, Instance, MapRequest, Slot, check_counts};
use crate::textures::{ImageFile, Textures};

/// Arrays are compressed, so a small file could ask for any amount of memory.
const MEMORY_PER_BYTE: usize = 256;
const LEAST_MEMORY: usize = 64 << 20;

pub fn read(bytes: &[u8], asset: &mut Asset, textures: &mut Textures) -> Result<(), String> {
    let scene = parse(bytes)?;
    let shown = scene.nodes.iter().filter(|node| node.visible);
    let shown: Vec<_> = shown.filter_map(|node| Some((node, node.mesh.as_deref()?))).collect();
    let objects = shown.iter().map(|(_, mesh)| mesh.materials.len().max(1)).sum();
    check_counts(objects, shown.iter().map(|(_, mesh)| mesh.num_triangles).sum())?;
    warn_of_ignored(&scene, asset);

    let (mut meshes, mut materials) = (HashMap::new(), HashMap::new());
    let mut pictures = Pictures { textures, known: HashMap::new() };
    for (node, mesh) in shown {
        let id = mesh.element.typed_id;
        if let Entry::Vacant(new) = meshes.entry(id) {
            let (parts, origin) = polygons(mesh)?.into_parts();
            let parts = parts.into_iter().map(|(slot, part)| Ok((slot, asset.add_mesh(part)?)));
            new.insert((parts.collect::<Result<Vec<_>, String>>()?, origin));
        }
        let (parts, origin) = &meshes[&id];
        let transform = affine(&node.geometry_to_world) * DAffine3::from_translation(*origin);
        for &(slot, mesh) in parts {
            let source = node.materials.as_ref().get(slot as usize);
            let key = source.map(|source| source.element.typed_id);
            let material = *materials.entry(key).or_insert(asset.materials.len());
            if material == asset.materials.len() {
                let draft = source.map(|source| draft(source, asset, &mut pictures)).transpose()?;
                asset.materials.push(draft.unwrap_or_default());
            }
            asset.add_instance(Instance { mesh, material, transform })?;
        }
    }
    Ok(())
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
    let counts = [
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

fn polygons(mesh: &ufbx::Mesh) -> Result<Polygons, String> {
    if mesh.max_face_triangles + 2 > FACE_CORNERS {
        return Err(format!("a face has more than the limit of {FACE_CORNERS} corners"));
    }
    let index = |indices: &[u32], at: usize| indices.get(at).copied().unwrap_or(NONE);
    let corner = |(at, &position): (usize, &u32)| Corner {
        position,
        uv: index(&mesh.vertex_uv.indices, at),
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
        uvs: mesh
            .vertex_uv
            .values
            .iter()
            .map(|uv| DVec2::new(uv.x, 1.0 - uv.y).as_vec2())
            .collect(),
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

fn draft(
    source: &ufbx::Material,
    asset: &mut Asset,
    pictures: &mut Pictures,
) -> Result<Draft, String> {
    let (fbx, pbr, mut draft) = (&source.fbx, &source.pbr, Draft::default());
    let material = &mut draft.material;
    material.name = source.element.name.to_string();
    let colors = [
        (&mut material.diffuse, &pbr.base_color, &pbr.base_factor),
        (&mut material.specular, &fbx.specular_color, &fbx.specular_factor),
        (&mut material.emissive, &pbr.emission_color, &pbr.emission_factor),
    ];
    for (field, color, factor) in colors.into_iter().filter(|(_, color, _)| color.has_value) {
        // In FBX a texture replaces its colour.
        let value = &color.value_vec4;
        let color = if color.texture.is_some() {
            DVec3::ONE
        } else {
            DVec3::new(value.x, value.y, value.z)
        };
        *field =
            (color * if factor.has_value { factor.value_vec4.x } else { 1.0 }).max(DVec3::ZERO);
    }
    // Most exporters write a black or a grey ambient colour, whatever the surface's is.
    material.ambient = material.diffuse;
    if fbx.specular_exponent.has_value {
        material.shininess = fbx.specular_exponent.value_vec4.x.clamp(0.0, limits::SHININESS);
    }
    let is_clear = |map: &ufbx::MaterialMap| map.texture.is_some() || map.value_vec4.x > 0.0;
    if is_clear(&fbx.transparency_factor) && is_clear(&fbx.transparency_color) {
        asset.warn("the transparency of its materials is ignored");
    }
    let maps = [
        (Slot::Diffuse, &pbr.base_color),
        (Slot::Specular, &fbx.specular_color),
        (Slot::Emissive, &pbr.emission_color),
        (Slot::Bump, &fbx.bump),
        (Slot::Bump, &pbr.normal_map),
    ];
    for (slot, map) in maps {
        if let Some(texture) = map.texture.as_deref().and_then(|t| t.file_textures.iter().next()) {
            let picture = pictures.of(texture, asset)?;
            draft.maps.extend(picture.map(|picture| request(slot, picture, texture)));
        }
    }
    draft.whiten_under_maps();
    Ok(draft)
}

/// Many textures may show one image file, which is then read once.
struct Pictures<'a> {
    textures: &'a mut Textures,
    known: HashMap<String, Option<Arc<ImageFile>>>,
}

impl Pictures<'_> {
    fn of(
        &mut self,
        texture: &ufbx::Texture,
        asset: &mut Asset,
    ) -> Result<Option<Arc<ImageFile>>, String> {
        let names = [&texture.relative_filename, &texture.absolute_filename, &texture.element.name];
        let name = names.into_iter().find(|name| !name.is_empty()).map_or("", |name| name.as_ref());
        if !self.known.contains_key(name) {
            let folder = asset.folder().to_owned();
            let picture = match &texture.content[..] {
                [] => asset.picture(&folder, name, self.textures)?,
                bytes => asset.embedded(name.into(), bytes.into())?,
            };
            self.known.insert(name.into(), picture);
        }
        Ok(self.known[name].clone())
    }
}

fn request(slot: Slot, picture: Arc<ImageFile>, texture: &ufbx::Texture) -> MapRequest {
    let mut request = MapRequest::new(slot, picture);
    let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
    request.sampler.wrap = [wrap(texture.wrap_u), wrap(texture.wrap_v)];
    if texture.has_uv_transform {
        // The file's v runs up the image, and ours down.
        let (m, flip) =
            (&texture.texture_to_uv, DAffine2::from_cols_array(&[1.0, 0.0, 0.0, -1.0, 0.0, 1.0]));
        request.transform =
            flip * DAffine2::from_cols_array(&[m.m00, m.m10, m.m01, m.m11, m.m03, m.m13]) * flip;
    }
    request
}
