//! The choices that a source leaves open, and that a lowering has to make.

/// The precision that floats are computed in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arithmetic {
    /// The least that each variable's declaration promises.
    #[default]
    Declared,
    /// As that, and in `f16` where the declaration promises more.
    Half,
    /// As a desktop GPU does: `mediump` and `half` are `f32`, and only WGSL's `f16` is not.
    Desktop,
}

/// What a global holds when the host, or another function, may have changed it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Globals {
    /// Anything: it is an input. A verdict on the function then holds wherever it is called.
    #[default]
    Free,
    /// Its initial value, as when the function is all that runs.
    Initial,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Lowering {
    pub arithmetic: Arithmetic,
    pub globals: Globals,
}
