//! Checks the functions of a shader that have a formula's name, or are mapped to one.

use std::path::Path;

use itertools::Itertools;
use lightlab_common::error::{Error, Result};
use lightlab_ir::Origin;
use lightlab_shader::front::{Cause, Function, Location, Project};
use lightlab_shader::lower::Refusal;
use lightlab_shader::{Language, located};

use super::binding::{Binding, Mismatch};
use super::options::Options;
use super::report::{Finding, Report, Verdict};
use super::shader::Shader;
use super::{identify, judge};
use crate::known::Known;
use crate::lowered::Lowered;

/// Checks each function of a shader that has a formula's name, or is mapped to one. It reads all that
/// [`audit`](crate::audit) reads, and needs no adapter.
///
/// It is an error if nothing in the file could be checked.
pub fn file(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let path = path.as_ref();
    check(path, &Project::new([path], &options.settings()), options)
}

/// As [`file()`], for WGSL source.
pub fn wgsl(source: &str, options: &Options) -> Result<Report> {
    text("shader.wgsl", source, options)
}

/// As [`file()`], for GLSL source.
pub fn glsl(source: &str, options: &Options) -> Result<Report> {
    text("shader.glsl", source, options)
}

fn text(name: &str, source: &str, options: &Options) -> Result<Report> {
    let source = source.trim_start_matches('\u{feff}');
    check(name.as_ref(), &Project::of_source(name, source, &options.settings()), options)
}

fn check(path: &Path, project: &Project, options: &Options) -> Result<Report> {
    let functions = read_all(project, options)?;
    let mut report = Report { is_of_shader: true, ..Report::new(options.shared.seed) };
    let mut pairs = pair_with_formulas(path, &functions, options)?;
    // An engine may use a variant's name for something else, so it fails no check of other functions.
    let is_sure = |&(name, formula): &(&str, Known)| {
        matches!(formula, Known::Own(_)) || options.is_mapped(name)
    };
    if pairs.iter().any(is_sure) {
        report.warnings.extend(pairs.extract_if(.., |pair| !is_sure(pair)).map(|(name, _)| {
            format!("`{name}` has the name of a published variant; --map {name}={name} checks it")
        }));
    }
    report.warnings.extend(other_forms(project, pairs.iter().map(|&(name, _)| name))?);
    let mut checker = Checker {
        #[cfg(feature = "gpu")]
        gpu: None,
        options,
        report,
    };
    for (name, formula) in pairs {
        checker.check_overloads(functions.iter().filter(|of| of.name == name), formula)?;
    }
    let Report { functions, unchecked, warnings, .. } = &checker.report;
    match functions.is_empty() {
        true => Err(Error::new(unchecked.iter().chain(warnings).join("\n"))),
        false => Ok(checker.report),
    }
}

/// The functions as the user's defines leave them. A mapped one that they switch off is switched on.
fn read_all(project: &Project, options: &Options) -> Result<Vec<Function>> {
    let mut as_given = project.clone();
    as_given.settings.assumes_no_switch = true;
    let mut functions = as_given.load()?;
    functions.retain(|function| function.cause() != Some(Cause::SwitchedOff));
    let compiles =
        |name: &String| functions.iter().any(|of| of.name == *name && of.program.is_ok());
    let missing: Vec<_> =
        options.maps.iter().map(|(name, _)| name).filter(|name| !compiles(name)).cloned().collect();
    if !missing.is_empty() {
        functions.retain(|of| !missing.contains(&of.name));
        functions.extend(project.only(missing).load_found()?);
    }
    Ok(functions)
}

/// A warning for each of these functions that other defines would change. A formula is checked for one set,
/// since another may be meant to approximate it.
fn other_forms<'a>(project: &Project, names: impl Iterator<Item = &'a str>) -> Result<Vec<String>> {
    let mut covering = project.only(names);
    covering.settings.covers_switches = true;
    let warning = |function: &Function| {
        let defines = function.switched.first()?.assumed().join(" -D ");
        Some(format!(
            "`{}` has a branch that is switched off; `-D {defines}` checks it",
            function.name
        ))
    };
    Ok(covering.load_found()?.iter().filter_map(warning).collect())
}

fn pair_with_formulas<'a>(
    path: &Path,
    functions: &'a [Function],
    options: &Options,
) -> Result<Vec<(&'a str, Known)>> {
    let names: Vec<_> = functions.iter().map(|of| of.name.as_str()).unique().collect();
    let found = if names.is_empty() { "none".into() } else { names.join(", ") };
    let mut named = options.maps.iter().map(|(function, _)| function).chain(&options.skips);
    if let Some(missing) = named.find(|name| !names.contains(&name.as_str())) {
        let cause = format!("there is no function `{missing}`; its functions are: {found}");
        return Err(Error::in_file(path, cause));
    }
    let mut pairs = Vec::new();
    for name in names.into_iter().filter(|name| !options.skips.iter().any(|skip| skip == name)) {
        let mapped = options.maps.iter().filter(|(function, _)| function == name);
        let mut formulas: Vec<_> =
            mapped.map(|(_, formula)| Known::named(formula)).try_collect()?;
        if formulas.is_empty() {
            formulas.extend(Known::all().find(|formula| formula.name() == name));
        }
        pairs.extend(formulas.into_iter().map(|formula| (name, formula)));
    }
    if pairs.is_empty() {
        return Err(Error::in_file(
            path,
            format_args!(
                "nothing to check, as no function has a formula's name; its functions are: {found}. \
                 --identify finds which formula each one is, and --map FN=FORMULA checks one"
            ),
        ));
    }
    Ok(pairs)
}

