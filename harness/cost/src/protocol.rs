//! What lightlab and a worker say to each other, as one line of JSON for each message.
//!
//! A worker first answers with its [`Device`], and then with the [`Executable`]s of each [`Job`].
//! Either answer may be an error's text.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Starts each line of the worker's own. The other lines are the driver's.
pub const ANSWER: &str = "lightlab answers: ";

#[derive(Debug, Serialize, Deserialize)]
pub struct Device {
    pub name: String,
    /// The driver's name and version.
    pub compiler: String,
}

/// A stage of a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Stage {
    Vertex,
    Fragment,
    Compute,
}

impl Stage {
    /// As WGSL spells it.
    pub fn name(self) -> &'static str {
        ["vertex", "fragment", "compute"][self as usize]
    }
}

/// A pipeline to compile: a compute shader, or a vertex shader and perhaps a fragment shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Job {
    /// As SPIR-V, with an entry point called `main`.
    pub shaders: Vec<(Stage, Vec<u32>)>,
    /// The `VkDescriptorType` and the count of each binding of set 0.
    pub bindings: Vec<(i32, u32)>,
    /// The location and the `VkFormat` of each vertex attribute.
    pub attributes: Vec<(u32, i32)>,
    pub needs_f16: bool,
    pub wants_listings: bool,
}

/// By the driver's own names.
pub type Statistics = BTreeMap<String, f64>;

/// What the driver made of one stage.
#[derive(Debug, Serialize, Deserialize)]
pub struct Executable {
    pub stage: Stage,
    pub statistics: Statistics,
    /// The name and the text of each form that the shader took, the earliest first.
    pub listings: Vec<(String, String)>,
}
