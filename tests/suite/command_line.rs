//! The commands' outputs and exit statuses.

use lightlab_assets::picture;
use serde_json::json;

use crate::common::gpu;
use crate::support::{Folder, WALL, centre};

#[test]
fn render_writes_linear_exr_and_srgb_png() {
    let folder = Folder::new().with("wall.toml", WALL);
    let pixels = |output: &str, options: &str| {
        let glowing = "--set materials.wall.emissive=0.5,3,0 --set objects.0.scale=1 --set background=0,0,0.5";
        folder
            .run(&format!("render wall.toml {glowing} -o {output} {options}"))
            .expect(0, &[output]);
        let (image, _) = picture::read(&folder.path(output)).unwrap();
        [centre(&image), image.pixel(0, 0)]
    };
    let half = 188.0 / 255.0;
    assert_eq!(pixels("deep/a.exr", ""), [[0.5, 3.0, 0.0, 1.0], [0.0, 0.0, 0.5, 0.0]]);
    assert_eq!(
        pixels("a.png", "--backend reference"),
        [[half, 1.0, 0.0, 1.0], [0.0, 0.0, half, 1.0]]
    );
    assert_eq!(pixels("a.png", "--transparent").map(|pixel| pixel[3]), [1.0, 0.0]);
}

#[test]
fn time_gives_a_median_inside_its_interval() {
    let timed = Folder::new().run("time highlights --frames 9 --json").expect(0, &[]).json();
    let [low, median, high] =
        ["median_low_ms", "median_ms", "median_high_ms"].map(|key| timed[key].as_f64().unwrap());
    assert!(0.0 < low && low <= median && median <= high);
    assert_eq!(
        Folder::new().run("time highlights --frames 1 --json").json()["median_low_ms"],
        json!(null)
    );
}

#[test]
fn a_software_adapter_is_labelled_with_its_times_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let ran = Folder::new()
        .run("time highlights --backend gpu --frames 2")
        .expect(0, &[&gpu.adapter().name]);
    assert_eq!(ran.stdout.contains("say nothing about a hardware GPU"), gpu.adapter().software);
    Folder::new()
        .run("time highlights --backend gpu --adapter nonesuch")
        .expect(3, &["nonesuch", &gpu.adapter().name]);
}

#[test]
fn list_and_inspect_give_their_fields() {
    let listed = Folder::new().run("list --json").expect(0, &[]).json();
    let headlines = ["shading-rate", "lighting-space", "exponent"];
    assert_eq!(listed["studies"].as_array().unwrap()[..3], headlines);
    assert_eq!(
        listed["techniques"]["spot"],
        json!(["smoothstep", "linear", "hard", "exponent", "falloff", "squared"])
    );
    assert_eq!(
        listed["signatures"]["blinn"],
        "fn blinn(n: vec3f, l: vec3f, v: vec3f, shininess: f32) -> f32"
    );
    assert!(
        listed["scenes"][0] == "gallery"
            && listed["formulas"].as_array().unwrap().contains(&json!("over"))
    );

    let inspected =
        Folder::new().with("wall.toml", WALL).run("inspect wall.toml --json").expect(0, &[]).json();
    assert_eq!(
        (&inspected["triangles"], inspected["area"].as_f64().unwrap().round()),
        (&json!(2), 64.0)
    );
}

#[test]
fn with_no_adapter_gpu_work_exits_3_with_advice() {
    let folder = Folder::new().with("wall.toml", WALL).with("a.wgsl", lightlab::check::TEMPLATE);
    for command in [
        "render wall.toml --backend gpu -o a.png",
        "time wall.toml --backend gpu",
        "check a.wgsl --adapter vulkan",
        "parity wall.toml --cases 1000",
        "report --adapter gl",
    ] {
        folder.run_without_adapter(command).expect(3, &["mesa-vulkan-drivers"]);
    }
    assert!(!folder.path("a.png").exists() && !folder.path("reports").exists());
    assert_eq!(
        folder.run_without_adapter("list --json").expect(0, &[]).json()["adapters"],
        json!([])
    );
}

#[test]
fn parity_has_a_row_for_each_formula_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let parity = Folder::new()
        .with("wall.toml", WALL)
        .run("parity wall.toml --cases 1000 --json")
        .expect(0, &[])
        .json();
    let on_gpu = |key: &str| {
        parity[key].as_array().unwrap().iter().filter(|row| row["backend"] == "gpu").count()
    };
    assert_eq!(
        (on_gpu("formulas"), on_gpu("frames")),
        (lighting_core::formulas::registry::Formula::ALL.len(), 1)
    );
}
