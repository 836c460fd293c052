//! Reads the same few figures from each compiler's own statistics and listings.

use serde::{Deserialize, Serialize};

use crate::protocol::{Executable, Stage, Statistics};

// What AMD's, Adreno's, Apple's, NVIDIA's and Intel's compilers call each figure, in any case.
const INSTRUCTIONS: &[&str] = &["Instructions", "Instruction count"];
const REGISTERS: &[&str] =
    &["VGPRs", "Registers used", "GPRs", "Number of GPRs", "Register count", "Max live registers"];
const OCCUPANCY: &[&str] = &["Subgroups per SIMD", "Max waves per core", "Threads", "Max warps/SM"];
/// Apple's are those of two units that work side by side, so the greater counts.
const CYCLES: &[&str] = &["Inverse throughput", "FSCIB", "IC", "Static cycle count", "Cycle count"];
const SPILLS: &[&str] =
    &["Spilled VGPRs", "STP count", "Spills", "Spills to memory", "Spill count"];

/// The operations of NIR, Mesa's intermediate language, that read texels.
const FETCHES: &[&str] = &["tex", "txb", "txl", "txd", "txf", "txf_ms", "tg4", "tex_prefetch"];

/// A compiler's static estimates for one shader. Each is `None` if the compiler does not give it.
///
/// They compare shaders on one GPU, and never one GPU with another: see [`Gpu::units`](crate::Gpu).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    /// Machine instructions, with a loop's body counted once and both sides of a branch counted.
    pub instructions: Option<u32>,
    /// Registers for each invocation.
    pub registers: Option<u32>,
    /// How many waves or threads fit on the GPU's unit at once. More hide more latency.
    pub occupancy: Option<u32>,
    /// Estimated cycles, without the time that a texture fetch takes.
    pub cycles: Option<u32>,
    /// Texture fetches, whose time the other figures leave out.
    pub fetches: Option<u32>,
    /// Loops that the compiler did not unroll.
    pub loops: Option<u32>,
    /// Values that did not fit in registers.
    pub spills: Option<u32>,
    /// For a function with `mediump` or `half`: 32 if its compiler takes no notice of that, and else 16.
    #[serde(default)]
    pub mediump_bits: Option<u32>,
}

fn greatest(statistics: &Statistics, names: &[&str]) -> Option<u32> {
    let is_named = |name: &str| names.iter().any(|it| it.eq_ignore_ascii_case(name));
    statistics.iter().filter(|(name, _)| is_named(name)).map(|(_, it)| it.round() as u32).max()
}

impl Figures {
    /// With the instructions and the cycles that one shader has more than another. Those add up, and
    /// registers do not.
    pub(crate) fn with_difference(self, more: &Statistics, less: &Statistics) -> Self {
        let own = |(name, value): (&String, &f64)| Some((name.clone(), value - less.get(name)?));
        let own: Statistics = more.iter().filter_map(own).collect();
        // The function's work can fill waits that the other shader spends instructions on.
        let all = greatest(&own, INSTRUCTIONS);
        let filled = own.get("NOPs Count").map_or(0, |nops| -nops as u32);
        let instructions = all.map(|all| all + filled).max(greatest(&own, &["VALU"]));
        Self { instructions, cycles: greatest(&own, CYCLES), ..self }
    }
}

/// Whether the compiler gives one figure for several units that work side by side, as AMD's does.
pub fn shows_only_the_busiest_unit(statistics: &Statistics) -> bool {
    greatest(statistics, &CYCLES[..1]).is_some()
}

/// Whether two shaders compiled to other code. A hash among the statistics tells only their sources apart.
pub fn differ(a: &Statistics, b: &Statistics) -> bool {
    let mut figures = a.iter().filter(|(name, _)| !name.to_lowercase().contains("hash"));
    figures.any(|(name, value)| b.get(name) != Some(value))
}

/// `is_plain` says that the shader has no fetch and no loop, which then takes no listing to know.
pub fn read(executable: &Executable, is_plain: bool) -> Figures {
    let statistic = |names| greatest(&executable.statistics, names);
    let nir = listing(executable, "NIR").or(is_plain.then_some(""));
    let count = |test: fn(&str) -> bool| Some(nir?.lines().filter(|it| test(it)).count() as u32);
    Figures {
        instructions: statistic(INSTRUCTIONS),
        registers: statistic(REGISTERS),
        occupancy: statistic(OCCUPANCY),
        cycles: statistic(CYCLES),
        fetches: count(is_fetch),
        loops: count(|line| line.trim_end().ends_with("loop {")).max(count(is_loop_header)),
        spills: statistic(SPILLS),
        mediump_bits: None,
    }
}

