//! Which files of a folder a bake may replace.

use lightlab_assets::baked_folder::BakedFolder;
use lightlab_common::Error;

use crate::support::{Folder, assert_says, in_repository};

fn bake(folder: &Folder, name: &str) -> Result<(), Error> {
    BakedFolder::open(&folder.path(""))?.write("version = 1\n", &[(name, b"baked".into())], &[])
}

#[track_caller]
fn assert_kept(folder: &Folder, name: &str) {
    assert_says(&bake(folder, name).unwrap_err().to_string(), &[name, "would be lost"]);
    assert_eq!(std::fs::read(folder.path(name)).unwrap(), b"mine");
}

#[test]
fn a_bake_replaces_the_files_of_every_earlier_bake_and_no_others() {
    let folder = Folder::new().with("light.exr", "mine");
    assert_kept(&folder, "light.exr");
    for name in ["occlusion.png", "irradiance.exr", "occlusion.png"] {
        bake(&folder, name).unwrap();
    }
    assert_kept(&folder, "light.exr");
    lightlab_common::files::read(&folder.path("occlusion.png"), 1024).unwrap();
    let as_input = BakedFolder::open(&folder.path(""))
        .unwrap()
        .check("occlusion.png", &[folder.path("./occlusion.png")]);
    assert_says(&as_input.unwrap_err().to_string(), &["is an input"]);
    assert_kept(&folder.with("occlusion.png", "mine"), "occlusion.png");
    assert_kept(&Folder::new().with("scene.toml", "mine"), "scene.toml");
}

#[test]
fn a_folder_without_a_list_of_files_can_be_baked_again() {
    let mut folder = Folder::new().with("light.exr", "mine");
    for name in ["scene.toml", "baked.json", "occlusion.png"] {
        let stored = in_repository("tests/fixtures/version-1/baked").join(name);
        folder = folder.with(name, std::fs::read(stored).unwrap());
    }
    assert_kept(&folder, "light.exr");
    for name in ["baked.json", "occlusion.png"] {
        bake(&folder, name).unwrap();
    }
}
