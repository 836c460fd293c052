//! Our own files, damaged at random: each loads as a valid scene or is refused, and none panics.

#[path = "../../../../fuzz/sandbox.rs"]
mod sandbox;

use std::ops::Range;

use fastrand::Rng;
use sandbox::Sandbox;

use crate::support::in_repository;

const MUTANTS: u64 = 400;

const NUMBERS: [&str; 12] = [
    "0",
    "1",
    "2",
    "3",
    "7",
    "-1",
    "0.5",
    "1e-30",
    "1e39",
    "nan",
    "4294967295",
    "99999999999999999999",
];

fn some_range(random: &mut Rng, bytes: &[u8]) -> Range<usize> {
    let start = random.usize(..=bytes.len());
    start..bytes.len().min(start + random.usize(1..40))
}

/// Most changes keep the syntax, so that the checks behind the parser are reached.
fn mutate(random: &mut Rng, bytes: &mut Vec<u8>) {
    let range = some_range(random, bytes);
    let from = |start: usize, is_wanted: &dyn Fn(&u8) -> bool| {
        bytes[start..].iter().position(is_wanted).map_or(bytes.len(), |at| start + at)
    };
    let digit = from(range.start, &u8::is_ascii_digit);
    let number = digit..from(digit, &|byte| !byte.is_ascii_digit() && *byte != b'.');
    let line = from(range.start, &|&byte| byte == b'\n');
    let line = line..from(bytes.len().min(line + 1), &|&byte| byte == b'\n');
    let (range, replacement) = match random.u8(..10) {
        0 => (range.start..bytes.len(), Vec::new()),
        1 => (range, bytes[some_range(random, bytes)].to_vec()),
        2 => (range.start..range.end.min(range.start + 1), vec![random.u8(..)]),
        3 => (line, Vec::new()),
        4..7 => (digit..number.end.min(digit + 1), vec![random.u8(b'0'..=b'9')]),
        _ => (number, NUMBERS[random.usize(..NUMBERS.len())].into()),
    };
    bytes.splice(range, replacement);
}

#[test]
fn no_mutant_panics_and_both_outcomes_occur() {
    let samples = in_repository("tests/fixtures/models");
    for name in [
        "tiles.obj",
        "tiles.mtl",
        "tiles.gltf",
        "tiles.glb",
        "tiles.fbx",
        "tiles.toml",
        "holes.png",
    ] {
        let (sandbox, original) =
            (Sandbox::new(&samples, name), std::fs::read(samples.join(name)).unwrap());
        assert!(sandbox.load(&original).unwrap().is_ok(), "{name}");
        let (mut loaded, mut refused) = (0, 0);
        for seed in 0..MUTANTS {
            let (mut random, mut bytes) = (Rng::with_seed(seed), original.clone());
            (0..random.u8(1..4)).for_each(|_| mutate(&mut random, &mut bytes));
            let outcome = std::panic::catch_unwind(|| sandbox.load(&bytes));
            match outcome.unwrap_or_else(|_| panic!("{name}, seed {seed}")) {
                Some(Ok(mutant)) => {
                    assert!(mutant.scene.area().is_finite(), "{name}, seed {seed}");
                    loaded += 1;
                }
                Some(Err(error)) => {
                    assert!(error.to_string().contains("tiles."), "{name}, seed {seed}: {error}");
                    refused += 1;
                }
                None => {}
            }
        }
        assert!(loaded > 0 && refused > 0, "{name}: {loaded} loaded, {refused} refused");
    }
}
