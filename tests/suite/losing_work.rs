//! No command replaces its own input or a file of the user's, or dies of a closed pipe.

use std::process::Command;

use crate::support::{Folder, WALL};
use crate::textures::png;

#[test]
fn an_output_never_replaces_an_input() {
    let image = png(1, &[[9; 4]]);
    let folder = Folder::new()
        .with("maps/a.png", &image)
        .with("b.png", &image)
        .with("a.toml", "materials.a.diffuse_map = 'maps/a.png'")
        .with("a.obj", "mtllib a.mtl\nv 0 0 0\nusemtl m\nf 1 1 1")
        .with("a.mtl", "newmtl m\nmap_Kd maps/a.png");
    for command in ["render a.toml", "render a.obj"] {
        for output in ["maps/a.png", "./maps/../maps/a.png", "new/../maps/a.png"] {
            folder.run(&format!("{command} -o {output}")).expect(2, &["a.png", "is an input"]);
        }
    }
    assert_eq!(std::fs::read(folder.path("maps/a.png")).unwrap(), image);
    folder.run("composite over maps/a.png b.png -o b.png").expect(0, &[]);
    folder.run("render a.obj -o b.png").expect(0, &[]);
}

#[test]
fn a_bake_keeps_the_users_files_and_its_own_inputs() {
    let folder = Folder::new().with("wall.toml", WALL).with("out/light.exr", "mine");
    folder.run("bake occlusion wall.toml --size 8 -o out").expect(0, &[]);
    // The patch size would be refused too, but only when the work starts.
    folder
        .run("bake light-map wall.toml --set radiosity.patch_size=0.0001 -o out")
        .expect(2, &["light.exr", "would be lost"]);
    assert_eq!(folder.read("out/light.exr"), "mine");
    folder
        .run("bake occlusion wall.toml --set materials.wall.diffuse_map=out/occlusion.png -o out")
        .expect(2, &["occlusion.png", "is an input"]);
    for scene in ["wall.toml --set environment.map=builtin:sky", "out/scene.toml"] {
        folder.run(&format!("bake irradiance {scene} --size 8 -o out")).expect(0, &[]);
    }
    folder.run("bake irradiance out/irradiance.exr -o out").expect(2, &["is an input"]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_work() {
    let folder = Folder::new().with("file", "").with("folder.png/a", "").with("kept.png", "");
    let mut permissions = folder.path("kept.png").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("kept.png"), permissions).unwrap();
    // Each of these fails in its work, so only an earlier refusal can name the output.
    for command in [
        "render room --backend radiosity --set radiosity.patch_size=0.0001",
        "composite over gone.png gone.png",
    ] {
        for output in ["file/out.png", "folder.png", "kept.png"] {
            folder.run(&format!("{command} -o {output}")).expect(2, &["cannot be written"]);
        }
    }
}

#[test]
fn closed_pipes_change_neither_the_result_nor_the_exit_status() {
    let folder = Folder::new().with("empty.toml", "");
    // A warning, a progress bar and an error.
    for (arguments, status) in [
        ("render empty.toml -o empty.png", 0),
        ("bake occlusion toon --size 64 --samples 1 -o out", 0),
        ("inspect gone.toml", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_lightlab"));
        command.args(arguments.split(' ')).current_dir(folder.path(""));
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status), "{arguments}");
    }
    assert!(folder.path("empty.png").exists() && folder.path("out/occlusion.png").exists());
}
