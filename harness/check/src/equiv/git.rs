//! The shaders of an earlier revision, taken from git into a temporary folder, so that an old function
//! is compiled with its old includes.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_shader::front::{self, Project, Settings};
use tempfile::TempDir;

/// What shaders include, beyond the files that are read as shaders themselves.
const HEADERS: [&str; 5] = ["h", "inc", "inl", "glslinc", "hlslinc"];

/// Keeps a command line short enough for any system.
const FILES_A_COMMAND: usize = 100;

pub struct Tree {
    revision: String,
    /// The top of the working tree.
    top: PathBuf,
    /// Holds git's index of the revision, and the files under `old`.
    folder: TempDir,
    old: PathBuf,
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output();
    let output = output.map_err(|error| Error::new(format_args!("git cannot be run: {error}")))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => {
            Err(Error::new(format_args!("git: {}", String::from_utf8_lossy(&output.stderr).trim())))
        }
    }
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder);
    command
}

fn real(path: &Path) -> Result<PathBuf> {
    path.canonicalize()
        .map_err(|error| Error::in_file(path, format_args!("cannot be read: {error}")))
}

impl Tree {
    /// The repository is that of the first path. Neither its files nor its index are touched.
    pub fn export(revision: &str, paths: &[PathBuf]) -> Result<Self> {
        let first = real(paths.first().map_or(Path::new("."), PathBuf::as_path))?;
        let start = first.ancestors().find(|path| path.is_dir()).unwrap_or(&first);
        let top =
            real(output(git(start).args(["rev-parse", "--show-toplevel"]))?.trim_end().as_ref())?;
        let verify = [
            "rev-parse",
            "--verify",
            "--quiet",
            "--end-of-options",
            &format!("{revision}^{{tree}}"),
        ];
        let id = output(git(&top).args(verify)).map_err(|_| {
            Error::in_file(&top, format_args!("git knows no revision `{revision}`"))
        })?;
        let folder = tempfile::tempdir()
            .map_err(|error| Error::new(format_args!("no temporary folder: {error}")))?;
        let tree =
            Self { revision: revision.into(), old: real(folder.path())?.join("old"), top, folder };
        let named: Vec<_> = paths.iter().map(|path| tree.relative(path)).collect::<Result<_>>()?;

        tree.with_index(["read-tree", id.trim()])?;
        let listed = tree.with_index(["ls-files", "-z"])?;
        let is_wanted = |path: &&Path| {
            front::is_shader(path)
                || HEADERS.contains(&&*files::extension(path))
                || named.iter().any(|of| of == path)
        };
        let wanted: Vec<_> = listed
            .split_terminator('\0')
            .map(Path::new)
            .filter(is_wanted)
            .map(Path::as_os_str)
            .collect();
        let prefix = format!("--prefix={}/", tree.old.display());
        for some in wanted.chunks(FILES_A_COMMAND) {
            tree.with_index(["checkout-index", &prefix, "--"].map(OsStr::new).iter().chain(some))?;
        }
        Ok(tree)
    }

    fn with_index(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<String> {
        output(
            git(&self.top).env("GIT_INDEX_FILE", self.folder.path().join("index")).args(arguments),
        )
    }

    fn relative(&self, path: &Path) -> Result<PathBuf> {
        let outside = |_| {
            Error::in_file(path, format_args!("is outside the repository {}", self.top.display()))
        };
        real(path)?.strip_prefix(&self.top).map(Path::to_owned).map_err(outside)
    }

    /// Where this was in the revision, if it was.
    fn then(&self, path: &Path) -> Option<PathBuf> {
        Some(self.old.join(self.relative(path).ok()?)).filter(|path| path.exists())
    }

    /// The project as it was in the revision. An include folder that git does not hold stays as it is now.
    pub fn project(&self, now: &Project) -> Project {
        let Project { paths, settings, .. } = now;
        let moved = |paths: &[PathBuf]| {
            paths.iter().map(|path| self.then(path).unwrap_or(path.clone())).collect()
        };
        let (include_dirs, preludes) = (moved(&settings.include_dirs), moved(&settings.preludes));
        let paths: Vec<_> = paths.iter().filter_map(|path| self.then(path)).collect();
        let mut old =
            Project::new(&paths, &Settings { include_dirs, preludes, ..settings.clone() });
        for (folder, _) in &mut old.settings.exclude {
            *folder = self.then(&files::real(folder)).unwrap_or(folder.clone());
        }
        old.may_be_empty = true;
        old
    }

    /// The text, with each temporary path written as git would: `REVISION:path`.
    pub fn shown(&self, text: &str) -> String {
        text.replace(&self.old.join("").display().to_string(), &format!("{}:", self.revision))
    }
}
