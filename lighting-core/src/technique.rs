//! The options of a renderer, such as where lighting is evaluated and which specular lobe it uses.
//!
//! Each option is an enum that can list its values and their names in a scene file. A [`Technique`]
//! holds one value of every option.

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
    ($($(#[$doc:meta])* $choice:ident { $($(#[$about:meta])* $value:ident = $name:literal,)* })*) => {
    /// Exhaustive copies of the public enums. See [`crate::pipeline::exhaustive`].
    #[allow(missing_docs, reason = "the public enums have them")]
    pub(crate) mod twins {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $choice {
            $($value,)*
        }

        impl From<$choice> for super::$choice {
                fn from(value: $choice) -> Self {
                    match value {
                        $($choice::$value => Self::$value,)*
                    }
                }
            }

            impl From<super::$choice> for $choice {
            fn from(value: super::$choice) -> Self {
                match value {
                    $(super::$choice::$value => Self::$value,)*
                }
            }
        }
    )*}
    $(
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
        /// Vertices are transformed to world space.
        #[default]
        World = "world",
        /// Lights and eye are transformed to object space. Wrong under non-uniform scale.
        Object = "object",
        /// Vertices and lights are transformed to eye space.
        Eye = "eye",
    }
    /// The shape of the highlight.
    Specular {
        /// Blinn-Phong: a power of N·H.
        #[default]
        Blinn = "blinn",
        /// Phong: a power of R·V.
        Phong = "phong",
        /// glTF's metallic-roughness microfacet model.
        Ggx = "ggx",
        /// Fibres along the tangent.
        Anisotropic = "anisotropic",
        /// Tables fitted to an analytic lobe.
        Factored = "factored",
    }
    /// The analytic lobe that a factored one is fitted to.
    FactoredFrom {
        /// As [`Specular::Ggx`].
        #[default]
        Ggx = "ggx",
        /// As [`Specular::Anisotropic`].
        Anisotropic = "anisotropic",
    }
    /// How a lobe is raised to its exponent.
    Exponent {
        /// By logarithm and exponential.
        #[default]
        Pow = "pow",
        /// By repeated squaring, with the shininess rounded to an integer.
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
        /// OpenGL's: the cosine to the light's `exponent`, cut at the outer angle.
        Exponent = "exponent",
        /// Direct3D's: the straight ramp to the light's `falloff`.
        Falloff = "falloff",
        /// glTF's: the straight ramp, squared.
        Squared = "squared",
    }
    /// How a normal map or a height map perturbs the normal.
    NormalMapping {
        /// The map's normal is transformed to the lighting space, at each pixel.
        #[default]
        World = "world",
        /// L and H are transformed to tangent space, at each vertex.
        Tangent = "tangent",
        /// The height map, minus itself shifted toward the light.
        Emboss = "emboss",
        /// The maps are left out.
        None = "none",
    }
    /// How a hemisphere's sky and ground are weighted.
    HemisphereWeight {
        /// `½ + ½cos θ`.
        #[default]
        Cosine = "cosine",
        /// `1 − ½sin θ` above the horizon, and `½sin θ` below.
        Sine = "sine",
    }
    /// The ramps of toon shading.
    ToonRamp {
        /// No toon shading.
        #[default]
        Off = "off",
        /// Steps.
        Hard = "hard",
        /// Steps with sloped edges.
        Filtered = "filtered",
        /// Both filtered ramps from one 2D table.
        Square = "2d",
    }
    /// How outlines are found.
    OutlineKind {
        /// No outlines.
        #[default]
        None = "none",
        /// Where N·V is small. Fails on flat faces.
        Normal = "normal",
        /// The back faces of an expanded copy of each object.
        Shell = "shell",
        /// Where the depth buffer has a step or a crease.
        Image = "image",
    }
    /// What is clamped to 1 at each vertex, as fixed-function hardware does.
    Clamp {
        /// Nothing.
        #[default]
        None = "none",
        /// The whole colour, which a texture then multiplies.
        Sum = "sum",
        /// The highlight apart from the rest; it is added after the texture.
        Separate = "separate",
    }
    /// How a shadow map is read.
    ShadowFilter {
        /// Percentage-closer, over three by three texels.
        #[default]
        Pcf = "pcf",
        /// One comparison.
        OneTap = "one-tap",
    }
    /// How often an object is drawn.
    Passes {
        /// Once, under all lights.
        #[default]
        Single = "single",
        /// Once without lights, then once more for each, added.
        PerLight = "per-light",
    }
    /// Which objects are left out.
    Cull {
        /// None.
        #[default]
        None = "none",
        /// Those that fog hides completely.
        Fogged = "fogged",
    }
    /// How a light ends at its range.
    RangeEdge {
        /// Direct3D's: cut off.
        #[default]
        Hard = "hard",
        /// glTF's: faded by `1 − (d/range)⁴`.
        Smooth = "smooth",
    }
    /// What a material's alpha means.
    AlphaMode {
        /// Nothing.
        #[default]
        Opaque = "opaque",
        /// Below the cutoff, there is no surface.
        Mask = "mask",
        /// The fraction of the pixel that the surface covers.
        Blend = "blend",
    }
    /// How texels are combined within a mip level.
    Filter {
        /// The four nearest, weighted.
        #[default]
        Linear = "linear",
        /// The nearest alone.
        Nearest = "nearest",
    }
    /// What lies beyond the edge of a texture.
    Wrap {
        /// The texture again.
        #[default]
        Repeat = "repeat",
        /// Its mirror image.
        Mirror = "mirror",
        /// Its last texel.
        Clamp = "clamp",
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

macro_rules! technique {
    (
        choices { $($choice:ident: $type:ident,)* }
        numbers { $($(#[$about:meta])* $number:ident: $kind:ty = $default:expr,)* }
    ) => {
        /// One value for every choice. The default is the most accurate. A field's name is its key
        /// in a scene file's `[technique]`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "the types say it")]
        pub struct Technique {
            $(pub $choice: $type,)*
            $($(#[$about])* pub $number: $kind,)*
        }

        #[allow(missing_docs, reason = "the public struct has them")]
        pub(crate) mod twin_technique {
            #[derive(Clone, Copy, Debug)]
            pub struct Technique {
                $(pub $choice: super::twins::$type,)*
                $(pub $number: $kind,)*
            }

            impl From<super::Technique> for Technique {
                fn from(technique: super::Technique) -> Self {
                    Self {
                        $($choice: technique.$choice.into(),)*
                        $($number: technique.$number,)*
                    }
                }
            }
        }

        impl Default for Technique {
            fn default() -> Self {
                Self { $($choice: $type::default(),)* $($number: $default,)* }
            }
        }

        impl Technique {
            /// Each choice's key in a scene file, with the names of its values.
            pub fn choices() -> Vec<(&'static str, Vec<&'static str>)> {
                vec![$((stringify!($choice), $type::names())),*]
            }

            /// Every key with its value, as a scene file spells them.
            pub fn settings(&self) -> Vec<(&'static str, String)> {
                vec![
                    $((stringify!($choice), self.$choice.name().into()),)*
                    $((stringify!($number), self.$number.to_string()),)*
                ]
            }

            /// The technique with one key changed, or `None` if there is no such key or value.
            #[must_use]
            pub fn with(mut self, key: &str, value: &str) -> Option<Self> {
                match key {
                    $(stringify!($choice) => self.$choice = $type::named(value)?,)*
                    $(stringify!($number) => self.$number = value.parse().ok()?,)*
                    _ => return None,
                }
                Some(self)
            }
        }
    };
}

technique! {
    choices {
        shading: Shading,
        space: Space,
        specular: Specular,
        exponent: Exponent,
        viewer: Viewer,
        spot: Spot,
        fog_distance: FogDistance,
        fog_function: FogFunction,
        factored_from: FactoredFrom,
        normal_mapping: NormalMapping,
        hemisphere: HemisphereWeight,
        toon: ToonRamp,
        outline: OutlineKind,
        clamp: Clamp,
        shadow_filter: ShadowFilter,
        passes: Passes,
        cull: Cull,
    }
    numbers {
        /// Entries in a table, along each of its axes.
        table_size: u32 = 256,
        /// Bits in an entry: 1 to 16 for unsigned normalised integers, or 32 for floats.
        table_bits: u32 = 32,
        /// Entries along each axis of a factored lobe's two tables.
        factored_size: u32 = 65,
        /// Texels along each side of a shadow map.
        shadow_size: u32 = 1024,
        /// Whether the ray tracer casts a shadow ray to every light.
        shadow_rays: bool = true,
    }
}

impl Technique {
    /// The analytic lobe: the chosen one, or the one that the factored tables stand for.
    pub fn lobe(&self) -> Specular {
        match (self.specular, self.factored_from) {
            (Specular::Factored, FactoredFrom::Ggx) => Specular::Ggx,
            (Specular::Factored, FactoredFrom::Anisotropic) => Specular::Anisotropic,
            (chosen, _) => chosen,
        }
    }
}

impl Exponent {
    pub(crate) fn uses_table(self) -> bool {
        match self {
            Self::Table | Self::Table2d => true,
            Self::Pow | Self::Multiply => false,
        }
    }
}
