//! The error that every lightlab crate returns.

use std::fmt::Display;
use std::path::Path;

use lighting_core::scene::SceneError;

/// Why a job could not be done. The message names the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    no_adapter: bool,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whether a GPU was needed and no adapter, or no matching one, was found.
    pub fn is_no_adapter(&self) -> bool {
        self.no_adapter
    }

    #[doc(hidden)]
    pub fn no_adapter(message: impl Display) -> Self {
        Self { no_adapter: true, ..Self::new(message) }
    }

    #[doc(hidden)]
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), no_adapter: false }
    }

    #[doc(hidden)]
    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::new(format_args!("{}: {cause}", path.display()))
    }
}

#[doc(hidden)]
impl From<SceneError> for Error {
    fn from(error: SceneError) -> Self {
        Self::new(error)
    }
}

/// The end of a message about an unknown name: the nearest of `known`, and the rest if they are
/// few.
pub fn suggestion<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 12;
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let name: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |other: &&String| {
        strsim::normalized_damerau_levenshtein(&name, other) + strsim::jaro_winkler(&name, other)
    };
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "none is defined".into(),
        Some(nearest) if !(2..=MOST_LISTED).contains(&known.len()) => {
            format!("did you mean `{nearest}`?")
        }
        Some(nearest) => format!("did you mean `{nearest}`? (known: {})", known.join(", ")),
    }
}
