//! The shaders of an earlier revision, taken from git into a temporary folder, so that an old function
//! is compiled with its old includes, submodules and `lightlab.toml`.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_shader::front::{self, Project};
use tempfile::TempDir;

use super::options::Options;
use crate::project::{self, FILE_NAME};

/// Keeps a command line short enough for any system.
const FILES_A_COMMAND: usize = 100;

/// Git sets these for a hook. They would point each command at the hook's repository, whatever
/// folder it is run in.
const HOOK_VARIABLES: [&str; 6] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_PREFIX",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
];

pub struct Tree {
    revision: String,
    /// The top of the working tree.
    top: PathBuf,
    /// Holds git's index of each repository, and the files under `old`.
    folder: TempDir,
    old: PathBuf,
    /// The repository, and its submodules.
    repositories: Vec<Repository>,
}

struct Repository {
    /// From `top`, as are the paths below.
    folder: PathBuf,
    files: Vec<PathBuf>,
    links: Vec<PathBuf>,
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
    HOOK_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
    command.current_dir(folder);
    command
}

/// The last part of a path, in lower case, since includes are often written in another.
fn file_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase()
}

/// The names of the files that this one includes or imports, or links to.
fn names_in(path: &Path) -> Vec<String> {
    let target = path.read_link().ok().map(|target| file_name(&target.to_string_lossy()));
    let text = files::read_source(path, front::LARGEST_FILE).unwrap_or_default().0;
    let lines = text.lines().filter(|line| line.contains("include") || line.contains("#import"));
    lines
        .filter_map(|line| line.split(['"', '<', '>']).nth(1))
        .map(file_name)
        .chain(target)
        .collect()
}

impl Tree {
    /// The repository is that of the first path. Neither its files nor its index are touched.
    pub fn open(revision: &str, paths: &[PathBuf]) -> Result<Self> {
        let first = files::real(paths.first().map_or(Path::new("."), PathBuf::as_path));
        let start = first.ancestors().find(|path| path.is_dir()).unwrap_or(&first);
        let top = output(git(start).args(["rev-parse", "--show-toplevel"]))?;
        let top = files::real(top.trim_end().as_ref());
        if let Some(path) = paths.iter().find(|path| !files::real(path).starts_with(&top)) {
            let cause = format_args!("is outside the repository {}", top.display());
            return Err(Error::in_file(path, cause));
        }
        let tree = format!("{revision}^{{tree}}");
        let verify = ["rev-parse", "--verify", "--quiet", "--end-of-options", &tree];
        let id = output(git(&top).args(verify)).map_err(|_| {
            Error::in_file(&top, format_args!("git knows no revision `{revision}`"))
        })?;
        let folder = tempfile::tempdir()
            .map_err(|error| Error::new(format_args!("no temporary folder: {error}")))?;
        let (old, repositories) = (files::real(folder.path()).join("old"), Vec::new());
        let mut tree = Self { revision: revision.into(), top, folder, old, repositories };
        tree.list(PathBuf::new(), id.trim())?;
        Ok(tree)
    }

    /// Adds a repository as it was in a commit, and then each of its submodules that is checked out.
    fn list(&mut self, folder: PathBuf, commit: &str) -> Result<()> {
        let index = self.repositories.len();
        self.repositories.push(Repository { folder: folder.clone(), files: vec![], links: vec![] });
        self.with_index(index, ["read-tree", commit]).map_err(|error| {
            let cause = format_args!(
                "its commit of `{}` cannot be read; fetch it ({error})",
                self.revision
            );
            Error::in_file(&self.top.join(&folder), cause)
        })?;
        for entry in self.with_index(index, ["ls-files", "--stage", "-z"])?.split_terminator('\0') {
            let (head, path) = entry.split_once('\t').unwrap_or_default();
            let path = folder.join(path);
            match head.split(' ').collect::<Vec<_>>()[..] {
                ["160000", commit, _] if self.top.join(&path).join(".git").exists() => {
                    self.list(path, commit)?;
                }
                ["160000", ..] => {}
                ["120000", ..] => self.repositories[index].links.push(path),
                _ => self.repositories[index].files.push(path),
            }
        }
        Ok(())
    }

