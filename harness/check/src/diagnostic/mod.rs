//! What every shader command says, and how its run ends.
//!
//! A pass does not write SARIF or JUnit, and does not choose an exit status. Its report gives an
//! [`Examination`]: one [`Case`] for each function, which says whether the function passed, failed or
//! was not examined, and holds a [`Diagnostic`] for each thing that is wrong with it. The status, the
//! `assert_*` methods and the files for CI all follow from that, so they cannot disagree.
//!
//! A verdict is held in a [`Conclusion`], which cannot be built without the list of what the evaluator
//! left out, and is never reassuring unless that list is empty.

mod conclusion;
mod examination;
pub(crate) mod json;
mod junit;
mod message;
mod rule;
mod sarif;
pub(crate) mod words;

pub(crate) use conclusion::Claim;
pub use conclusion::{Conclusion, Unmodelled};
pub use examination::{Case, Examination, Standing, Status};
pub(crate) use junit::junit;
pub use message::{Diagnostic, Edit, Fix, Level, Note, Place};
pub use rule::Rule;
pub(crate) use sarif::sarif;
