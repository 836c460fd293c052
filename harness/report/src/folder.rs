//! A folder of results: reading one, and replacing one without harm to anything else in it.

use std::fs;
use std::path::{Path, PathBuf};

use lightlab_common::error::{Error, Result};
use lightlab_common::files::{self, slug};

use crate::records::{Attachment, Results, VERSION};

pub const RESULTS: &str = "results.json";
pub const PAGE: &str = "index.html";
pub const MARKDOWN: &str = "report.md";

/// Where a run keeps its finished studies until it ends.
const UNFINISHED: &str = "unfinished";
const RESULTS_BYTES: u64 = 256 << 20;

/// The results of a folder, or of a `results.json` named directly.
pub fn read(source: &Path) -> Result<Results> {
    #[derive(serde::Deserialize)]
    struct Header {
        version: u32,
    }
    let path = if source.is_file() { source.to_owned() } else { source.join(RESULTS) };
    if !path.exists() {
        let unfinished = source.join(UNFINISHED);
        let hint = match unfinished.join(RESULTS).exists() {
            true => format!("; an interrupted run left some in {}", unfinished.display()),
            false => "; `lightlab report -o` and `lightlab compare -o` write one".into(),
        };
        return Err(Error::in_file(source, format_args!("has no {RESULTS}{hint}")));
    }
    let text = files::read_text(&path, RESULTS_BYTES)?;
    let fault = |error| Error::in_file(&path, format_args!("is not lightlab's results: {error}"));
    match serde_json::from_str::<Header>(&text).map_err(fault)?.version {
        1..=VERSION => {
            let mut results = serde_json::from_str(&text).map_err(fault)?;
            crate::migrate::upgrade(&mut results);
            Ok(results)
        }
        other => Err(Error::in_file(
            &path,
            format_args!("has format version {other}, and this lightlab reads 1 to {VERSION}"),
        )),
    }
}

/// Whether a name from a `results.json` stays in its folder, and is safe in a link.
pub fn is_plain(name: &str) -> bool {
    let is_safe = |character: char| character.is_ascii_alphanumeric() || "._-".contains(character);
    name.starts_with(char::is_alphanumeric) && name.chars().all(is_safe)
}

/// Whether a run that listed this file also wrote what is in it now.
fn is_ours(earlier: &Results, folder: &Path, name: &str) -> bool {
    let is_unchanged =
        |&sum| fs::read(folder.join(name)).is_ok_and(|bytes| crc32fast::hash(&bytes) == sum);
    let is_named_as_ours = || {
        let mut stems = earlier.studies.iter().map(String::as_str).chain(["parity"]);
        [PAGE, MARKDOWN].contains(&name) || stems.any(|stem| name.starts_with(stem))
    };
    is_plain(name)
        && match earlier.version {
            1 => is_named_as_ours(),
            _ => earlier.checksums.get(name).is_some_and(is_unchanged),
        }
}

/// Removes the files of an earlier run, but for those to keep.
fn remove_stale(earlier: &Results, folder: &Path, keep: &[String]) {
    for name in &earlier.files {
        if !keep.contains(name) && is_ours(earlier, folder, name) {
            // A file that is gone already is what was wanted.
            fs::remove_file(folder.join(name)).ok();
        }
    }
}

/// Writes the files from `first_new` on, then the results that list them all.
fn replace(
    folder: &Path,
    results: &mut Results,
    files: &[Attachment],
    first_new: usize,
) -> Result<()> {
    results.files = files.iter().map(|file| file.name.clone()).collect();
    results.checksums =
        files.iter().map(|file| (file.name.clone(), crc32fast::hash(&file.bytes))).collect();
    let json = serde_json::to_vec(results).map_err(Error::new)?;
    let earlier = read(folder);
    let new = files[first_new..].iter().map(|file| (folder.join(&file.name), &file.bytes[..]));
    files::write_all(new.chain([(folder.join(RESULTS), &json[..])]))?;
    earlier.iter().for_each(|earlier| remove_stale(earlier, folder, &results.files));
    Ok(())
}

/// A folder that a report is about to be written into.
pub struct Output {
    folder: PathBuf,
    /// How many pictures this run has saved, once it has saved a study.
    saved: Option<usize>,
}

impl Output {
    /// Fails now, and not after the measuring, if the report could not be written or would
    /// overwrite a file of someone else's.
    pub fn claim(folder: &Path, studies: &[&str]) -> Result<Self> {
        files::check_writable(folder)?;
        let tables = studies.iter().map(|study| slug(study) + ".csv");
        let names = [PAGE.into(), MARKDOWN.into()].into_iter().chain(tables).collect();
        for (folder, mut names) in
            [(folder.to_owned(), names), (folder.join(UNFINISHED), Vec::new())]
        {
            let names: &mut Vec<String> = &mut names;
            match read(&folder) {
                Ok(earlier) => names.retain(|name| !earlier.files.contains(name)),
                Err(_) => names.insert(0, RESULTS.into()),
            }
            if let Some(path) =
                names.iter().map(|name| folder.join(name)).find(|path| path.exists())
            {
                return Err(Error::in_file(
                    &path,
                    "is not part of a report that this lightlab can read, and would be \
                     overwritten; move it, or choose another folder with -o",
                ));
            }
        }
        Ok(Self { folder: folder.into(), saved: None })
    }

    /// Keeps what has been measured so far, apart from the last report.
    pub fn save_unfinished(&mut self, results: &Results, pictures: &[Attachment]) -> Result<()> {
        let first_new = self.saved.replace(pictures.len()).unwrap_or(0);
        replace(&self.folder.join(UNFINISHED), &mut results.clone(), pictures, first_new)
    }

    /// Replaces the last report, and removes what that had and this has not.
    pub fn commit(self, results: &mut Results, files: &[Attachment]) -> Result<()> {
        replace(&self.folder, results, files, 0)?;
        let unfinished = self.folder.join(UNFINISHED);
        if let (Some(_), Ok(saved)) = (self.saved, read(&unfinished)) {
            remove_stale(&saved, &unfinished, &[]);
            // The folder stays if anything else has been put in it.
            fs::remove_file(unfinished.join(RESULTS))
                .and_then(|()| fs::remove_dir(&unfinished))
                .ok();
        }
        Ok(())
    }
}
