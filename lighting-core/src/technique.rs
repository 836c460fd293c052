//! The options of a renderer, such as where lighting is evaluated and which specular lobe it uses.
//!
//! Each option is an enum that can list its values and their names in a scene file. A [`Technique`]
//! holds one value of every option.
//!
//! Every value also declares how accurate it is, so that `lightlab compare` can take the most
//! accurate of the values that it is given as the ground truth.

#[macro_use]
mod macros;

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

/// A value that changes the look, and is neither more nor less accurate than the others.
const LOOK: Option<f64> = None;

/// A value's accuracy among the values of its option. Greater is more accurate.
fn rank(rank: u8) -> Option<f64> {
    Some(rank.into())
}

/// The accuracy of a number whose greater values are the more accurate.
fn increasing(value: impl Into<f64>) -> Option<f64> {
    Some(value.into())
}

/// The accuracy of a switch that changes only the cost.
fn level(_: bool) -> Option<f64> {
    rank(0)
}

const NO_TABLES: [(&str, &str); 2] = [("exponent", "pow"), ("fog_function", "formula")];

choices! {
    /// How often lighting is evaluated.
    Shading {
        /// At each pixel, from the interpolated position and normal.
        #[default]
        Fragment = "fragment" => rank(2),
        /// At each vertex; the colour is interpolated, unclamped.
        Vertex = "vertex" => rank(0),
        /// Specular at each pixel, and all the rest at each vertex.
        Mixed = "mixed" => rank(1),
    }
    /// The coordinates in which lighting is evaluated.
    Space {
        /// Vertices are transformed to world space.
        #[default]
        World = "world" => rank(1),
        /// Lights and eye are transformed to object space. Wrong under non-uniform scale.
        Object = "object" => rank(0),
        /// Vertices and lights are transformed to eye space.
        Eye = "eye" => rank(1),
    }
    /// The shape of the highlight.
    Specular {
        /// Blinn-Phong: a power of N·H.
        #[default]
        Blinn = "blinn" => rank(1),
        /// Phong: a power of R·V.
        Phong = "phong" => rank(1),
        /// glTF's metallic-roughness microfacet model.
        Ggx = "ggx" => rank(2),
        /// Fibres along the tangent.
        Anisotropic = "anisotropic" => rank(1),
        /// Tables fitted to an analytic lobe.
        Factored = "factored" => rank(0),
    }
    /// The analytic lobe that a factored one is fitted to.
    FactoredFrom {
        /// As [`Specular::Ggx`].
        #[default]
        Ggx = "ggx" => LOOK,
        /// As [`Specular::Anisotropic`].
        Anisotropic = "anisotropic" => LOOK,
    }
    /// How a lobe is raised to its exponent.
    Exponent {
        /// By logarithm and exponential.
        #[default]
        Pow = "pow" => rank(4),
        /// By repeated squaring, with the shininess rounded to an integer.
        Multiply = "multiply" => rank(3),
        /// From a filtered table.
        Table = "table" => rank(2),
        /// From a table over N·L and the lobe's base, which holds the diffuse term too.
        Table2d = "table-2d" => rank(1),
        /// From a table of halves, which a GPU reads through a sampler with linear filtering.
        TableSampled = "table-sampled" => rank(0),
    }
    /// Where the view vector points.
    Viewer {
        /// From each point to the eye.
        #[default]
        Local = "local" => rank(1),
        /// Along the camera's backward axis.
        Infinite = "infinite" => rank(0),
    }
    /// The edge of a spotlight's cone.
    Spot {
        /// An eased ramp between the two angles.
        #[default]
        Smoothstep = "smoothstep" => LOOK,
        /// A straight ramp between their cosines.
        Linear = "linear" => LOOK,
        /// A step at the outer angle.
        Hard = "hard" => LOOK,
        /// OpenGL's: the cosine to the light's `exponent`, cut at the outer angle.
        Exponent = "exponent" => LOOK,
        /// Direct3D's: the straight ramp to the light's `falloff`.
        Falloff = "falloff" => LOOK,
        /// glTF's: the straight ramp, squared.
        Squared = "squared" => LOOK,
    }
    /// How a normal map or a height map perturbs the normal.
    NormalMapping {
        /// The map's normal is transformed to the lighting space, at each pixel.
        #[default]
        World = "world" => rank(3),
        /// L and H are transformed to tangent space, at each vertex.
        Tangent = "tangent" => rank(2),
        /// The height map, minus itself shifted toward the light.
        Emboss = "emboss" => rank(1),
        /// The maps are left out.
        None = "none" => rank(0),
    }
    /// How a hemisphere's sky and ground are weighted.
    HemisphereWeight {
        /// `½ + ½cos θ`.
        #[default]
        Cosine = "cosine" => rank(1),
        /// `1 − ½sin θ` above the horizon, and `½sin θ` below.
        Sine = "sine" => rank(0),
    }
    /// The ramps of toon shading.
    ToonRamp {
        /// No toon shading.
        #[default]
        Off = "off" => LOOK,
        /// Steps.
        Hard = "hard" => LOOK,
        /// Steps with sloped edges.
        Filtered = "filtered" => LOOK,
        /// Both filtered ramps from one 2D table.
        Square = "2d" => LOOK,
    }
    /// How outlines are found.
    OutlineKind {
        /// No outlines.
        #[default]
        None = "none" => LOOK,
        /// Where N·V is small. Fails on flat faces.
        Normal = "normal" => LOOK,
        /// The back faces of an expanded copy of each object.
        Shell = "shell" => LOOK,
        /// Where the depth buffer has a step or a crease.
        Image = "image" => LOOK,
    }
    /// What is clamped to 1 at each vertex, as fixed-function hardware does.
    Clamp {
        /// Nothing.
        #[default]
        None = "none" => rank(2),
        /// The whole colour, which a texture then multiplies.
        Sum = "sum" => rank(0),
        /// The highlight apart from the rest; it is added after the texture.
        Separate = "separate" => rank(1),
    }
    /// How a shadow map is read.
    ShadowFilter {
        /// Percentage-closer, over three by three texels.
        #[default]
        Pcf = "pcf" => rank(1),
        /// One comparison.
        OneTap = "one-tap" => rank(0),
    }
    /// How often an object is drawn.
    Passes {
        /// Once, under all lights.
        #[default]
        Single = "single" => rank(1),
        /// Once without lights, then once more for each, added.
        PerLight = "per-light" => rank(0),
    }
    /// Which objects are left out.
    Cull {
        /// None.
        #[default]
        None = "none" => rank(1),
        /// Those that fog hides completely.
        Fogged = "fogged" => rank(0),
    }
    /// How a surface's specular lobe reflects the sky.
    Reflections {
        /// It does not: ambient light is all diffuse.
        #[default]
        None = "none" => rank(0),
        /// A prefiltered sky, times the lobe's integral from a table.
        SplitSum = "split-sum" => rank(2),
        /// The same, with an analytic fit in the table's place.
        Analytic = "analytic" => rank(1),
    }
    /// Which lights are skipped where their range does not reach. The picture stays the same.
    LightCulling {
        /// None: every light is evaluated everywhere.
        #[default]
        None = "none" => rank(1),
        /// Each object has a list of the lights that reach it.
        Objects = "objects" => rank(0),
        /// Each cell of a grid in the view frustum has such a list.
        Clustered = "clustered" => rank(0),
    }
    /// The curve from scene light to a display's range.
    ToneMap {
        /// Whatever is above white is clipped.
        #[default]
        None = "none" => LOOK,
        /// `x / (1 + x)` in each channel.
        Reinhard = "reinhard" => LOOK,
        /// Hill's fit of the ACES transforms for an sRGB display.
        Aces = "aces" => LOOK,
        /// Wrensch's fit of Sobotka's AgX.
        Agx = "agx" => LOOK,
        /// Khronos PBR Neutral.
        Neutral = "neutral" => LOOK,
    }
    /// How a light ends at its range.
    RangeEdge {
        /// Direct3D's: cut off.
        #[default]
        Hard = "hard" => LOOK,
        /// glTF's: faded by `1 − (d/range)⁴`.
        Smooth = "smooth" => LOOK,
    }
    /// What a material's alpha means.
    AlphaMode {
        /// Nothing.
        #[default]
        Opaque = "opaque" => LOOK,
        /// Below the cutoff, there is no surface.
        Mask = "mask" => LOOK,
        /// The fraction of the pixel that the surface covers.
        Blend = "blend" => LOOK,
    }
    /// How texels are combined within a mip level.
    Filter {
        /// The four nearest, weighted.
        #[default]
        Linear = "linear" => rank(1),
        /// The nearest alone.
        Nearest = "nearest" => rank(0),
    }
    /// What lies beyond the edge of a texture.
    Wrap {
        /// The texture again.
        #[default]
        Repeat = "repeat" => LOOK,
        /// Its mirror image.
        Mirror = "mirror" => LOOK,
        /// Its last texel.
        Clamp = "clamp" => LOOK,
    }
    /// The distance that fog depends on.
    FogDistance {
        /// To the eye, at each pixel.
        #[default]
        Fragment = "fragment" => rank(2),
        /// To the eye, at each vertex, and interpolated.
        Vertex = "vertex" => rank(1),
        /// Along the view axis.
        Planar = "planar" => rank(0),
    }
    /// Where the fog factor comes from.
    FogFunction {
        /// The mode's formula.
        #[default]
        Formula = "formula" => rank(1),
        /// A filtered table of that formula.
        Table = "table" => rank(0),
    }
    /// How fog thickens with distance.
    FogMode {
        /// `e^(−density·z)`.
        #[default]
        Exponential = "exponential" => LOOK,
        /// `e^(−(density·z)²)`.
        ExponentialSquared = "exponential-squared" => LOOK,
        /// A straight ramp from `start` to `end`.
        Linear = "linear" => LOOK,
    }
    /// What a light is.
    LightKind {
        /// Parallel rays, unattenuated.
        Directional = "directional" => LOOK,
        /// Shines every way from a position.
        #[default]
        Point = "point" => LOOK,
        /// Shines in a cone from a position.
        Spot = "spot" => LOOK,
    }
}