    fn with_index(
        &self,
        repository: usize,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<String> {
        let index = self.folder.path().join(format!("index-{repository}"));
        let folder = self.top.join(&self.repositories[repository].folder);
        output(git(&folder).env("GIT_INDEX_FILE", index).args(arguments))
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.repositories
            .iter()
            .flat_map(|repository| repository.files.iter().chain(&repository.links))
    }

    /// Writes each of the wanted files that is not there yet, and returns where they are.
    fn export(&self, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
        let mut written = Vec::new();
        for (index, Repository { folder, files, links }) in self.repositories.iter().enumerate() {
            let is_new = |path: &&PathBuf| self.old.join(path).symlink_metadata().is_err();
            let wanted = files.iter().filter(|path| is_wanted(path)).chain(links).filter(is_new);
            let wanted: Vec<_> = wanted.filter_map(|path| path.strip_prefix(folder).ok()).collect();
            let prefix =
                format!("--prefix={}/", self.old.join(folder).components().as_path().display());
            for some in wanted.chunks(FILES_A_COMMAND) {
                let command = ["checkout-index", &prefix, "--"].map(Path::new);
                self.with_index(index, command.iter().chain(some))?;
            }
            written.extend(wanted.iter().map(|path| self.old.join(folder).join(path)));
        }
        Ok(written)
    }

    /// A path of either side, from the top of the repository.
    pub fn in_repository(&self, path: &Path) -> PathBuf {
        let real = files::real(path);
        real.strip_prefix(&self.old)
            .or_else(|_| real.strip_prefix(&self.top))
            .unwrap_or(&real)
            .into()
    }

    /// Whether the revision has this file, or a file in this folder.
    pub fn holds(&self, path: &Path) -> bool {
        let path = self.in_repository(path);
        self.paths().any(|other| other.starts_with(&path))
    }

    /// Where this was in the revision, if it was.
    fn then(&self, path: &Path) -> Option<PathBuf> {
        let old = self.holds(path).then(|| self.old.join(self.in_repository(path)))?;
        // A folder that had no shader is empty, and is not today's.
        (old.exists() || std::fs::create_dir_all(&old).is_ok()).then_some(old)
    }

    /// Where the revision's shaders outside these paths are, which the working tree lacks.
    pub fn vanished(&self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let named: Vec<_> = paths.iter().map(|path| self.in_repository(path)).collect();
        let is_gone = |path: &&PathBuf| {
            front::is_shader(path)
                && !named.iter().any(|named| path.starts_with(named))
                && !self.top.join(path).exists()
        };
        let gone = self.paths().filter(is_gone).map(|path| self.old.join(path));
        gone.filter(|path| files::read_source(path, front::LARGEST_FILE).is_ok()).collect()
    }

    /// The project as it was in the revision, with the `others` among its files. An include folder or
    /// a prelude that git does not hold stays as it is now.
    pub fn project(
        &self,
        paths: &[PathBuf],
        now: &Project,
        options: &Options,
        others: Vec<PathBuf>,
    ) -> Result<Project> {
        let mut settings = now.settings.clone();
        let last = self.in_repository(paths.last().map_or(Path::new("."), PathBuf::as_path));
        let mut stored = last.ancestors().map(|folder| folder.join(FILE_NAME));
        if let Some(given) = &options.shared.over_project
            && let Some(file) = stored.find(|file| self.paths().any(|path| path == file))
        {
            self.export(|path| path == file)?;
            let folder = self.top.join(file.parent().unwrap_or(Path::new("")));
            let then = project::settings_in(&self.old.join(file), &folder)?;
            settings.include_dirs = [then.include_dirs, given.include_dirs.clone()].concat();
            settings.preludes = [then.preludes, given.preludes.clone()].concat();
            settings.defines = [then.defines, given.defines.clone()].concat();
            (settings.sets, settings.substitutions) = (then.sets, then.substitutions);
        }
        let named = paths.iter().chain(&settings.preludes).chain(&others);
        let named: HashSet<_> = named.map(|path| self.in_repository(path)).collect();
        // Which files of another ending hold shaders shows only in their text.
        let endings: HashSet<_> = now.files()?.iter().map(|path| files::extension(path)).collect();
        let is_like_a_shader = |path: &Path| {
            endings.contains(&files::extension(path))
                && named.iter().any(|folder| path.starts_with(folder))
        };
        let mut written = self.export(|path| {
            front::is_shader(path) || named.contains(path) || is_like_a_shader(path)
        })?;
        // A header may have any ending.
        let mut names = HashSet::new();
        while !written.is_empty() {
            names.extend(written.iter().flat_map(|path| names_in(path)));
            written = self.export(|path| names.contains(&file_name(&path.to_string_lossy())))?;
        }
        let excluded = settings.exclude.iter_mut().map(|(folder, _)| folder);
        let globs = settings.substitutions.iter_mut().filter_map(|own| own.files.as_mut());
        let excluded = excluded.chain(globs.map(|(folder, _)| folder));
        for path in settings.include_dirs.iter_mut().chain(&mut settings.preludes).chain(excluded) {
            *path = self.then(path).unwrap_or(path.clone());
        }
        let mut old = Project::new(paths.iter().filter_map(|path| self.then(path)), &settings);
        old.may_be_empty = true;
        Ok(old)
    }

    /// The text, with each temporary path written as git would: `REVISION:path`.
    pub fn shown(&self, text: &str) -> String {
        text.replace(&self.old.join("").display().to_string(), &format!("{}:", self.revision))
    }
}
