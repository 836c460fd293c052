//! Compiled cost in studies, rules, `compare` and `regress`.

use lightlab::{experiment, studies};
use lightlab_report::cost_row::CostRow;
use lightlab_report::records::Standing::{Fails, Holds, Undecided};
use lightlab_report::records::{Results, Row, RuleVerdict};
use lightlab_report::regress::{Kind, regress, regress_cost};
use lightlab_report::rows::made_up;

pub fn cost_of(row: &Row, gpu: &str, ratio: f64) -> CostRow {
    CostRow {
        study: row.study.clone(),
        sweep: row.sweep.clone(),
        x: row.x,
        variant: row.variant.clone(),
        gpu: gpu.into(),
        compiler: "Mesa 1".into(),
        cost: 1000.0 * ratio,
        ratio,
        fragment_instructions: 100,
        fetches: Some(50),
        loops: Some(0),
        triangles: Some(100),
        shadow_texels: Some(0),
        ..CostRow::default()
    }
}

/// Blinn, Phong and GGX, which the clock cannot tell apart, and Phong's cost on three GPUs.
fn specular() -> Results {
    let row = |lobe| Row {
        study: "specular".into(),
        sweep: "lights".into(),
        ..made_up(&format!("technique.specular={lobe}"), 3.0, 1.0, 0.0)
    };
    let rows = ["blinn", "phong", "ggx"].map(row);
    let costs = [("a", 1.2), ("b", 0.8), ("c", 1.0)].map(|(gpu, phong)| {
        [cost_of(&rows[0], gpu, 1.0), cost_of(&rows[1], gpu, phong), cost_of(&rows[2], gpu, 2.0)]
    });
    Results {
        rows: rows.into(),
        costs: costs.concat(),
        studies: vec!["specular".into()],
        ..Results::default()
    }
}

fn blinn_is_cheaper(mut results: Results) -> RuleVerdict {
    experiment::interpret(&mut results, studies::ALL);
    results.rules.remove(2)
}

#[test]
fn each_target_has_its_own_verdict() {
    let rule = blinn_is_cheaper(specular());
    let expected = [("a", Holds), ("b", Fails), ("c", Fails), ("gpu", Undecided)];
    assert_eq!(rule.targets, expected.map(|(name, standing)| (name.into(), standing)).into());
    assert_eq!(rule.verdict, Undecided, "the verdict is the clock's");
    assert!(rule.evidence.ends_with("Compiled cost is 1.20× on a, 0.80× on b and 1.00× on c."));
    let answer = lightlab_report::findings::answer(&specular(), "specular").join("\n");
    assert!(answer.contains("phong takes more on a (1.20×); less on b (0.80×)"), "{answer}");
}

#[test]
fn a_static_count_judges_neither_memory_nor_a_loop() {
    let mut results = specular();
    results.costs[1].fetches = Some(60);
    results.costs[4].loops = Some(1);
    // The rule is not about GGX.
    results.costs[8].loops = Some(1);
    let rule = blinn_is_cheaper(results);
    assert_eq!(rule.targets.keys().collect::<Vec<_>>(), ["c", "gpu"]);
    assert!(rule.left_out["a"].contains("memory") && rule.left_out["b"].contains("loop"));
}

#[test]
fn growth_is_a_regression_and_another_compiler_is_not() {
    let kinds = |change: fn(&mut Results)| {
        let mut new = specular();
        change(&mut new);
        [regress(&specular(), &new, 0.1), regress_cost(&specular(), &new)]
            .map(|found| found.regressions.iter().map(|it| it.kind).collect::<Vec<_>>())
    };
    assert_eq!(kinds(|new| new.costs[1].fragment_instructions -= 1), [[]; 2]);
    assert_eq!(kinds(|new| new.costs[1].fragment_instructions += 1), [[Kind::Costlier]; 2]);
    assert_eq!(kinds(|new| new.costs[4].vertex_registers += 1), [[Kind::Costlier]; 2]);
    assert_eq!(kinds(|new| new.costs.clear()), [[Kind::NotMeasured]; 2]);
    assert_eq!(kinds(|new| drop(new.costs.remove(1))), [[Kind::NotMeasured]; 2]);
    let upgraded = |new: &mut Results| {
        new.costs
            .iter_mut()
            .for_each(|it| (it.compiler, it.fragment_instructions) = ("Mesa 2".into(), 200));
    };
    assert_eq!(kinds(upgraded), [vec![], vec![Kind::NoBaseline]]);
    let released = Results { costs: Vec::new(), ..specular() };
    let found = regress(&released, &specular(), 0.1);
    assert!(
        found.regressions.is_empty() && found.warnings.iter().any(|it| it.contains("not compared"))
    );
}

#[cfg(target_os = "linux")]
mod compiled {
    use serde_json::Value;

    use crate::report::TINY;
    use crate::support::Folder;

    fn costs(json: &Value) -> &Vec<Value> {
        json["costs"].as_array().unwrap()
    }

