//! The one way in which lightlab writes or removes a file.
//!
//! A command describes each output as a [`Destination`], which says what may be lost there. It calls
//! [`check_all`] before its work, so that a refusal comes early, and [`write_all`] afterwards, which
//! checks again. Every file that the process reads is recorded, so a command needs no list of
//! its inputs: only [`Destination::updating`] may replace one.
//!
//! A regular file is written beside its place and then renamed, so it is never seen half written.
//! Symbolic links are followed, and named pipes and devices are written to as they are.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::paths::{real, shown};
use super::read::{earlier_output, was_read};
use crate::error::{Error, Result};

/// A path to write, and what may be replaced there.
#[derive(Clone, Debug)]
pub struct Destination {
    path: PathBuf,
    may_replace: MayReplace,
}

#[derive(Clone, Debug)]
enum MayReplace {
    AnyFile,
    AnyButAnInput,
    /// The text says what an existing file would have to be, such as "a SARIF report".
    Nothing(String),
}

/// What is at a destination now.
enum Place {
    /// A named pipe or a device, such as a terminal.
    Stream,
    Existing(Metadata),
    Free,
}

impl Destination {
    /// A file that the user named as the output, or that an earlier run is known to have written.
    /// It replaces anything but an input.
    pub fn named(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), may_replace: MayReplace::AnyButAnInput }
    }

    /// A file that replaces only an earlier output of its `kind`, which `is_of_kind` tells by its
    /// contents. This is for names that the command chose, or that a shell's pattern may have.
    pub fn only_over(
        path: impl Into<PathBuf>,
        kind: &str,
        is_of_kind: impl FnOnce(&[u8]) -> bool,
    ) -> Self {
        let path = path.into();
        match earlier_output(&path).is_some_and(|bytes| is_of_kind(&bytes)) {
            true => Self::named(path),
            false => Self::new_file(path, kind),
        }
    }

    /// A file that replaces nothing. The caller has found that what is there is not of its `kind`.
    pub fn new_file(path: impl Into<PathBuf>, kind: &str) -> Self {
        Self { path: path.into(), may_replace: MayReplace::Nothing(kind.into()) }
    }

    /// A file that the command reads in order to write a new version of it.
    pub fn updating(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), may_replace: MayReplace::AnyFile }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// [`check_all`] for one file.
    pub fn check(&self) -> Result<()> {
        check_all([self])
    }

    /// [`write_all`] for one file.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        write_all([(self.clone(), bytes)])
    }

    /// Removes the file, if it could have been replaced. A file that stays does no harm.
    pub fn remove(&self) {
        if let Ok(Place::Existing(_)) = self.place(&followed(&self.path)) {
            fs::remove_file(&self.path).ok();
        }
    }

    fn unwritable(&self, cause: impl Display) -> Error {
        Error::in_file(&self.path, format_args!("cannot be written: {cause}"))
    }

    /// Fails if the file at `target`, which is where the path leads, must not be replaced.
    fn place(&self, target: &Path) -> Result<Place> {
        // The path itself is asked, since the link to an open pipe leads to no name.
        if fs::metadata(&self.path).is_ok_and(|found| is_stream(&found)) {
            return Ok(Place::Stream);
        }
        let existing = match fs::metadata(target) {
            Ok(existing) => existing,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Place::Free),
            Err(error) => return Err(self.unwritable(error)),
        };
        let loss = |what: &str| {
            let cause = format!("{what}, and would be lost; move it, or name another output");
            Err(Error::in_file(&self.path, cause))
        };
        match &self.may_replace {
            _ if existing.is_dir() => Err(self.unwritable("it is a folder")),
            _ if !existing.is_file() => Err(self.unwritable("it is not a file")),
            MayReplace::AnyButAnInput | MayReplace::Nothing(_) if was_read(target) => {
                loss("is an input of this command")
            }
            MayReplace::Nothing(kind) => loss(&format!("is not {kind}")),
            _ if existing.permissions().readonly() => Err(self.unwritable("it is read-only")),
            MayReplace::AnyFile | MayReplace::AnyButAnInput => Ok(Place::Existing(existing)),
        }
    }
}

