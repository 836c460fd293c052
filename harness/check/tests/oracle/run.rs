//! Draws a run of seeds, judges each by every law, and keeps the files of what fell short.

use std::io::Write;
use std::path::Path;

use itertools::Itertools;

use crate::grammar::Language;
use crate::laws::{Case, Counts, Law};
use crate::outcome::Outcome;
use crate::print::{Reader, Variant, print};
use crate::scene::{PIXELS, RANGES, Witness};
use crate::tree::Shader;

/// How many shaders the witness is given at once.
const BATCH: usize = 16;
/// How many mutations, and how many faults, are tried for one that changes the picture.
const TRIES: usize = 3;

fn setting(name: &str, default: u64) -> u64 {
    let name = format!("LIGHTLAB_ORACLE_{name}");
    let number =
        |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number"));
    std::env::var(&name).map_or(default, number)
}

/// Past the test runner's capture, so that a run that passes shows its counts too.
pub fn say(line: &str) {
    _ = writeln!(std::io::stderr(), "{line}");
}

pub fn assert_laws(language: Language, witness: &dyn Witness) {
    let (first, programs) = (setting("SEED", 0), setting("PROGRAMS", 40));
    let only = std::env::var("LIGHTLAB_ORACLE_LAW").ok();
    let is_wanted =
        |law: &Law| only.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(&format!("{law:?}")));
    let laws = Law::ALL.into_iter().filter(is_wanted).collect_vec();
    assert!(!laws.is_empty(), "LIGHTLAB_ORACLE_LAW must be one of {:?}", Law::ALL);
    let (mut counts, mut failures, mut narrow_pixels) = (Counts::new(), Vec::new(), 0);
    for seeds in &(first..first + programs).chunks(BATCH) {
        let mut cases =
            draw_bases(seeds.map(|seed| Shader::new(language, seed)).collect(), witness);
        if laws.contains(&Law::Mutant) || laws.contains(&Law::Fault) {
            (0..TRIES).for_each(|_| draw_changes(&mut cases, witness, true));
        }
        for (case, &law) in cases.iter().cartesian_product(&laws) {
            let Some(outcome) = case.judge(law) else { continue };
            *counts.entry(law).or_default().entry(outcome.name.clone()).or_default() += 1;
            narrow_pixels += outcome.narrow_pixels;
            let (hoped, lawful) = law.outcomes();
            let is_lawful = lawful.contains(&&*outcome.name);
            if outcome.name != hoped && !(is_lawful && law == Law::Clean) {
                let folder = keep(case, law, &outcome, witness);
                failures.extend((!is_lawful).then_some(folder));
            }
        }
    }
    let mut lines = vec![format!("{language:?}: {programs} programs from seed {first}")];
    for (&law, outcomes) in &counts {
        let each = outcomes.iter().map(|(name, count)| format!("{count} {name}")).join(", ");
        lines.push(format!("    {law:?}: {each}"));
    }
    if is_wanted(&Law::Evaluation) {
        let pixels = programs as usize * PIXELS;
        let line = format!("{narrow_pixels} of {pixels} pixels were bounded within 1%");
        lines.push(format!("    {line}"));
        failures.extend((narrow_pixels < pixels / 2).then(|| format!("Only {line}")));
    }
    say(&lines.join("\n"));
    for law in [Law::Drawn, Law::Mutant, Law::Fault].into_iter().filter(is_wanted) {
        let outcomes = counts.entry(law).or_default();
        let (hoped, all) = (law.outcomes().0, outcomes.values().sum::<usize>());
        let missed = all - outcomes.get(hoped).unwrap_or(&0);
        if missed > all.div_ceil(50) || all < programs as usize / 2 {
            failures.push(format!("{law:?}: {missed} of {all} are not `{hoped}`"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn draw_bases(shaders: Vec<Shader>, witness: &dyn Witness) -> Vec<Case> {
    let texts = shaders.iter().map(|shader| print(shader, Variant::Base, Reader::Witness));
    let pictures = witness.draw(&texts.collect_vec());
    shaders
        .into_iter()
        .zip(pictures)
        .map(|(shader, base)| Case { shader, base, changed: Vec::new() })
        .collect()
}

/// Draws each mutant and faulty variant that has not yet changed the picture.
fn draw_changes(cases: &mut [Case], witness: &dyn Witness, choose_anew: bool) {
    let (mut wanted, mut texts) = (Vec::new(), Vec::new());
    for (index, case) in cases.iter_mut().enumerate().filter(|(_, case)| case.base.is_ok()) {
        let changes: [(_, fn(&mut Shader)); 2] =
            [(Variant::Mutant, Shader::mutate), (Variant::Faulty, Shader::plant)];
        for (variant, choose) in
            changes.into_iter().filter(|(variant, _)| !case.changed.contains(variant))
        {
            if choose_anew {
                choose(&mut case.shader);
            }
            wanted.push((index, variant));
            texts.push(print(&case.shader, variant, Reader::Witness));
        }
    }
    for ((index, variant), picture) in wanted.into_iter().zip(witness.draw(&texts)) {
        let case = &mut cases[index];
        match (&case.base, picture) {
            (Ok(base), Ok(picture)) => {
                case.changed.extend(base.differs_from(&picture).then_some(variant))
            }
            (Ok(_), Err(error)) => case.base = Err(format!("{variant:?}: {error}")),
            (Err(_), _) => {}
        }
    }
}

/// Cuts away each part of the shader without which the law has the same outcome.
fn shrink(
    case: &Case,
    law: Law,
    outcome: &Outcome,
    witness: &dyn Witness,
) -> Option<(Case, Outcome)> {
    let (mut shader, mut smallest) = (case.shader.clone(), None);
    for id in shader.root.ids(|_| true) {
        for simpler in shader.simplified(id) {
            let mut cases = draw_bases(vec![simpler], witness);
            if matches!(law, Law::Mutant | Law::Fault) {
                draw_changes(&mut cases, witness, false);
            }
            if let Some(same) = cases[0].judge(law).filter(|other| other.name == outcome.name) {
                shader = cases[0].shader.clone();
                smallest = Some((cases.remove(0), same));
                break;
            }
        }
    }
    smallest
}

/// Writes the files that repeat an outcome, and gives their folder.
fn keep(case: &Case, law: Law, outcome: &Outcome, witness: &dyn Witness) -> String {
    let shrunk = (setting("SHRINK", 0) == 1).then(|| shrink(case, law, outcome, witness)).flatten();
    let (case, outcome) =
        shrunk.as_ref().map_or((case, outcome), |(case, outcome)| (case, outcome));
    let name = format!("{:?}-{law:?}-{}-{}", case.shader.language, outcome.name, case.shader.seed);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("oracle")
        .join(name.to_lowercase().replace(' ', "-"));
    let [base, other] = [Variant::Base, law.variant()].map(|variant| case.file(variant));
    let command = match law.variant() {
        Variant::Base | Variant::Faulty | Variant::Unfolded => format!("audit {}", other.0),
        Variant::Mutant | Variant::Reworded => format!("equiv {} {}", base.0, other.0),
    };
    let ranges =
        RANGES.iter().map(|(name, low, high)| format!("{name} = [{low}, {high}]\n")).join("");
    let files = [
        ("lightlab.toml".into(), format!("version = 1\n\n[ranges]\n{ranges}")),
        (
            "outcome.txt".into(),
            format!("$ lightlab {command} --function main\n{}\n", outcome.detail),
        ),
        base,
        other,
    ];
    std::fs::create_dir_all(&folder).unwrap();
    for (name, text) in files {
        std::fs::write(folder.join(name), text).unwrap();
    }
    folder.display().to_string()
}
