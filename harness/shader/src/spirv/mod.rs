//! SPIR-V, which every language is compiled to before it is lowered.

mod binary;
mod types;

pub use binary::{Binary, Declared, FunctionInfo, Instruction};
pub use types::{Precision, Type};
