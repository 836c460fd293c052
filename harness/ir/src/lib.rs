//! A shader function as a list of scalar operations, and the ways to run it with no GPU.
//!
//! In a [`Program`], calls are inlined, loops unrolled, branches turned into selects, and vectors,
//! matrices and structs taken apart. It knows no compiler and no language: `lightlab-shader` makes
//! it, and has by then put each language's meaning into the operations.
//!
//! Nothing that a function does is dropped. Each [`Effect`] is something that it returns or writes, each
//! [`Read`] something that it fetches, and whatever is left is listed as [`Unmodelled`].
//!
//! A [`Trace`] runs a program on one input, in a chosen [`Arithmetic`], and tells which faults
//! reached a result. An [`Enclosure`] runs it on a box of inputs, and tells which may.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

mod bounds;
mod effect;
mod enclosure;
mod format;
mod graph;
mod node;
mod op;
mod program;
mod run;
mod site;
mod source;

pub use bounds::{Bounds, bound};
pub use effect::{Access, Effect, Read, Role, Target};
pub use enclosure::{Assumption, Enclosure};
pub use format::Format;
pub use graph::Graph;
pub use node::{FALSE, Node, NodeId, TRUE};
pub use op::{IntegerOp, Op, Rule};
pub use program::{DotProduct, Input, Origin, Program};
pub use run::{Arithmetic, ROUNDINGS, Trace};
pub use site::{Call, Definition, Operation, Site, Variable};
pub use source::{Location, SourceFile, Unmodelled};
