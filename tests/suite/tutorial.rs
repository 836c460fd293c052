//! The tutorial and the README show real files and real output, and the page of signatures is current.

use std::fs;
use std::path::{Path, PathBuf};

use lighting_core::formulas::registry::Formula;
use lightlab_check::known::Known;

use crate::support::Folder;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn page(path: &str) -> String {
    fs::read_to_string(in_repository(path)).unwrap().replace('\r', "")
}

fn copy_of_the_example() -> Folder {
    let files = fs::read_dir(in_repository("docs/tutorial")).unwrap().map(Result::unwrap);
    let files = files.filter(|file| file.path().is_file());
    files.fold(Folder::new(), |folder, file| {
        folder.with(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap())
    })
}

/// The words after each opening fence, and what the block holds.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// What is shown must occur in the text, in that order. `…` stands for anything, and so does what
/// lies between two lines. Spacing does not count.
#[track_caller]
fn assert_excerpt(shown: &str, text: &str) {
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let whole = squeezed(text);
    shown.split(['\n', '…']).map(squeezed).fold(whole.as_str(), |rest, part| {
        let found = rest.split_once(&part);
        found.unwrap_or_else(|| panic!("the page shows {part:?}, which is not next in:\n{text}")).1
    });
}

/// Runs a block's commands. One that fails must be followed by `echo $?` and its status.
fn replay(folder: &Folder, block: &str) {
    let block = format!("\n{}", block.replace("\\\n", ""));
    let mut steps = block.split("\n$ ").skip(1).peekable();
    while let Some(step) = steps.next() {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let status = steps.next_if(|step| step.starts_with("echo $?"));
        let status = status.map_or(0, |step| step.lines().nth(1).unwrap().parse().unwrap());
        let ran = folder.run_without_adapter(command.strip_prefix("lightlab ").unwrap());
        assert_excerpt(shown, &format!("{}{}", ran.stderr, ran.stdout));
        ran.expect(status, &[]);
    }
}

#[test]
fn the_tutorial_shows_its_files_and_what_its_commands_print() {
    let (page, folder, mut replayed) = (page("docs/tutorial.md"), copy_of_the_example(), 0);
    for (kind, block) in blocks(&page) {
        match kind.split(' ').collect::<Vec<_>>()[..] {
            ["console"] => {
                replay(&folder, block);
                replayed += 1;
            }
            ["diff", old, new] => {
                for (sign, file) in [('-', old), ('+', new)] {
                    let lines = block.lines().filter(|line| line.starts_with([sign, ' ']));
                    let lines: Vec<_> = lines.map(|line| &line[1..]).collect();
                    assert_excerpt(&lines.join("\n"), &folder.read(file));
                }
            }
            [_, file] => assert_excerpt(block, &folder.read(file)),
            _ => assert!(["sh", "yaml"].contains(&kind), "a block of {kind} names no file"),
        }
    }
    assert!(replayed >= 5);
}

#[test]
fn the_readme_shows_what_audit_prints() {
    let page = page("README.md");
    let (_, block) =
        blocks(&page).find(|(_, block)| block.starts_with("$ lightlab audit")).unwrap();
    let folder =
        Folder::new().with("docs/tutorial/first.glsl", copy_of_the_example().read("first.glsl"));
    let (command, shown) = block.split_once('\n').unwrap();
    let ran = folder.run(&command["$ lightlab ".len()..]).expect(1, &[]);
    assert_excerpt(shown, &ran.stdout);
}

#[test]
fn the_scene_to_copy_loads_without_a_warning() {
    let loaded = copy_of_the_example().load("scene.toml");
    assert_eq!((loaded.warnings, loaded.scene.lights.len()), (vec![], 2));
}

#[test]
fn the_page_of_signatures_is_current() {
    let listing = |formulas: Vec<Known>| {
        let entry = |it: Known| format!("// {}\n{}\n", it.about(), it.wgsl_signature(it.name()));
        format!("```wgsl\n{}```\n", formulas.into_iter().map(entry).collect::<Vec<_>>().join("\n"))
    };
    let page = page("docs/signatures.md");
    let current = format!(
        "{}## lightlab's formulas\n\n{}\n## Published variants\n\n{}",
        page.split("## ").next().unwrap(),
        listing(Formula::ALL.iter().map(|&formula| formula.into()).collect()),
        listing(Known::variants().collect()),
    );
    let fresh = Path::new(env!("CARGO_TARGET_TMPDIR")).join("signatures.md");
    fs::write(&fresh, &current).unwrap();
    assert!(page == current, "docs/signatures.md is stale: replace it with {}", fresh.display());
}
