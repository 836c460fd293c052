//! The types of the results of HLSL's own functions, and of its objects' methods.

use super::types::{SCALAR, Scalar, Shape, Type};

const KEEP_INTEGERS: &str = "abs clamp mad max min";
const OF_FLOATS: &str = "acos asin atan atan2 ceil cos cosh cross ddx ddx_coarse ddx_fine ddy \
    ddy_coarse ddy_fine degrees exp exp2 faceforward floor fma fmod frac frexp fwidth ldexp lerp log \
    log10 log2 modf normalize pow radians rcp reflect refract round rsqrt saturate sin sinh \
    smoothstep sqrt step tan tanh trunc";
const LIKE_THE_FIRST: &str = "NonUniformResourceIndex QuadReadAcrossDiagonal QuadReadAcrossX \
    QuadReadAcrossY QuadReadLaneAt WaveActiveBitAnd WaveActiveBitOr WaveActiveMax WaveActiveMin \
    WaveActiveProduct WaveActiveSum WavePrefixSum WaveReadLaneAt WaveReadLaneFirst reversebits";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|own| own == name)
}

pub fn is_intrinsic(name: &str) -> bool {
    result(name, &[]).is_some()
}

/// Nothing, if HLSL has no such function.
pub fn result(name: &str, arguments: &[Type]) -> Option<Type> {
    let common = |all: &[Type]| all.iter().cloned().reduce(|a, b| a.common(&b)).unwrap_or_default();
    let (first, all) = (arguments.first().cloned().unwrap_or_default(), common(arguments));
    let of_floats = all.map(|scalar| match scalar {
        Scalar::IntLiteral => Scalar::FloatLiteral,
        _ if scalar.is_float() => scalar,
        _ => Scalar::Float,
    });
    Some(match name {
        _ if is_among(KEEP_INTEGERS, name) => all,
        _ if is_among(OF_FLOATS, name) => of_floats,
        _ if is_among(LIKE_THE_FIRST, name) => first,
        "dot" => all.reshaped(SCALAR),
        "length" | "distance" | "determinant" => of_floats.reshaped(SCALAR),
        "any" | "all" => Type::Number(Scalar::Bool, SCALAR),
        "isnan" | "isinf" | "isfinite" | "and" | "or" => all.map(|_| Scalar::Bool),
        "sign" | "asint" => first.map(|_| Scalar::Int),
        "asuint" | "f32tof16" | "countbits" | "firstbithigh" | "firstbitlow" => {
            first.map(|_| Scalar::Uint)
        }
        "asfloat" | "f16tof32" => first.map(|_| Scalar::Float),
        "select" => {
            first.map(|_| Scalar::Bool).common(&common(arguments.get(1..).unwrap_or_default()))
        }
        "transpose" => match first {
            Type::Number(_, Shape::Matrix(rows, columns)) => {
                first.reshaped(Shape::Matrix(columns, rows))
            }
            _ => Type::Unknown,
        },
        "mul" => product(arguments),
        "tex2D" | "tex2Dlod" | "tex2Dbias" | "tex2Dgrad" | "tex2Dproj" | "tex3D" | "tex3Dlod"
        | "texCUBE" | "texCUBElod" | "texCUBEbias" | "lit" => {
            Type::Number(Scalar::Float, Shape::Vector(4))
        }
        "clip" | "sincos" => Type::Unknown,
        _ => return None,
    })
}

fn product(arguments: &[Type]) -> Type {
    let [a @ Type::Number(_, left), b @ Type::Number(_, right)] = arguments else {
        return Type::Unknown;
    };
    let shape = match (*left, *right) {
        (SCALAR, shape) | (shape, SCALAR) => shape,
        (Shape::Vector(_), Shape::Vector(_)) => SCALAR,
        (Shape::Vector(_), Shape::Matrix(_, count))
        | (Shape::Matrix(count, _), Shape::Vector(_)) => Shape::Vector(count),
        (Shape::Matrix(rows, _), Shape::Matrix(_, columns)) => Shape::Matrix(rows, columns),
    };
    a.reshaped(SCALAR).common(&b.reshaped(SCALAR)).reshaped(shape)
}

pub fn method_result(object: &Type, method: &str) -> Type {
    let Type::Object(name, _) = object else { return Type::Unknown };
    let float = |shape| Type::Number(Scalar::Float, shape);
    match method.strip_prefix("Load") {
        Some(count) if name.ends_with("ByteAddressBuffer") => {
            Type::number(&format!("uint{count}")).unwrap_or_default()
        }
        Some(_) => object.element(),
        None if method.starts_with("SampleCmp") || method.starts_with("CalculateLevel") => {
            float(SCALAR)
        }
        None if method.starts_with("GatherCmp") => float(Shape::Vector(4)),
        None if method.starts_with("Gather") => object.element().reshaped(Shape::Vector(4)),
        None if method.starts_with("Sample") || method == "Consume" => object.element(),
        None => Type::Unknown,
    }
}
