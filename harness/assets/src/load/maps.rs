//! Reads a texture map in a scene file, which is a path or a table of a path and sampler options.

use std::sync::Arc;

use glam::{DAffine2, DVec2};
use lighting_core::scene::{Map, Sampler, Texture};
use lighting_core::technique::{Choice, Filter, Wrap};
use lightlab_common::error::{Result, suggestion};
use lightlab_common::files;

use super::cache::Resources;
use super::document::Value;
use super::section::{FromValue, Named, Pair, Section};
use crate::asset::uv_transform;
use crate::scenes;
use crate::textures::Encoding;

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

/// The texture that `key` names with the path `written`.
pub fn texture(
    section: &Section,
    key: &str,
    written: &str,
    encoding: Encoding,
    resources: &mut Resources,
) -> Result<Arc<Texture>> {
    if let Some(name) = written.strip_prefix("builtin:") {
        return resources.cache.built_in_texture(name).ok_or_else(|| {
            let hint = suggestion(name, scenes::textures::names());
            section.fault(key, format_args!("names no built-in texture: {name:?}; {hint}"))
        });
    }
    let path = files::resolve(resources.folder, written).map_err(|e| section.fault(key, e))?;
    let texture = resources.cache.textures.load(&path, encoding, &mut resources.inputs);
    texture.map_err(|e| section.fault(key, format_args!("cannot be loaded: {e}")))
}

/// Reads the map at `key` into `slot`. `false` removes it. A map that is already in the slot, from
/// a model, keeps whatever the key does not change. `defaults` are for a new one.
pub fn read<'d>(
    section: &mut Section<'d>,
    key: &'d str,
    slot: &mut Option<Map>,
    defaults: (Encoding, Sampler),
    resources: &mut Resources,
) -> Result<()> {
    match section.value(key) {
        None => {}
        Some(Value::Flag(false)) => *slot = None,
        Some(Value::Text(written)) => {
            let texture = texture(section, key, written, defaults.0, resources)?;
            *slot = Some(with_texture(slot.take(), texture, defaults.1));
        }
        Some(Value::Table(_)) => {
            *slot =
                Some(read_table(section.table_or_empty(key)?, slot.take(), defaults, resources)?);
        }
        Some(other) => {
            let cause = format!("must be a path in quotes or a table, not {}", other.describe());
            return Err(section.fault(key, cause));
        }
    }
    slot.iter().for_each(|map| rank_sampler(&section.empty(key), map.sampler, defaults.1));
    Ok(())
}

fn with_texture(map: Option<Map>, texture: Arc<Texture>, sampler: Sampler) -> Map {
    let mut new = Map::new(texture);
    new.sampler = sampler;
    if let Some(old) = map {
        (new.sampler, new.uv_set, new.transform) = (old.sampler, old.uv_set, old.transform);
    }
    new
}

fn read_table(
    mut options: Section,
    old: Option<Map>,
    (encoding, sampler): (Encoding, Sampler),
    resources: &mut Resources,
) -> Result<Map> {
    let (file, own_encoding) = (options.get::<String>("file")?, options.get_choice("encoding")?);
    let mut sampler = old.as_ref().map_or(sampler, |map| map.sampler);
    read_sampler(&mut options, &mut sampler)?;
    let (uv_set, transform) = (options.get::<u32>("uv_set")?, read_transform(&mut options)?);
    options.finish()?;
    let mut map = match (file, old) {
        (Some(file), old) => {
            let texture =
                texture(&options, "file", &file, own_encoding.unwrap_or(encoding), resources)?;
            with_texture(old, texture, sampler)
        }
        (None, Some(old)) if own_encoding.is_none() => old,
        (None, Some(_)) => return Err(options.fault("encoding", "needs `file` beside it")),
        (None, None) => return Err(options.fault("file", "is required")),
    };
    map.sampler = sampler;
    map.uv_set = uv_set.map_or(map.uv_set, |set| set as usize);
    map.transform = transform.unwrap_or(map.transform);
    Ok(map)
}

/// `None` if the table has none of `scale`, `rotate` and `offset`.
fn read_transform(options: &mut Section) -> Result<Option<DAffine2>> {
    let pair = |Pair(pair): Pair<f64>| DVec2::from(pair);
    let scale = options.get("scale")?.map_or(DVec2::ONE, pair);
    let angle = options.get("rotate")?.map_or(0.0, f64::to_radians);
    let offset = options.get("offset")?.map_or(DVec2::ZERO, pair);
    let is_given = ["scale", "rotate", "offset"].into_iter().any(|key| options.has(key));
    Ok(is_given.then(|| uv_transform(scale, angle, offset)))
}

/// Linear filtering is more accurate than nearest. So are mip levels, except in an atlas, where
/// they mix the charts. The default sampler of an atlas has none.
fn rank_sampler(options: &Section, sampler: Sampler, default: Sampler) {
    let rank = |filter: Filter| filter.accuracy().unwrap_or_default();
    let (magnify, minify) = (rank(sampler.magnify), rank(sampler.minify));
    let mip = sampler.mip.map_or(0.0, |filter| 1.0 + rank(filter));
    let mip = if default.mip.is_some() { mip } else { -mip };
    options.rank("magnify", magnify);
    options.rank("minify", minify);
    options.rank("mip", mip);
    options.rank("filter", 2.0 * (magnify + minify) + mip);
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
