//! The front ends: from an engine's files, unedited, to SPIR-V for each function.
//!
//! Real compilers do the parsing: naga for WGSL, and glslang for GLSL and HLSL. What is done here is
//! what an engine's build does before them: finding imports and includes, and choosing defines. Each
//! function is compiled with only what it uses, so one that fails takes no other with it.

#[cfg(not(feature = "glslang"))]
mod absent;
mod assigned;
mod compiled;
mod conditions;
mod embedded;
mod fingerprint;
mod function;
#[cfg(feature = "glslang")]
mod glslang;
mod library;
mod loader;
mod placeholders;
mod project;
mod settings;
mod skip;
mod source;
mod spv;
mod syntax;
mod tokens;
mod unknowns;
mod unread;
pub(crate) mod wgsl;
pub(crate) mod worker;

pub use compiled::{Compiled, Parameter, Passing};
pub(crate) use compiled::{Module, Supply};
pub use embedded::is_shader;
pub use function::{Cause, Function, Skip};
pub use library::LARGEST_FILE;
pub use project::Project;
pub use settings::Settings;
pub use source::{Language, Location, SourceFile};

#[cfg(not(feature = "glslang"))]
use self::absent as glslang;
