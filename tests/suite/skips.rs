//! Nothing passes in silence: what was not examined is named, and fails the run unless it is accepted.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lightlab::audit::{self, Accepted};
use lightlab::{equiv, furnace};
use serde_json::json;

use crate::support::Folder;

const MATTE: &str = "fn matte(n: vec3f, l: vec3f, v: vec3f) -> f32 { return 0.25; }\n";
const BROKEN: &str = "fn broken(distance: f32) -> f32 { return shine(); }\n";
const FAULTY: &str = "fn broken(distance: f32) -> f32 { return 1.0 / distance; }\n";
const ACCEPT_SKIP: &str = "[[accept]]\nfunction = 'broken'\nkind = 'skipped'\nreason = 'Ours'\n";
const ACCEPT_FINDINGS: &str = "[[accept]]\nfunction = 'broken'\nreason = 'Ours'\n";
const COMMANDS: [&str; 3] = ["audit new", "equiv old new", "furnace new"];

/// Two equal trees, each with a sound file and a broken one.
fn trees() -> Folder {
    let mut folder = Folder::new();
    for side in ["old", "new"] {
        folder = folder
            .with(&format!("{side}/a.wgsl"), MATTE)
            .with(&format!("{side}/vendor/b.wgsl"), BROKEN);
    }
    folder
}

#[test]
fn a_skip_fails_each_command_until_it_is_accepted_as_a_skip() {
    let elsewhere = ACCEPT_SKIP.to_owned() + "file = 'new/a.wgsl'";
    for (project, status) in [("", 1), (ACCEPT_FINDINGS, 1), (&elsewhere, 1), (ACCEPT_SKIP, 0)] {
        let folder = trees().with("lightlab.toml", project);
        for command in COMMANDS {
            folder.run_without_adapter(command).expect(status, &["broken", "`shine`"]);
        }
    }
    trees().run_without_adapter("check new --identify").expect(0, &["SKIPPED broken"]);
}

#[test]
fn an_accepted_skip_accepts_no_finding() {
    let folder = Folder::new().with("a.wgsl", FAULTY).with("lightlab.toml", ACCEPT_SKIP);
    folder.run("audit").expect(1, &["division by zero", "is accepted as skipped, but was audited"]);
    let narrowed = ACCEPT_SKIP.to_owned() + "operation = 'division'";
    folder.with("lightlab.toml", narrowed).run("audit").expect(2, &["has no `operation`"]);
}

#[test]
fn an_excluded_file_is_not_examined_but_lends_its_symbols() {
    for pattern in ["*/vendor", "*/vendor/", "./*/vendor/*.wgsl", "**/b.wgsl", "**/vendor/**"] {
        let folder = trees().with("lightlab.toml", format!("exclude = ['{pattern}']"));
        for command in COMMANDS.into_iter().chain(["audit new/a.wgsl new/vendor/b.wgsl"]) {
            let ran = folder.run_without_adapter(command).expect(0, &["matte"]);
            assert!(!ran.stdout.contains("broken"), "{pattern}: {ran:#?}");
        }
    }
    trees().with("lightlab.toml", "exclude = ['*.wgsl']").run("audit new").expect(1, &["broken"]);
    trees().with("lightlab.toml", "exclude = ['a[']").run("audit new").expect(2, &["`a[`"]);
    trees().with("lightlab.toml", "paths = ['*/a.wgsl']").run("audit").expect(0, &["2 of 2"]);
    trees().with("lightlab.toml", "paths = ['*/c.wgsl']").run("audit").expect(2, &["c.wgsl"]);

    let lent = Folder::new()
        .with("[game]/a.glsl", "float f() { return one(); }")
        .with("[game]/vendor/b.glsl", "float one() { return 1.0; }")
        .with("[game]/lightlab.toml", "exclude = ['vendor']");
    lent.run("audit [game]").expect(0, &["Audited 1 of 1"]);
    lent.run("audit [game]/vendor").expect(0, &["lightlab.toml excludes"]);
}

#[test]
fn init_accepts_today_s_skips_and_no_new_ones() {
    let folder = trees();
    folder.run("audit new --init").expect(0, &["gained 1"]);
    folder.run("audit").expect(0, &["which is accepted"]);
    let folder = folder.with("new/c.wgsl", BROKEN);
    folder.run("audit").expect(1, &["skipped `broken` (new/c.wgsl:1): "]);
}

#[test]
fn a_file_or_a_folder_that_cannot_be_read_fails_until_it_is_accepted() {
    let folder = Folder::new().with("s/a.wgsl", MATTE).with("s/junk.spv", "not SPIR-V");
    folder.run("audit s").expect(1, &["skipped `junk.spv` (s/junk.spv)"]);
    folder.run("furnace s").expect(1, &["junk.spv"]);
    let folder = folder.with("old/a.wgsl", MATTE);
    folder.run("equiv old s").expect(1, &["SKIPPED junk.spv", "in the new"]);
    folder.run("audit s --init").expect(0, &["gained 1"]);
    folder.run("furnace s").expect(0, &["junk.spv"]);
}

