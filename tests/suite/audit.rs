//! `lightlab audit`: the command, `lightlab.toml`, and the files that it writes for CI.

use lightlab::audit;
use serde_json::{Value, json};

use crate::support::Folder;

const FALLOFF: &str = "fn falloff(distance: f32) -> f32 {\n    return 1.0 / distance;\n}\n";
const GUARDED: &str = "fn guarded(distance: f32) -> f32 { return 1.0 / max(distance, 0.01); }\n";
const BROKEN: &str = "fn broken() -> f32 { return shine(); }\n";

fn verdicts(json: &Value) -> Vec<String> {
    let verdict = |of: &Value| {
        format!("{} {}", of["function"].as_str().unwrap(), of["verdict"].as_str().unwrap())
    };
    json["functions"].as_array().unwrap().iter().map(verdict).collect()
}

#[test]
fn the_same_fault_is_found_in_each_language_with_no_adapter() {
    let c = "float falloff(float distance) {\n    return 1.0 / distance;\n}\n";
    let script = format!("export default /* glsl */`{c}`;");
    let windows = format!("\u{feff}{}", c.replace('\n', "\r\n"));
    for (name, text) in
        [("a.wgsl", FALLOFF), ("a.frag", &windows), ("a.hlsli", c), ("a.glsl.js", &script)]
    {
        let folder = Folder::new().with(name, text);
        let json =
            folder.run_without_adapter(&format!("audit {name} --json")).expect(1, &[]).json();
        let finding = &json["functions"][0]["findings"][0];
        let fields = ["kind", "file", "line", "operation", "input"].map(|field| &finding[field]);
        assert_eq!(json!(fields), json!(["undefined", name, 2, "division", { "distance": [0.0] }]));
        folder
            .run("audit")
            .expect(1, &[&format!("{name}:2:"), "return 1.0 / distance;", "distance = 0"]);
        folder
            .run("audit . --range distance=0.1..10")
            .expect(0, &["proved", "distance in 0.1..10"]);
    }
}

#[test]
fn exit_statuses_follow_the_findings_and_bad_input_is_named() {
    let folder = Folder::new()
        .with("all.wgsl", [FALLOFF, GUARDED, BROKEN].concat())
        .with("broken/a.wgsl", BROKEN)
        .with("broken/junk.glsl", [0, 159, 1, 0, 0, 0, 7])
        .with("broken/junk.spv", "not SPIR-V")
        .with("empty/notes.txt", "")
        .with("a.metal", "");
    let all = folder.run("audit all.wgsl --json").expect(1, &[]).json();
    assert_eq!(verdicts(&all), ["falloff hazard", "guarded proved", "broken skipped"]);
    folder.run("audit all.wgsl --function guarded --function broken").expect(1, &["`shine`"]);

    let none = folder.run("audit broken --json --sarif a.sarif").expect(2, &["skipped"]).json();
    assert!(none["functions"][0]["reason"].as_str().unwrap().contains("a.wgsl:1:29: `shine`"));
    assert_eq!(verdicts(&none), ["broken skipped", "junk.glsl skipped", "junk.spv skipped"]);
    assert!(!folder.path("a.sarif").exists());
    for (arguments, words) in [
        ("empty", "no function was found"),
        ("absent.wgsl", "absent.wgsl: cannot be read"),
        ("a.metal", "SPIR-V"),
        ("all.wgsl -I absent", "not a folder"),
        ("all.wgsl --prelude absent.wgsl", "absent.wgsl: cannot be read"),
        ("all.wgsl --function faloff", "did you mean `falloff`"),
        ("all.wgsl --range distance=1", "NAME=LOW..HIGH"),
        ("all.wgsl --range distance=2..1", "lower end first"),
    ] {
        folder.run(&format!("audit {arguments}")).expect(2, &[words]);
    }
}

