//! The cost of single functions: that of a shader with the function, less that of one without it.

use std::path::Path;

use lightlab_common::error::{Error, Result};
use lightlab_common::progress::Progress;
use lightlab_shader::export::NagaFunction;
use lightlab_shader::front::{Function, Project, Settings};
use lightlab_shader::lower::Globals;
use rayon::prelude::*;

use crate::compilers::{Compiled, Compilers, Gpu};
use crate::figures::{self, Figures};
use crate::protocol::Job;
use crate::report::{Report, Row, Skipped};
use crate::wrapper::{self, Form, Unit};

impl Compilers {
    /// The cost of every function in a shader file or a folder, on each GPU. Each of `defines` is
    /// `NAME` or `NAME=VALUE`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read. A function that cannot be compiled is listed as skipped.
    pub fn file(&self, path: impl AsRef<Path>, defines: &[&str]) -> Result<Report> {
        let defines = defines.iter().map(|&define| define.into()).collect();
        let functions =
            Project::new([path], &Settings { defines, ..Settings::default() }).load()?;
        Ok(self.functions(&functions, None))
    }

    /// `progress` gets one step for each function.
    #[doc(hidden)]
    pub fn functions<'a>(
        &self,
        functions: impl IntoIterator<Item = &'a Function>,
        progress: Option<&Progress>,
    ) -> Report {
        let functions: Vec<_> = functions.into_iter().collect();
        let rows = |function: &Function| {
            progress.inspect(|progress| progress.step(function.name.clone(), 1));
            function_rows(self, function)
        };
        let mut report = Report::new(self.gpus());
        report.extend(functions.into_par_iter().flat_map_iter(rows).collect::<Vec<_>>());
        report
    }
}

/// A function's row for each GPU, or why it has none. If no GPU is at fault, that is said once.
fn function_rows(compilers: &Compilers, function: &Function) -> Vec<Result<Row, Skipped>> {
    let location = &function.location;
    let blank = Row {
        function: Some(function.name.clone()),
        file: Some(location.file.path.display().to_string()),
        line: Some(location.line),
        ..Row::default()
    };
    let jobs = function
        .program
        .as_ref()
        .map_err(Error::new)
        .and_then(|program| Jobs::of(&program.to_naga(Globals::Free).map_err(Error::new)?));
    match jobs {
        Ok(jobs) => {
            let gpus: Vec<_> = compilers.gpus().enumerate().collect();
            gpus.into_par_iter()
                .map(|(index, gpu)| jobs.row(&blank, compilers, index, gpu))
                .collect()
        }
        Err(error) => vec![Err(blank.skipped(&error))],
    }
}

/// The wrappers of one function.
struct Jobs {
    lean: Job,
    /// For a function with `mediump`: the unrelaxed form, and the plain one.
    in_32_bits: Option<[Job; 2]>,
    /// With the call, and without it.
    arithmetic: [Job; 2],
    special: [Job; 2],
}

impl Jobs {
    fn of(function: &NagaFunction) -> Result<Self> {
        let job = |form| wrapper::job(function, form);
        let pair = |[a, b]: [Form; 2]| Ok::<_, Error>([job(a)?, job(b)?]);
        let padded = |unit| pair([Form::Padded(unit), Form::PaddingAlone(unit)]);
        let is_relaxed = wrapper::has_relaxed_precision(function);
        Ok(Self {
            lean: job(Form::Lean)?,
            in_32_bits: is_relaxed.then(|| pair([Form::Unrelaxed, Form::Plain])).transpose()?,
            arithmetic: padded(Unit::Arithmetic)?,
            special: padded(Unit::SpecialFunction)?,
        })
    }

    fn row(
        &self,
        blank: &Row,
        compilers: &Compilers,
        index: usize,
        gpu: &Gpu,
    ) -> Result<Row, Skipped> {
        // The function is in the last stage: a fragment shader follows its vertex shader.
        let compile = |job: &Job| {
            let last = compilers.compile_for(index, job)?.pop();
            last.ok_or_else(|| Error::new("the compiler gave no statistics"))
        };
        let compiled = compile(&self.lean).and_then(|mut lean| {
            if let Some([unrelaxed, plain]) = &self.in_32_bits {
                let is_heeded = figures::differ(&compile(unrelaxed)?.statistics, &lean.statistics);
                if !is_heeded {
                    lean = compile(plain)?;
                }
                lean.figures.mediump_bits = Some(if is_heeded { 16 } else { 32 });
            }
            let own = |[with, without]: &[Job; 2]| -> Result<Figures> {
                Ok(lean
                    .figures
                    .with_difference(&compile(with)?.statistics, &compile(without)?.statistics))
            };
            let mut figures = own(&self.arithmetic)?;
            if figures::shows_only_the_busiest_unit(&lean.statistics) {
                figures.cycles = figures.cycles.max(own(&self.special)?.cycles);
            }
            Ok(Compiled { figures, ..lean })
        });
        blank.on(gpu, compiled)
    }
}