#[test]
fn a_shader_need_not_have_a_function_but_a_folder_needs_a_shader() {
    let folder =
        Folder::new().with("macros.hlsl", "#define SCALE 2.0\n").with("empty/notes.txt", "");
    for command in ["audit PATH", "furnace PATH", "equiv PATH PATH", "check PATH --identify"] {
        folder.run(&command.replace("PATH", "macros.hlsl")).expect(0, &["0 functions"]);
        folder.run(&command.replace("PATH", "empty")).expect(2, &["no function was found"]);
    }
    let only_broken = folder.with("a.wgsl", BROKEN).with("lightlab.toml", ACCEPT_SKIP);
    only_broken.run("audit a.wgsl").expect(2, &["every function was skipped"]);
}

#[test]
fn furnace_fails_on_what_may_be_a_brdf_and_not_on_what_is_none() {
    let cause = |other: &str, status| {
        let folder = Folder::new().with("a.wgsl", MATTE.to_owned() + other);
        folder.run("furnace a.wgsl --json").expect(status, &[]).json()["functions"][1]["cause"]
            .take()
    };
    assert_eq!(cause(FAULTY, 0), "not-a-brdf");
    assert_eq!(cause(BROKEN, 1), "not-compiled");
    let streaked =
        "fn hair(l: vec3f, v: vec3f, strand_dir: vec3f) -> f32 { return dot(l + v, strand_dir); }";
    assert_eq!(cause(streaked, 1), "not-integrated");
}

#[test]
fn a_function_that_a_port_lost_fails_but_a_helper_that_it_inlined_does_not() {
    let twice =
        "fn twice(x: f32) -> f32 { return x + x; } fn f(x: f32) -> f32 { return twice(x); }";
    let folder = Folder::new()
        .with("inlined.wgsl", twice)
        .with("lost.wgsl", twice.to_owned() + FAULTY)
        .with("new.wgsl", "fn f(x: f32) -> f32 { return 2.0 * x; }");
    folder.run("equiv inlined.wgsl new.wgsl").expect(0, &["Only in the old: twice."]);
    folder.run("equiv lost.wgsl new.wgsl").expect(1, &["MISSING broken (lost.wgsl:1)", "--map"]);
    assert_eq!(
        folder.run("equiv lost.wgsl new.wgsl --json").json()["uncompared"],
        json!(["broken"])
    );
    folder.run("equiv lost.wgsl new.wgsl --function f").expect(0, &[]);
    folder.run("equiv lost.wgsl new.wgsl --map f=f").expect(0, &["broken"]);
    folder
        .with("lightlab.toml", ACCEPT_SKIP)
        .run("equiv lost.wgsl new.wgsl")
        .expect(0, &["broken"]);
}

#[test]
fn each_assertion_fails_on_a_skip_until_it_is_accepted() {
    let text = [MATTE, BROKEN].concat();
    let passes = |options: audit::Options| {
        let shader = ("a.wgsl", &*text);
        let audited = audit::source("a.wgsl", &text, &options).unwrap();
        let compared = equiv::sources(shader, shader, &options.clone().into()).unwrap();
        let integrated = furnace::source("a.wgsl", &text, &options.into()).unwrap();
        let assertions: [&dyn Fn(); 3] =
            [&|| audited.assert_clean(), &|| compared.assert_equivalent(), &|| {
                integrated.assert_physical()
            }];
        assertions.map(|assertion| catch_unwind(AssertUnwindSafe(assertion)).is_ok())
    };
    assert_eq!(passes(audit::Options::default()), [false; 3]);
    assert_eq!(
        passes(audit::Options::default().accept(Accepted::skipped("broken", "Ours"))),
        [true; 3]
    );
}

#[test]
#[cfg(target_os = "linux")]
fn the_cost_gate_fails_on_a_function_that_never_compiled() {
    let gate = |project: &str, status| {
        let folder = trees().with("lightlab.toml", project);
        let costs = folder.run("cost new --gpu rdna2 --json").expect(0, &[]);
        assert_eq!(costs.stderr.contains("`regress` fails"), status == 1, "{costs:#?}");
        folder
            .with("costs.json", costs.stdout)
            .run("regress costs.json costs.json")
            .expect(status, &[])
    };
    gate("", 1).expect(1, &["broken (new/vendor/b.wgsl): it is not compiled", "`shine`"]);
    gate(ACCEPT_FINDINGS, 1);
    gate(ACCEPT_SKIP, 0).expect(0, &["broken"]);
    gate("exclude = ['new/vendor']", 0);
}
