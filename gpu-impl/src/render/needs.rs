//! How much of a device's limits a scene takes.

use lighting_core::plan::{Look, Plan};
use lighting_core::technique::Choice;

use super::source::Textures;
use crate::limits::Needs;

/// The power table and the fog table are bound whether or not they are read.
const TABLES: usize = 2;

pub fn needs(plan: &Plan) -> Needs {
    let scene = &plan.scene;
    let most = |need: &dyn Fn(&Look) -> usize| {
        let look = plan.looks.iter().max_by_key(|look| need(look));
        look.map_or_else(Default::default, |look| {
            let (name, shading) = (&look.material.name, look.technique.shading.name());
            let lights = look.lights.len();
            (need(look), format!("material `{name}`, under {shading} shading and {lights} lights,"))
        })
    };
    let largest_texture = |look: &Look| {
        let tables = look.table.iter().map(|table| table.size().max(table.rows()));
        look.maps(scene).flat_map(|map| map.texture.size()).chain(tables).max().unwrap_or(0)
            as usize
    };
    let textures = |look: &Look| {
        let Textures { maps, has_shadows, has_camera_depth } = Textures::of(plan, look);
        TABLES + maps.len() + usize::from(has_shadows) + usize::from(has_camera_depth)
    };
    let layers = plan.shadow_layers();
    let sizes = [
        most(&largest_texture),
        (scene.width.max(scene.height) as usize, "the image".into()),
        (layers.min(1) * scene.technique.shadow_size as usize, "`technique.shadow_size`".into()),
        (plan.fog_table.as_ref().map_or(0, |table| table.size() as usize), "the fog table".into()),
    ];
    [
        most(&|look| look.carried_floats().div_ceil(4)),
        sizes.into_iter().max_by_key(|size| size.0).unwrap_or_default(),
        (layers, "the set of shadow maps".into()),
        most(&textures),
    ]
}
