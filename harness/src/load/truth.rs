//! `[raytrace]` and `[radiosity]`.

use lighting_core::scene::Scene;

use super::section::Section;
use crate::error::Result;

pub fn read(root: &mut Section, scene: &mut Scene) -> Result<()> {
    if let Some(mut section) = root.table("raytrace")? {
        let settings = &mut scene.raytrace;
        section.read("depth", &mut settings.depth)?;
        section.read("supersample", &mut settings.supersample)?;
        section.read("seed", &mut settings.seed)?;
        section.finish()?;
    }
    if let Some(mut section) = root.table("radiosity")? {
        let settings = &mut scene.radiosity;
        settings.patch_size = section.get("patch_size")?;
        section.read("hemicube", &mut settings.hemicube)?;
        section.read("lamp_samples", &mut settings.lamp_samples)?;
        section.read("residual", &mut settings.residual)?;
        section.read("seed", &mut settings.seed)?;
        section.finish()?;
    }
    Ok(())
}
