//! `cargo bench --bench audit`: the time that `audit` takes for 200 functions on two threads.
//!
//! The functions are those of a physically based renderer, from single terms to a loop over lights.
//! Each copy of them has other constants. A run takes seconds, so it is not under criterion.

use std::time::Instant;

use lightlab_check::audit::{self, Options, Precision, Verdict};

const SHADER: &str = include_str!("support/audit.wgsl");

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
    if arguments.iter().any(|filter| !filter.starts_with('-') && !"audit".contains(filter)) {
        return;
    }
    let copies = if has("--bench") && !has("--test") { 10 } else { 1 };
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    for copy in 0..copies {
        let text = format!("const FLOOR = {}e-5;\n{SHADER}", copy + 7);
        std::fs::write(folder.path().join(format!("lighting{copy}.wgsl")), text).unwrap();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    println!("precision  functions  proved  hazards  median s  slowest s  all s");
    for precision in [Precision::F32, Precision::F16] {
        let (options, start) = (Options::default().precision(precision), Instant::now());
        let functions = pool.install(|| audit::file(folder.path(), &options)).unwrap().functions;
        let all = start.elapsed().as_secs_f64();
        let count =
            |verdict| functions.iter().filter(|function| function.verdict == verdict).count();
        assert_eq!((functions.len(), count(Verdict::Skipped)), (20 * copies, 0));
        let mut seconds: Vec<_> = functions.iter().map(|function| function.seconds).collect();
        seconds.sort_by(f64::total_cmp);
        println!(
            "{:9} {:10} {:7} {:8} {:9.3} {:10.3} {all:6.2}",
            format!("{precision:?}"),
            seconds.len(),
            count(Verdict::Proved),
            count(Verdict::Hazard),
            seconds[seconds.len() / 2],
            seconds[seconds.len() - 1],
        );
    }
}