// After each `=>` come the settings that remove the key's approximation, and before those, for a
// number, how its accuracy follows from its value.
technique! {
    choices {
        shading: Shading => [("shading", "fragment")],
        space: Space => [("space", "world")],
        specular: Specular => [],
        exponent: Exponent => [("exponent", "pow")],
        viewer: Viewer => [("viewer", "local")],
        spot: Spot => [],
        fog_distance: FogDistance => [("fog_distance", "fragment")],
        fog_function: FogFunction => [("fog_function", "formula")],
        factored_from: FactoredFrom => [],
        normal_mapping: NormalMapping => [("normal_mapping", "world")],
        hemisphere: HemisphereWeight => [("hemisphere", "cosine")],
        toon: ToonRamp => [],
        outline: OutlineKind => [],
        clamp: Clamp => [("clamp", "none")],
        shadow_filter: ShadowFilter => [("shadow_filter", "pcf")],
        passes: Passes => [("passes", "single")],
        cull: Cull => [("cull", "none")],
        reflections: Reflections => [("reflections", "split-sum")],
        light_culling: LightCulling => [("light_culling", "none")],
    }
    numbers {
        /// Entries in a table, along each of its axes.
        table_size: u32 = 256 => increasing, NO_TABLES,
        /// Bits in an entry: 1 to 16 for unsigned normalised integers, or 32 for floats.
        table_bits: u32 = 32 => increasing, NO_TABLES,
        /// Entries along each axis of a factored lobe's two tables.
        factored_size: u32 = 65 => increasing, [],
        /// Texels along each side of a shadow map.
        shadow_size: u32 = 1024 => increasing, [],
        /// Whether the ray tracer casts a shadow ray to every light.
        shadow_rays: bool = true => increasing, [],
        /// Whether GGX gets back the energy that it loses by scattering only once.
        multiscatter: bool = false => increasing, [],
        /// Whether Blinn's and Phong's lobes read the roughness map at each pixel, as GGX does, and
        /// not its mean.
        roughness_map: bool = false => increasing, [],
        /// Whether a GPU's shader has the exponent as a constant, and not in a uniform. The picture
        /// stays the same.
        constant_exponent: bool = false => level, [("constant_exponent", "false")],
    }
}

/// An analytic specular lobe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "`Specular` has them")]
pub enum Lobe {
    Blinn,
    Phong,
    Ggx,
    Anisotropic,
}

impl Lobe {
    /// The chosen lobe, or the one that factored tables are fitted to.
    pub fn of(technique: &Technique) -> Self {
        match (technique.specular, technique.factored_from) {
            (Specular::Blinn, _) => Self::Blinn,
            (Specular::Phong, _) => Self::Phong,
            (Specular::Ggx, _) | (Specular::Factored, FactoredFrom::Ggx) => Self::Ggx,
            (Specular::Anisotropic, _) | (Specular::Factored, FactoredFrom::Anisotropic) => {
                Self::Anisotropic
            }
        }
    }
}

impl Exponent {
    /// Whether `table_size` and `table_bits` apply.
    pub fn uses_table(self) -> bool {
        match self {
            Self::Table | Self::Table2d | Self::TableSampled => true,
            Self::Pow | Self::Multiply => false,
        }
    }
}
