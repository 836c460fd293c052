//! The names that GLSL and HLSL have of their own. glslang says the same of a call with wrong arguments as of
//! a function that it has never heard of.

use super::hlsl;
use crate::front::source::Language;

const COMMON: &str = "abs acos all any asin atan ceil clamp cos cosh cross degrees determinant \
    distance dot exp exp2 floor fma fwidth length log log2 max min normalize pow radians reflect \
    refract round sign sin sinh smoothstep sqrt step tan tanh transpose trunc isnan isinf main \
    float int uint bool const in out uniform define";

const GLSL: &str = "inverse inversesqrt mix mod fract texture textureLod texelFetch texture2D \
    textureCube texture2DLodEXT textureCubeLodEXT varying attribute highp mediump lowp vec2 vec3 \
    vec4 mat2 mat3 mat4 gl_FragColor gl_FragCoord \
    acosh asinh atanh roundEven modf frexp ldexp faceforward matrixCompMult outerProduct \
    lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual not floatBitsToInt floatBitsToUint \
    intBitsToFloat uintBitsToFloat packUnorm2x16 packSnorm2x16 packUnorm4x8 packSnorm4x8 packHalf2x16 \
    unpackUnorm2x16 unpackSnorm2x16 unpackUnorm4x8 unpackSnorm4x8 unpackHalf2x16 uaddCarry usubBorrow umulExtended \
    imulExtended bitfieldExtract bitfieldInsert bitfieldReverse bitCount findLSB findMSB textureSize \
    textureQueryLod textureQueryLevels textureSamples textureProj textureOffset texelFetchOffset textureProjOffset \
    textureLodOffset textureProjLod textureProjLodOffset textureGrad textureGradOffset textureProjGrad \
    textureProjGradOffset textureGather textureGatherOffset textureGatherOffsets atomicAdd atomicMin atomicMax \
    atomicAnd atomicOr atomicXor atomicExchange atomicCompSwap imageSize imageLoad imageStore imageAtomicAdd \
    imageAtomicMin imageAtomicMax imageAtomicAnd imageAtomicOr imageAtomicXor imageAtomicExchange \
    imageAtomicCompSwap dFdx dFdy dFdxFine dFdyFine dFdxCoarse dFdyCoarse fwidthFine fwidthCoarse barrier \
    memoryBarrier EmitVertex EndPrimitive subpassLoad";
/// Those whose results have no type that matters to a call.
const HLSL: &str = "InterlockedAdd InterlockedAnd InterlockedCompareExchange InterlockedCompareStore \
    InterlockedExchange InterlockedMax InterlockedMin InterlockedOr InterlockedXor dst";

fn is_among(lists: &[&str], name: &str) -> bool {
    lists.iter().flat_map(|list| list.split(' ')).any(|word| word == name)
}

pub fn is_built_in(name: &str, language: Language) -> bool {
    match language {
        Language::Hlsl => {
            is_among(&[COMMON, HLSL], name)
                || hlsl::intrinsics::is_intrinsic(name)
                || hlsl::is_keyword(name)
        }
        _ => is_among(&[COMMON, GLSL], name),
    }
}

/// Whether a neighbour's declaration of this name is only a stand-in for the language's own, where a platform lacks
/// that. Older HLSL had no `select`, so an engine's own may mean anything.
pub fn is_never_lent(name: &str, language: Language) -> bool {
    let is_engines = language == Language::Hlsl
        && (name.starts_with("fixed") || ["select", "and", "or"].contains(&name));
    is_built_in(name, language) && !is_engines
}
