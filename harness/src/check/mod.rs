//! Tests your own lighting functions, in a shader or in Rust, against lightlab's formulas.
//!
//! ```
//! use lightlab::check::{self, Options};
//!
//! let attenuation = |d: f32, kc: f32, kl: f32, kq: f32| 1.0 / (kc + kl * d + kq * d * d).max(1e-6);
//! check::closure("attenuation", attenuation, &Options::default())?.assert_strict();
//! # Ok::<(), lightlab::Error>(())
//! ```
//!
//! A shader needs an adapter, and no wgpu code:
//!
//! ```no_run
//! use lightlab::check::{self, Options};
//!
//! let options = Options::default().map("specular_term", "blinn");
//! check::file("shaders/lighting.wgsl", &options)?.assert_right();
//! # Ok::<(), lightlab::Error>(())
//! ```

mod closure;
mod judge;
mod report;
mod shrink;
mod slips;

use std::path::Path;

pub use closure::Function;
use gpu_impl::{Gpu, Language, UserShader};
use judge::Subject;
use lighting_core::registry::Formula;
pub use report::{Counterexample, Finding, Report, Verdict};

use crate::error::{Error, Result, suggestion};
use crate::files;

const SHADER_BYTES: u64 = 4 << 20;

/// A WGSL file to start from, whose functions all pass.
pub const TEMPLATE: &str = include_str!("template.wgsl");

/// What to check, and how.
#[derive(Clone, Debug, Default)]
pub struct Options {
    seed: u64,
    maps: Vec<(String, String)>,
    skips: Vec<String>,
    adapter: Option<String>,
}

impl Options {
    /// Draws other inputs. The same seed always draws the same ones; the default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Checks the shader's `function` against a formula of another name.
    #[must_use]
    pub fn map(mut self, function: &str, formula: &str) -> Self {
        self.maps.push((function.into(), formula.into()));
        self
    }

    /// Leaves out a function that only happens to have a formula's name.
    #[must_use]
    pub fn skip(mut self, function: &str) -> Self {
        self.skips.push(function.into());
        self
    }

    /// Runs on the adapter whose description contains this text.
    #[must_use]
    pub fn adapter(self, text: &str) -> Self {
        Self { adapter: Some(text.into()), ..self }
    }
}

/// Checks each function of a `.wgsl` or GLSL file that has a formula's name, or is mapped to one.
///
/// It is an error if the file does not compile, or if nothing in it could be checked.
pub fn file(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let path = path.as_ref();
    let source = files::read_text(path, SHADER_BYTES)?;
    let language = match files::extension(path).as_str() {
        "wgsl" => Language::Wgsl,
        "glsl" | "frag" | "vert" | "comp" | "fs" | "vs" | "fsh" | "vsh" | "glslf" | "glslv" => {
            Language::Glsl
        }
        "hlsl" | "metal" | "slang" => {
            return Err(Error::in_file(path, "only WGSL and GLSL can be checked"));
        }
        _ if source.lines().any(|line| line.trim_start().starts_with("fn ")) => Language::Wgsl,
        _ => Language::Glsl,
    };
    shader(&path.display().to_string(), &source, language, options)
}

/// As [`file()`], for WGSL source.
pub fn wgsl(source: &str, options: &Options) -> Result<Report> {
    shader("wgsl", source, Language::Wgsl, options)
}

/// As [`file()`], for GLSL source.
pub fn glsl(source: &str, options: &Options) -> Result<Report> {
    shader("glsl", source, Language::Glsl, options)
}

/// Checks a Rust function against the named formula. It needs no adapter.
///
/// The function takes and returns `f32`, and `[f32; N]` for a vector.
pub fn closure<Arguments, F: Function<Arguments>>(
    formula: &str,
    function: F,
    options: &Options,
) -> Result<Report> {
    let formula = formula_named(formula)?;
    let subject = closure::subject(formula, &function)?;
    let functions = vec![judge::judge(formula.name(), formula, &subject, options.seed)?];
    Ok(Report {
        functions,
        unchecked: Vec::new(),
        warnings: Vec::new(),
        adapter: None,
        seed: options.seed,
    })
}

fn formula_named(name: &str) -> Result<Formula> {
    Formula::named(name).ok_or_else(|| {
        let hint = suggestion(name, Formula::ALL.iter().map(|formula| formula.name()));
        Error::new(format_args!(
            "there is no formula `{name}`; {hint} `lightlab list` shows them all"
        ))
    })
}

fn shader(path: &str, source: &str, language: Language, options: &Options) -> Result<Report> {
    let shader = UserShader::compile(path, source.trim_start_matches('\u{feff}'), language)?;
    let pairs = pair_with_formulas(path, &shader, options)?;
    let mut report = Report {
        functions: Vec::new(),
        unchecked: Vec::new(),
        warnings: shader.warning().map(String::from).into_iter().collect(),
        adapter: None,
        seed: options.seed,
    };
    for (function, formula) in pairs {
        let code = match shader.function(&function, formula) {
            Ok(code) => code,
            Err(fault) => {
                report.unchecked.push(fault.to_string());
                continue;
            }
        };
        let gpu = Gpu::open(options.adapter.as_deref())?;
        report.adapter = Some(gpu.adapter().label());
        let [plain, exposed] = code.probes(&gpu)?;
        let subject = Subject {
            run: Box::new(|inputs| Ok(plain.evaluate(inputs)?)),
            run_with_undefined: Some(Box::new(|inputs, value| {
                Ok(exposed.evaluate_with(inputs, value)?)
            })),
        };
        report.functions.push(judge::judge(&function, formula, &subject, options.seed)?);
    }
    if report.functions.is_empty() {
        Err(Error::new(report.unchecked.join("\n")))
    } else {
        Ok(report)
    }
}

fn pair_with_formulas(
    path: &str,
    shader: &UserShader,
    options: &Options,
) -> Result<Vec<(String, Formula)>> {
    let functions = shader.functions();
    let found = if functions.is_empty() { "none".into() } else { functions.join(", ") };
    let mut named = options.maps.iter().map(|(function, _)| function).chain(&options.skips);
    if let Some(missing) = named.find(|name| !functions.contains(&name.as_str())) {
        return Err(Error::new(format_args!(
            "{path}: there is no function `{missing}`; its functions are: {found}"
        )));
    }
    let mut pairs = Vec::new();
    for &function in
        functions.iter().filter(|&&function| !options.skips.iter().any(|skip| skip == function))
    {
        let mapped = options.maps.iter().filter(|(name, _)| name == function);
        let mut formulas =
            mapped.map(|(_, formula)| formula_named(formula)).collect::<Result<Vec<_>>>()?;
        if formulas.is_empty() {
            formulas.extend(Formula::named(function));
        }
        pairs.extend(formulas.into_iter().map(|formula| (function.to_owned(), formula)));
    }
    if pairs.is_empty() {
        return Err(Error::new(format_args!(
            "{path}: nothing to check, as no function has a formula's name; its functions are: {found}. \
             Name one as `lightlab list` does, such as `blinn`, or use --map FN=FORMULA"
        )));
    }
    Ok(pairs)
}
