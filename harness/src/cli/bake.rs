//! The `bake` command: precomputes lighting, and writes a folder with the maps and a scene file
//! that loads them.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use lighting_core::scene::Scene;
use lighting_core::technique::Clamp;
use lightlab_assets::load::{self, Loaded, SceneText};
use lightlab_assets::picture::{self, Format};
use lightlab_common::error::{Error, Result};
use lightlab_common::{files, numbers};
use lightlab_truth::ProgressMode;
use lightlab_truth::bake::{self, Kind, Settings};
use serde_json::json;

use super::options::Overrides;
use super::outcome::{Outcome, warn};

const SCENE_FILE: &str = "scene.toml";
const RECORD_FILE: &str = "baked.json";
/// The first line of a baked scene file, by which a later bake recognises the folder.
const HEADER: &str = "# Written by `lightlab bake`, which may write over this folder.\n";

/// The scenes that are used when a height map or a panorama is baked by itself.
const TILE: &str = "version = 1\nambient = [1, 1, 1]\nmaterials.tile.ambient = [0.8, 0.8, 0.8]
    objects = [{ shape = 'plane', material = 'tile', rotate = [90, 0, 0] }]";
const BALL: &str = "version = 1\nmaterials.ball.ambient = [0.8, 0.8, 0.8]
    objects = [{ shape = 'sphere', material = 'ball' }]";

#[derive(Args)]
pub struct Bake {
    /// What to bake
    kind: Kind,
    /// A scene or a model; for height-occlusion also a height map, for irradiance also a panorama
    scene: String,
    #[command(flatten)]
    overrides: Overrides,
    /// The folder for the maps, and for a scene.toml that loads them
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The map's width in texels [default: 512; irradiance: 128]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(8..=4096))]
    size: Option<u32>,
    /// Occlusion rays from each texel or vertex [default: 128; height-occlusion: 16 directions]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=65_536))]
    samples: Option<u32>,
    /// What is farther does not occlude [default: no limit; height-occlusion: 0.25 of the map's width]
    #[arg(long, value_name = "D", value_parser = positive)]
    distance: Option<f64>,
    /// Decides where the occlusion rays go [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number: &f64| number > 0.0).ok_or("must be a number above 0")
}

impl Bake {
    pub fn run(self) -> Result<Outcome> {
        files::check_writable(&self.output)?;
        self.check_free(SCENE_FILE)?;
        let Loaded { scene, text, mut warnings, .. } = self.load()?;
        let settings = Settings {
            size: self.size,
            samples: self.samples,
            distance: self.distance,
            seed: self.seed.unwrap_or(0),
        };
        let mut baked = bake::bake(&scene, self.kind, &settings, &ProgressMode::shown())?;
        baked.applied_to(&scene)?.validate()?;
        baked.warnings.extend(self.unused_options().into_iter().chain(self.caveats(&scene)));
        warnings.extend(baked.warnings.drain(..).inspect(|warning| warn(warning)));

        let mut contents = vec![(
            SCENE_FILE,
            (HEADER.to_owned() + &self.scene_file(text, &scene, &baked.maps)?).into_bytes(),
        )];
        if let Some(record) = &baked.record {
            contents.push((RECORD_FILE, serde_json::to_vec(record).map_err(Error::new)?));
        }
        for (name, image) in &baked.maps {
            contents
                .push((name, picture::stored(image, Format::to_write(Path::new(name))?, false)?));
        }
        contents.iter().try_for_each(|(name, _)| self.check_free(name))?;
        files::write_all(
            contents.iter().map(|(name, bytes)| (self.output.join(name), &bytes[..])),
        )?;

        let names: Vec<String> = contents.iter().map(|&(name, _)| name.into()).collect();
        let (folder, scene) =
            (self.output.display(), self.output.join(SCENE_FILE).display().to_string());
        Ok(Outcome::fine(
            format!(
                "wrote {} in {folder}: {}\ndraw it with: lightlab render {scene} -o baked.png\n",
                numbers::listed(&names),
                baked.summary
            ),
            json!({ "kind": self.name(), "scene": scene, "files": names, "summary": baked.summary, "warnings": warnings }),
        ))
    }

