//! `cargo bench --bench loading`: the time and the memory that OBJ files of growing size take.
//!
//! It is not under criterion, whose least sample would load ten million triangles ten times over
//! and say nothing of memory.

#[path = "support/counting.rs"]
mod counting;

use std::fs::File;
use std::io::{BufWriter, Result, Write};
use std::path::Path;
use std::time::Instant;

const RUNS: usize = 3;

/// A rippled sheet 1000 triangles wide. A full file has normals and texture coordinates.
fn write_sheet(path: &Path, triangles: usize, is_full: bool) -> Result<()> {
    const COLUMNS: usize = 500;
    let (mut file, rows) = (BufWriter::new(File::create(path)?), triangles / (2 * COLUMNS));
    for vertex in 0..(rows + 1) * (COLUMNS + 1) {
        let (x, y) =
            ((vertex % (COLUMNS + 1)) as f32 / 50.0, (vertex / (COLUMNS + 1)) as f32 / 50.0);
        writeln!(file, "v {x:.6} {y:.6} {:.6}", (x + y).sin())?;
        if is_full {
            let slope = -(x + y).cos();
            writeln!(file, "vt {x:.6} {y:.6}\nvn {slope:.4} {slope:.4} 1.0000")?;
        }
    }
    for cell in 0..rows * COLUMNS {
        let (below, above) = (1 + cell + cell / COLUMNS, 2 + cell + cell / COLUMNS + COLUMNS);
        for [a, b, c] in [[below, below + 1, above + 1], [below, above + 1, above]] {
            match is_full {
                true => writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?,
                false => writeln!(file, "f {a} {b} {c}")?,
            }
        }
    }
    file.flush()
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
    if arguments.iter().any(|filter| !filter.starts_with('-') && !"loading".contains(filter)) {
        return Ok(());
    }
    let is_measured = has("--bench") && !has("--test");
    let sizes: &[usize] = if is_measured { &[100_000, 1_000_000, 10_000_000] } else { &[10_000] };
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let path = folder.path().join("sheet.obj");
    println!("statements  triangles  file MB  median s  ns/triangle  peak MB  bytes/triangle");
    for (statements, is_full) in [("v vt vn f", true), ("v f", false)] {
        for &triangles in sizes {
            write_sheet(&path, triangles, is_full)?;
            let load = |_| {
                let start = Instant::now();
                let loaded = lightlab_assets::load::scene(path.to_str().unwrap(), &[]).unwrap();
                assert_eq!(loaded.scene.triangle_count(), triangles);
                start.elapsed().as_secs_f64()
            };
            let (mut seconds, peak, _) = counting::measure(|| [(); RUNS].map(load));
            seconds.sort_by(f64::total_cmp);
            let median = seconds[RUNS / 2];
            println!(
                "{statements:10} {triangles:10} {:8} {median:9.3} {:12.0} {:8} {:15}",
                path.metadata()?.len() / 1_000_000,
                median * 1e9 / triangles as f64,
                peak / 1_000_000,
                peak / triangles,
            );
        }
    }
    Ok(())
}
