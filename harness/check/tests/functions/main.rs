//! `check`, `equiv` and `furnace`, through the library.

#[cfg(feature = "glslang")]
mod contract;
mod effects;
mod equiv;
mod fairness;
mod furnace;
#[cfg(feature = "glslang")]
mod hlsl;
mod identify;
mod since;
mod switches;

/// A folder that holds these files.
fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}
