//! An audit from the cache is the audit that there would be without one.

use lightlab_check::audit::{self, Options};

#[test]
fn no_edit_leaves_a_stale_verdict() {
    let root = tempfile::tempdir().unwrap();
    let (folder, cache) = (root.path().join("shaders"), root.path().join("cache"));
    std::fs::create_dir(&folder).unwrap();
    let start = [
        (
            "a.glsl",
            "#include \"floor.glsl\"\n#include \"outside.inc\"\nfloat level = 1.0;\n\
            float included(float x) { return 1.0 / (x + FLOOR); }\nfloat lent(float x) { return 1.0 / weight(x); }\n\
            float global() { return 1.0 / level; }\nfloat hosted(float x) { return decode(x); }",
        ),
        ("floor.glsl", "#define FLOOR 1.0"),
        ("w.glsl", "float weight(float x) { return 1.0; }"),
        ("other.glsl", "void other() {}"),
        ("d.glsl", "float second(float x) { return encode(x); }"),
        ("c.glsl", "float alone(float x) { return encode(x); }"),
        ("m.wgsl", "fn scaled(x: f32) -> f32 { return x / SCALE; }"),
        ("n.wgsl", "const SCALE = 2.0; fn slider() {}"),
        ("u.hlsl", "float _K; float material() { return 1 / _K; }"),
    ];
    let edits = [
        ("floor.glsl", Some("#define FLOOR 0.0")),
        ("w.glsl", Some("float weight(float x) { return x; }")),
        ("w.glsl", Some("\n\nfloat weight(float x) { return log(x); }")),
        // A nearer lender appears in a file that was there, and one in a new file goes again.
        ("other.glsl", Some("float weight(float x) { return 2.0; }")),
        ("b.glsl", Some("float weight(float x) { return -x; }")),
        ("b.glsl", None),
        ("other.glsl", Some("void other() {}")),
        ("other.glsl", Some("void other() { level = 0.0; }")),
        ("other.glsl", Some("void other() { level = 0.0; float y = encode(1.0); }")),
        ("../outside.inc", Some("float decode(float x) { return sqrt(x - 1.0); }")),
        ("../outside.inc", Some("float decode(float x) { return x; }")),
        ("n.wgsl", Some("var<private> SCALE: f32; fn slider() {}")),
        (
            "s.shader",
            Some("Properties { _K (\"K\", Range(1, 2)) = 1 } SubShader { CGPROGRAM ENDCG }"),
        ),
        (
            "s.shader",
            Some("Properties { _K (\"K\", Range(0, 2)) = 1 } SubShader { CGPROGRAM ENDCG }"),
        ),
    ];
    start.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let report = |options: Options| audit::file(&folder, &options).unwrap();
    let mut last = report(Options::default().cache(&cache)).to_json();
    for (name, text) in edits {
        match text {
            Some(text) => std::fs::write(folder.join(name), text).unwrap(),
            None => std::fs::remove_file(folder.join(name)).unwrap(),
        }
        let fresh = report(Options::default());
        assert_ne!(fresh.to_json(), last, "{name} as {text:?} changes nothing");
        assert_eq!(
            report(Options::default().cache(&cache)).to_json(),
            fresh.to_json(),
            "{name} as {text:?}"
        );
        let again = report(Options::default().cache(&cache));
        assert_eq!((again.to_string(), again.to_json()), (fresh.to_string(), fresh.to_json()));
        // No time was spent on a function that came from the cache.
        assert!(again.functions.iter().all(|function| function.seconds == 0.0));
        last = fresh.to_json();
    }
    let ranged = || Options::default().range("x", 0.5, 1.0);
    assert_eq!(report(ranged().cache(&cache)).to_json(), report(ranged()).to_json());
}
