//! `cargo bench --bench functions`: the time that `check`, `equiv` and `furnace` take for one function,
//! from reading its file to the verdict, on two threads. A run takes seconds, so it is not under criterion.

use std::time::Instant;

use lightlab::{check, equiv, furnace};

/// A whole metallic-roughness BRDF, and its terms.
const SHADER: &str = "
    const PI = 3.14159265;
    fn distribution(n_dot_h: f32, alpha: f32) -> f32 {
        let t = n_dot_h * n_dot_h * (alpha * alpha - 1.0) + 1.0;
        return alpha * alpha / (PI * t * t);
    }
    fn specular(n: vec3f, l: vec3f, v: vec3f, roughness: f32, f0: vec3f) -> vec3f {
        let h = normalize(l + v);
        let nl = dot(n, l);
        if nl <= 0.0 { return vec3f(); }
        let nv = max(dot(n, v), 1e-4);
        let a = roughness * roughness;
        let smith = 0.5 / (nl * sqrt(mix(a * a, 1.0, nv * nv)) + nv * sqrt(mix(a * a, 1.0, nl * nl)));
        return distribution(dot(n, h), a) * smith * mix(f0, vec3f(1.0), pow(saturate(1.0 - dot(v, h)), 5.0));
    }
    fn brdf(n: vec3f, l: vec3f, v: vec3f, base_color: vec3f, metallic: f32, roughness: f32) -> vec3f {
        return (1.0 - metallic) * base_color / PI + specular(n, l, v, roughness, mix(vec3f(0.04), base_color, metallic));
    }";

fn main() -> Result<(), lightlab::Error> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.iter().any(|filter| !filter.starts_with('-') && !"functions".contains(filter)) {
        return Ok(());
    }
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [old, new] = ["old.wgsl", "new.wgsl"].map(|name| folder.path().join(name));
    std::fs::write(&old, SHADER).unwrap();
    std::fs::write(&new, SHADER.replace("(PI * t * t)", "max(PI * t * t, 1e-6)")).unwrap();
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global().unwrap();
    let time = |command: &str, function: &str, work: &dyn Fn() -> Result<bool, lightlab::Error>| {
        let start = Instant::now();
        assert!(work()?, "{command} gave another verdict on {function}");
        println!("{command:17}{function:14}{:.2} s", start.elapsed().as_secs_f64());
        Ok::<(), lightlab::Error>(())
    };
    for (function, formula) in [("distribution", "ggx_distribution"), ("specular", "ggx")] {
        let options = check::Options::default().map(function, formula);
        time("check", function, &|| {
            Ok(check::file(&old, &options)?.verdict() == check::Verdict::Hazard)
        })?;
    }
    time("check --identify", "all three", &|| {
        Ok(check::identify([&old], &check::Options::default())?.has_hazard())
    })?;
    for function in ["distribution", "specular", "brdf"] {
        let options = equiv::Options::default().function(function);
        time("equiv", function, &|| Ok(equiv::paths(&old, &new, &options)?.differs()))?;
        let options = furnace::Options::default().function(function);
        time("furnace", function, &|| {
            Ok(furnace::file(&old, &options)?.is_physical() == (function != "brdf"))
        })?;
    }
    Ok(())
}
