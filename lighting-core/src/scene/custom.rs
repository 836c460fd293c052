//! The user's own function for one light, which a scene may be drawn with in place of the lobe.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use crate::num::Interval;

/// The functions that a user may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    /// The colour that one unit of light gives, N·L included.
    LightResponse,
    /// glTF's BRDF, with its 1/π and without N·L. It is called only for a light above the surface.
    Brdf,
}

impl Signature {
    /// The function's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::LightResponse => "light_response",
            Self::Brdf => "brdf",
        }
    }

    /// Each parameter's name, and how many components it has. The result has three.
    pub fn parameters(self) -> [(&'static str, usize); 6] {
        let [first, second, third] = match self {
            Self::LightResponse => [("diffuse", 3), ("specular", 3), ("shininess", 1)],
            Self::Brdf => [("base_color", 3), ("metallic", 1), ("roughness", 1)],
        };
        [("n", 3), ("l", 3), ("v", 3), first, second, third]
    }
}

/// Such a function, in the forms that an adapter and the reference run. Its `arguments` are the
/// components of its parameters, in order.
pub trait CustomLighting: Debug + Send + Sync + RefUnwindSafe {
    /// Which function it is.
    fn signature(&self) -> Signature;

    /// WGSL that defines it under its signature's name, and no name that lightlab's shaders use.
    fn wgsl(&self) -> &str;

    /// Whether the reference can run it. If not, only an adapter draws it, and nothing asks for its
    /// value or its bounds.
    fn has_reference(&self) -> bool {
        true
    }

    /// Its result, which is finite.
    fn value(&self, arguments: &[f64]) -> [f64; 3];

    /// Every result that a conforming adapter may compute.
    fn bounds(&self, arguments: &[Interval]) -> [Interval; 3];
}
