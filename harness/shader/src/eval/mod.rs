//! Evaluates a shader function with no GPU: exactly, in `f32`, in `f16` and on intervals.
//!
//! [`lower()`] turns a function of a naga module into a [`Program`], once. Calls are inlined, loops
//! unrolled, branches turned into selects, and vectors, matrices and structs taken apart, which
//! leaves a list of scalar operations. Parameters, uniforms, stage inputs, texture reads and
//! derivatives are all its [`Input`]s.
//!
//! A [`Trace`] then runs the program on one input, in a chosen [`Arithmetic`], and tells which
//! faults reached a result. An [`Enclosure`] runs it on a box of inputs, and tells which may.

mod bounds;
mod enclosure;
mod format;
mod lower;
mod op;
mod program;
mod run;

pub use bounds::{Bounds, bound};
pub use enclosure::{Assumption, Enclosure};
pub use format::Format;
pub use lower::{Limits, Refusal, lower};
pub use op::{IntegerOp, Op};
pub use program::{DotProduct, FALSE, FunctionHandle, Input, Node, NodeId, Origin, Program, Site};
pub use run::{Arithmetic, ROUNDINGS, Trace};
