//! An oracle for `proved` and `same`: random whole shaders, drawn on a real driver.
//!
//! `grammar/` lists the constructs of each language, `tree` draws a shader from them and `print` spells
//! it. A witness that shares nothing with lightlab's front ends draws its picture, and `laws` holds
//! lightlab to that picture. docs/development.md says how to run it at length.

// The witnesses are Mesa's.
#![cfg(all(target_os = "linux", feature = "glslang"))]

mod evaluation;
mod gl;
mod grammar;
mod laws;
mod outcome;
mod print;
mod run;
mod sampling;
mod scene;
mod slang;
mod tree;
mod vulkan;

use std::collections::BTreeSet;
use std::sync::Once;

use grammar::{Language, Slot, grammar};
use scene::Witness;
use tree::{Node, Operand, Shader};

/// Every test calls this first.
fn configure_mesa() {
    static CONFIGURED: Once = Once::new();
    let settings = [
        // Nearly all of a draw is LLVM's work on a shader that is never seen again.
        ("GALLIVM_PERF", "nopt"),
        ("MESA_SHADER_CACHE_DISABLE", "true"),
        ("LP_NUM_THREADS", "0"),
        ("LIBGL_ALWAYS_SOFTWARE", "true"),
        ("NODEVICE_SELECT", "1"),
    ];
    // SAFETY: the other tests wait here, before anything of theirs reads the environment.
    CONFIGURED.call_once(|| {
        settings.iter().for_each(|(name, value)| unsafe { std::env::set_var(name, value) })
    });
}

/// With no witness the test fails, unless `LIGHTLAB_SKIP_GPU=1` asks to skip it.
fn hold_to_the_laws<W: Witness>(
    language: Language,
    open: fn() -> Result<W, Box<dyn std::error::Error>>,
) {
    configure_mesa();
    if std::env::var("LIGHTLAB_SKIP_GPU").is_ok_and(|value| value == "1") {
        return run::say(&format!("SKIPPED by LIGHTLAB_SKIP_GPU=1: the oracle for {language:?}"));
    }
    let witness = open().unwrap_or_else(|error| {
        panic!("{language:?} has no witness: {error}. `scripts/test` installs Mesa and Slang.")
    });
    run::assert_laws(language, &witness);
}

#[test]
fn wgsl_obeys_the_laws_on_the_gpu() {
    hold_to_the_laws(Language::Wgsl, vulkan::Vulkan::open);
}

#[test]
fn glsl_obeys_the_laws_on_the_gpu() {
    hold_to_the_laws(Language::Glsl, gl::Gl::open);
}

#[test]
fn hlsl_obeys_the_laws_on_the_gpu() {
    hold_to_the_laws(Language::Hlsl, slang::Slang::open);
}

/// Each rule, its rewording and each of its tokens, as `used` names them.
fn note_used(node: &mut Node, used: &mut BTreeSet<(&'static str, String)>) {
    used.insert((node.rule.line, String::new()));
    used.extend(node.is_reworded.then(|| (node.rule.line, "<=>".into())));
    for (slot, operand) in node.operands.iter().enumerate() {
        if let Operand::Token { base, .. } = operand {
            used.insert((node.rule.line, format!("token {base} of operand {slot}")));
        }
    }
    if let Some(fault) = &mut node.fault {
        fault.walk(&mut |part| note_used(part, used));
    }
}

#[test]
fn two_thousand_programs_use_every_construct() {
    configure_mesa();
    for language in Language::ALL {
        let mut used = BTreeSet::new();
        for seed in 0..2000 {
            let mut shader = Shader::new(language, seed);
            shader.plant();
            shader.root.walk(&mut |node| note_used(node, &mut used));
        }
        let mut listed = BTreeSet::new();
        let rules = grammar(language).values().flatten();
        for rule in rules.filter(|rule| !rule.sort.contains(':') && rule.sort != "Nothing") {
            listed.insert((rule.line, String::new()));
            listed.extend(rule.rewording.as_ref().map(|_| (rule.line, "<=>".into())));
            for (slot, kind) in rule.slots.iter().enumerate() {
                if let Slot::Tokens(tokens) = kind {
                    listed.extend(
                        (0..tokens.len())
                            .map(|token| (rule.line, format!("token {token} of operand {slot}"))),
                    );
                }
            }
        }
        let unused: Vec<_> = listed.difference(&used).collect();
        assert!(unused.is_empty(), "{language:?} never uses {unused:#?}");
    }
}