#[test]
fn precision_is_the_source_s_unless_everything_is_made_half() {
    let function = "float square(float x) { return x * x; }";
    let folder = Folder::new()
        .with("high.frag", function)
        .with("medium.frag", format!("precision mediump float;\n{function}"));
    folder.run("audit high.frag --range x=0..1000").expect(0, &["proved"]);
    folder.run("audit high.frag --range x=0..1000 --precision f16").expect(1, &["overflow"]);
    folder.run("audit medium.frag --range x=0..1000").expect(1, &["overflow"]);
}

#[test]
fn the_options_and_the_project_file_say_the_same() {
    let shader =
        "#include \"floor.h\"\nfloat f(Light light) { return SCALE / (light.range + FLOOR); }";
    let folder = Folder::new()
        .with("game/shaders/a.glsl", shader)
        .with("game/lib/floor.h", "#define FLOOR 0.0")
        .with("game/engine.txt", "struct Light { float range; };");
    let options = "-I game/lib -D SCALE=2.0 --prelude game/engine.txt";
    folder
        .run(&format!("audit game/shaders {options} --range light.range=0..1"))
        .expect(1, &["light.range = 0"]);
    folder
        .run(&format!("audit game/shaders {options} --range light.range=1..9"))
        .expect(0, &["proved"]);

    let project = "paths = ['shaders']\ninclude = ['lib']\ndefines = ['SCALE=2.0']
        preludes = ['engine.txt']\nranges = { range = [0, 1], light.range = [1, 9.0] }";
    let folder = folder.with("game/lightlab.toml", project);
    folder.run("audit game/shaders").expect(0, &["proved", "light.range in 1..9"]);
    folder.run("audit --config game/lightlab.toml --range light.range=0..1").expect(1, &[]);
    audit::project(folder.path("game/lightlab.toml")).unwrap().assert_clean();
}

#[test]
fn init_accepts_today_s_findings_wherever_they_move_and_no_new_ones() {
    let folder = Folder::new().with("shaders/a.wgsl", FALLOFF);
    folder.run("audit shaders -D FAST --init").expect(0, &["lightlab.toml gained 1"]);
    let written = folder.read("lightlab.toml");
    assert!(
        written.starts_with("version = 1\npaths = [\"shaders\"]\ndefines = [\"FAST\"]\n"),
        "{written}"
    );

    let moved = format!("{GUARDED}\n\n{}", FALLOFF.replace(" / ", "/"));
    let folder = folder.with("shaders/a.wgsl", &moved);
    folder.run("audit").expect(0, &["1 accepted"]);

    let commented = format!("# Ours.\n{written}");
    let added = moved.replace(
        "    return 1.0/",
        "    let r = sqrt(50.0 - distance);\n    if r > 20.0 { return r; }\n    return 1.0/",
    );
    let folder = folder.with("shaders/a.wgsl", added).with("lightlab.toml", &commented);
    folder.run("audit").expect(1, &["sqrt"]);
    folder.run("audit --init").expect(0, &["gained 1"]);
    assert!(folder.read("lightlab.toml").starts_with(&commented));
    folder.run("audit").expect(0, &["2 accepted"]);

    let mended = GUARDED.replace("guarded", "falloff");
    folder.with("shaders/a.wgsl", mended).run("audit").expect(0, &["no longer found"]);
}

#[test]
fn a_project_file_that_is_wrong_says_how_and_is_left_alone() {
    for (text, words) in [
        ("version = 2\nnew_key = 1", "version 2"),
        ("path = ['a']", "unknown field `path`"),
        ("paths = [", "line 1"),
        ("precision = 'half'", "`f32` or `f16`"),
        ("ranges.x = [1, 2, 3]", "two numbers"),
        ("ranges.x = [nan, 1]", "finite"),
        ("[[accept]]\nfunction = 'falloff'", "reason"),
        ("[[accept]]\nfunction = 'falloff'\nreason = ' '", "needs a reason"),
        ("[[accept]]\nfunction = 'falloff'\nreason = 'r'\nkind = 'nan'", "`undefined`"),
        ("accept = []", "[[accept]]"),
    ] {
        let folder = Folder::new().with("a.wgsl", FALLOFF).with("lightlab.toml", text);
        folder.run("audit --init").expect(2, &["lightlab.toml", words]);
        assert_eq!(folder.read("lightlab.toml"), text);
    }
}