    #[test]
    fn a_study_gives_every_variant_a_cost() {
        let folder = Folder::new().with("tiny.toml", TINY);
        let arguments = "report tiny.toml --quick --study exponent --gpu rdna2 -o out --json";
        let results = folder.run_without_adapter(arguments).expect(0, &[]).json();
        let key = |row: &Value| ["sweep", "x", "variant"].map(|field| row[field].clone());
        let timed =
            results["rows"].as_array().unwrap().iter().filter(|it| it["variant"] != "control");
        assert_eq!(
            timed.map(key).collect::<Vec<_>>(),
            costs(&results).iter().map(key).collect::<Vec<_>>()
        );

        let table = &results["rules"][5];
        assert!(
            table["targets"]["cpu"].is_string() && table["targets"]["rdna2"].is_null(),
            "{table}"
        );
        assert!(table["left_out"]["rdna2"].as_str().unwrap().contains("memory"));
        assert_eq!(folder.read("out/exponent-cost.csv").lines().count(), costs(&results).len() + 1);
        assert!(folder.read("out/exponent-shininess-cost-multiply.svg").contains("rdna2"));
        let page = folder.read("out/report.md");
        for part in ["Rules of thumb", "cannot rank table and pow", "static estimate", "Mesa"] {
            assert!(page.contains(part), "no {part:?} in {page}");
        }
        folder.run("report --from out -o again").expect(0, &["rdna2"]);
        assert_eq!(folder.read("again/exponent-cost.csv"), folder.read("out/exponent-cost.csv"));
    }

    #[test]
    fn compare_chooses_by_cost_weighted_by_vertices_and_pixels() {
        let folder = Folder::new().with("wall.toml", crate::support::WALL);
        let run = |size: u32, segments: u32| {
            let arguments = format!(
                "compare wall.toml --set lights.0.kind=point --set lights.0.position=0,0,3 --set image.width={size} \
                 --set image.height={size} --set objects.0.segments={segments} --max-error 1 --budget 0 \
                 --vary technique.shading=fragment,vertex --gpu rdna2 -o out{size} --json"
            );
            folder.run(&arguments).expect(0, &[]).json()
        };
        let (coarse, fine) = (run(64, 2), run(16, 64));
        assert_eq!(
            [&coarse["choice"], &fine["choice"]],
            ["technique.shading=vertex", "technique.shading=fragment"]
        );
        assert!(coarse["reason"].as_str().unwrap().contains("fewer cycles on rdna2"));
        let covered = (coarse["coverage"].as_f64().unwrap() * 64.0 * 64.0) as u64;
        assert_eq!([&costs(&coarse)[0]["vertices"], &costs(&coarse)[0]["pixels"]], [9, covered]);
        folder.run("regress out64 out16 --cost-only").expect(0, &["No regression in 2 records"]);
    }

    #[test]
    fn with_no_compiler_compare_says_so_unless_it_must_choose_by_one() {
        let folder = Folder::new().with("tiny.toml", TINY);
        let compare =
            "compare tiny.toml --vary technique.shading=fragment,vertex --budget 0 --json";
        assert!(
            costs(&folder.run(compare).expect(0, &["There is no compiled cost"]).json()).is_empty()
        );
        let bare = [("VK_DRIVER_FILES", "none.json"), ("LIGHTLAB_MESA", ".")];
        folder.run_with(&format!("{compare} --gpu rdna2"), &bare).expect(3, &["unpack-mesa"]);
        folder.run(&format!("{compare} --gpu amd")).expect(2, &["name one of gcn"]);
        folder.run(&format!("{compare} --gpu rdna2 --backend raytrace")).expect(2, &["runs none"]);
    }

    #[test]
    fn regress_gates_the_users_own_functions() {
        let saved = |folder: Folder, name: &str, shader: &str| {
            let folder = folder.with(&format!("{name}/a.wgsl"), shader);
            let ran = folder.run(&format!("cost {name} --gpu rdna2 --json")).expect(0, &[]);
            folder.with(&format!("{name}.json"), ran.stdout)
        };
        let g = "fn g(x: f32) -> f32 { return x + x; }";
        let folder =
            saved(Folder::new(), "old", &format!("fn f(x: f32) -> f32 {{ return x * x; }} {g}"));
        let folder = saved(folder, "moved", "\n\nfn h() {} fn f(y: f32) -> f32 { return y * y; }");
        let folder = saved(folder, "grown", "fn f(x: f32) -> f32 { return sqrt(x) * x; }");
        let folder = saved(folder, "broken", &format!("fn f(x: f32) -> f32 {{ return y; }} {g}"));
        folder.run("regress old.json moved.json").expect(0, &["No regression in 1 records"]);
        folder
            .run("regress old.json grown.json")
            .expect(1, &["f (a.wgsl) on rdna2: instructions went from 1 to 2"]);
        folder.run("regress old.json broken.json").expect(1, &["no longer compiled"]);
        folder.run("regress old.json old").expect(2, &["only with its like"]);
    }
}