/// Why a function was not checked.
struct Unchecked {
    message: String,
    is_signature: bool,
}

struct Checker<'a> {
    /// Opened for the first function that can be checked, if there is an adapter.
    #[cfg(feature = "gpu")]
    gpu: Option<Option<gpu_impl::Gpu>>,
    options: &'a Options,
    report: Report,
}

impl Checker<'_> {
    /// An overload of another signature is another function, unless none has the formula's.
    fn check_overloads<'f>(
        &mut self,
        overloads: impl Iterator<Item = &'f Function>,
        formula: Known,
    ) -> Result<()> {
        let (before, mut reasons) = (self.report.functions.len(), Vec::new());
        for function in overloads {
            reasons.extend(self.check(function, formula)?.err());
        }
        let has_match = self.report.functions.len() > before;
        let reason = reasons.into_iter().min_by_key(|reason| reason.is_signature);
        self.report.unchecked.extend(reason.filter(|_| !has_match).map(|reason| reason.message));
        Ok(())
    }

    fn check(&mut self, function: &Function, formula: Known) -> Result<Result<(), Unchecked>> {
        let Function { name, location, program, .. } = function;
        let unchecked = |at: Option<&Location>, message: &str| Unchecked {
            message: located(&location.file.path.display().to_string(), at, message).to_string(),
            is_signature: false,
        };
        let source = match program {
            Ok(source) => source,
            Err(skip) => return Ok(Err(unchecked(skip.location.as_ref(), &skip.message))),
        };
        let line = Location::whole_line(&location.file, location.line);
        let about = |message: String| unchecked(Some(&line), &format!("`{name}` {message}"));
        let lowered = match Lowered::for_any_input(function, source) {
            Ok(lowered) => lowered,
            Err(refusal @ (Refusal::TooManyNodes(_) | Refusal::TooManySteps(_))) => {
                self.report.functions.push(Finding::endless(function, formula, &refusal));
                return Ok(Ok(()));
            }
            Err(refusal) => return Ok(Err(about(format!("cannot be checked: {refusal}")))),
        };
        let binding = match Binding::all(&lowered.program, formula) {
            Ok(mut all) => all.swap_remove(0),
            Err(Mismatch::Signature) => {
                let signature = match source.language {
                    Language::Wgsl => formula.wgsl_signature(name),
                    _ => formula.glsl_signature(name),
                };
                let reason = about(format!("has the wrong signature; expected `{signature}`"));
                return Ok(Err(Unchecked { is_signature: true, ..reason }));
            }
            Err(Mismatch::Reads(input)) if input.origin == Origin::Derivative => {
                return Ok(Err(about(
                    "uses a derivative, which has no meaning for one input alone".into(),
                )));
            }
            Err(Mismatch::Reads(input)) => {
                let reason = about(format!(
                    "reads `{}`: its result depends on an input that `{}` does not have",
                    input.name,
                    formula.name()
                ));
                return Ok(Err(reason));
            }
        };
        self.judge(&Shader::new(&lowered, formula, binding)).map(Ok)
    }

    fn judge(&mut self, shader: &Shader) -> Result<()> {
        let drawn = judge::draw(shader.formula, shader, self.options.shared.seed);
        let mut finding = identify::judge_shader(shader, &drawn);
        if finding.verdict == Verdict::Wrong {
            identify::explain(shader, &mut finding, self.options.shared.seed);
        }
        #[cfg(feature = "gpu")]
        self.run_on_adapter(shader, &drawn.inputs, &mut finding)?;
        self.report.functions.push(finding);
        Ok(())
    }

    #[cfg(feature = "gpu")]
    fn run_on_adapter(
        &mut self,
        shader: &Shader,
        inputs: &[f32],
        finding: &mut Finding,
    ) -> Result<()> {
        if self.gpu.is_none() {
            self.gpu = Some(super::driver::open(self.options.adapter.as_deref())?);
        }
        let Some(Some(gpu)) = &self.gpu else { return Ok(()) };
        self.report.adapter = Some(gpu.adapter().label());
        match super::driver::first_fault(gpu, shader, inputs) {
            Ok(None) => {}
            Ok(fault) => {
                (finding.driver, finding.verdict) = (fault, finding.verdict.max(Verdict::Hazard))
            }
            Err(reason) => self.report.warnings.push(format!(
                "`{}` was evaluated, but not run on the adapter: {reason}",
                finding.function
            )),
        }
        Ok(())
    }
}
