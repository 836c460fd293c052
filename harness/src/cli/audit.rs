//! The `audit` command's options and output.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use lightlab_check::project::{Audited, Reading, Request};
use lightlab_common::error::Result;

use super::outcome::Outcome;
use super::sources::{ForCi, Selection};

/// A longer list of functions would bury the findings.
const MOST_LISTED: usize = 30;

#[derive(Args)]
pub struct Audit {
    /// Shader files and folders [default: those in lightlab.toml, or else this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    /// f16 computes everything in half precision; f32 only what is declared so
    #[arg(long, value_parser = ["f32", "f16"])]
    precision: Option<String>,
    #[command(flatten)]
    for_ci: ForCi,
    /// Write or extend lightlab.toml, accepting today's findings and skips
    #[arg(long)]
    init: bool,
    /// Use this file in place of the nearest lightlab.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Neither read nor write the cache of earlier results
    #[arg(long)]
    no_cache: bool,
    /// List every function with its verdict and ranges, however many there are
    #[arg(short, long)]
    verbose: bool,
}

impl Audit {
    pub fn run(self) -> Result<Outcome> {
        let Self { paths, selection, precision, for_ci, init, config, .. } = self;
        let reading = Reading { precision, ..selection.into() };
        let named =
            std::env::var_os("LIGHTLAB_CACHE").filter(|name| !name.is_empty()).map(PathBuf::from);
        let cache = named
            .or_else(|| Some(lightlab_common::cache::folder()?.join("audit")))
            .filter(|_| !self.no_cache);
        let Audited { report, note } =
            Request { paths, reading, config, init, cache, files: for_ci.checked()? }.run()?;

        let is_listed = self.verbose || report.functions.len() <= MOST_LISTED;
        let mut text = if is_listed && report.examined() > 0 {
            report.render_functions() + "\n"
        } else {
            String::new()
        };
        let color = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        text += &report.render(color);
        text.extend(note.map(|note| lightlab_common::printable(&note) + "\n"));
        Ok(Outcome::of_functions(text, report.to_json(), &report.examination()))
    }
}
