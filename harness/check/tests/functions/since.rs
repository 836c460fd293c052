//! `equiv --since`: "unchanged" is earned, whichever way a change comes.

use std::path::Path;
use std::process::Command;

use lightlab_check::equiv::{self, Report, Verdict};
use lightlab_check::project::Reading;
use tempfile::TempDir;

struct Repository(TempDir);

fn git(folder: &Path, arguments: &[&str]) {
    let identity = ["-c", "user.name=a", "-c", "user.email=a@example.com"];
    let mut command = Command::new("git");
    command.current_dir(folder).env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
    let output = command.args(identity).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

fn commit(folder: &Path) {
    for arguments in [&["init"][..], &["add", "."], &["commit", "-m", "Old"]] {
        git(folder, arguments);
    }
}

impl Repository {
    fn of(files: &[(&str, &str)]) -> Self {
        let repository = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| repository.write(name, text));
        // What is in this folder is a submodule.
        let inner = repository.0.path().join("sub");
        if inner.exists() {
            commit(&inner);
        }
        commit(repository.0.path());
        repository
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn edit(&self, name: &str, from: &str, to: &str) {
        let text = std::fs::read_to_string(self.0.path().join(name)).unwrap();
        assert!(text.contains(from));
        self.write(name, &text.replace(from, to));
    }

    fn since(&self, names: &[&str]) -> Report {
        let options = Reading::default().options(self.0.path()).unwrap();
        let paths = names.iter().map(|name| self.0.path().join(name));
        equiv::since("HEAD", paths, &options.into()).unwrap()
    }

    /// Each function that is listed, and how many are unchanged.
    #[track_caller]
    fn assert(&self, names: &[&str], listed: &[(&str, Verdict)], unchanged: usize) {
        let report = self.since(names);
        let found: Vec<_> =
            report.functions.iter().map(|it| (&it.function[..], it.verdict)).collect();
        assert_eq!((&found[..], report.unchanged), (listed, unchanged), "{report}");
    }
}

const HALVE: &str = "float f(float x) { return x * 0.5; }\n";

#[test]
fn a_change_differs_wherever_it_is() {
    let user = |header| format!("#include \"{header}\"\nfloat f(float x) {{ return x * K; }}");
    let off = "float f(float x) {\n#ifdef A\nx *= 0.5;\n#endif\nreturn x; }";
    let off_in_wgsl = "fn f(x: f32) -> f32 {\n#ifdef A\nreturn 0.5;\n#else\nreturn x;\n#endif\n}";
    let cases: [&[(&str, &str)]; 6] = [
        &[("sub/k.glsl", "#define K 0.5"), ("a.glsl", &user("sub/k.glsl"))],
        &[("sub/a.glsl", HALVE)],
        &[
            ("k.Table", "#define K 0.5"),
            ("k.odd", "#include \"k.Table\""),
            ("a.glsl", &user("k.odd")),
        ],
        &[("a.glsl", off)],
        &[("a.wgsl", off_in_wgsl)],
        &[
            ("lightlab.toml", "defines = [\"K=0.5\"]"),
            ("a.glsl", "float f(float x) { return x * K; }"),
        ],
    ];
    for files in cases {
        let repository = Repository::of(files);
        repository.assert(&["."], &[], 1);
        repository.edit(files[0].0, "0.5", "0.25");
        repository.assert(&["."], &[("f", Verdict::Differs)], 0);
    }
}

#[test]
fn comments_dead_code_and_other_functions_change_nothing() {
    let text = "float f(float x) {\n#if 0\nx++;\n#endif\nreturn x; }\nfloat g(float x) { return absent; }\n";
    let repository = Repository::of(&[("a.glsl", text), ("b.metal", HALVE)]);
    repository.edit("a.glsl", "x++;", "x--; // Less.");
    repository.edit("a.glsl", "float g", "float h() { return 1.0; }\n/* Broken. */ float g");
    repository.assert(&["."], &[], 2);
    assert_eq!(repository.since(&["."]).only_new, ["h"]);
}

#[test]
fn what_cannot_be_compared_has_changed_if_its_text_has() {
    let failing = "#include \"k.glsl\"\nfloat f(float x) { return absent * K; }";
    let off = "float f(float x) {\n#ifdef A\nx *= absent * 0.5;\n#endif\nreturn x; }";
    type Case<'a> = (&'a [(&'a str, &'a str)], &'a str, &'a str, Verdict);
    let cases: [Case; 5] = [
        (&[("a.glsl", HALVE)], "absent", "f", Verdict::Skipped),
        (
            &[("k.glsl", "#ifdef A\n#define K 0.5\n#endif"), ("a.glsl", failing)],
            "0.25",
            "f",
            Verdict::Skipped,
        ),
        (
            &[("a.wgsl", "const K = 0.5;\nfn f() -> f32 { return absent * K; }")],
            "0.25",
            "f",
            Verdict::Skipped,
        ),
        (&[("a.glsl", off)], "0.25", "f", Verdict::Unknown),
        (&[("a.metal", HALVE)], "0.25", "a.metal", Verdict::Skipped),
    ];
    for (files, with, name, verdict) in cases {
        let repository = Repository::of(files);
        assert!(repository.since(&["."]).functions.is_empty());
        repository.edit(files[0].0, "0.5", with);
        // A function that does not compile vouches for no header.
        let header = (files[0].0 == "k.glsl").then_some(("k.glsl", Verdict::Skipped));
        let listed: Vec<_> = [(name, verdict)].into_iter().chain(header).collect();
        repository.assert(&["."], &listed, 0);
    }
    let repository = Repository::of(&[("a.glsl", HALVE)]);
    repository.write("new.glsl", "float g() { return absent; }");
    repository.assert(&["."], &[("g", Verdict::Skipped)], 1);
}

