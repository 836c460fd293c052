//! The keys of a scene file.

use std::path::Path;

use lighting_core::scene::{Camera, Fog, Light, Material, Scene};
use lighting_core::technique::{Choice, FogMode, LightKind, Space, Technique};

use super::document::Document;
use super::section::Section;
use super::{Loaded, framing, objects};
use crate::error::Result;

/// The format version that this release writes and reads.
const VERSION: u32 = 1;

pub fn read(document: &Document, folder: &Path) -> Result<Loaded> {
    let mut root = Section::root(document)?;
    let mut loaded = Loaded::default();
    let Loaded { scene, warnings, .. } = &mut loaded;
    // First, because a newer file is likely to hold keys that would otherwise be blamed.
    match root.get("version")?.unwrap_or(VERSION) {
        VERSION => {}
        0 => return Err(root.fault("version", "must be at least 1")),
        newer => return Err(root.fault("version", format_args!("is {newer}, newer than version {VERSION}, which this lightlab reads; update lightlab"))),
    }
    if root.has("hemisphere") {
        return Err(root.fault("hemisphere", "is not supported by this release; use `ambient`"));
    }
    root.read("ambient", &mut scene.ambient)?;
    root.read("background", &mut scene.background)?;
    let (image, mut camera, technique) =
        (root.table("image")?, root.table("camera")?, root.table("technique")?);
    let (fog, materials) = (root.table("fog")?, root.table("materials")?);
    let (lights, objects) = (root.list("lights")?, root.list("objects")?);
    super::truth::read(&mut root, scene)?;
    root.finish()?;

    if let Some(mut image) = image {
        image.read("width", &mut scene.width)?;
        image.read("height", &mut scene.height)?;
        image.finish()?;
    }
    scene.technique = technique.map(read_technique).transpose()?.unwrap_or_default();
    scene.fog = fog.map(|fog| read_fog(fog, warnings)).transpose()?;
    scene.lights = lights.into_iter().map(read_light).collect::<Result<_>>()?;
    for (name, material) in materials.map(Section::named_tables).transpose()?.unwrap_or_default() {
        scene.materials.push(read_material(name, material)?);
    }
    let is_framed = camera.as_ref().is_none_or(|camera| camera.from_command_line);
    let validate =
        |scene: &Scene| scene.validate().map_err(|error| document.fault(&error.key, &error));
    // What is wrong already is refused before any mesh is read.
    validate(scene)?;

    objects::read(objects, folder, &mut loaded)?;
    let scene = &mut loaded.scene;
    let mut read_camera = |scene: &mut Scene| {
        camera.iter_mut().try_for_each(|camera| read_camera(camera, &mut scene.camera))
    };
    read_camera(scene)?;
    if is_framed {
        // Framing needs the field of view, and must not undo anything else that `--set` gave.
        framing::frame(scene);
        read_camera(scene)?;
    }
    validate(scene)?;
    loaded.warnings.extend(scene.objects.is_empty().then(|| "the scene has no objects".into()));
    loaded.warnings.extend(technique_warning(scene));
    Ok(loaded)
}

fn read_camera(section: &mut Section, camera: &mut Camera) -> Result<()> {
    section.read("position", &mut camera.position)?;
    section.read("target", &mut camera.target)?;
    section.read("up", &mut camera.up)?;
    section.read("fov", &mut camera.fov)?;
    section.read("near", &mut camera.near)?;
    section.read("far", &mut camera.far)?;
    section.finish()
}

fn read_technique(mut section: Section) -> Result<Technique> {
    let mut technique = Technique::default();
    section.choose("shading", &mut technique.shading)?;
    section.choose("space", &mut technique.space)?;
    section.choose("specular", &mut technique.specular)?;
    section.choose("exponent", &mut technique.exponent)?;
    section.choose("viewer", &mut technique.viewer)?;
    section.choose("spot", &mut technique.spot)?;
    section.choose("fog_distance", &mut technique.fog_distance)?;
    section.choose("fog_function", &mut technique.fog_function)?;
    section.read("table_size", &mut technique.table_size)?;
    section.read("shadow_rays", &mut technique.shadow_rays)?;
    section.read("table_bits", &mut technique.table_bits)?;
    section.finish().map(|()| technique)
}

fn read_fog(mut section: Section, warnings: &mut Vec<String>) -> Result<Fog> {
    let mut fog = Fog::default();
    section.choose("mode", &mut fog.mode)?;
    section.read("color", &mut fog.color)?;
    section.read("density", &mut fog.density)?;
    section.read("start", &mut fog.start)?;
    section.read("end", &mut fog.end)?;
    fog.base_two = match (section.get::<f64>("base"), section.get::<String>("base")) {
        (Ok(Some(2.0)), _) => true,
        (Ok(None), _) => false,
        (_, Ok(Some(name))) if name == "e" => false,
        _ => return Err(section.fault("base", "must be 2 or \"e\"")),
    };
    let unused = if fog.mode == FogMode::Linear { ["density", "base"] } else { ["start", "end"] };
    for key in unused.into_iter().filter(|key| section.has(key)) {
        warnings.push(format!("`fog.{key}` has no effect on {} fog", fog.mode.name()));
    }
    section.finish().map(|()| fog)
}

fn read_light(mut section: Section) -> Result<Light> {
    let mut light = Light::default();
    let kind = section.get_choice("kind")?;
    section.read("color", &mut light.color)?;
    section.read("position", &mut light.position)?;
    section.read("direction", &mut light.direction)?;
    section.read("attenuation", &mut light.attenuation)?;
    section.read("outer_angle", &mut light.outer_angle)?;
    light.inner_angle =
        section.get("inner_angle")?.unwrap_or(light.inner_angle.min(light.outer_angle));
    if section.get("shadow")? == Some(true) {
        return Err(section.fault("shadow", "cannot be true: this release draws no shadows"));
    }
    section.finish()?;
    let missing =
        || section.fault("kind", format_args!("is required: {}", LightKind::names().join(", ")));
    light.kind = kind.ok_or_else(missing)?;
    Ok(light)
}

fn read_material(name: &str, mut section: Section) -> Result<Material> {
    let mut material = Material::default();
    material.name = name.into();
    section.read("emissive", &mut material.emissive)?;
    section.read("ambient", &mut material.ambient)?;
    section.read("diffuse", &mut material.diffuse)?;
    section.read("specular", &mut material.specular)?;
    section.read("shininess", &mut material.shininess)?;
    section.read("double_sided", &mut material.double_sided)?;
    section.read("reflectivity", &mut material.reflectivity)?;
    section.read("transmission", &mut material.transmission)?;
    section.read("ior", &mut material.ior)?;
    section.finish().map(|()| material)
}

fn technique_warning(scene: &Scene) -> Option<String> {
    // Beyond this, f32 resolves less than a ten-thousandth of the distance to the target.
    const FAR_FROM_ORIGIN: f64 = 1000.0;
    let camera = &scene.camera;
    let stretched = scene.objects.iter().filter(|object| !object.is_uniformly_scaled()).count();
    match scene.technique.space {
        Space::Object if stretched > 0 => Some(format!(
            "object-space lighting is wrong under non-uniform scale, which {stretched} of the objects have; \
             use technique.space = \"world\" or \"eye\""
        )),
        Space::World if camera.position.length() > FAR_FROM_ORIGIN * camera.position.distance(camera.target) => Some(
            "the scene is so far from the origin that world-space lighting loses precision in f32; \
             use technique.space = \"eye\"".into(),
        ),
        _ => None,
    }
}
