//! The record of one variant's compiled cost on one GPU.

use serde::{Deserialize, Serialize};

/// A static estimate for one variant of one case. It leaves out the time of texture fetches.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CostRow {
    pub study: String,
    pub sweep: String,
    pub axis: String,
    pub x: f64,
    pub variant: String,
    pub gpu: String,
    pub compiler: String,
    /// Each shader's figure times the vertices or the pixels that it shades, summed over a frame.
    pub cost: f64,
    pub unit: Unit,
    /// The cost over the first variant's.
    pub ratio: f64,
    /// Shaded in a frame, over all of its passes. A kernel's elements count as pixels.
    pub vertices: usize,
    pub pixels: usize,
    /// Summed over the distinct shaders of each stage, and not weighted. A kernel counts as fragment.
    pub vertex_instructions: u32,
    pub fragment_instructions: u32,
    /// The most of any shader of each stage.
    pub vertex_registers: u32,
    pub fragment_registers: u32,
    /// Texture fetches in a frame, and loops entered in one. `None` if the compiler does not say.
    pub fetches: Option<u64>,
    pub loops: Option<u64>,
    /// The triangles of all of a frame's passes, and the texels of its shadow maps. `None` for a kernel.
    #[serde(default)]
    pub triangles: Option<usize>,
    #[serde(default)]
    pub shadow_texels: Option<usize>,
    /// Whether the variant is drawn in an emulated precision, which its shader is not compiled in.
    #[serde(default)]
    pub is_emulated: bool,
}

/// The figure that is weighted: cycles, unless the compiler estimates none that are a throughput.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    #[default]
    Cycles,
    Instructions,
}
