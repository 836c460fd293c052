//! The ways to look through a domain, each written once for every pass.
//!
//! `sampler` draws inputs. `downhill` moves one until a height is 0, and `descent` gives the height of an
//! operation's fault or of one of the `branches`. `climb` raises a score that has no slope. `shrink` makes
//! what was found plain. `proof` shows that nothing is there, by splitting the domain. `work` holds the
//! limit of each.

pub mod branches;
pub mod climb;
pub mod descent;
pub mod downhill;
pub mod part;
pub mod proof;
pub mod sampler;
pub mod shrink;
mod split;
pub mod work;
