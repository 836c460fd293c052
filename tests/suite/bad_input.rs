//! Bad input gets exit 2 and a message with the file, the key and the cause, and writes nothing.

use crate::support::{Folder, WALL};

#[track_caller]
fn refused(folder: Folder, arguments: &str, words: &[&str]) {
    let folder = folder.with("old.png", "precious");
    for output in ["old.png", "new/out.exr"] {
        assert_eq!(
            folder.run(&format!("render {arguments} --json -o {output}")).expect(2, words).stdout,
            ""
        );
    }
    assert!(folder.read("old.png") == "precious" && !folder.path("new").exists());
}

#[test]
fn a_bad_scene_file_names_its_line_its_key_and_the_cause() {
    let cases: [(&str, &[&str]); 27] = [
        (
            "\n[camera]\npositon = [0, 0, 1]",
            &["line 3", "`camera.positon`", "unknown key", "did you mean `position`"],
        ),
        (
            "[[lights]]\nkind = 'point'\n[[lights]]\nknd = 'spot'",
            &["line 4", "`lights.1.knd`", "did you mean `kind`"],
        ),
        ("[[light]]\nkind = 'point'", &["line 1", "did you mean `lights`"]),
        ("[lights]\nkind = 'point'", &["[[lights]]"]),
        ("[[lights]]\ncolor = [1, 1, 1]", &["`lights.0.kind` is required"]),
        (
            "[technique]\nshading = 'vertx'",
            &["line 2", "`technique.shading`", "did you mean `vertex`"],
        ),
        (
            "[materials.red]\n[[objects]]\nshape = 'box'\nmaterial = 'rde'",
            &["line 4", "`objects.0.material`", "\"rde\"", "did you mean `red`"],
        ),
        ("[[objects]]\nmesh = 'gone.obj'", &["line 2", "`objects.0.mesh`", "gone.obj"]),
        ("[[objects]]\nscale = 2", &["`shape` is required"]),
        ("[[objects]]\nshape = 'box'\nscale = [1, 0, 1]", &["line 3", "`objects.0.scale`", "zero"]),
        (
            "[[objects]]\nshape = 'sphere'\nsegments = 4000000000",
            &["`objects.0.segments`", "limit is 16000000"],
        ),
        ("[[objects]]\nshape = 'sphere'\nsegments = 2", &["at least 3"]),
        ("ambient = [0, nan, 0]", &["`ambient`", "NaN"]),
        ("ambient = [0, 0]", &["`ambient`", "3 numbers"]),
        ("[materials.a]\nshininess = -1", &["line 2", "`materials.a.shininess`", "-1"]),
        ("[camera]\nnear = 0", &["line 2", "`camera.near`", "above 0"]),
        ("[camera]\nfar = inf", &["`camera.far`", "finite"]),
        ("[camera]\nnear = 200", &["`camera.far`", "beyond"]),
        (
            "[camera]\nposition = [1, 2, 3]\ntarget = [1, 2, 3]",
            &["`camera.position`", "`camera.target`"],
        ),
        ("version = 2\nfuture = true", &["`version` is 2", "newer"]),
        ("[image]\nwidth = 100000\nheight = 100000", &["`image.width`", "8192"]),
        ("[image]\nheight = 0", &["`image.height`"]),
        ("[fog]\nmode = 'linear'\nstart = 9\nend = 3", &["`fog.start`", "`fog.end`"]),
        ("[[lights]]\nkind = 'spot'\ndirection = [0, 0, 0]", &["`lights.0.direction`", "not zero"]),
        (
            "[[lights]]\nkind = 'spot'\ninner_angle = 40",
            &["`lights.0.inner_angle`", "`outer_angle`"],
        ),
        (
            "[technique]\nexponent = 'table-2d'\ntable_size = 8192\n[[objects]]\nshape = 'box'",
            &["`technique.table_size`", "limit"],
        ),
        ("\nambient = [1, 1\n", &["line 2", "not valid TOML"]),
    ];
    for (text, words) in cases {
        refused(Folder::new().with("bad.toml", text), "bad.toml", &[words, &["bad.toml"]].concat());
    }
}

