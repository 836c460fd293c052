//! What a run was asked to do: enough to repeat it, and to tell whether two runs can be compared.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    /// Each `--set`, in order.
    pub overrides: Vec<String>,
    /// Each `--vary` and `--shader` of a comparison.
    pub varied: Vec<String>,
    /// What a comparison's errors are against.
    pub truth: Option<String>,
    pub width: u32,
    pub height: u32,
    /// The size that the advice is for. Results from before there was one have none.
    #[serde(default)]
    pub ship_size: Option<[u32; 2]>,
    pub views: u32,
    /// Of the contents of the scene and of every file that the run read.
    pub fingerprint: String,
}

impl Setup {
    /// Each respect in which two runs may differ: the start of a warning, and this run's value.
    pub fn aspects(&self) -> [(&'static str, String); 7] {
        let words =
            |words: &[String]| if words.is_empty() { "none".into() } else { words.join(" ") };
        [
            ("the overrides differ", words(&self.overrides)),
            ("the variants differ", words(&self.varied)),
            ("the truths differ", words(self.truth.as_slice())),
            ("the image sizes differ", format!("{}×{}", self.width, self.height)),
            (
                "the shipping sizes differ",
                self.ship_size.map_or("none".into(), |[width, height]| format!("{width}×{height}")),
            ),
            ("the numbers of views differ", self.views.to_string()),
            ("the scene or its files have changed, by their fingerprint", self.fingerprint.clone()),
        ]
    }
}
