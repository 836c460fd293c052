//! The names that GLSL and HLSL have of their own. glslang says the same of a call with wrong arguments as of
//! a function that it has never heard of.

use super::hlsl;
use crate::front::source::Language;

/// Those that engines define for themselves where a platform lacks them.
const COMMON: &str = "abs acos all any asin atan ceil clamp cos cosh cross degrees determinant \
    distance dot exp exp2 floor fma fwidth length log log2 max min normalize pow radians reflect \
    refract round sign sin sinh smoothstep sqrt step tan tanh transpose trunc isnan isinf main \
    float int uint bool const in out uniform define";
const COMMON_IN_GLSL: &str = "inverse inversesqrt mix mod fract texture textureLod texelFetch texture2D \
    textureCube texture2DLodEXT textureCubeLodEXT varying attribute highp mediump lowp vec2 vec3 \
    vec4 mat2 mat3 mat4 gl_FragColor gl_FragCoord";
const COMMON_IN_HLSL: &str = "saturate lerp frac rcp rsqrt mul mad half half2 half3 half4 float2 float3 float4 \
    int2 int3 int4 uint2 uint3 uint4 bool2 bool3 bool4 float2x2 float3x3 float4x4";

const REST_OF_GLSL: &str = "acosh asinh atanh roundEven modf frexp ldexp faceforward matrixCompMult outerProduct \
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
const REST_OF_HLSL: &str = "InterlockedAdd InterlockedAnd InterlockedCompareExchange InterlockedCompareStore \
    InterlockedExchange InterlockedMax InterlockedMin InterlockedOr InterlockedXor dst";

fn is_among(lists: &[&str], name: &str) -> bool {
    lists.iter().flat_map(|list| list.split(' ')).any(|word| word == name)
}

/// Whether a neighbour's declaration of this name is only a stand-in for the language's own.
pub fn is_never_lent(name: &str, language: Language) -> bool {
    match language {
        Language::Hlsl => {
            is_among(&[COMMON, COMMON_IN_HLSL], name)
                || hlsl::is_keyword(name) && !name.starts_with("fixed")
        }
        _ => is_among(&[COMMON, COMMON_IN_GLSL], name),
    }
}

pub fn is_built_in(name: &str, language: Language) -> bool {
    is_never_lent(name, language)
        || match language {
            Language::Hlsl => {
                hlsl::intrinsics::is_intrinsic(name)
                    || hlsl::is_keyword(name)
                    || is_among(&[REST_OF_HLSL], name)
            }
            _ => is_among(&[REST_OF_GLSL], name),
        }
}
