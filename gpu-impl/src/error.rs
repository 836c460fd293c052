//! The errors of the GPU backend, in words that a user can act on.

use lighting_core::scene::SceneError;

/// How to get an adapter on a machine that has none.
pub const NO_ADAPTER_ADVICE: &str = "Install your GPU's Vulkan driver, or Mesa's software one \
    (Debian and Ubuntu: `apt-get install mesa-vulkan-drivers`; Fedora: `dnf install \
    mesa-vulkan-drivers`; Arch: `pacman -S vulkan-swrast`), and check that WGPU_BACKEND and \
    VK_ICD_FILENAMES do not hide it.";

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("no GPU adapter was found. {NO_ADAPTER_ADVICE}")]
    NoAdapter,
    #[error("no GPU adapter matches \"{wanted}\"; this machine has: {}", found.join("; "))]
    NoSuchAdapter { wanted: String, found: Vec<String> },
    #[error(
        "the GPU adapter {0} accepts work but executes nothing, as a stub driver such as Mesa's \
         drm-shim does. Choose another with --adapter, or check LD_PRELOAD and VK_ICD_FILENAMES"
    )]
    ExecutesNothing(String),
    #[error(
        "the GPU device was lost: its driver was reset, or it ran out of memory. A watchdog resets \
         it when one frame runs too long (2 s on Windows): try a smaller image or fewer lights, \
         and look for an endless loop in any shader of your own"
    )]
    Lost,
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// The scene needs more than the adapter has.
    #[error("{0}")]
    Limit(String),
    /// The user's shader is at fault.
    #[error("{0}")]
    Shader(String),
    #[error("the GPU adapter failed: {0}")]
    Device(String),
}

impl Error {
    pub(crate) fn device(cause: impl std::fmt::Display) -> Self {
        Self::Device(cause.to_string())
    }
}

impl From<Error> for lightlab_common::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::NoAdapter | Error::NoSuchAdapter { .. } | Error::ExecutesNothing(_) => {
                Self::no_adapter(error)
            }
            _ => Self::new(error),
        }
    }
}
