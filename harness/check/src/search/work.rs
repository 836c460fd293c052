//! How much each search may do, for one function.
//!
//! Work is counted in evaluated operations and never timed, so that a report is the same on every
//! machine. A long function therefore gets fewer inputs than a short one.

/// `audit`: the search for faults, and as much again for the ranges that are safe in `f16`.
pub const AUDIT_FAULTS: usize = 9_000_000;

/// `audit`: the search for lost digits.
pub const AUDIT_ACCURACY: usize = 2_250_000;

/// `audit`: making plain examples of all that was found.
pub const AUDIT_EXAMPLES: usize = 4_500_000;

/// `equiv`: the aimed samples, and as much again for the climb.
pub const EQUIV_SAMPLES: usize = 2_000_000;

/// `equiv`: the descents into every branch and every tie.
pub const EQUIV_BRANCHES: usize = 8_000_000;

/// `equiv`: the same in a long function, where each descent needs more, while no difference is known.
pub const EQUIV_LONG_BRANCHES: usize = 200_000_000;

/// `equiv`: the plot of the error.
pub const EQUIV_CURVE: usize = 200_000;

/// `check`: the ordinary inputs.
pub const CHECK_CASES: usize = 12_000_000;

/// `check`: the descents into the branches that those inputs miss.
pub const CHECK_BRANCHES: usize = 4_000_000;

/// `check --identify`: the first look at each formula whose signature fits.
pub const IDENTIFY_EACH: usize = 300_000;

/// `check --identify`: the distance from the nearest formula.
pub const IDENTIFY_NEAREST: usize = 4_000_000;

/// `furnace`: the pairs of directions that test reciprocity and sign.
pub const FURNACE_LAWS: usize = 8_000_000;

/// `furnace`: the operations of one call, times the settings of the other parameters that are tried.
pub const FURNACE_SETTINGS: usize = 1500;
