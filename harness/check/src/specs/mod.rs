//! All that the checks know of each formula, in one entry: how its inputs are drawn, its degenerate
//! inputs with their guards, and its known mistakes.

mod compositing;
pub(crate) mod fog;
pub(crate) mod lights;
pub(crate) mod lobes;
pub(crate) mod microfacet;
mod spec;
mod surfaces;

use lighting_core::formulas::registry::Formula;
pub use spec::{Curve, Degenerate, Spec};
pub(crate) use spec::{Inputs, Mistake};

/// The match is exhaustive, so a new formula does not compile until its inputs are described.
pub fn of(formula: Formula) -> Spec {
    use Formula::*;
    match formula {
        DiffuseLambert => lobes::lambert(),
        BlinnHalfVector => lobes::half_vector(),
        Blinn => lobes::blinn(),
        Phong => lobes::phong(),
        PowerPow => lobes::power(false),
        PowerMultiply => lobes::power(true),
        GgxDistribution => microfacet::distribution(),
        GgxVisibility => microfacet::visibility(),
        FresnelSchlick => microfacet::fresnel(),
        Ggx => microfacet::specular(),
        AnisotropicDiffuse => lobes::anisotropic_diffuse(),
        AnisotropicSpecular => lobes::anisotropic_specular(),

        Attenuation => lights::attenuation(),
        RangeHard => lights::range_hard(),
        RangeSmooth => lights::range(),
        SpotHard => lights::spot_hard(),
        SpotLinear => lights::spot_linear(),
        SpotSmoothstep => lights::spot_smoothstep(),
        SpotSquared => lights::spot_ramp(),
        SpotFalloff => lights::spot_falloff(),
        SpotExponent => lights::spot_exponent(),
        ProjectorCoordinate => lights::projector_coordinate(),
        ShadowOffset => lights::shadow_offset(),
        ShadowWeights => Spec::new(|draw| draw.unit()),
        CubeFace => surfaces::cube_face(),
        WoodNoise => Spec::new(|draw| draw.position()),

        UnitOrZero => surfaces::unit_or_zero(),
        TableCoordinate => surfaces::table_coordinate(),
        OctahedralCoordinate => surfaces::octahedral_coordinate(),
        EnvironmentOffset => surfaces::environment_offset(),
        FromTangentSpace | ToTangentSpace => surfaces::tangent_frame(),
        EmbossDiffuse => surfaces::emboss_diffuse(),
        ToonHard => surfaces::toon_hard(),
        ToonFiltered => surfaces::toon(),
        OutlineImage => surfaces::outline_image(),
        ColorClamp => Spec::new(|draw| draw.uniform(3, -0.5, 2.0)),
        ParabolicCoordinate => Spec::new(|draw| draw.direction()),
        MirrorImage | HemisphereCosine | HemisphereSine => {
            Spec::new(|draw| [draw.direction(), draw.direction()].concat())
        }
        NormalDecode => {
            Spec::new(|draw| [draw.uniform(3, 0.0, 1.0), draw.uniform(1, 0.0, 2.0)].concat())
        }
        EmbossSpecular => Spec::new(|draw| [draw.unit(), draw.unit()].concat()),
        OutlineNormal => {
            Spec::new(|draw| [draw.direction(), draw.direction(), draw.unit()].concat())
        }
        WoodGrain => Spec::new(|draw| [draw.position(), draw.uniform(1, 0.0, 2.0)].concat()),

        FogExponential => fog::exponential(),
        FogExponentialSquared => fog::exponential_squared(),
        FogLinear => fog::linear(),
        FogBlend => fog::blend(),

        Over => compositing::over(),
        OverStraight => compositing::over_straight(),
        In | Out | Atop | Xor | DstOver | DstIn | DstOut | DstAtop | Clear | Src | Dst | Plus
        | Dissolve | Tint => compositing::premultiplied(),
        Affine => compositing::affine(),
        AlphaPremultiply => compositing::alpha_premultiply(),
        AlphaDivide => compositing::alpha_divide(),
    }
}
