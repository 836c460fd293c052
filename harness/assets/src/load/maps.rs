//! Reads a texture map in a scene file, which is a path or a table of a path and sampler options.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::DVec2;
use lighting_core::scene::{Map, Sampler, Texture};
use lighting_core::technique::{Choice, Filter, Wrap};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use super::document::Value;
use super::section::{FromValue, Named, Pair, Section};
use crate::asset::uv_transform;
use crate::scenes;
use crate::textures::{Encoding, NOT_AN_IMAGE, Textures};

/// The values of `filter`, each a preset for the magnification, minification and mip filters.
#[derive(Clone, Copy, PartialEq)]
enum Filtering {
    Nearest,
    Bilinear,
    Trilinear,
}

impl Choice for Filtering {
    const ALL: &'static [Self] = &[Self::Nearest, Self::Bilinear, Self::Trilinear];

    fn name(self) -> &'static str {
        ["nearest", "bilinear", "trilinear"][self as usize]
    }
}

struct Mip(Option<Filter>);

impl FromValue for Mip {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::Text(name) if name == "none" => Ok(Self(None)),
            _ => Named::from_value(value).map(|Named(filter)| Self(Some(filter))),
        }
    }
}

/// The files that one scene file refers to.
pub struct Resources<'a> {
    pub folder: &'a Path,
    pub textures: Textures,
    built_in: HashMap<String, Arc<Texture>>,
}

impl<'a> Resources<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, textures: Textures::default(), built_in: HashMap::new() }
    }

    /// The texture that `key` names.
    pub fn texture(
        &mut self,
        section: &Section,
        key: &str,
        written: &str,
        encoding: Encoding,
    ) -> Result<Arc<Texture>> {
        if let Some(name) = written.strip_prefix("builtin:") {
            let unknown = || {
                let hint = lightlab_common::error::suggestion(name, scenes::textures::names());
                section.fault(key, format_args!("names no built-in texture: {name:?}; {hint}"))
            };
            let made = || scenes::textures::builtin(name).map(Arc::new);
            let texture = self.built_in.get(name).cloned().or_else(made).ok_or_else(unknown)?;
            self.built_in.insert(name.into(), texture.clone());
            return Ok(texture);
        }
        let path = files::resolve(self.folder, written).map_err(|e| section.fault(key, e))?;
        let mut decode = || {
            let picture = self.textures.open(&path)?;
            let picture = picture.ok_or_else(|| Error::in_file(&path, NOT_AN_IMAGE))?;
            Ok(self.textures.decode(&[(picture, encoding)])?.remove(0))
        };
        decode().map_err(|e: Error| section.fault(key, format_args!("cannot be loaded: {e}")))
    }

    /// The map at `key`. `false` is no map, so that `--set` can take one away.
    pub fn map<'d>(
        &mut self,
        section: &mut Section<'d>,
        key: &'d str,
        mut encoding: Encoding,
        mut sampler: Sampler,
    ) -> Result<Option<Map>> {
        let mut map = match section.value(key) {
            None | Some(Value::Flag(false)) => return Ok(None),
            Some(Value::Text(written)) => Map::new(self.texture(section, key, written, encoding)?),
            Some(Value::Table(_)) => {
                let Some(mut options) = section.table(key)? else { return Ok(None) };
                let file = options.get::<String>("file")?;
                options.choose("encoding", &mut encoding)?;
                read_sampler(&mut options, &mut sampler)?;
                let uv_set = options.get::<u32>("uv_set")?.unwrap_or(0) as usize;
                let pair = |pair: Option<Pair<f64>>| pair.map(|Pair(pair)| DVec2::from(pair));
                let scale = pair(options.get("scale")?).unwrap_or(DVec2::ONE);
                let angle = options.get::<f64>("rotate")?.unwrap_or(0.0).to_radians();
                let offset = pair(options.get("offset")?).unwrap_or(DVec2::ZERO);
                options.finish()?;
                let file = file.ok_or_else(|| options.fault("file", "is required"))?;
                let mut map = Map::new(self.texture(&options, "file", &file, encoding)?);
                (map.uv_set, map.transform) = (uv_set, uv_transform(scale, angle, offset));
                map
            }
            Some(other) => {
                let cause =
                    format!("must be a path in quotes or a table, not {}", other.describe());
                return Err(section.fault(key, cause));
            }
        };
        map.sampler = sampler;
        Ok(Some(map))
    }
}

fn read_sampler(options: &mut Section, sampler: &mut Sampler) -> Result<()> {
    if let Some(filtering) = options.get_choice::<Filtering>("filter")? {
        let filter = if filtering == Filtering::Nearest { Filter::Nearest } else { Filter::Linear };
        (sampler.magnify, sampler.minify) = (filter, filter);
        sampler.mip = (filtering == Filtering::Trilinear).then_some(Filter::Linear);
    }
    options.choose("magnify", &mut sampler.magnify)?;
    options.choose("minify", &mut sampler.minify)?;
    if let Some(Mip(mip)) = options.get("mip")? {
        sampler.mip = mip;
    }
    if let Some(Pair(wrap)) = options.get::<Pair<Named<Wrap>>>("wrap")? {
        sampler.wrap = wrap.map(|Named(wrap)| wrap);
    }
    Ok(())
}