/// Where each destination leads, and what is there. Fails if two are one file.
fn places<'a>(all: impl IntoIterator<Item = &'a Destination>) -> Result<Vec<(PathBuf, Place)>> {
    let (mut places, mut taken) = (Vec::new(), BTreeSet::new());
    for destination in all {
        let target = followed(&destination.path);
        let place = destination.place(&target)?;
        if !taken.insert(target.clone()) {
            let cause = "would hold two outputs of this command; give each its own file";
            return Err(Error::in_file(&destination.path, cause));
        }
        places.push((target, place));
    }
    Ok(places)
}

/// Fails now if [`write_all`] would later, and leaves nothing behind.
pub fn check_all<'a>(all: impl IntoIterator<Item = &'a Destination>) -> Result<()> {
    let mut folders = BTreeSet::new();
    for (target, place) in places(all)? {
        if !matches!(place, Place::Stream) {
            folders.extend(target.parent().map(Path::to_owned));
        }
    }
    folders.iter().try_for_each(|folder| check_writable(folder))
}

/// Fails now if files could not be made in the folder later, and leaves nothing behind.
pub fn check_writable(folder: &Path) -> Result<()> {
    let folder = followed(folder);
    let existing = folder.ancestors().find(|folder| folder.exists()).unwrap_or(&folder);
    temporary_in(existing).map(drop)
}

/// Writes all the files or none, and makes their folders if need be.
pub fn write_all<'a>(files: impl IntoIterator<Item = (Destination, &'a [u8])>) -> Result<()> {
    let files: Vec<_> = files.into_iter().collect();
    let places = places(files.iter().map(|(destination, _)| destination))?;
    let (mut streams, mut staged) = (Vec::new(), Vec::new());
    for ((destination, bytes), (target, place)) in files.iter().zip(places) {
        let replaced = match place {
            Place::Stream => {
                streams.push((destination, bytes));
                continue;
            }
            Place::Existing(existing) => Some(existing),
            Place::Free => None,
        };
        let temporary = temporary_in(target.parent().unwrap_or(&target))?;
        let temporary = fill(temporary, bytes, replaced);
        staged.push((
            destination,
            temporary.map_err(|error| destination.unwritable(error))?,
            target,
        ));
    }
    // A stream is likelier to fail than a rename, so the streams go first.
    for (destination, bytes) in streams {
        let stream = File::options().write(true).open(&destination.path);
        let written = stream.and_then(|mut stream| stream.write_all(bytes));
        written.map_err(|error| destination.unwritable(error))?;
    }
    for (destination, temporary, target) in staged {
        temporary.persist(target).map_err(|failure| destination.unwritable(failure.error))?;
    }
    Ok(())
}

/// The permissions are set first, so that a private file's new contents are never open to others.
fn fill(mut file: NamedTempFile, bytes: &[u8], replaced: Option<Metadata>) -> io::Result<TempPath> {
    if let Some(replaced) = replaced {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Root in a container must not take the user's file. Others may not give a file away.
            fchown(file.as_file(), Some(replaced.uid()), Some(replaced.gid())).ok();
        }
        file.as_file().set_permissions(replaced.permissions())?;
    }
    file.write_all(bytes)?;
    Ok(file.into_temp_path())
}

fn temporary_in(folder: &Path) -> Result<NamedTempFile> {
    // It is opened like any file, so that it gets the usual permissions and not a temporary's.
    fs::create_dir_all(folder)
        .and_then(|()| tempfile::Builder::new().make_in(folder, |path| File::create_new(path)))
        .map_err(|error| {
            let cause = format!("cannot be written to as a folder: {error}");
            Error::in_file(&Path::new(".").join(shown(folder)), cause)
        })
}

/// The real path, also through symbolic links to files that do not exist yet.
fn followed(path: &Path) -> PathBuf {
    /// Linux follows as many. A loop is left as it is, and the system then names the fault.
    const MOST_LINKS: usize = 40;
    let mut path = real(path);
    for _ in 0..MOST_LINKS {
        let through = |link: &Path| {
            let target = link.parent()?.join(fs::read_link(link).ok()?);
            Some(target.components().chain(path.strip_prefix(link).ok()?.components()).collect())
        };
        let Some::<PathBuf>(next) = path.ancestors().find_map(through) else { break };
        path = real(&next);
    }
    path
}

#[cfg(unix)]
fn is_stream(found: &Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    found.file_type().is_fifo() || found.file_type().is_char_device()
}

#[cfg(not(unix))]
fn is_stream(found: &Metadata) -> bool {
    !found.is_file() && !found.is_dir()
}
