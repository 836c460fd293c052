//! The changes under which each built-in scene is compared.
//!
//! Between them they use every value of every technique and every mode of fog, and cut objects
//! with the near and the far plane.

use std::sync::Arc;

use lighting_core::scene::{Scene, SceneError};

/// Among a scene's changes, this word stands for [`paint`].
pub const PAINTED: &str = "painted";

const PLAIN: &[&str] = &[
    "",
    "shading=vertex space=eye specular=phong exponent=multiply spot=hard fog_distance=vertex \
     fog.mode=linear fog.start=3 fog.end=20",
    "shading=mixed space=object exponent=table viewer=infinite spot=linear fog_distance=planar \
     fog.mode=exponential-squared fog.density=0.06",
    "exponent=table-2d fog_function=table space=object table_bits=8 fog.density=0.05",
    "shading=mixed specular=phong constant_exponent=true fog.density=0.05 fog.base=2 \
     camera.near=5.9 camera.far=11.7",
];

pub fn of(scene: &str) -> &'static [&'static str] {
    match scene {
        "gallery" | "highlights" | "spotlights" | "colonnade" => PLAIN,
        "bricks" => &[
            "materials.wall.normal_scale=0.6 materials.block.light_map=builtin:window",
            "normal_mapping=tangent space=object lights.0.ambient=0.2,0.1,0 lights.0.range=5",
            "normal_mapping=tangent specular=ggx space=eye hemisphere.sky=0.3,0.3,0.5",
            "normal_mapping=emboss lights.0.shadow=true lights.1.ambient=0,0.1,0.2",
            "normal_mapping=none shading=mixed materials.block.specular_map=builtin:checker \
             materials.block.emissive=0.2,0.2,0.2 materials.block.emissive_map=builtin:window",
        ],
        "metals" => &[
            "spot=squared specular=ggx",
            "shading=vertex space=object lights.0.shadow=true lights.0.specular=1,0.5,0.2",
            "shading=mixed materials.worn.metallic=0.7 materials.worn.roughness=0.8",
            "specular=blinn passes=per-light fog.density=0.05",
            "specular=factored factored_size=17",
            "specular=phong roughness_map=true materials.worn.roughness=0.9",
            "multiscatter=true materials.floor.f0=0.1,0.3,0.2 materials.floor.specular_weight=0.7 \
             materials.floor.specular_weight_map=builtin:lattice materials.floor.metallic=0.2 \
             materials.floor.diffuse=0.8,0.8,0.8 camera.position=0.2,1.6,6",
        ],
        "panes" => &[
            "",
            "painted",
            "painted shading=vertex",
            "shading=vertex passes=per-light fog.density=0.08 lights.0.shadow=true",
        ],
        "shadows" => {
            &["", "shadow_filter=one-tap space=eye shading=vertex", "shading=mixed space=object"]
        }
        "projector" => &[
            "",
            "shading=vertex space=eye",
            "exponent=table-sampled table_size=16",
            "exponent=table-sampled shading=vertex",
        ],
        "sky" => &[
            "materials.masonry.occlusion_strength=0.7",
            "hemisphere=sine shading=vertex space=object",
        ],
        "environment" => &[
            "",
            "space=eye shading=vertex materials.water.offset_matrix=[[0.05,0.1],[-0.02,0.03]]",
        ],
        "toon" => &[
            "toon=filtered outline=image toon.softness=0.4 outline.bend=0.02",
            "toon=hard outline=normal",
            "toon=2d outline=shell",
        ],
        "fabrics" => &[
            "specular=anisotropic",
            "shading=mixed exponent=multiply constant_exponent=true space=object",
            "specular=factored factored_from=anisotropic factored_size=17",
        ],
        "fixed-function" => {
            &["spot=exponent clamp=separate", "spot=falloff clamp=sum space=object"]
        }
        "distances" => &["cull=fogged techniques.0.shadow_size=256"],
        "reflections" => &[
            "reflections=split-sum environment.rotate=40 environment.intensity=0.8 \
             materials.worn.occlusion_map=builtin:checker",
            "reflections=analytic multiscatter=false specular=blinn space=eye image.samples=2 \
             materials.red-satin.specular=0.5,0.5,0.5 materials.red-satin.roughness=false",
            "reflections=analytic shading=vertex camera.orthographic_height=5 fog.density=0.05 \
             camera.near=9.8 lights.0.kind=directional lights.0.direction=-1,-1,-1",
        ],
        "lamps" => &[
            "light_culling=clustered",
            "light_culling=objects shading=vertex space=object",
            "light_culling=objects passes=per-light",
            "space=eye camera.orthographic_height=9 outline=image",
        ],
        _ => &[""],
    }
}

/// Each `KEY=VALUE` in full. A key without a table is a technique's.
pub fn settings(changes: &str) -> impl Iterator<Item = String> {
    changes.split_whitespace().filter(|&word| word != PAINTED).map(|setting| {
        match setting.split_once('=') {
            Some((key, _)) if key.contains('.') => setting.into(),
            _ => format!("technique.{setting}"),
        }
    })
}

/// Gives every vertex a colour, an alpha and an occlusion, which no built-in shape has.
pub fn paint(scene: &mut Scene) -> Result<(), SceneError> {
    for mesh in &mut scene.meshes {
        let fractions: Vec<_> =
            mesh.positions().iter().map(|position| 0.6 + 0.25 * *position).collect();
        let colors = fractions.iter().map(|fraction| fraction.extend(fraction.z + 0.1)).collect();
        let painted = (**mesh).clone().with_colors(colors)?;
        *mesh = Arc::new(
            painted.with_occlusion(fractions.iter().map(|fraction| fraction.x).collect())?,
        );
    }
    Ok(())
}
