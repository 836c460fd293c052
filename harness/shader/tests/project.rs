//! Loading: what is found in a user's files, and that whatever is not read is named.

use lightlab_shader::front::{Function, Project, Settings};

/// Loads a folder of these files.
fn load(files: &[(&str, &str)]) -> Vec<Function> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Project::new([folder.path()], &Settings::default()).load().unwrap()
}

fn compiled(functions: &[Function]) -> Vec<&str> {
    let compiled = functions.iter().filter(|function| function.program.is_ok());
    compiled.map(|function| function.name.as_str()).collect()
}

#[test]
fn a_location_gives_its_bytes_in_a_file_with_a_mark_and_crlf() {
    let text = "\u{feff}// caf\u{e9}\r\n\r\nfn first() {}\r\nfn second() {}\r\n";
    let functions = load(&[("a.wgsl", text)]);
    assert_eq!(compiled(&functions), ["first", "second"]);
    for function in &functions {
        assert_eq!(text[function.location.bytes_on_disk()], function.name);
    }
}

#[test]
fn a_file_in_memory_replaces_the_one_on_disk_and_lends_its_symbols() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wgsl");
    std::fs::write(&path, "fn saved() {}").unwrap();
    let project = Project::new([&path], &Settings::default())
        .with_file(&path, "fn edited() -> f32 { return K; }")
        .with_file("constants.wgsl", "const K = 2.0;");
    assert_eq!(compiled(&project.load().unwrap()), ["edited"]);
}

#[cfg(all(feature = "glslang", unix))]
#[test]
fn a_crash_of_the_compiler_skips_one_function() {
    let crashes = [
        "RWByteAddressBuffer b;\nvoid bad() { b.Store2(0, 0); }",
        "float4 bad(float4x4 m) { return float4(m._m03_m13_m23, 1); }",
    ];
    for crash in crashes {
        let text = format!("{crash}\nfloat good(float x) {{ return sqrt(x - 0.5); }}");
        let functions = load(&[("a.hlsl", &text)]);
        assert_eq!(functions[0].cause(), Some(lightlab_shader::front::Cause::CompilerStopped));
        assert_eq!(compiled(&functions), ["good"]);
    }
}
