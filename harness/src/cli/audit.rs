//! The `audit` command's options and output.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use lightlab_check::project::{Audited, Request};
use lightlab_common::error::Result;
use lightlab_common::stderr;

use super::outcome::{BAD_INPUT, CHECK_FAILED, Outcome};
use super::sources::Sources;

/// A longer list of functions would bury the findings.
const MOST_LISTED: usize = 30;

#[derive(Args)]
pub struct Audit {
    /// Shader files and folders [default: those in lightlab.toml, or else this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    sources: Sources,
    /// Audit only the functions of this name
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// The range of a parameter, a uniform or a field, such as roughness=0.045..1
    #[arg(long, value_name = "NAME=LOW..HIGH")]
    range: Vec<String>,
    /// f16 computes everything in half precision; f32 only what is declared so
    #[arg(long, value_parser = ["f32", "f16"])]
    precision: Option<String>,
    /// Write the findings as SARIF
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
    /// Write each function's verdict as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write or extend lightlab.toml, accepting today's findings
    #[arg(long)]
    init: bool,
    /// Use this file in place of the nearest lightlab.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// List every function with its verdict and ranges, however many there are
    #[arg(short, long)]
    verbose: bool,
    /// The same seed searches the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Audit {
    pub fn run(self) -> Result<Outcome> {
        let Self { paths, sources, precision, sarif, junit, init, config, seed, .. } = self;
        let Sources { include, define: defines, prelude: preludes } = sources;
        let (functions, ranges) = (self.function, self.range);
        let request = Request {
            paths,
            include,
            defines,
            preludes,
            functions,
            ranges,
            precision,
            seed,
            config,
            init,
            sarif,
            junit,
        };
        let Audited { report, note } = request.run()?;

        let is_listed = self.verbose || report.functions.len() <= MOST_LISTED;
        let mut text = if is_listed && report.examined() > 0 {
            report.render_functions() + "\n"
        } else {
            String::new()
        };
        let color = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        text += &report.render(color);
        text.extend(note.map(|note| note + "\n"));
        let status = match (report.examined(), report.is_clean()) {
            (0, _) if report.functions.is_empty() => {
                stderr::line("error: no function was found in WGSL, GLSL, HLSL or SPIR-V");
                BAD_INPUT
            }
            (0, _) => {
                stderr::line("error: every function was skipped");
                BAD_INPUT
            }
            (_, false) => CHECK_FAILED,
            (_, true) => 0,
        };
        Ok(Outcome { text, json: report.to_json(), status })
    }
}
