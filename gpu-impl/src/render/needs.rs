//! Compares what a scene needs with the device's limits, so that a refusal can name the cause.

use std::collections::HashSet;

use lighting_core::pipeline::plan::{Plan, ShaderVariant};
use lighting_core::scene::Scene;
use lighting_core::technique::Choice;

use super::bindings::Textures;
use crate::limits::LIMITS;
use crate::{Error, Gpu};

/// The power table and the fog table are bound whether or not they are read.
const TABLES: usize = 2;

/// Each constant exponent is a pipeline, which takes about 0.1 s to compile.
const MOST_EXPONENTS: usize = 2048;

fn needs(plan: &Plan) -> Needs {
    let scene = &plan.scene;
    let most = |need: &dyn Fn(&ShaderVariant) -> usize| {
        let variant = plan.variants.iter().max_by_key(|variant| need(variant));
        variant.map_or_else(Default::default, |variant| {
            let (name, shading) = (&variant.material.name, variant.technique.shading.name());
            let lights = variant.lights.len();
            (
                need(variant),
                format!("material `{name}`, under {shading} shading and {lights} lights,"),
            )
        })
    };
    let largest_texture = |variant: &ShaderVariant| {
        let tables = variant.table.iter().map(|table| table.size().max(table.rows()));
        variant.maps(scene).flat_map(|map| map.texture.size()).chain(tables).max().unwrap_or(0)
            as usize
    };
    let textures = |variant: &ShaderVariant| {
        let Textures { maps, has_shadows, has_camera_depth, .. } = Textures::of(plan, variant);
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
        most(&|variant| variant.varying_floats().div_ceil(4)),
        sizes.into_iter().max_by_key(|size| size.0).unwrap_or_default(),
        (layers, "the set of shadow maps".into()),
        most(&textures),
    ]
}

/// What a scene needs of each of [`LIMITS`], and a description of the part that needs it.
type Needs = [(usize, String); LIMITS.len()];

fn check_exponents(plan: &Plan) -> Result<(), Error> {
    let constant = plan.variants.iter().filter(|variant| variant.technique.constant_exponent);
    let exponents: HashSet<_> =
        constant.map(|variant| variant.params.shininess.to_bits()).collect();
    if exponents.len() <= MOST_EXPONENTS {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "`technique.constant_exponent` compiles a pipeline for each of the scene's {} \
         shininesses; the limit is {MOST_EXPONENTS}",
        exponents.len()
    )))
}

impl Gpu {
    /// Whether the scene is valid and within the device's limits.
    pub fn admits(&self, scene: &Scene) -> Result<(), Error> {
        scene.validate()?;
        self.check_limits(&Plan::new(&scene.supersampled()))
    }

    pub(crate) fn check_limits(&self, plan: &Plan) -> Result<(), Error> {
        check_exponents(plan)?;
        let mut limits = self.device.limits();
        for ((name, field), (needed, what)) in LIMITS.into_iter().zip(needs(plan)) {
            let most = *field(&mut limits);
            if needed > most as usize {
                return Err(Error::Limit(format!(
                    "{what} needs {name} = {needed}, and the adapter's limit is {most}"
                )));
            }
        }
        Ok(())
    }
}
