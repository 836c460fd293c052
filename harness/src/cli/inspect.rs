//! The `inspect` command: lists what was loaded from a scene or a model, and what was ignored.

use clap::Args;
use glam::DVec3;
use lighting_core::scene::{Material, Scene};
use lighting_core::technique::{AlphaMode, Choice};
use lightlab_common::error::Result;
use lightlab_common::numbers::{count, plain};
use serde_json::{Value, json};

use super::options::SceneChoice;
use super::outcome::Outcome;

#[derive(Args)]
pub struct Inspect {
    #[command(flatten)]
    scene: SceneChoice,
}

impl Inspect {
    pub fn run(self) -> Result<Outcome> {
        let loaded = self.scene.load()?;
        let (scene, camera) = (&loaded.scene, &loaded.scene.camera);
        let counts = [
            ("triangles", scene.triangle_count()),
            ("vertices", scene.vertex_count()),
            ("meshes", scene.meshes.len()),
            ("objects", scene.objects.len()),
            ("lights", scene.lights.len()),
        ];
        let (area, bounds) = (scene.area(), bounds(scene));
        let mut text: String =
            counts.iter().map(|&(what, number)| format!("{what}: {}\n", count(number))).collect();
        text += &format!("area: {}\n", plain(area));
        text.extend(bounds.map(|[low, high]| format!("bounds: {} to {}\n", list(low), list(high))));
        let (position, target) = (list(camera.position), list(camera.target));
        let lens = match camera.orthographic_height {
            Some(height) => format!("orthographic height {}", plain(height)),
            None => format!("fov {}", plain(camera.fov)),
        };
        text += &format!("camera: at {position}, toward {target}, {lens}\n");
        text.extend(scene.materials.iter().map(material_text));

        let mut json = json!({
            "area": area,
            "bounds": bounds.map(|corners| corners.map(|corner| corner.to_array())),
            "camera": {
                "position": camera.position.to_array(),
                "target": camera.target.to_array(),
                "up": camera.up.to_array(),
                "fov": camera.fov,
                "orthographic_height": camera.orthographic_height,
                "near": camera.near,
                "far": camera.far,
            },
            "materials": scene.materials.iter().map(material_json).collect::<Value>(),
            "warnings": loaded.warnings,
        });
        counts.into_iter().for_each(|(what, number)| json[what] = number.into());
        Ok(Outcome::fine(text, json))
    }
}

/// The minimum and maximum corners of the scene's bounding box.
fn bounds(scene: &Scene) -> Option<[DVec3; 2]> {
    let corners = scene.objects.iter().flat_map(|object| scene.corners_of(object));
    corners.map(|corner| [corner; 2]).reduce(|[low, high], [p, _]| [low.min(p), high.max(p)])
}

fn list(vector: DVec3) -> String {
    format!("[{}]", vector.to_array().map(|part| (part as f32).to_string()).join(", "))
}

fn material_text(material: &Material) -> String {
    let lobe = match material.roughness {
        Some(roughness) => {
            format!("metallic {}, roughness {}", material.metallic as f32, roughness as f32)
        }
        None => format!("specular {}, shininess {}", list(material.specular), material.shininess),
    };
    let alpha = format!("alpha {} at opacity {}", material.alpha.name(), material.opacity as f32);
    let mut parts = vec![format!("diffuse {}", list(material.diffuse)), lobe];
    let usual = Material::default();
    parts.extend((material.f0 != usual.f0).then(|| format!("f0 {}", list(material.f0))));
    let factors = [
        ("specular_weight", material.specular_weight, usual.specular_weight),
        ("specular_transmission", material.specular_transmission, usual.specular_transmission),
        ("ior", material.ior, usual.ior),
    ];
    let unusual = factors.into_iter().filter(|(_, value, usual)| value != usual);
    parts.extend(unusual.map(|(key, value, _)| format!("{key} {}", value as f32)));
    parts.extend(material.thin_walled.then(|| "thin-walled".into()));
    parts.extend((material.alpha != AlphaMode::Opaque).then_some(alpha));
    parts.extend(material.double_sided.then(|| "double-sided".into()));
    parts.extend(material.unlit.then(|| "unlit".into()));
    parts.extend(material.maps.iter().map(|(key, map)| {
        let [width, height] = map.texture.size();
        format!("{key} {width}×{height}")
    }));
    format!("material {}: {}\n", material.name, parts.join(", "))
}

fn material_json(material: &Material) -> Value {
    let maps = material.maps.iter().map(|(key, map)| (key, json!(map.texture.size())));
    json!({
        "name": material.name,
        "emissive": material.emissive.to_array(),
        "ambient": material.ambient.to_array(),
        "diffuse": material.diffuse.to_array(),
        "specular": material.specular.to_array(),
        "shininess": material.shininess,
        "metallic": material.metallic,
        "roughness": material.roughness,
        "f0": material.f0.to_array(),
        "specular_weight": material.specular_weight,
        "specular_transmission": material.specular_transmission,
        "thin_walled": material.thin_walled,
        "ior": material.ior,
        "opacity": material.opacity,
        "alpha": material.alpha.name(),
        "double_sided": material.double_sided,
        "unlit": material.unlit,
        "maps": maps.collect::<Value>(),
    })
}
