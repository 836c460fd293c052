//! lightlab tests lighting implementations against each other, and measures what each technique
//! costs and does to the picture.
//!
//! Most of it is the `lightlab` command. As a library it offers [`audit`], [`check`], [`equiv`],
//! [`furnace`] and [`cost`], which test your own shaders or Rust functions from your own `cargo test`.

#![warn(missing_docs)]

pub mod audit;
pub mod check;
pub mod cost;
pub mod equiv;
pub mod furnace;

mod composite;
mod difference;

pub use lightlab_common::Error;

// Open to this package's own binary, tests and benches, and free to change with them.
#[doc(hidden)]
pub mod backend;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod comparison;
#[doc(hidden)]
pub mod experiment;
#[doc(hidden)]
pub mod measure;
#[doc(hidden)]
pub mod parity;

#[doc(hidden)]
pub mod studies;
mod threads;

/// `cargo test --doc` compiles the Rust examples of the manual from its own pages.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../docs/audit.md")]
    struct Audit;
    #[doc = include_str!("../../docs/check.md")]
    struct Check;
    #[doc = include_str!("../../docs/cost.md")]
    struct Cost;
    #[doc = include_str!("../../docs/equiv.md")]
    struct Equiv;
    #[doc = include_str!("../../docs/furnace.md")]
    struct Furnace;
}
