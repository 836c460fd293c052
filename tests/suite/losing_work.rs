//! No command replaces its own input or a file of the user's, or dies of a closed pipe.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, WALL};
use crate::textures::png;

const SHADER: &str = "fn root(x: f32) -> f32 { return sqrt(x - 2.0); }\n";

/// The contents of every file below the folder.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(contents(&path));
        } else {
            found.insert(path.clone(), fs::read(path).unwrap());
        }
    }
    found
}

#[track_caller]
fn assert_refused(folder: &Folder, command: &str, words: &[&str]) {
    let before = contents(&folder.path(""));
    folder.run_without_adapter(command).expect(2, words);
    assert!(contents(&folder.path("")) == before, "{command} changed a file");
}

#[test]
fn an_audit_report_replaces_only_a_report_of_its_kind() {
    let folder = Folder::new()
        .with("sh/a.wgsl", SHADER)
        .with("sh/b.wgsl", SHADER)
        .with("sh/empty.wgsl", "")
        .with("sh/c.glsl", "#include \"c.h\"\nfloat twice(float x) { return TWO * x; }\n")
        .with("sh/c.h", "#define TWO 2.0\n")
        .with("lightlab.toml", "")
        .with("package.json", r#"{ "version": "1.0.0" }"#)
        .with("pom.xml", "<?xml version='1.0'?><project/>")
        .with("tmp.x", "");
    for option in ["--sarif", "--junit"] {
        for (file, cause) in [
            ("sh/a.wgsl", "report"),
            ("sh/b.wgsl", "report"),
            ("sh/empty.wgsl", "report"),
            ("sh/c.h", "report"),
            ("package.json", "report"),
            ("pom.xml", "report"),
            ("lightlab.toml", "is an input"),
        ] {
            // The audit would fail on the missing file, so the refusal comes before it.
            let command = format!("audit {option} {file} sh/b.wgsl sh/c.glsl gone.wgsl");
            assert_refused(&folder, &command, &[file, cause, "would be lost"]);
        }
    }
    for _ in 0..2 {
        folder.run("audit sh/a.wgsl --sarif tmp.x --junit out.xml").expect(1, &[]);
    }
    assert!(folder.read("tmp.x").contains("sqrt") && folder.read("out.xml").contains("sqrt"));
    assert_refused(&folder, "audit sh/a.wgsl --junit tmp.x", &["is not a JUnit report"]);
    assert_refused(&folder, "audit sh/a.wgsl --sarif out.xml", &["is not a SARIF report"]);
}

#[test]
fn two_outputs_are_never_one_file() {
    let folder = Folder::new().with("a.wgsl", SHADER);
    for options in [
        "--sarif out --junit out",
        "--sarif out --junit new/../out",
        "--init --sarif lightlab.toml",
        "--init --config own.toml --junit ./own.toml",
    ] {
        assert_refused(&folder, &format!("audit a.wgsl {options}"), &["two outputs"]);
    }
}

#[test]
fn init_only_appends_in_the_files_own_encoding() {
    fn utf16(text: &str) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|latin| latin as u8).collect(),
        utf16,
    ];
    let written = |config: Vec<u8>| {
        let folder = Folder::new().with("caf\u{e9}.wgsl", SHADER).with("lightlab.toml", config);
        folder.run("audit --init").expect(0, &["gained 1"]);
        folder.run("audit --init").expect(0, &["no finding to add"]);
        fs::read(folder.path("lightlab.toml")).unwrap()
    };
    let own = "# Caf\u{e9}\nversion = 1  ";
    let whole = String::from_utf8(written(own.into())).unwrap();
    assert!(whole.starts_with(own) && whole.contains("caf\u{e9}.wgsl"), "{whole}");
    for encode in encodings {
        let saved = |text: &str| encode(&text.replace('\n', "\r\n"));
        assert_eq!(written(saved(own)), saved(&whole));
    }
}

#[test]
fn a_report_in_the_default_folder_is_kept_when_another_follows() {
    let scene = format!("{WALL}lights = [{{ kind = 'directional', direction = [0, 0, -1] }}]");
    let folder = Folder::new().with("a.toml", &scene).with("b.toml", &scene);
    let in_folder = |name: &str| -> BTreeMap<_, _> {
        let files = contents(&folder.path(name)).into_iter();
        files.map(|(path, bytes)| (path.file_name().unwrap().to_owned(), bytes)).collect()
    };
    let compare = "--vary technique.shading=fragment,vertex --budget 0";
    for (command, options, default) in [
        ("report", "--quick --study shading-rate", "reports/latest"),
        ("compare", compare, "reports/compare"),
    ] {
        let run = |scene: &str| folder.run_without_adapter(&format!("{command} {scene} {options}"));
        run("a.toml").expect(0, &[]);
        let (first, kept) = (in_folder(default), format!("reports/{command}-a-1"));
        run("b.toml").expect(0, &[&format!("{command}-a-1")]);
        assert!(in_folder(&kept) == first, "{kept} differs");
        assert!(folder.read(&format!("{default}/report.md")).contains("b.toml"));

        let again = format!("reports/{command}-b-1");
        run("b.toml").expect(0, &[]);
        assert!(!folder.path(&again).exists(), "a repeated run replaces its own report");
        fs::write(folder.path(default).join("report.md"), "my notes").unwrap();
        run("b.toml").expect(0, &[]);
        assert_eq!(folder.read(&format!("{again}/report.md")), "my notes");
    }
}

