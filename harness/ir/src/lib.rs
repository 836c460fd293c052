//! A shader function as a list of scalar operations, and the ways to run it with no GPU.
//!
//! In a [`Program`], calls are inlined, loops unrolled, branches turned into selects, and vectors,
//! matrices and structs taken apart. It knows no compiler and no language: `lightlab-shader` makes
//! it, and has by then put each language's meaning into the operations.
//!
//! A [`Trace`] runs a program on one input, in a chosen [`Arithmetic`], and tells which faults
//! reached a result. An [`Enclosure`] runs it on a box of inputs, and tells which may.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

mod bounds;
mod enclosure;
mod format;
mod op;
mod program;
mod run;
mod source;

pub use bounds::{Bounds, bound};
pub use enclosure::{Assumption, Enclosure};
pub use format::Format;
pub use op::{IntegerOp, Op};
pub use program::{Definition, DotProduct, FALSE, Input, Node, NodeId, Origin, Program, Site};
pub use run::{Arithmetic, ROUNDINGS, Trace};
pub use source::{Location, SourceFile, Unmodelled};