/// As in `32x4 %10 = (float32)tex %5 (coord)`.
fn is_fetch(line: &str) -> bool {
    let typed = line.split_once("= (").and_then(|(_, rest)| rest.split_once(')'));
    let operation = typed.and_then(|(_, rest)| rest.split_whitespace().next());
    operation.is_some_and(|operation| FETCHES.contains(&operation))
}

/// NVIDIA's NIR has jumps in place of loops. A loop's first block is one that a later block jumps to,
/// as in `block b1: // preds: b0 b3`.
fn is_loop_header(line: &str) -> bool {
    let number = |word: &str| word.trim_end_matches(':').strip_prefix('b')?.parse::<u32>().ok();
    let Some((block, predecessors)) = line.split_once("// preds:") else { return false };
    let own = block.split_whitespace().find_map(number);
    let mut predecessors = predecessors.split_whitespace().take_while(|&word| word != "succs:");
    own.is_some() && predecessors.any(|word| number(word.trim_end_matches(',')) >= own)
}

/// The last listing with this word in its name.
pub fn listing<'a>(executable: &'a Executable, word: &str) -> Option<&'a str> {
    let is_named = |name: &str| name.to_lowercase().contains(&word.to_lowercase());
    executable.listings.iter().rfind(|(name, _)| is_named(name)).map(|(_, text)| text.as_str())
}

/// The listings of a stage that a driver printed: its NIR, and later its assembly, whose lines each
/// start with an address.
pub fn printed_listings(printed: &[String], stage: Stage) -> Vec<(String, String)> {
    let heading = format!("shader: MESA_SHADER_{}", stage.name().to_uppercase());
    let Some(start) = printed.iter().position(|line| *line == heading) else { return Vec::new() };
    let own = printed[start + 1..].iter().take_while(|line| !line.starts_with("shader: "));
    let has_address = |line: &&str| {
        let address = line.trim_start().split_once(": ");
        address.is_some_and(|(address, _)| u32::from_str_radix(address, 16).is_ok())
    };
    let (assembly, rest): (Vec<_>, Vec<_>) = own.map(String::as_str).partition(has_address);
    vec![("NIR".into(), rest.join("\n")), ("Assembly".into(), assembly.join("\n"))]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn executable(statistics: &[(&str, f64)], listings: Vec<(String, String)>) -> Executable {
        let statistics = statistics.iter().map(|&(name, value)| (name.into(), value)).collect();
        Executable { stage: Stage::Fragment, statistics, listings }
    }

    #[test]
    fn what_a_compiler_does_not_give_is_not_zero() {
        let figures = read(&executable(&[("Register Count", 16.0)], Vec::new()), false);
        assert_eq!(figures, Figures { registers: Some(16), ..Figures::default() });
    }

    #[test]
    fn a_jump_back_is_a_loop() {
        let nir = "block b0: // preds:\ncon block b1:  // preds: b0 b12, succs: b2\nblock b2: // preds: b1, succs: b3";
        assert_eq!(read(&executable(&[], vec![("NIR".into(), nir.into())]), false).loops, Some(1));
    }

    #[test]
    fn a_difference_is_the_busier_units_and_counts_the_waits_filled() {
        let of = |values: [f64; 4]| -> Statistics {
            ["Instructions", "NOPs Count", "FSCIB", "IC"]
                .map(String::from)
                .into_iter()
                .zip(values)
                .collect()
        };
        let own = Figures::default()
            .with_difference(&of([12.0, 4.0, 13.0, 40.0]), &of([10.0, 5.0, 10.0, 40.0]));
        assert_eq!((own.instructions, own.cycles), (Some(3), Some(3)));
    }

    #[test]
    fn printed_listings_go_to_their_own_stage() {
        let printed = "shader: MESA_SHADER_VERTEX\n   0: 8800  stop\nshader: MESA_SHADER_FRAGMENT\n\
            loop {\n32x4 %1 = (float32)txl %0 (coord)\n32x2 %2 = (int32)txs %0 (lod)\n}\n  1e: 3800  wait";
        let printed: Vec<_> = printed.lines().map(String::from).collect();
        let fragment = executable(&[], printed_listings(&printed, Stage::Fragment));
        let figures = read(&fragment, false);
        assert_eq!((figures.fetches, figures.loops), (Some(1), Some(1)));
        assert_eq!(listing(&fragment, "assembly"), Some("  1e: 3800  wait"));
        assert_eq!(printed_listings(&printed, Stage::Vertex)[1].1, "   0: 8800  stop");
    }
}
