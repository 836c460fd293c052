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
mod examine;
mod fingerprint;
mod format;
mod function;
#[cfg(feature = "glslang")]
mod glslang;
mod hosted;
mod library;
mod loader;
mod placeholders;
mod project;
mod reads;
mod settings;
mod skip;
mod slang;
mod source;
mod spv;
mod substitution;
mod syntax;
mod tokens;
mod unit;
mod unknowns;
mod unread;
mod walk;
pub(crate) mod wgsl;
pub(crate) mod worker;

pub use compiled::{Compiled, Parameter, Passing};
pub(crate) use compiled::{Module, Supply};
pub use examine::Examiner;
pub use format::is_shader;
pub use function::{Cause, Function, Skip};
pub use project::Project;
pub use settings::Settings;
pub use source::{LARGEST_FILE, Language, Location, SourceFile};
pub use substitution::Substitution;

#[cfg(not(feature = "glslang"))]
use self::absent as glslang;
