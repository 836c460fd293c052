//! `cargo bench --bench project`: the time that `audit` takes for a whole project on two threads, at first and after
//! one edit; and how time and memory grow with the files and their header. A run takes seconds, so it is not under
//! criterion.

use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

use lightlab_check::audit::{self, Options, Report};

/// Twenty functions of a physically based renderer.
const LIGHTING: &str = include_str!("support/audit.wgsl");

/// Ten more, in GLSL. Half of them have switches, and three call the header's.
const SWITCHED: &str = include_str!("support/switched.glsl");
const HEADER: &str = "const float PI = 3.14159265;\nfloat squared(float x) { return x * x; }\n";

fn timed(folder: &Path, options: &Options) -> (Report, f64) {
    let (pool, start) =
        (rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap(), Instant::now());
    let report = pool.install(|| audit::file(folder, options)).unwrap();
    assert_eq!(report.examined(), report.functions.len());
    (report, start.elapsed().as_secs_f64())
}

/// Each copy has other constants, so that no two are one program.
fn engine(copies: usize) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let shaders = folder.path().join("shaders");
    let write = |name: String, text: String| std::fs::write(shaders.join(name), text).unwrap();
    let switched = |floor: usize| {
        format!("#include \"common.glsl\"\n{}", SWITCHED.replace("FLOOR", &format!("{floor}e-5")))
    };
    std::fs::create_dir(&shaders).unwrap();
    write("common.glsl".into(), HEADER.into());
    for copy in 0..copies {
        write(
            format!("lighting{copy}.wgsl"),
            format!("const FLOOR = {}e-5;\n{LIGHTING}", copy + 7),
        );
        (0..3).for_each(|part| {
            write(format!("switched{copy}_{part}.glsl"), switched(3 * copy + part + 7))
        });
    }
    let options = Options::default().cache(folder.path().join("cache"));
    let (report, first) = timed(&shaders, &options);
    write("switched0_0.glsl".into(), switched(1));
    let (again, second) = timed(&shaders, &options);
    assert_eq!(again.to_json(), timed(&shaders, &Options::default()).0.to_json());
    println!(
        "{} functions: {first:.2} s at first, {second:.2} s after one edit",
        report.functions.len()
    );
}

/// One-line files, each of which calls one of as many functions in one header.
fn shared_header(count: usize) {
    let (folder, mut header) =
        (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), String::new());
    for index in 0..count {
        _ = writeln!(header, "float term{index}(float x) {{ return x * {index}.5; }}");
        let text = format!(
            "#include \"all.glsl\"\nfloat use{index}(float x) {{ return term{index}(x); }}\n"
        );
        std::fs::write(folder.path().join(format!("use{index}.glsl")), text).unwrap();
    }
    std::fs::write(folder.path().join("all.glsl"), header).unwrap();
    let seconds = timed(folder.path(), &Options::default()).1;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
    println!("{count} files and header functions: {seconds:.2} s, peak memory {peak}");
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
    if arguments.iter().any(|filter| !filter.starts_with('-') && !"project".contains(filter)) {
        return;
    }
    let scale = if has("--bench") && !has("--test") { 20 } else { 1 };
    // The peak only rises, so the smallest comes first.
    shared_header(10 * scale);
    shared_header(100 * scale);
    engine(scale);
}
