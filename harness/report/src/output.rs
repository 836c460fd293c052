//! Writes a report into a folder, without harm to anything else in it.
//!
//! `results.json` lists the report's other files with their checksums. That list tells the last
//! report's files, which may be replaced or removed, from the user's, which may not. In a folder
//! that the user did not name, the last report is first copied to a new folder beside it.

use std::fs;
use std::path::{Path, PathBuf};

use lightlab_common::error::{Error, Result};
use lightlab_common::files::{self, Destination, slug};
use lightlab_common::stderr;

use crate::folder::{MARKDOWN, PAGE, RESULTS, UNFINISHED, is_plain, read};
use crate::records::{Attachment, Results};

const KIND: &str = "part of a report that this lightlab can read";

/// The folder for a report, and who chose it.
pub enum Target {
    /// The user named the folder, and so asked to replace its report.
    Named(PathBuf),
    /// Every run that names no folder shares this one, so its last report is kept.
    Default(PathBuf),
}

impl Target {
    pub fn folder(&self) -> &Path {
        let (Self::Named(folder) | Self::Default(folder)) = self;
        folder
    }
}

/// A folder that a report is about to be written into.
pub struct Output {
    target: Target,
    /// The files of the report that is there now.
    earlier: Vec<String>,
    /// How many pictures this run has saved, once it has saved a study.
    saved: Option<usize>,
}

impl Output {
    /// Fails now, and not after the measuring, if the report could not be written or would
    /// overwrite a file of someone else's.
    pub fn claim(target: Target, studies: &[&str]) -> Result<Self> {
        let folder = target.folder();
        files::check_writable(folder)?;
        for folder in [folder.to_owned(), folder.join(UNFINISHED)] {
            if read(&folder).is_err() && folder.join(RESULTS).exists() {
                let cause =
                    format!("is not {KIND}, and would be lost; move it, or name another output");
                return Err(Error::in_file(&folder.join(RESULTS), cause));
            }
        }
        let earlier = replaceable(read(folder).ok().as_ref(), folder);
        let output = Self { target, earlier, saved: None };
        let tables: Vec<_> = studies.iter().map(|study| slug(study) + ".csv").collect();
        output.check_free(tables.iter().map(String::as_str).chain([PAGE, MARKDOWN]))?;
        Ok(output)
    }

