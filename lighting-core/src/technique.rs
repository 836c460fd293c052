//! The choices that a renderer can make, each able to list its values.

/// An option with a fixed set of named values.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value.
    const ALL: &'static [Self];

    /// The value's name in a scene file.
    fn name(self) -> &'static str;

    /// The names of all values.
    fn names() -> Vec<&'static str> {
        Self::ALL.iter().map(|value| value.name()).collect()
    }

    /// The value of that name.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.name() == name)
    }
}

macro_rules! choices {
    ($($(#[$doc:meta])* $choice:ident { $($(#[$about:meta])* $value:ident = $name:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $choice {
            $($(#[$about])* $value,)*
        }

        impl Choice for $choice {
            const ALL: &'static [Self] = &[$(Self::$value),*];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $name,)*
                }
            }
        }
    )*};
}

choices! {
    /// How often lighting is evaluated.
    Shading {
        /// At each pixel, from the interpolated position and normal.
        #[default]
        Fragment = "fragment",
        /// At each vertex; the colour is interpolated, unclamped.
        Vertex = "vertex",
        /// Specular at each pixel, and all the rest at each vertex.
        Mixed = "mixed",
    }
    /// The coordinates in which lighting is evaluated.
    Space {
        /// Vertices move to the world.
        #[default]
        World = "world",
        /// Lights and eye move to each object. Wrong under non-uniform scale.
        Object = "object",
        /// Vertices and lights move to the camera.
        Eye = "eye",
    }
    /// The shape of the highlight.
    Specular {
        /// By the half vector.
        #[default]
        Blinn = "blinn",
        /// By the mirrored light.
        Phong = "phong",
    }
    /// How a lobe is raised to its exponent.
    Exponent {
        /// By logarithm and exponential.
        #[default]
        Pow = "pow",
        /// By repeated squaring, with the shininess rounded to a whole number.
        Multiply = "multiply",
        /// From a filtered table.
        Table = "table",
        /// From a table over N·L and the lobe's base, which holds the diffuse term too.
        Table2d = "table-2d",
    }
    /// Where the view vector points.
    Viewer {
        /// From each point to the eye.
        #[default]
        Local = "local",
        /// Along the camera's backward axis.
        Infinite = "infinite",
    }
    /// The edge of a spotlight's cone.
    Spot {
        /// An eased ramp between the two angles.
        #[default]
        Smoothstep = "smoothstep",
        /// A straight ramp between their cosines.
        Linear = "linear",
        /// A step at the outer angle.
        Hard = "hard",
    }
    /// The distance that fog depends on.
    FogDistance {
        /// To the eye, at each pixel.
        #[default]
        Fragment = "fragment",
        /// To the eye, at each vertex, and interpolated.
        Vertex = "vertex",
        /// Along the view axis.
        Planar = "planar",
    }
    /// Where the fog factor comes from.
    FogFunction {
        /// The mode's formula.
        #[default]
        Formula = "formula",
        /// A filtered table of that formula.
        Table = "table",
    }
    /// How fog thickens with distance.
    FogMode {
        /// `e^(−density·z)`.
        #[default]
        Exponential = "exponential",
        /// `e^(−(density·z)²)`.
        ExponentialSquared = "exponential-squared",
        /// A straight ramp from `start` to `end`.
        Linear = "linear",
    }
    /// What a light is.
    LightKind {
        /// Parallel rays, unattenuated.
        Directional = "directional",
        /// Shines every way from a position.
        #[default]
        Point = "point",
        /// Shines in a cone from a position.
        Spot = "spot",
    }
}

/// One value for every choice. The default is the most accurate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the types say it")]
pub struct Technique {
    pub shading: Shading,
    pub space: Space,
    pub specular: Specular,
    pub exponent: Exponent,
    pub viewer: Viewer,
    pub spot: Spot,
    pub fog_distance: FogDistance,
    pub fog_function: FogFunction,
    /// Entries in a table, along each of its axes.
    pub table_size: u32,
    /// Bits in an entry: 1 to 16 for unsigned normalised integers, or 32 for floats.
    pub table_bits: u32,
}

impl Default for Technique {
    fn default() -> Self {
        Self {
            shading: Shading::default(),
            space: Space::default(),
            specular: Specular::default(),
            exponent: Exponent::default(),
            viewer: Viewer::default(),
            spot: Spot::default(),
            fog_distance: FogDistance::default(),
            fog_function: FogFunction::default(),
            table_size: 256,
            table_bits: 32,
        }
    }
}

impl Technique {
    /// Each choice's key in a scene file, with the names of its values.
    pub fn choices() -> Vec<(&'static str, Vec<&'static str>)> {
        vec![
            ("shading", Shading::names()),
            ("space", Space::names()),
            ("specular", Specular::names()),
            ("exponent", Exponent::names()),
            ("viewer", Viewer::names()),
            ("spot", Spot::names()),
            ("fog_distance", FogDistance::names()),
            ("fog_function", FogFunction::names()),
        ]
    }
}
