//! Checks the functions of a shader, by running each on a GPU adapter.

use std::path::Path;

use gpu_impl::{Float, Gpu, Probe};
use lighting_core::registry::Formula;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_shader::{Language, SUBJECT, UserShader};

use crate::judge;
use crate::options::{Options, formula_named};
use crate::report::Report;
use crate::subject::Subject;

const SHADER_BYTES: u64 = 4 << 20;

/// Checks each function of a `.wgsl` or GLSL file that has a formula's name, or is mapped to one.
///
/// It is an error if the file does not compile, or if nothing in it could be checked.
pub fn file(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let path = path.as_ref();
    let source = files::read_text(path, SHADER_BYTES)?;
    let language = match files::extension(path).as_str() {
        "wgsl" | "wesl" => Language::Wgsl,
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

fn shader(path: &str, source: &str, language: Language, options: &Options) -> Result<Report> {
    let source = source.trim_start_matches('\u{feff}');
    let shader = UserShader::compile(path, source, language, &options.sources)?;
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
        let probe = |wgsl| Probe::of_source(&gpu, wgsl, SUBJECT, formula, Float::F32);
        let (plain, exposed) = (probe(&code.plain)?, probe(&code.exposed)?);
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
