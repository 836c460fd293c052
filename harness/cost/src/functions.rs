//! The cost of single functions: that of a shader with the function, less that of one without it.

use std::path::Path;

use lightlab_common::error::{Error, Result};
use lightlab_common::progress::Progress;
use lightlab_shader::front::{Function, Project, Settings};
use lightlab_shader::lower::Globals;
use rayon::prelude::*;

use crate::compilers::{Compiled, Compilers};
use crate::report::{Report, Row, Skipped};
use crate::wrapper::{self, Form};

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
    let jobs = function.program.as_ref().map_err(Error::new).and_then(|program| {
        let module = program.to_naga(Globals::Free).map_err(Error::new)?;
        let job = |form| wrapper::job(&module, form);
        Ok([job(Form::Lean)?, job(Form::Padded)?, job(Form::PaddingAlone)?])
    });
    let [lean, padded, padding] = match jobs {
        Ok(jobs) => jobs.map(|job| compilers.compile(&job)),
        Err(error) => return vec![Err(blank.skipped(&error))],
    };
    let row = |(index, gpu)| {
        // The function is in the last stage: a fragment shader follows its vertex shader.
        let last = |all: &[Result<Vec<Compiled>>]| -> Result<Compiled> {
            let stages: Vec<_> = Result::clone(&all[index])?;
            stages.into_iter().last().ok_or_else(|| Error::new("the compiler gave no statistics"))
        };
        let compiled = last(&lean).and_then(|lean| {
            let (with, without) = (last(&padded)?.statistics, last(&padding)?.statistics);
            Ok(Compiled { figures: lean.figures.with_difference(&with, &without), ..lean })
        });
        blank.on(gpu, compiled)
    };
    compilers.gpus().enumerate().map(row).collect()
}