    fn name(&self) -> String {
        self.kind.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    /// Refuses to write over anything but an earlier bake.
    fn check_free(&self, name: &str) -> Result<()> {
        let path = self.output.join(name);
        let is_ours = || {
            files::read_text(&self.output.join(SCENE_FILE), 16 << 20)
                .is_ok_and(|text| text.starts_with(HEADER))
        };
        match !path.exists() || is_ours() {
            true => Ok(()),
            false => Err(Error::in_file(
                &path,
                "is not from an earlier bake, and would be lost; give -o another folder",
            )),
        }
    }

    fn load(&self) -> Result<Loaded> {
        let is_picture = ["png", "jpg", "jpeg", "exr", "hdr"]
            .contains(&&*files::extension(Path::new(&self.scene)));
        let around = match self.kind {
            Kind::HeightOcclusion if is_picture => Some((TILE, "materials.tile.height_map")),
            Kind::Irradiance if is_picture => Some((BALL, "environment.map")),
            _ => None,
        };
        let mut assignments = self.overrides.assignments.clone();
        let mut loaded = match around {
            Some((text, key)) => {
                assignments.insert(0, format!("{key}={}", json!(self.scene)));
                load::scene_text(text, &assignments)?
            }
            None => load::scene(&self.scene, &assignments)?,
        };
        // A scene has one baked file, and the new one is for the objects without it.
        if self.kind != Kind::Irradiance
            && loaded.text.clone().remove("baked").is_some_and(|file| file.is_str())
        {
            assignments.push("baked=false".into());
            loaded = load::scene(&self.scene, &assignments)?;
            loaded.warnings.push("this bake replaces the scene's `baked` file".into());
        }
        loaded.warnings.iter().for_each(|warning| warn(warning));
        Ok(loaded)
    }

    fn scene_file<T>(
        &self,
        text: SceneText,
        scene: &Scene,
        maps: &[(String, T)],
    ) -> Result<String> {
        let mut text = text.moved_to(&self.output);
        text.set("version", 1);
        text.set_camera(&scene.camera);
        if self.kind == Kind::Irradiance {
            text.remove("hemisphere");
            text.set("environment.irradiance", maps[0].0.as_str());
        } else {
            text.set("baked", RECORD_FILE);
        }
        if self.kind == Kind::LightMap {
            // The light map already holds the light from these.
            for key in ["lights", "hemisphere", "environment.irradiance"] {
                text.remove(key);
            }
            text.set("ambient", vec![0; 3]);
        }
        text.remove("technique.clamp");
        text.to_toml()
    }

    fn unused_options(&self) -> Vec<String> {
        use Kind::*;
        let options: [(&str, bool, &[Kind]); 4] = [
            ("--size", self.size.is_some(), &[Occlusion, LightMap, Irradiance]),
            ("--samples", self.samples.is_some(), &[Occlusion, VertexOcclusion, HeightOcclusion]),
            ("--distance", self.distance.is_some(), &[Occlusion, VertexOcclusion, HeightOcclusion]),
            ("--seed", self.seed.is_some(), &[Occlusion, VertexOcclusion]),
        ];
        let hint =
            if self.kind == LightMap { ", which the scene's [radiosity] keys control" } else { "" };
        let unused = options
            .into_iter()
            .filter(|(_, is_given, kinds)| *is_given && !kinds.contains(&self.kind));
        unused
            .map(|(option, ..)| format!("{option} has no effect on {}{hint}", self.name()))
            .collect()
    }

    /// Warnings about ways in which the baked scene will not look as the user may expect.
    fn caveats(&self, scene: &Scene) -> Vec<String> {
        let materials = || scene.objects.iter().map(|object| &scene.materials[object.material]);
        let is_map = matches!(self.kind, Kind::Occlusion | Kind::HeightOcclusion);
        let has_ambient = scene.hemisphere.is_some()
            || scene.environment.irradiance.is_some()
            || scene.ambient.max_element() > 0.0;
        let notes = [
            (
                is_map && materials().any(|it| it.maps.occlusion.is_some()),
                "the baked map replaces a material's own `occlusion_map`",
            ),
            (
                (is_map || self.kind == Kind::VertexOcclusion) && !has_ambient,
                "occlusion dims only ambient light, and the scene has none",
            ),
            (
                self.kind == Kind::LightMap && materials().any(|it| it.metallic > 0.0),
                "metal reflects no diffuse light, and is dark under a light map",
            ),
            (
                scene.technique.clamp != Clamp::None,
                "the baked scene leaves out `technique.clamp`, which has no meaning with baked light",
            ),
        ];
        notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()
    }
}
