//! The limits of a lowering, and why one may be refused.

/// What keeps an endless or vast function from taking long or much memory.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Scalar operations in the program. Each takes about 100 bytes while it is built.
    pub nodes: usize,
    /// How far a loop is unrolled once its end depends on an input.
    pub iterations: usize,
}

/// Of instructions visited, and values copied.
pub const MOST_STEPS: usize = 8_000_000;

/// Of blocks, calls and types within one another.
pub const DEEPEST: usize = 128;

/// How far a loop whose end depends on an input is ever followed.
pub const MOST_ITERATIONS: usize = 1100;

/// Each is tried after the one before, while a loop may still run on. Past the first they allow fewer
/// operations, since a search of a longer program tries too few inputs to be of use.
pub const ATTEMPTS: [Limits; 5] = [
    Limits { nodes: 400_000, iterations: 1 },
    Limits { nodes: 30_000, iterations: 8 },
    Limits { nodes: 30_000, iterations: 32 },
    Limits { nodes: 30_000, iterations: 128 },
    Limits { nodes: 30_000, iterations: MOST_ITERATIONS },
];

/// Why a function cannot be evaluated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("it is endless or too long: more than {0} operations with its loops unrolled")]
    TooManyNodes(usize),
    #[error("it is endless or too long: more than {0} steps with its loops unrolled")]
    TooManySteps(usize),
    #[error("its blocks, calls or types are nested more than {0} deep")]
    TooDeep(usize),
    #[error("it uses {0}, which lightlab does not evaluate")]
    Unsupported(&'static str),
    #[error("its compiled form is not valid SPIR-V")]
    Invalid,
}

pub type Lowered<T> = Result<T, Refusal>;
