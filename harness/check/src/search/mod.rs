//! The ways to look through a domain that every pass shares: drawing inputs, descending toward an
//! operation or a branch, and splitting the domain for a proof.

pub mod branches;
pub mod descent;
pub mod downhill;
pub mod part;
pub mod proof;
pub mod sampler;
mod split;
pub mod work;
