//! Saved results, read back with their pictures and put together.

use std::path::{Path, PathBuf};

use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use super::folder;
use crate::records::{Attachment, PARITY, Results, VERSION};

/// A letter names each.
const MOST_RUNS: usize = 26;

#[derive(Default)]
pub struct Merged {
    pub results: Results,
    pub pictures: Vec<Attachment>,
    pub warnings: Vec<String>,
}

/// Folders that hold different studies of one scene, machine and build become one run. Any others
/// stay side by side.
pub fn merge(sources: &[PathBuf]) -> Result<Merged> {
    let mut merged = Merged::default();
    let mut runs: Vec<Results> = Vec::new();
    for source in sources {
        let mut first = folder::read(source)?;
        let others = std::mem::take(&mut first.others);
        let folder = source.parent().filter(|_| source.is_file()).unwrap_or(source);
        for mut run in std::iter::once(first).chain(others) {
            (run.version, run.files, run.checksums) = (VERSION, Vec::new(), Default::default());
            let joined = runs.iter_mut().find(|joined| is_a_part_of(&run, joined));
            // Every part checks parity, and one check is enough to show unless another failed.
            let replaces_parity =
                joined.as_ref().is_none_or(|joined| joined.parity.passed() && !run.parity.passed());
            if joined.is_some() {
                run.pictures.retain(|picture| picture.study != PARITY);
            }
            if !replaces_parity {
                run.parity.frames.clear();
            }
            merged.fetch_pictures(&mut run, folder);
            match joined {
                Some(joined) => join(joined, run, replaces_parity),
                None => runs.push(run),
            }
        }
    }
    if runs.len() > MOST_RUNS {
        return Err(Error::new(format_args!(
            "these are {} separate runs; a report shows at most {MOST_RUNS} side by side",
            runs.len()
        )));
    }
    let mut runs = runs.into_iter();
    merged.results = runs.next().unwrap_or_default();
    merged.results.others = runs.collect();
    Ok(merged)
}

fn is_a_part_of(part: &Results, joined: &Results) -> bool {
    (&part.machine, &part.build, &part.lightlab)
        == (&joined.machine, &joined.build, &joined.lightlab)
        && (&part.scene, &part.effort, &part.setup)
            == (&joined.scene, &joined.effort, &joined.setup)
        && !part.studies.iter().any(|study| joined.studies.contains(study))
}

fn join(joined: &mut Results, mut part: Results, replaces_parity: bool) {
    if replaces_parity {
        joined.parity = part.parity;
    }
    part.notes.retain(|note| !joined.notes.contains(note));
    joined.notes.extend(part.notes);
    joined.commands.extend(part.commands);
    joined.remarks.extend(part.remarks);
    joined.stand_ins.extend(part.stand_ins);
    joined.studies.extend(part.studies);
    joined.advice.extend(part.advice);
    joined.conditions.extend(part.conditions);
    joined.rows.extend(part.rows);
    joined.costs.extend(part.costs);
    joined.readings.extend(part.readings);
    joined.precision.extend(part.precision);
    joined.banding.extend(part.banding);
    joined.pictures.extend(part.pictures);
}

impl Merged {
    /// A picture that is missing is left out, so that `results.json` alone is enough.
    fn fetch_pictures(&mut self, run: &mut Results, folder: &Path) {
        let mut missing = 0;
        let mut fetch = |name: &mut String| {
            let is_found = self.fetch(name, folder);
            missing += usize::from(!is_found);
            is_found
        };
        run.pictures.retain_mut(|picture| {
            let is_found = fetch(&mut picture.file);
            picture.error_map.take_if(|map| !is_found || !fetch(map));
            is_found
        });
        run.parity.frames.iter_mut().for_each(|frame| frame.images.retain_mut(&mut fetch));
        if missing > 0 {
            let folder = folder.display();
            self.warnings
                .push(format!("{folder}: {missing} pictures cannot be read, and are left out"));
        }
    }

    /// Changes the name if another picture has it.
    fn fetch(&mut self, name: &mut String, folder: &Path) -> bool {
        let parts = name.rsplit_once('.').filter(|(_, end)| ["png", "jpg"].contains(end));
        let Some((stem, end)) = parts.filter(|_| folder::is_plain(name)) else { return false };
        // A report may be redrawn in its own folder, since it keeps the pictures.
        let Some(bytes) = files::earlier_output(&folder.join(&*name)) else { return false };
        if image::guess_format(&bytes).is_err() {
            return false;
        }
        let is_free = |name: &String| !self.pictures.iter().any(|other| other.name == *name);
        let numbered = (2..).map(|number| format!("{stem}-{number}.{end}"));
        *name = std::iter::once(name.clone()).chain(numbered).find(is_free).unwrap_or_default();
        self.pictures.push(Attachment { name: name.clone(), bytes });
        true
    }
}
