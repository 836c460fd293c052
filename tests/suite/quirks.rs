//! lightlab on lavapipe, made to behave like a hardware GPU by the stand-in for Vulkan's loader in
//! `tests/quirks`.

use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use serde_json::{Value, json};

use crate::common::gpu;
use crate::support::{Folder, Ran};

const SMALL: &str = "--set image.width=64 --set image.height=48";
const TIME: &str = "time highlights --backend gpu --frames 30 --json";
const COMPARE: &str = "compare highlights --backend gpu --views 1 --budget 0 -o out --json";

/// Compiles the stand-in. Returns its folder.
fn build_loader() -> String {
    let cc = || Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    let real = cc().arg("-print-file-name=libvulkan.so.1").output().unwrap().stdout;
    let real = std::fs::canonicalize(String::from_utf8(real).unwrap().trim())
        .expect("the quirks need Vulkan's loader and lavapipe; scripts/install-mesa installs them");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("quirks");
    std::fs::create_dir_all(&folder).unwrap();
    // Another test process may be using the last build.
    let built = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
    let status = cc()
        .args(["-O1", "-Wall", "-shared", "-fPIC", &format!("-DLOADER={real:?}")])
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/quirks/loader.c"))
        .args(["-ldl", "-o"])
        .arg(&built)
        .status();
    assert!(status.unwrap().success());
    built.persist(folder.join("libvulkan.so.1")).unwrap();
    folder.display().to_string()
}

/// `quirks` are words such as `HALF=1`. `None` if GPU tests are skipped.
fn under(quirks: &str, folder: &Folder, arguments: &str) -> Option<Ran> {
    static LOADER: OnceLock<String> = OnceLock::new();
    gpu()?;
    let quirks: Vec<_> = quirks.split_whitespace().map(|quirk| format!("QUIRK_{quirk}")).collect();
    let mut environment: Vec<_> = quirks.iter().map(|it| it.split_once('=').unwrap()).collect();
    environment.push(("LD_LIBRARY_PATH", LOADER.get_or_init(build_loader)));
    environment.push(("WGPU_BACKEND", "vulkan"));
    Some(folder.run_with(&format!("{arguments} --adapter lavapipe"), &environment))
}

/// The render passes, the target's Vulkan format and its width, of each traced submission.
fn submissions(ran: &Ran) -> Vec<[u32; 3]> {
    let traced = ran.stderr.lines().filter_map(|line| line.strip_prefix("submit "));
    let numbers = |line: &str| line.split(' ').map(|it| it.parse().unwrap()).collect::<Vec<u32>>();
    traced.map(|line| numbers(line)[..3].try_into().unwrap()).collect()
}

const RGBA16_FLOAT: u32 = 97;
const RGBA32_UINT: u32 = 107;

fn verdicts(rows: &Value) -> Vec<&str> {
    let on_gpu = rows.as_array().unwrap().iter().filter(|row| row["backend"] == "gpu");
    on_gpu.map(|row| row["verdict"].as_str().unwrap()).collect()
}

#[test]
fn parity_holds_with_f32_clear_values_rounded_texels_and_regrouped_sums() {
    let all = "parity --cases 2000 --set image.width=96 --set image.height=72 -o out";
    let Some(ran) = under("CLEAR=1 HALF=1 REGROUP=1", &Folder::new(), all) else { return };
    ran.expect(0, &["from_tangent_space", "projector"]);
}

#[test]
fn formulas_hold_with_their_sums_regrouped_the_other_way() {
    let one = format!("parity bricks --cases 2000 {SMALL} -o out");
    let Some(ran) = under("REGROUP=2", &Folder::new(), &one) else { return };
    ran.expect(0, &["from_tangent_space"]);
}

#[test]
fn rounding_and_regrouping_do_change_the_picture() {
    let folder = Folder::new();
    let picture = |quirks| {
        let render = format!("render bricks --backend gpu {SMALL} -o out.exr");
        under(quirks, &folder, &render)?.expect(0, &[]);
        std::fs::read(folder.path("out.exr")).ok()
    };
    let Some(plain) = picture("") else { return };
    for (quirks, changes) in [("CLEAR=1", false), ("HALF=1", true), ("REGROUP=1", true)] {
        assert_eq!(picture(quirks).unwrap() != plain, changes, "{quirks}");
    }
}

#[test]
fn any_number_of_variants_share_one_query_set() {
    let compare = format!("{COMPARE} {SMALL} --vary materials.s2.shininess=2,4,8,16");
    let Some(ran) = under("QUERY_SETS=1", &Folder::new(), &compare) else { return };
    assert_eq!(verdicts(&ran.expect(0, &[]).json()["rows"]).len(), 5);
}

