//! The limits of a lowering, and why one may be refused.

/// What keeps an endless or vast function from taking long or much memory.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Scalar operations in the program. Each takes about 100 bytes while it is built.
    pub nodes: usize,
    /// Statements and expressions visited, and values copied.
    pub steps: usize,
    /// Blocks, calls and types within one another.
    pub nesting: usize,
    /// How far a loop is unrolled once its end depends on an input.
    pub iterations: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { nodes: 400_000, steps: 8_000_000, nesting: 128, iterations: 64 }
    }
}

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
}

pub type Lowered<T> = Result<T, Refusal>;
