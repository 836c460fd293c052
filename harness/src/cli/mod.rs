//! The command line.

mod audit;
mod bake;
mod check;
mod compare;
mod composite;
mod cost;
mod diff;
mod equiv;
mod frame;
mod furnace;
mod inspect;
mod list;
mod noise;
mod options;
mod outcome;
mod parity;
mod plots;
mod regress;
mod report;
mod sources;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use lightlab_common::error::Result;
use outcome::{BAD_INPUT, NO_ADAPTER, Outcome};

#[derive(Parser)]
#[command(name = "lightlab", version, about)]
#[command(
    after_help = "Exit status: 0 fine; 1 a check failed; 2 bad usage or input; 3 no GPU adapter or compiler."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
    /// Use the adapter whose description contains this, such as `gl` or `nvidia`
    #[arg(long, global = true, value_name = "TEXT")]
    adapter: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Check parity, run the studies, and write a report
    Report(report::Report),
    /// Vary any keys of a scene, and name the cheapest variant that looks right
    Compare(compare::Compare),
    /// Measure how different two images look
    Diff(diff::Diff),
    /// Test whether this machine is quiet enough for its timings to be trusted
    Noise(noise::Noise),
    /// Fail if new results are slower or less accurate than old ones
    Regress(regress::Regress),
    /// Find where your own shaders are undefined, overflow or lose their digits, with no GPU
    Audit(audit::Audit),
    /// Test whether the functions of your own shader compute known formulas, and which
    Check(check::Check),
    /// Test whether an optimised, ported or f16 function is still the same
    Equiv(equiv::Equiv),
    /// Test whether your own BRDF conserves energy, is reciprocal and is never negative
    Furnace(furnace::Furnace),
    /// Compile your own functions, or a scene, for GPUs that need not be present
    Cost(cost::Cost),
    #[command(hide = true, name = lightlab_cost::WORKER_ARGUMENT)]
    CostWorker,
    /// Compare cpu and gpu with the reference on this machine
    Parity(parity::Parity),
    /// Draw a scene to a .png or .exr file
    Render(frame::Render),
    /// Time whole frames of a scene
    Time(frame::Time),
    /// Bake occlusion, irradiance or a light map into files that a scene loads
    Bake(bake::Bake),
    /// Combine two images
    Composite(composite::Composite),
    /// Say what was loaded from a scene, and what was ignored
    Inspect(inspect::Inspect),
    /// List the scenes, studies, formulas, techniques, adapters and GPU compilers
    List,
}

fn execute(command: Command, adapter: Option<&str>) -> Result<Outcome> {
    match command {
        Command::Report(command) => command.run(adapter),
        Command::Compare(command) => command.run(adapter),
        Command::Diff(command) => command.run(),
        Command::Noise(command) => command.run(adapter),
        Command::Regress(command) => command.run(),
        Command::Audit(command) => command.run(),
        Command::Check(command) => command.run(adapter),
        Command::Equiv(command) => command.run(),
        Command::Furnace(command) => command.run(),
        Command::Cost(command) => command.run(),
        Command::CostWorker => cost::serve(),
        Command::Parity(command) => command.run(adapter),
        Command::Render(command) => command.run(adapter),
        Command::Time(command) => command.run(adapter),
        Command::Composite(command) => command.run(adapter),
        Command::Bake(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::List => Ok(list::run()),
    }
}

pub fn main() -> ExitCode {
    let Arguments { command, json, adapter } = Arguments::parse();
    // `audit` colours its text, and has made what is between the colours printable itself.
    let is_coloured = matches!(command, Command::Audit(_)) && !json;
    ExitCode::from(match execute(command, adapter.as_deref()) {
        Ok(outcome) => {
            let text = if json { format!("{:#}\n", outcome.json) } else { outcome.text };
            let text = if is_coloured { text } else { lightlab_common::printable(&text) };
            match std::io::stdout().write_all(text.as_bytes()) {
                Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                    lightlab_common::stderr::line(format_args!(
                        "error: standard output cannot be written: {error}"
                    ));
                    BAD_INPUT
                }
                _ => outcome.status,
            }
        }
        Err(error) => {
            lightlab_common::stderr::line(format_args!("error: {error}"));
            if error.is_no_adapter() { NO_ADAPTER } else { BAD_INPUT }
        }
    })
}