#[test]
fn a_lost_device_is_an_error_that_says_so() {
    let compare = format!("{COMPARE} {SMALL} --vary technique.specular=blinn,phong");
    let render = format!("render highlights --backend gpu {SMALL} -o out/lost.png");
    let (time, parity) = (format!("{TIME} {SMALL}"), "parity toon --cases 1000 -o out".into());
    for (wait, command) in [(1, &time), (9, &time), (3, &render), (60, &compare), (3, &parity)] {
        let folder = Folder::new();
        let Some(ran) = under(&format!("LOST={wait}"), &folder, command) else { return };
        let ran = ran.expect(2, &["the GPU device was lost", "watchdog"]);
        assert!(!ran.stderr.contains("panicked") && ran.stdout.is_empty(), "{ran:#?}");
        assert!(std::fs::read_dir(folder.path("out")).map_or(0, Iterator::count) == 0, "{command}");
    }
}

#[test]
fn an_adapter_that_executes_nothing_is_refused() {
    let folder = Folder::new();
    for command in [TIME, "render highlights --backend gpu -o black.png", "report --quick -o out"] {
        let Some(ran) = under("NO_EXECUTION=1", &folder, command) else { return };
        ran.expect(3, &["executes nothing", "llvmpipe"]);
    }
    assert!(!folder.path("black.png").exists());
}

#[test]
fn a_time_that_is_all_overhead_gets_a_warning_and_no_verdict() {
    let folder = Folder::new();
    let Some(ran) = under("INSTANT=1", &folder, TIME) else { return };
    assert!(ran.stderr.contains("overhead dominates"), "{ran:#?}");
    let timed = ran.expect(0, &[]).json();
    assert_eq!((&timed["overhead_dominates"], &timed["timed_scale"]), (&json!(true), &json!(1)));

    let compare = format!("{COMPARE} {SMALL} --vary technique.shading=vertex,fragment");
    let ran = under("INSTANT=1 DISCRETE=1 SIDE=256", &folder, &compare).unwrap().expect(0, &[]);
    assert!(ran.stderr.contains("overhead dominates"), "{ran:#?}");
    let compared = ran.json();
    assert_eq!(verdicts(&compared["rows"]), ["undecided"; 3]);
    assert_eq!(compared["choice"], "technique.shading=fragment");
    assert_eq!(compared["pareto"], json!([]));
}

#[test]
fn a_study_on_hardware_is_enlarged_and_decides_no_rule_by_overhead() {
    let folder = Folder::new();
    let report = format!("report highlights --quick --study shading-rate {SMALL} -o out");
    let Some(ran) = under("INSTANT=1 DISCRETE=1 SIDE=256", &folder, &report) else { return };
    ran.expect(0, &["overhead dominates", "pictures 4 times as wide"]);
    let results: Value = serde_json::from_str(&folder.read("out/results.json")).unwrap();
    let verdicts = verdicts(&results["rows"]);
    assert!(verdicts.len() >= 6 && verdicts.iter().all(|&it| it == "undecided"), "{verdicts:?}");
    for row in results["rows"].as_array().unwrap() {
        let scale = if row["backend"] == "gpu" { 4 } else { 1 };
        assert_eq!(row["pixels"], 64 * 48 * scale * scale);
        assert_eq!((&row["timed_scale"], &row["picture"]), (&json!(scale), &json!("right")));
    }
    assert!(folder.read("out/index.html").contains("overhead dominates"));
}

#[test]
fn hardware_is_timed_on_many_larger_frames_of_halves_a_submission() {
    let (folder, time) = (Folder::new(), format!("{TIME} {SMALL}"));
    let Some(ran) = under("INSTANT=1 DISCRETE=1 SIDE=512 TRACE=1", &folder, &time) else { return };
    let (all, timed) = (submissions(&ran), ran.expect(0, &[]).json());
    let size = ["timed_scale", "width", "height"].map(|key| timed[key].as_u64().unwrap());
    assert_eq!((size, &timed["software_adapter"]), ([8, 512, 384], &json!(false)));
    let frames = timed["frames_per_submission"].as_u64().unwrap() as u32;
    assert!(frames > 1 && all.ends_with(&[[frames, RGBA16_FLOAT, 512]; 30]), "{all:?}");
    assert!(timed["device_ms"].is_f64() && timed["host_ms"].is_f64());

    let render = format!("render highlights --backend gpu {SMALL} -o out.exr");
    let ran = under("DISCRETE=1 TRACE=1", &folder, &render).unwrap();
    assert_eq!(submissions(&ran), [[1, RGBA32_UINT, 64]]);
}
