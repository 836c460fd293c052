//! SPIR-V, which every language is compiled to before it is lowered.

mod binary;
mod types;

pub use binary::{Binary, Declared, FunctionInfo, Instruction, NEVER_SET};
pub use types::{Precision, Type};
