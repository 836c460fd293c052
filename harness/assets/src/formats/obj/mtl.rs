//! Parses an MTL library, and turns each of its definitions into a material.

use std::collections::BTreeSet;
use std::path::Path;

use glam::DVec3;
use lighting_core::scene::Material;
use lighting_core::technique::AlphaMode;

use super::map_statement::MapStatement;
use super::statements::{Numbers, keyword_and_rest, plain, quoted, statements};
use crate::asset::{Asset, Draft, MapRequest, Slot};
use crate::textures::Textures;

/// One `newmtl`.
#[derive(Default)]
pub struct Definition {
    pub material: Material,
    maps: Vec<(Slot, MapStatement)>,
    /// The statements that gave a value.
    given: BTreeSet<&'static str>,
    ambient_map: Option<String>,
    ignored: BTreeSet<String>,
}

/// The definitions, and a warning about the file as a whole.
pub fn read(text: &str) -> Result<(Vec<Definition>, Option<String>), String> {
    let (mut definitions, mut numbers) = (Vec::<Definition>::new(), Numbers::default());
    for (line, statement) in statements(text) {
        let (keyword, rest) = keyword_and_rest(&statement);
        if keyword.eq_ignore_ascii_case("newmtl") {
            let mut definition = Definition::default();
            definition.material.name = rest.into();
            definitions.push(definition);
        } else if let Some(definition) = definitions.last_mut() {
            let outcome = definition.read(keyword, rest, &mut numbers);
            outcome.map_err(|cause| format!("line {line}: {cause}"))?;
        }
    }
    Ok((definitions, numbers.warning()))
}

fn slot(keyword: &str) -> Option<Slot> {
    Some(match keyword {
        "map_kd" => Slot::Diffuse,
        "map_ks" => Slot::Specular,
        "map_ke" => Slot::Emissive,
        "bump" | "map_bump" | "norm" | "map_norm" | "map_kn" => Slot::Bump,
        "map_d" => Slot::Opacity,
        "map_pr" => Slot::Roughness,
        "map_pm" => Slot::Metallic,
        _ => return None,
    })
}

impl Definition {
    fn read(&mut self, written: &str, rest: &str, numbers: &mut Numbers) -> Result<(), String> {
        const VALUES: [&str; 10] = ["ka", "kd", "ks", "ke", "ns", "d", "tr", "ni", "pr", "pm"];
        let keyword = written.to_lowercase();
        let is_rgb = !rest.starts_with("spectral") && !rest.starts_with("xyz");
        if let Some(keyword) = VALUES.into_iter().find(|known| *known == keyword && is_rgb) {
            let words = plain(rest.trim_start_matches("-halo"));
            let values = words.split_ascii_whitespace().map(|word| numbers.finite(word));
            return self.set(keyword, &values.collect::<Result<Vec<_>, _>>()?);
        }
        // Exporters write every statement that they know, most with a value that changes nothing.
        let mut is_all = |value| rest.split_whitespace().all(|word| numbers.any(word) == Ok(value));
        match (slot(&keyword), keyword.as_str()) {
            (Some(_), _) if rest.is_empty() => {}
            (Some(slot), _) => {
                let map = MapStatement::parse(rest, numbers);
                self.ignored.extend(map.ignored.iter().map(|option| quoted(option)));
                self.maps.push((slot, map));
            }
            (_, "map_ka") => self.ambient_map = Some(MapStatement::parse(rest, numbers).file),
            (_, "illum" | "sharpness" | "pcr") => {}
            (_, "tf") if is_all(1.0) => {}
            _ if is_all(0.0) => {}
            _ => _ = self.ignored.insert(quoted(written)),
        }
        Ok(())
    }

    fn set(&mut self, keyword: &'static str, values: &[f64]) -> Result<(), String> {
        let first = *values.first().ok_or("a number is missing")?;
        let color = || match *values {
            [grey] => Ok(DVec3::splat(grey)),
            [red, green, blue, ..] => Ok(DVec3::new(red, green, blue)),
            _ => Err("a colour needs one number or three"),
        };
        let (material, fraction) = (&mut self.material, first.clamp(0.0, 1.0));
        match keyword {
            "ke" => material.emissive = color()?,
            "ka" => material.ambient = color()?,
            "kd" => material.diffuse = color()?,
            "ks" => material.specular = color()?,
            "ns" => material.shininess = first,
            "d" => material.opacity = fraction,
            // Some exporters write `Tr 1` for an opaque surface; nobody means an invisible one.
            "tr" if !self.given.contains("d") && fraction < 1.0 => {
                material.opacity = 1.0 - fraction
            }
            "ni" if (0.1..=10.0).contains(&first) => material.ior = first,
            "pr" => material.roughness = Some(fraction),
            "pm" => material.metallic = fraction,
            _ => {}
        }
        self.given.insert(keyword);
        material.validate().map_err(|error| error.to_string())
    }

    /// The material with its image files, which are looked for from `folder`, the library's folder.
    pub fn draft(
        &self,
        folder: &Path,
        asset: &mut Asset,
        textures: &mut Textures,
    ) -> Result<Draft, String> {
        let mut draft = Draft { material: self.material.clone(), maps: Vec::new() };
        for (slot, statement) in &self.maps {
            let Some(picture) = asset.picture(folder, &statement.file, textures)? else {
                draft.leave_out(*slot).into_iter().for_each(|warning| asset.warn(warning));
                continue;
            };
            let material = &mut draft.material;
            let mut request = MapRequest::new(*slot, picture);
            statement.apply(&mut request);
            draft.maps.push(request);
            match slot {
                Slot::Diffuse if !self.given.contains("kd") => material.diffuse = DVec3::ONE,
                Slot::Roughness if !self.given.contains("pr") => material.roughness = Some(1.0),
                Slot::Metallic if !self.given.contains("pm") => material.metallic = 1.0,
                _ => {}
            }
        }
        if draft.material.opacity < 1.0 {
            draft.material.alpha = AlphaMode::Blend;
        }
        draft.whiten_under_maps();

        // The diffuse map multiplies Ka already.
        let is_diffuse = |file: &String| {
            self.maps.iter().any(|(slot, map)| *slot == Slot::Diffuse && map.file == *file)
        };
        let ambient =
            self.ambient_map.as_ref().filter(|file| !is_diffuse(file)).map(|_| "`map_Ka`");
        for ignored in self.ignored.iter().map(String::as_str).chain(ambient) {
            let warning = format!("{ignored} in its materials is ignored");
            // Sheen, clear coat and anisotropy, from the extension for physically based materials.
            let is_a_lobe = ["`ps`", "`pc`", "`aniso`"].contains(&&*ignored.to_lowercase());
            if is_a_lobe { asset.omit(warning) } else { asset.warn(warning) }
        }
        Ok(draft)
    }
}