#[test]
fn sarif_and_junit_hold_the_findings_that_are_not_accepted() {
    let known = FALLOFF.replace("falloff", "known");
    let folder = Folder::new()
        .with("my shaders/a.wgsl", [FALLOFF, GUARDED, BROKEN, &known].concat())
        .with("lightlab.toml", "[[accept]]\nfunction = 'known'\nreason = 'Never called at 0'");
    folder.run("audit --sarif out/a.sarif --junit out/a.xml").expect(1, &[]);

    let sarif: Value = serde_json::from_str(&folder.read("out/a.sarif")).unwrap();
    let [result, skip] = &sarif["runs"][0]["results"].as_array().unwrap()[..] else {
        panic!("{sarif:#}")
    };
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        json!([
            sarif["version"],
            result["ruleId"],
            place["artifactLocation"]["uri"],
            place["region"]["startLine"]
        ]),
        json!(["2.1.0", "undefined", "my%20shaders/a.wgsl", 2])
    );
    assert!(result["message"]["text"].as_str().unwrap().contains("distance = 0"));
    assert_eq!(skip["ruleId"], "skipped");

    let junit = folder.read("out/a.xml");
    let counts = ["<testcase ", "<failure ", "<error "].map(|tag| junit.matches(tag).count());
    assert_eq!(counts, [4, 1, 1], "{junit}");
}

/// The last byte of the file's comment is a backslash, but as half of a character.
#[test]
fn a_comment_in_shift_jis_does_not_swallow_the_next_line() {
    let source = std::fs::read(crate::support::fixture("shaders/shift-jis.hlsl")).unwrap();
    let answer =
        Folder::new().with("a.hlsl", source).run("audit a.hlsl --json").expect(0, &[]).json();
    assert_eq!(answer["functions"][0]["verdict"], "proved");
}

#[test]
fn slang_is_read_by_its_own_compiler_or_else_the_reason_says_how_to_get_that() {
    let main = "import terms;\nstruct Lamp { float reach; float fade() { return weight(reach); } };\n\
        float lit(float x) {\n#ifdef ROOT\n    return sqrt(x - 0.5);\n#endif\n    return x;\n}\nfloat4 read(Texture2D map) { return map[0]; }";
    let folder = Folder::new()
        .with("a.slang", main)
        .with("terms.slang", "float weight(float x) { return 1 / (x - 1); }");
    folder
        .run_with("audit a.slang", &[("SLANGC", "no-such-program")])
        .expect(2, &["Vulkan SDK", "SLANGC"]);
    if !cfg!(target_os = "linux") {
        return;
    }
    let installed = concat!(env!("CARGO_MANIFEST_DIR"), "/target/slang/slangtorch/bin/slangc");
    let compiler = std::env::var("SLANGC").unwrap_or(installed.into());
    let audit = |folder: &Folder| {
        folder.run_with("audit a.slang --json", &[("SLANGC", &compiler)]).expect(1, &[]).json()
    };
    let json = audit(&folder);
    assert_eq!(verdicts(&json), ["fade hazard", "lit pass", "read skipped"]);
    let (fade, finding) = (&json["functions"][0], &json["functions"][0]["findings"][0]);
    assert_eq!(
        json!([fade["compiler"], finding["file"], finding["line"]]),
        json!(["slangc", "terms.slang", 1])
    );
    let json = audit(&folder.with("lightlab.toml", "[sets]\nplain = []\nrooted = ['ROOT']"));
    assert_eq!(json["functions"][1]["findings"][0]["defines"], json!(["ROOT"]));
}
