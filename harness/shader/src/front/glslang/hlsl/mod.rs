//! Lowers the scopes of today's HLSL to the older language that glslang reads.
//!
//! After preprocessing, `flatten` moves whatever stands in a namespace, an enum or a struct to the top
//! level, under a name of its own. What needs types is left to the [`typer`](super::typer).

mod flatten;
pub mod intrinsics;
mod names;
mod scopes;
pub mod types;

pub use flatten::{Word, flatten};
pub use names::{QUALIFIERS, THIS, is_keyword, member_name, unqualified, written};
