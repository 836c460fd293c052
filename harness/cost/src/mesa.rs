//! Finds the copies of Mesa on this machine, and makes the commands that start a worker under each.

use std::env::consts::ARCH;
use std::env::{self};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::catalog::Model;

/// Either one tells Vulkan's loader which drivers to load.
const DRIVER_VARIABLES: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];

/// One way to start a worker.
#[derive(Clone, Debug)]
pub struct Launch {
    /// The program, then its arguments.
    words: Vec<OsString>,
    /// All of its environment, or `None` to inherit this process's.
    environment: Option<Vec<(&'static str, OsString)>>,
    /// What the name of the worker's device must hold.
    chip: &'static str,
}

impl Launch {
    /// With whatever drivers the machine has.
    pub fn installed(lightlab: &Path) -> Self {
        Self { words: vec![lightlab.into()], environment: None, chip: "" }
    }

    /// Every way to compile for the model, the newest Mesa first.
    pub fn all_for(model: &Model, lightlab: &Path) -> Vec<Self> {
        let shimmed = [unpacked(model, lightlab), system_shim(model, lightlab)];
        let null = model.null_families.iter().map(|family| null_device(model, family, lightlab));
        shimmed.into_iter().chain(null).flatten().collect()
    }

    /// A Mesa that has no null device opens the machine's own GPU instead, if it can.
    pub fn is_meant_for(&self, device: &str) -> bool {
        device.to_lowercase().contains(self.chip)
    }

    /// A driver's options in the user's environment would change the figures, so few are passed on.
    fn isolated(
        model: &Model,
        manifest: &Path,
        words: Vec<OsString>,
        choice: Option<(&'static str, &str)>,
    ) -> Self {
        let fixed = [("NODEVICE_SELECT", "1"), ("MESA_SHADER_CACHE_DISABLE", "true")];
        let environment = (fixed.iter().chain(model.driver.environment).copied().chain(choice))
            .map(|(name, value)| (name, value.into()))
            .chain(DRIVER_VARIABLES.map(|name| (name, manifest.into())))
            .chain(env::var_os("LD_LIBRARY_PATH").map(|path| ("LD_LIBRARY_PATH", path)));
        Self { words, environment: Some(environment.collect()), chip: "" }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        if let Some(environment) = &self.environment {
            command.env_clear().envs(environment.iter().cloned());
        }
        command
    }
}

/// Where `scripts/unpack-mesa` puts Mesa.
fn cache_folder() -> Option<PathBuf> {
    let named = env::var_os("LIGHTLAB_MESA").filter(|value| !value.is_empty()).map(PathBuf::from);
    named.or_else(|| Some(lightlab_common::cache::folder()?.join("mesa")))
}

/// That Mesa needs a newer C library than the system's, so its own dynamic linker starts the worker.
fn unpacked(model: &Model, lightlab: &Path) -> Option<Launch> {
    let root = cache_folder()?;
    let libraries = root.join(format!("usr/lib/{ARCH}-linux-gnu"));
    let words = [
        file_in(&libraries, |name| name.starts_with("ld-linux"))?,
        "--library-path".into(),
        libraries.clone(),
        "--preload".into(),
        shim_in(&libraries, model)?,
        lightlab.into(),
    ];
    let manifest = manifest_in(&root.join("usr/share/vulkan/icd.d"), model)?;
    Some(Launch::isolated(model, &manifest, words.map(Into::into).into(), model.shim_id))
}

fn system_shim(model: &Model, lightlab: &Path) -> Option<Launch> {
    let folders = [format!("{ARCH}-linux-gnu"), "../lib64".into(), String::new()];
    let shim = folders.iter().find_map(|end| shim_in(&Path::new("/usr/lib").join(end), model))?;
    let mut launch =
        Launch::isolated(model, &system_manifest(model)?, vec![lightlab.into()], model.shim_id);
    launch.environment.as_mut()?.push(("LD_PRELOAD", shim.into()));
    Some(launch)
}

fn null_device(model: &Model, chip: &'static str, lightlab: &Path) -> Option<Launch> {
    let choice = Some(("RADV_FORCE_FAMILY", chip));
    Some(Launch {
        chip,
        ..Launch::isolated(model, &system_manifest(model)?, vec![lightlab.into()], choice)
    })
}

/// If the user has chosen Vulkan's drivers, only the folders that hold those are searched.
fn system_manifest(model: &Model) -> Option<PathBuf> {
    let folders: Vec<PathBuf> = match DRIVER_VARIABLES.iter().find_map(env::var_os) {
        Some(list) => env::split_paths(&list).filter_map(|it| Some(it.parent()?.into())).collect(),
        None => ["/etc", "/usr/local/share", "/usr/share"]
            .map(|base| Path::new(base).join("vulkan/icd.d"))
            .into(),
    };
    folders.iter().find_map(|folder| manifest_in(folder, model))
}

fn manifest_in(folder: &Path, model: &Model) -> Option<PathBuf> {
    let stem = model.driver.manifest;
    let names = [format!("{stem}_icd.{ARCH}.json"), format!("{stem}_icd.json")];
    names.into_iter().map(|name| folder.join(name)).find(|path| path.is_file())
}

fn shim_in(folder: &Path, model: &Model) -> Option<PathBuf> {
    Some(folder.join(format!("lib{}_noop_drm_shim.so", model.driver.shim)))
        .filter(|it| it.is_file())
}

fn file_in(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Option<PathBuf> {
    let mut entries = folder.read_dir().ok()?.flatten();
    entries.find(|entry| is_wanted(&entry.file_name().to_string_lossy())).map(|entry| entry.path())
}