#[test]
fn a_file_that_is_renamed_is_followed() {
    let repository = Repository::of(&[("old/a.glsl", HALVE), ("b.glsl", "void g() {}")]);
    git(repository.0.path(), &["mv", "old/a.glsl", "c.glsl"]);
    repository.assert(&["c.glsl", "b.glsl"], &[], 2);
    repository.edit("c.glsl", "0.5", "0.25");
    for names in [&["c.glsl", "b.glsl"][..], &["old/a.glsl", "c.glsl", "b.glsl"], &["."]] {
        repository.assert(names, &[("f", Verdict::Differs)], 1);
        let report = repository.since(names);
        assert_eq!(Path::new(&report.functions[0].old_file), Path::new("HEAD:old/a.glsl"));
    }
}

#[test]
fn what_is_deleted_or_added_is_listed_and_paired_with_nothing() {
    let other = "float f(float x) { return x; }\n";
    let overload = "vec2 f(vec2 x) { return x; }\n";
    let repository =
        Repository::of(&[("a.glsl", HALVE), ("b.glsl", &format!("{overload}{other}"))]);
    std::fs::remove_file(repository.0.path().join("a.glsl")).unwrap();
    repository.assert(&["."], &[], 2);
    assert_eq!(repository.since(&["."]).only_old, ["f"]);

    let report = |text: &str| {
        repository.write("b.glsl", text);
        let report = repository.since(&["b.glsl"]);
        assert!(report.functions.iter().all(|function| function.old_file.ends_with("b.glsl")));
        (report.functions.len(), report.unchanged, report.only_old.len(), report.only_new.len())
    };
    repository.write("a.glsl", HALVE);
    assert_eq!(report(other), (0, 1, 1, 0));
    assert_eq!(report(&format!("vec3 f(vec3 x) {{ return x; }}\n{other}{overload}")), (0, 2, 0, 1));
}

/// The variable cannot be set in this process, so the test runs itself again.
#[test]
fn it_works_in_a_hook_of_a_linked_worktree() {
    if std::env::var_os("LIGHTLAB_TEST_IN_HOOK").is_some() {
        let report = equiv::since("HEAD", ["shaders/a.glsl"], &Default::default()).unwrap();
        return assert!(report.differs(), "{report}");
    }
    let repository = Repository::of(&[("shaders/a.glsl", HALVE)]);
    let top = repository.0.path();
    git(top, &["worktree", "add", "linked"]);
    repository.edit("linked/shaders/a.glsl", "0.5", "0.25");
    let mut hook = Command::new(std::env::current_exe().unwrap());
    hook.arg("it_works_in_a_hook_of_a_linked_worktree").current_dir(top.join("linked"));
    hook.env("GIT_DIR", top.join(".git/worktrees/linked")).env("LIGHTLAB_TEST_IN_HOOK", "1");
    let output = hook.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
}

#[test]
fn a_change_in_a_chunk_or_in_what_a_script_pastes_is_named() {
    let script = "const body = /* glsl */`c *= 0.5;`;\nexport const code = `float g(float c) {\n${body}\nreturn c; }`;";
    let repository =
        Repository::of(&[("a.glsl", HALVE), ("chunk.glsl", "color *= 0.5;"), ("b.js", script)]);
    repository.edit("chunk.glsl", ";", "; // A note.");
    repository.assert(&["."], &[], 2);
    repository.edit("chunk.glsl", "0.5", "0.7");
    repository.edit("b.js", "0.5", "0.7");
    repository.assert(&["."], &[("g", Verdict::Unknown), ("chunk.glsl", Verdict::Skipped)], 1);
}

#[test]
fn a_string_is_told_from_the_others_of_its_program() {
    let both = "const a = `float f(float x) { return x * 0.5; }`;\nconst b = `float f(float x) { return x * 0.25; }`;";
    let repository = Repository::of(&[("a.js", both)]);
    repository.write("a.js", &both.replace("0.5", "_").replace("0.25", "0.5").replace('_', "0.25"));
    repository.assert(&["."], &[("f", Verdict::Differs), ("f", Verdict::Differs)], 0);
    let appended = "let s = 'float f(float x) {';\ns += ' return x * 0.5;';\ns += '}';";
    let repository = Repository::of(&[("a.js", appended)]);
    repository.edit("a.js", "0.5", "0.25");
    repository.assert(&["."], &[("f", Verdict::Differs)], 0);
}
