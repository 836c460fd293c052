//! Reads `[technique]`, and the two lists of changes to it: the fallbacks in `[[techniques]]`, and
//! the level-of-detail (LOD) techniques in `[[objects.techniques]]`.

use lighting_core::scene::{Changes, Fallback, LodTechnique};
use lighting_core::technique::Technique;
use lightlab_common::error::{Result, suggestion};

use super::section::Section;

/// The keys of a technique that the table has.
fn read_changes(section: &mut Section) -> Result<Changes> {
    let (choices, mut changes) = (Technique::choices(), Changes::new());
    for (key, default) in Technique::default().settings() {
        let value = match choices.iter().find(|(choice, _)| *choice == key) {
            Some((_, names)) => match section.get::<String>(key)? {
                Some(name) if !names.contains(&name.as_str()) => {
                    let hint = suggestion(&name, names);
                    return Err(section.fault(key, format_args!("cannot be {name:?}; {hint}")));
                }
                name => name,
            },
            None if default.parse::<bool>().is_ok() => {
                section.get::<bool>(key)?.map(|flag| flag.to_string())
            }
            None => section.get::<u32>(key)?.map(|number| number.to_string()),
        };
        changes.extend(value.map(|value| (key.to_owned(), value)));
    }
    section.finish().map(|()| changes)
}

pub fn read_technique(mut section: Section) -> Result<Technique> {
    read_changes(&mut section)?.iter().try_fold(Technique::default(), |technique, (key, value)| {
        let refusal = || section.fault(key, format_args!("cannot be {value}"));
        technique.with(key, value).ok_or_else(refusal)
    })
}

pub fn read_fallback(mut section: Section) -> Result<Fallback> {
    let mut fallback = Fallback::default();
    read_keys!(section, fallback: name requires);
    fallback.changes = read_changes(&mut section)?;
    if fallback.name.is_empty() {
        let changes = fallback.changes.iter().map(|(key, value)| format!("{key}={value}"));
        let name = changes.reduce(|name, change| format!("{name} {change}"));
        fallback.name = name.unwrap_or_else(|| "unchanged".into());
    }
    Ok(fallback)
}

pub fn read_lod_technique(mut section: Section) -> Result<LodTechnique> {
    let (mut lod, beyond) = (LodTechnique::default(), section.get("beyond")?);
    lod.changes = read_changes(&mut section)?;
    lod.beyond = beyond.ok_or_else(|| section.fault("beyond", "is required"))?;
    Ok(lod)
}