#[test]
fn mixed_shading_states_its_limit_on_lights() {
    let text = format!(
        "technique.shading = 'mixed'\nobjects = [{{ shape = 'box' }}]\nlights = [{}]",
        "{ kind = 'point' },".repeat(9)
    );
    refused(
        Folder::new().with("bad.toml", text),
        "bad.toml",
        &["`technique.shading`", "8 lights", "has 9"],
    );
}

#[test]
fn a_bad_model_names_its_line() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    let cases: [(String, &[&str]); 8] = [
        (format!("{triangle}f 1 2 4"), &["line 4", "vertex 4", "has 3"]),
        (format!("{triangle}f 1 2 -4"), &["line 4", "out of range"]),
        (format!("{triangle}vn 0 0 1\nf 1//1 2//1 3//2"), &["line 5", "normal 2"]),
        (format!("{triangle}v 0 nan 0\nf 1 2 4"), &["line 4", "`nan`"]),
        (format!("{triangle}v 1,000.5 0 0\nf 1 2 4"), &["line 4", "`1,000.5`"]),
        (format!("{triangle}v 1e30 0 0\nf 1 2 4"), &["limit"]),
        (triangle.into(), &["no faces"]),
        ("\0\0glTF".into(), &["not a text file"]),
    ];
    for (text, words) in cases {
        refused(Folder::new().with("bad.obj", text), "bad.obj", &[words, &["bad.obj"]].concat());
    }
    let folder = Folder::new()
        .with("a.obj", format!("mtllib a.mtl\n{triangle}f 1 2 3"))
        .with("a.mtl", "newmtl a\nKd red");
    refused(folder, "a.obj", &["a.mtl: line 2", "`red`"]);
}

#[test]
fn a_model_that_was_stripped_of_its_normals_is_read_with_a_warning() {
    let folder = Folder::new().with("a.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1//1 2//1 3//1\n");
    folder.run("inspect a.obj").expect(0, &["faces use normals, but the file has none"]);
    folder.run("render a.obj -o a.png").expect(0, &[]);
}

#[test]
fn a_mesh_past_a_limit_is_refused_before_it_is_built() {
    let fan = format!("f{}\n", " 1".repeat(9002));
    refused(
        Folder::new().with("big.obj", format!("v 0 0 0\n{}", fan.repeat(1800))),
        "big.obj",
        &["big.obj", "limit of 16000000 triangles"],
    );
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.obj")).unwrap().set_len(5 << 30).unwrap();
    refused(folder, "huge.obj", &["huge.obj", "4096 MiB"]);
}

#[test]
fn bad_arguments_name_the_cause() {
    let cases: [(&str, &[&str]); 8] = [
        ("galery", &["did you mean `gallery`"]),
        ("gone.toml", &["gone.toml", "cannot be read"]),
        ("model.blend", &[".blend files cannot be read", ".glb"]),
        (
            "wall.toml --set technique.shadng=vertex",
            &["wall.toml", "command line", "did you mean `shading`"],
        ),
        ("wall.toml --set image.width", &["KEY=VALUE"]),
        ("wall.toml --set image.width=wide", &["`image.width`", "an integer"]),
        ("wall.toml --set objects.7.scale=2", &["list of 1"]),
        ("wall.toml --backend metal", &["reference, cpu, gpu"]),
    ];
    for (arguments, words) in cases {
        refused(Folder::new().with("wall.toml", WALL), arguments, words);
    }
    let folder = Folder::new().with("file", "");
    folder.run("render gallery -o out.bmp").expect(2, &["out.bmp", ".png or .exr"]);
    folder.run("render gallery -o file/out.png").expect(2, &["file", "cannot be written"]);
    folder.run("report -o file").expect(2, &["file", "cannot be written"]);
    folder.run("report --study exponnt").expect(2, &["did you mean `exponent`"]);
    folder.run("time gallery --frames 0").expect(2, &["--frames"]);
    assert!(!folder.path("reports").exists());
}
