//! What one law made of one shader.

/// A word to count, and what explains it.
pub struct Outcome {
    pub name: String,
    pub detail: String,
    /// The pixels at which the evaluator bounded every result closely.
    pub narrow_pixels: usize,
}

impl Outcome {
    pub fn new(name: &str, detail: impl ToString) -> Self {
        Self { name: name.into(), detail: detail.to_string(), narrow_pixels: 0 }
    }
}
