//! `cargo bench --bench cost`: the time that `cost` takes for one shader on each GPU that it finds.
//!
//! The functions are those of the audit's benchmark, and the scene is `gallery`. A compiler remembers
//! what it has compiled, so each shader is timed once, and not under criterion.

use std::time::Instant;

use lightlab::cost::Compilers;
use lightlab::experiment::pipelines;
use lightlab_shader::front;

const LIGHTLAB: &str = env!("CARGO_BIN_EXE_lightlab");

/// The median and the greatest of the seconds that each item takes.
fn seconds<T>(items: &[T], work: impl Fn(&T)) -> String {
    let time = |item| {
        let start = Instant::now();
        work(item);
        start.elapsed().as_secs_f64()
    };
    let mut all: Vec<_> = items.iter().map(time).collect();
    all.sort_by(f64::total_cmp);
    format!("{:9.3} {:9.3}", all[all.len() / 2], all[all.len() - 1])
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.iter().any(|filter| !filter.starts_with('-') && !"cost".contains(filter)) {
        return;
    }
    let text = format!("const FLOOR = 7e-5;\n{}", include_str!("support/audit.wgsl"));
    let functions =
        front::Project::of_source("lighting.wgsl", &text, &Default::default()).load().unwrap();
    let scene = lightlab_assets::load::scene("gallery", &[]).unwrap().scene;
    let pipelines = pipelines::of_frame(&scene).unwrap();

    println!("In seconds             a function          a pipeline");
    println!("GPU          start    median   slowest    median   slowest");
    for gpu in Compilers::find(LIGHTLAB, &[""; 0]).unwrap().gpus() {
        let start = Instant::now();
        let compilers = Compilers::find(LIGHTLAB, &[&gpu.name]).unwrap();
        let start = start.elapsed().as_secs_f64();
        let of_functions =
            seconds(&functions, |it| assert_eq!(compilers.functions([it], None).rows.len(), 1));
        let of_pipelines =
            seconds(&pipelines, |it| assert!(compilers.pipeline(&it.wgsl)[0].is_ok()));
        println!("{:10} {start:7.3} {of_functions} {of_pipelines}", gpu.name);
    }
}