    /// Fails if a file of one of these names is there, and is an input or no part of the last report.
    pub fn check_free<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let folder = self.target.folder();
        names.into_iter().try_for_each(|name| destination(folder, name, &self.earlier).check())
    }

    /// The same for every picture, chart or table that these studies might come to write.
    pub fn check_free_for(&self, studies: &[&str]) -> Result<()> {
        let is_like_ours = |name: &String| {
            let is_of = |study: &&str| name.starts_with(&format!("{study}-"));
            studies.iter().any(is_of)
                && ["png", "jpg", "svg", "csv"].contains(&&*files::extension(name.as_ref()))
        };
        let entries = fs::read_dir(self.target.folder()).into_iter().flatten().flatten();
        let names: Vec<_> = entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(is_like_ours)
            .collect();
        self.check_free(names.iter().map(String::as_str))
    }

    /// Fails if the run has read a file of the last report, which the new one would replace or remove.
    pub fn check_inputs(&self) -> Result<()> {
        self.check_free(self.earlier.iter().map(String::as_str))
    }

    /// Keeps what has been measured so far, apart from the last report.
    pub fn save_unfinished(&mut self, results: &Results, pictures: &[Attachment]) -> Result<()> {
        let first_new = self.saved.replace(pictures.len()).unwrap_or(0);
        let folder = self.target.folder().join(UNFINISHED);
        self.replace(&folder, &mut results.clone(), pictures, first_new)
    }

    /// Replaces the last report, and removes what that had and this has not.
    pub fn commit(self, results: &mut Results, files: &[Attachment]) -> Result<()> {
        self.replace(self.target.folder(), results, files, 0)?;
        let unfinished = self.target.folder().join(UNFINISHED);
        if let (Some(_), Ok(saved)) = (self.saved, read(&unfinished)) {
            remove_stale(&saved, &unfinished, &[]);
            Destination::updating(unfinished.join(RESULTS)).remove();
            // The folder stays if anything else has been put in it.
            fs::remove_dir(&unfinished).ok();
        }
        Ok(())
    }

    /// Writes the files from `first_new` on, then the results that list them all.
    fn replace(
        &self,
        folder: &Path,
        results: &mut Results,
        files: &[Attachment],
        first_new: usize,
    ) -> Result<()> {
        results.files = files.iter().map(|file| file.name.clone()).collect();
        results.checksums =
            files.iter().map(|file| (file.name.clone(), crc32fast::hash(&file.bytes))).collect();
        let json = serde_json::to_vec(results).map_err(Error::new)?;
        let earlier = read(folder).ok();
        let mut replaceable = replaceable(earlier.as_ref(), folder);
        // `parity` leaves a failed frame's images under the same names, and lists them nowhere.
        let frames = results.runs().flat_map(|run| &run.parity.frames);
        replaceable.extend(frames.flat_map(|frame| frame.images.clone()));

        let kept = earlier.as_ref().and_then(|earlier| self.copy_to_keep(earlier, folder, results));
        let mut all = Vec::new();
        if let Some((new_folder, copies)) = &kept {
            all.extend(
                copies
                    .iter()
                    .map(|copy| (destination(new_folder, &copy.name, &[]), &copy.bytes[..])),
            );
        }
        for file in &files[first_new..] {
            all.push((destination(folder, &file.name, &replaceable), &file.bytes[..]));
        }
        let index = match earlier {
            Some(_) => Destination::updating(folder.join(RESULTS)),
            None => destination(folder, RESULTS, &[]),
        };
        all.push((index, &json));
        files::write_all(all)?;

        if let Some((new_folder, _)) = kept {
            let (from, to) = (folder.display(), new_folder.display());
            stderr::line(format_args!("the report that was in {from} is now in {to}"));
        }
        earlier.iter().for_each(|earlier| remove_stale(earlier, folder, &results.files));
        Ok(())
    }

    /// A new folder for the earlier report, and its files; or `None` if it may be replaced. It may
    /// be when the same command is run again on the same files, and nobody has edited it.
    fn copy_to_keep(
        &self,
        earlier: &Results,
        folder: &Path,
        results: &Results,
    ) -> Option<(PathBuf, Vec<Attachment>)> {
        let Target::Default(default) = &self.target else { return None };
        let question = |results: &Results| -> Vec<_> {
            results.runs().map(|run| (run.commands.clone(), run.setup.clone())).collect()
        };
        let is_intact = earlier.files.iter().all(|name| is_ours(earlier, folder, name));
        // `report --from --compact` has the commands of the run that it redraws, and loses its PNGs.
        let has_png = |results: &Results| results.files.iter().any(|name| name.ends_with(".png"));
        let is_shrunk = has_png(earlier) && !has_png(results);
        if is_intact && !is_shrunk && question(earlier) == question(results) {
            return None;
        }
        let names = earlier.files.iter().map(String::as_str).filter(|name| is_plain(name));
        let copy = |name: &str| {
            Some(Attachment {
                name: name.into(),
                bytes: files::earlier_output(&folder.join(name))?,
            })
        };
        let scene = Path::new(&earlier.scene).file_stem().unwrap_or_default().to_string_lossy();
        let stem = slug(&format!(
            "{} {scene}",
            if earlier.decision.is_some() { "compare" } else { "report" }
        ));
        let mut candidates = (1..).map(|number| default.with_file_name(format!("{stem}-{number}")));
        let new_folder = candidates.find(|candidate| candidate.symlink_metadata().is_err())?;
        Some((new_folder, names.chain([RESULTS]).filter_map(copy).collect()))
    }
}

fn destination(folder: &Path, name: &str, replaceable: &[String]) -> Destination {
    match replaceable.iter().any(|own| own == name) {
        true => Destination::named(folder.join(name)),
        false => Destination::new_file(folder.join(name), KIND),
    }
}

/// The files of the folder's report. A symbolic link may lead to any file of the user's, so it
/// counts only while it holds what the report wrote.
fn replaceable(earlier: Option<&Results>, folder: &Path) -> Vec<String> {
    let Some(earlier) = earlier else { return Vec::new() };
    let is_own = |name: &&String| {
        is_plain(name) && (!folder.join(name).is_symlink() || is_unchanged(earlier, folder, name))
    };
    earlier.files.iter().filter(is_own).cloned().collect()
}

fn is_unchanged(earlier: &Results, folder: &Path, name: &str) -> bool {
    let checksum = files::earlier_output(&folder.join(name)).map(|bytes| crc32fast::hash(&bytes));
    checksum.is_some() && checksum.as_ref() == earlier.checksums.get(name)
}

/// Whether a run that listed this file also wrote what is in it now.
fn is_ours(earlier: &Results, folder: &Path, name: &str) -> bool {
    let is_named_as_ours = || {
        let mut stems = earlier.studies.iter().map(String::as_str).chain(["parity"]);
        [PAGE, MARKDOWN].contains(&name) || stems.any(|stem| name.starts_with(stem))
    };
    is_plain(name)
        && match earlier.version {
            1 => is_named_as_ours(),
            _ => is_unchanged(earlier, folder, name),
        }
}

/// Removes the files of an earlier run, but for those to keep.
fn remove_stale(earlier: &Results, folder: &Path, keep: &[String]) {
    for name in &earlier.files {
        if !keep.contains(name) && is_ours(earlier, folder, name) {
            Destination::named(folder.join(name)).remove();
        }
    }
}
