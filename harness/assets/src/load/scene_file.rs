//! Reads the top level of a scene file and its small tables, and hands the larger tables to their
//! own modules.

use lighting_core::scene::{Camera, Scene};
use lighting_core::technique::{LightCulling, Space};
use lightlab_common::error::Result;

use super::cache::Resources;
use super::document::Document;
use super::key::{MATERIALS, MODEL_MATERIALS};
use super::materials::ModelMaterials;
use super::section::Section;
use super::{Loaded, baked, framing, lighting, materials, objects, techniques};
use crate::asset::Asset;

/// The format version that this release writes and reads.
const VERSION: u32 = 1;

/// `bare` is a model that was opened without a scene file, and is the document's first object.
pub fn read(document: &Document, resources: &mut Resources, bare: Option<Asset>) -> Result<Loaded> {
    let mut root = Section::root(document)?;
    let mut loaded = Loaded::default();
    let Loaded { scene, warnings, .. } = &mut loaded;
    // The version is read first, since a newer file would otherwise fail on an unknown key.
    match root.get("version")?.unwrap_or(VERSION) {
        VERSION => {}
        0 => return Err(root.fault("version", "must be at least 1")),
        newer => return Err(root.fault("version", format_args!("is {newer}, newer than version {VERSION}, which this lightlab reads; update lightlab"))),
    }
    read_keys!(root, scene: ambient background);
    read_settings(&mut root, scene)?;
    let (mut camera, fog) = (root.table("camera")?, root.table("fog")?);
    let (environment, materials) = (root.table("environment")?, root.table_or_empty(MATERIALS)?);
    let mut model_materials = ModelMaterials::new(root.table_or_empty(MODEL_MATERIALS)?)?;
    let (lights, objects) = (root.list("lights")?, root.list("objects")?);
    let baked = baked::file(&mut root)?;
    root.finish()?;

    scene.fog = fog.map(|fog| lighting::read_fog(fog, warnings)).transpose()?;
    if let Some(environment) = environment {
        scene.environment = lighting::read_environment(environment, resources)?;
    }
    for light in lights {
        scene.lights.push(lighting::read_light(light, resources)?);
    }
    for (name, material) in materials.named_tables()? {
        scene.materials.push(materials::read(name, material, resources, warnings)?);
    }
    let has_own_camera = bare.as_ref().is_some_and(|asset| asset.camera.is_some());
    let is_framed = camera.as_ref().is_none_or(|c| c.from_command_line) && !has_own_camera;
    let validate =
        |scene: &Scene| scene.validate().map_err(|error| document.fault(&error.key, &error));
    // Errors so far are reported before any mesh is read, which may be slow.
    validate(scene)?;

    objects::read(objects, &mut model_materials, resources, bare, &mut loaded)?;
    loaded.warnings.extend(model_materials.unmatched());
    baked.iter().try_for_each(|file| baked::apply(&root, file, resources, &mut loaded))?;
    let scene = &mut loaded.scene;
    let mut read_camera = |scene: &mut Scene| {
        camera.iter_mut().try_for_each(|camera| read_camera(camera, &mut scene.camera))
    };
    read_camera(scene)?;
    if is_framed {
        // Framing needs the field of view, and must not undo anything else that `--set` gave.
        for fit in [framing::frame, framing::extend_far_plane] {
            fit(scene);
            read_camera(scene)?;
        }
    }
    validate(scene)?;
    loaded.warnings.extend(scene.objects.is_empty().then(|| "the scene has no objects".into()));
    loaded.warnings.extend(technique_warning(scene));
    loaded.warnings.extend(culling_warning(scene));
    Ok(loaded)
}

/// The tables that name no file.
fn read_settings(root: &mut Section, scene: &mut Scene) -> Result<()> {
    // After `=>` come the keys that have a more accurate end, each with a figure that grows
    // toward it. The other keys only change the look.
    macro_rules! read_table {
        ($key:literal, $target:expr, $($field:ident)* $(=> $($ranked:ident: $rank:expr),*)?) => {
            let (mut section, target) = (root.table_or_empty($key)?, &mut $target);
            read_keys!(section, target: $($field)*);
            $($($rank(target.$ranked).into_iter().for_each(|it| section.rank(stringify!($ranked), it));)*)?
            section.finish()?;
        };
    }
    let greater = |count: u32| Some(f64::from(count));
    let smaller = |size: f64| Some(-size);
    let smaller_if_given = |size: Option<f64>| size.and_then(smaller);
    read_image(root.table_or_empty("image")?, scene)?;
    read_table!("shadows", scene.shadows, bias slope_bias);
    read_table!("toon", scene.toon, steps softness);
    read_table!("outline", scene.outline, color width cosine bend);
    read_table!("raytrace", scene.raytrace, depth supersample seed
        => depth: greater, supersample: greater);
    read_table!("pathtrace", scene.pathtrace, samples depth seed => samples: greater, depth: greater);
    read_table!("radiosity", scene.radiosity, patch_size hemicube lamp_samples residual seed
        => patch_size: smaller_if_given, hemicube: greater, lamp_samples: greater, residual: smaller);
    scene.hemisphere = root.table("hemisphere")?.map(lighting::read_hemisphere).transpose()?;
    scene.technique = techniques::read_technique(root.table_or_empty("technique")?)?;
    let fallbacks = root.list("techniques")?.into_iter().map(techniques::read_fallback);
    scene.fallbacks = fallbacks.collect::<Result<_>>()?;
    Ok(())
}

fn read_image(mut section: Section, scene: &mut Scene) -> Result<()> {
    read_keys!(section, scene: width height samples);
    for (key, count) in
        [("width", scene.width), ("height", scene.height), ("samples", scene.samples)]
    {
        section.rank(key, f64::from(count));
    }
    let view = &mut scene.view_transform;
    read_keys!(section, view: exposure);
    section.choose("tone_map", &mut view.tone_map)?;
    section.finish()
}

fn read_camera(section: &mut Section, camera: &mut Camera) -> Result<()> {
    read_keys!(section, camera: position target up fov orthographic_height near far);
    section.finish()
}

fn culling_warning(scene: &Scene) -> Option<String> {
    let is_idle = scene.technique.light_culling != LightCulling::None
        && !scene.lights.iter().any(|light| light.can_be_culled());
    let cause = "`technique.light_culling` has no effect: it skips only lights that have a `range`, \
        and no shadow or projector";
    is_idle.then(|| cause.into())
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
