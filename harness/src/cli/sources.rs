//! The options that say how a user's shaders are put together and where their reports go, shared by
//! the shader commands.

use std::path::PathBuf;

use clap::Args;
use lightlab_check::project::{Reading, ReportFiles};
use lightlab_common::files;
use lightlab_shader::front::Settings;

#[derive(Args, Clone)]
pub struct Sources {
    /// Look for includes, imports and missing symbols in this folder too
    #[arg(short = 'I', long, value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Define a macro or a feature
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,
    /// Read this file before every shader, as the engine does
    #[arg(long, value_name = "FILE")]
    pub prelude: Vec<PathBuf>,
}

impl From<Sources> for Reading {
    fn from(Sources { include, define, prelude }: Sources) -> Self {
        Self { include, defines: define, preludes: prelude, ..Self::default() }
    }
}

/// Which functions to take, and over which inputs.
#[derive(Args)]
pub struct Selection {
    #[command(flatten)]
    sources: Sources,
    /// Take only the functions of this name
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// The range of a parameter, a uniform or a field, such as roughness=0.045..1
    #[arg(long, value_name = "NAME=LOW..HIGH")]
    range: Vec<String>,
    /// The same seed tries the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl From<Selection> for Reading {
    fn from(Selection { sources, function, range, seed }: Selection) -> Self {
        Self { functions: function, ranges: range, seed, ..sources.into() }
    }
}

/// The reports for CI.
#[derive(Args)]
pub struct ForCi {
    /// Write what is wrong, and what was not examined, as SARIF
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
    /// Write each function's verdict as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

impl ForCi {
    /// Fails now if the files could not be written later.
    pub fn checked(self) -> Result<ReportFiles, lightlab_common::Error> {
        let reports = ReportFiles { sarif: self.sarif, junit: self.junit };
        files::check_all(&reports.destinations()).map(|()| reports)
    }
}

/// Reads a value such as `FN=FORMULA`.
pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (left, right) = text.split_once('=').ok_or("expected two names with = between them")?;
    Ok((left.trim().into(), right.trim().into()))
}

impl From<Sources> for Settings {
    fn from(Sources { include, define, prelude }: Sources) -> Self {
        Self { include_dirs: include, defines: define, preludes: prelude, ..Self::default() }
    }
}
