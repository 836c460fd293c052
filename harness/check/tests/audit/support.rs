//! Short ways to lower, run and audit the function `f` of a shader.

use fastrand::Rng;
use lightlab_check::audit::{self, Finding, Function, Options};
use lightlab_ir::{Arithmetic, Program, Trace};
use lightlab_shader::front::{self, Settings};
use lightlab_shader::lower::Lowering;

pub fn lowered(file: &str, text: &str, function: &str) -> Program {
    let settings = Settings { functions: vec![function.into()], ..Settings::default() };
    let functions = front::Project::of_source(file, text, &settings).load().unwrap();
    let source = functions[0].program.as_ref().unwrap_or_else(|skip| panic!("{skip}\n{text}"));
    source.lower(Lowering::default(), |_| true).unwrap()
}

pub fn outputs(program: &Program, input: &[f64], arithmetic: Arithmetic) -> Vec<f64> {
    let mut trace = Trace::default();
    trace.run(program, input, arithmetic);
    program.outputs.iter().map(|&id| trace.value(id)).collect()
}

/// `ranges` is a list of `NAME=LOW..HIGH` with spaces between.
pub fn options(ranges: &str) -> Options {
    ranges.split_whitespace().fold(Options::default(), |options, range| {
        let (name, low, high) = audit::parse_range(range).unwrap();
        options.range(&name, low, high)
    })
}

pub fn audited(file: &str, text: &str, options: Options) -> Function {
    audit::source(file, text, &options.function("f")).unwrap().functions.remove(0)
}

/// The audit of a WGSL function of the scalars `x`, `y`, `z` and `w`.
pub fn scalars(body: &str, ranges: &str) -> Function {
    let text = format!("fn f(x: f32, y: f32, z: f32, w: f32) -> f32 {{ {body} }} {KEEP}");
    audited("a.wgsl", &text, options(ranges))
}

pub fn only_finding(function: &Function) -> &Finding {
    assert_eq!(function.findings.len(), 1, "{function:#?}");
    &function.findings[0]
}

pub fn input<'a>(finding: &'a Finding, name: &str) -> &'a [f64] {
    &finding.input.iter().find(|(input, _)| input == name).unwrap().1
}

/// The function that each part of a random expression passes through.
pub const KEEP: &str = "fn keep(x: f32) -> f32 { return x; }";

/// A WGSL expression of the scalars `x`, `y`, `z` and `w`, with built-ins of every family.
pub fn random_expression(rng: &mut Rng, depth: u32) -> String {
    const FORMS: &[&str] = &[
        "(@ + @)",
        "(@ - @)",
        "(@ * @)",
        "(@ / @)",
        "(@ * 0.375 + @)",
        "(1.0 - @)",
        "(-@)",
        "abs(@)",
        "min(@, @)",
        "max(@, @)",
        "max(@, 0.125)",
        "saturate(@)",
        "clamp(@, -0.5, 2.0)",
        "sqrt(@)",
        "sqrt(abs(@))",
        "inverseSqrt(@)",
        "exp(@)",
        "exp2(@)",
        "log(@)",
        "log2(@)",
        "pow(abs(@), @)",
        "sin(@)",
        "cos(@)",
        "atan(@)",
        "atan2(@, @)",
        "tanh(@)",
        "floor(@)",
        "ceil(@)",
        "round(@)",
        "trunc(@)",
        "fract(@)",
        "sign(@)",
        "step(@, @)",
        "mix(@, @, @)",
        "fma(@, @, @)",
        "smoothstep(-1.0, 2.0, @)",
        "select(@, @, @ < @)",
        "select(@, @, @ >= 0.25)",
        "length(vec2f(@, @))",
        "normalize(vec3f(@, @, y)).x",
        "dot(vec2f(@, z), vec2f(w, @))",
        "cross(vec3f(@, y, z), vec3f(w, @, x)).z",
        "reflect(vec2f(@, y), vec2f(z, @)).y",
        "determinant(mat2x2f(@, y, z, @))",
        "(mat2x2f(@, y, z, w) * vec2f(x, @)).y",
        "(vec2f(x, @) * mat2x2f(@, y, z, w)).y",
        "f32((i32(@ * 9.0) * 3) >> 1)",
    ];
    if depth == 0 {
        return ["x", "y", "z", "w"][rng.usize(..4)].into();
    }
    let mut parts = FORMS[rng.usize(..FORMS.len())].split('@');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        let depth = rng.u32(depth.saturating_sub(2)..depth);
        format!("{text}keep({}){part}", random_expression(rng, depth))
    })
}

/// An `f32` from -2 to 2, which is often a round one.
pub fn random_input(rng: &mut Rng) -> f64 {
    f64::from(if rng.u8(..4) == 0 {
        f32::from(rng.i8(-4..=4)) / 2.0
    } else {
        4.0 * rng.f32() - 2.0
    })
}