/// A command that wrote a file by itself would have none of these protections.
#[test]
fn only_the_one_output_path_writes_files() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let calls = [
        "fs::write",
        "fs::copy",
        "fs::rename",
        "fs::remove_file",
        "remove_dir_all",
        "File::create",
        "File::options",
        "OpenOptions",
        ".persist(",
    ];
    let mut writers = Vec::new();
    for folder in ["harness", "lighting-core", "cpu-impl", "gpu-impl"] {
        for (path, bytes) in contents(&root.join(folder)) {
            let path = path.strip_prefix(root).unwrap();
            let is_product = path.iter().any(|part| part == "src") && !path.ends_with("tests.rs");
            let text = String::from_utf8_lossy(&bytes);
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            if is_product && calls.iter().any(|call| code.contains(call)) {
                writers.push(path.to_owned());
            }
        }
    }
    assert_eq!(writers, [Path::new("harness/common/src/files/output.rs")]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use super::*;

    /// Commands that end with the option for their output, an ending for it, and how it starts.
    const WRITERS: [(&str, &str, &[u8]); 5] = [
        ("audit a.wgsl --sarif", "json", b"{"),
        ("audit a.wgsl --junit", "xml", b"<?xml"),
        ("render wall.toml -o", "png", b"\x89PNG"),
        ("composite over a.png a.png -o", "png", b"\x89PNG"),
        ("diff a.png a.png --map", "png", b"\x89PNG"),
    ];

    fn folder() -> Folder {
        let folder = Folder::new().with("wall.toml", WALL).with("a.png", png(1, &[[9; 4]]));
        folder.with("a.wgsl", "fn twice(x: f32) -> f32 { return 2.0 * x; }")
    }

    fn mode(path: &Path) -> u32 {
        path.metadata().unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_symbolic_link_is_written_through_and_its_file_keeps_its_mode() {
        for (command, ending, start) in WRITERS {
            let (folder, link) = (folder().with("real/note", ""), format!("link.{ending}"));
            let (file, command) = (folder.path("real/out"), format!("{command} {link}"));
            symlink("real/out", folder.path(&link)).unwrap();
            folder.run(&command).expect(0, &[]);
            assert!(fs::read(&file).unwrap().starts_with(start), "{command}");

            fs::write(&file, "").unwrap();
            fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
            folder.run(&command).expect(0, &[]);
            assert!(fs::read(&file).unwrap().starts_with(start), "{command}");
            assert!(folder.path(&link).is_symlink() && mode(&file) == 0o640, "{command}");
        }
    }

    #[test]
    fn a_named_pipe_is_written_through() {
        for (command, ending, start) in WRITERS {
            let folder = folder();
            let pipe = folder.path(&format!("pipe.{ending}"));
            assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
            let reader = std::thread::spawn({
                let pipe = pipe.clone();
                || fs::read(pipe).unwrap()
            });
            folder.run(&format!("{command} pipe.{ending}")).expect(0, &[]);
            assert!(pipe.metadata().unwrap().file_type().is_fifo(), "{command}");
            assert!(reader.join().unwrap().starts_with(start), "{command}");
        }
    }

    #[test]
    fn a_symbolic_link_hides_neither_an_input_nor_another_output() {
        let folder = folder();
        symlink("a.png", folder.path("image.png")).unwrap();
        symlink("a.wgsl", folder.path("out.sarif")).unwrap();
        assert_refused(&folder, "diff a.png a.png --map image.png", &["is an input"]);
        assert_refused(&folder, "audit a.wgsl --sarif out.sarif", &["would be lost"]);
        symlink("new", folder.path("to-new")).unwrap();
        folder.run("audit a.wgsl --sarif new --junit to-new").expect(2, &["two outputs"]);
        symlink("loop", folder.path("loop")).unwrap();
        folder.run("audit a.wgsl --sarif loop").expect(2, &["loop", "cannot be written"]);
    }

    #[test]
    fn a_folder_of_outputs_may_be_a_link_but_no_link_in_it_leads_to_the_users_file() {
        let folder = folder().with("notes.md", "mine");
        symlink("real", folder.path("out")).unwrap();
        let compare = "compare gallery --set image.width=32 --set image.height=32 \
                       --vary technique.shading=fragment,vertex --budget 0 -o out";
        folder.run_without_adapter(compare).expect(0, &[]);
        assert!(folder.path("out").is_symlink() && folder.path("real/index.html").is_file());
        fs::remove_file(folder.path("real/report.md")).unwrap();
        symlink("../notes.md", folder.path("real/report.md")).unwrap();
        assert_refused(&folder, compare, &["report.md", "would be lost"]);
    }

    #[test]
    fn init_keeps_a_private_file_private_and_a_link_a_link() {
        let folder = Folder::new().with("a.wgsl", SHADER).with("shared.toml", "version = 1\n");
        let file = folder.path("shared.toml");
        fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
        symlink("shared.toml", folder.path("own.toml")).unwrap();
        folder.run("audit --init --config own.toml").expect(0, &["gained 1"]);
        assert!(folder.read("shared.toml").starts_with("version = 1\n\n[[accept]]"));
        assert!(folder.path("own.toml").is_symlink() && mode(&file) == 0o600);
    }
}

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
