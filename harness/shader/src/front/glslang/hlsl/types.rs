//! HLSL's types, as far as choosing among overloads needs them.

use std::fmt;

/// In the order in which an operation converts its operands: to the later of the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scalar {
    Bool,
    /// A literal takes the type of what it meets.
    IntLiteral,
    ShortInt,
    ShortUint,
    Int,
    Uint,
    FloatLiteral,
    Half,
    Float,
    Double,
}

/// The first of each is the one to write.
const SCALARS: [(&str, Scalar); 19] = [
    ("bool", Scalar::Bool),
    ("min16int", Scalar::ShortInt),
    ("min12int", Scalar::ShortInt),
    ("min16uint", Scalar::ShortUint),
    ("int16_t", Scalar::ShortInt),
    ("uint16_t", Scalar::ShortUint),
    ("int", Scalar::Int),
    ("int32_t", Scalar::Int),
    ("uint", Scalar::Uint),
    ("uint32_t", Scalar::Uint),
    ("dword", Scalar::Uint),
    ("min16float", Scalar::Half),
    ("min10float", Scalar::Half),
    ("half", Scalar::Half),
    ("fixed", Scalar::Half),
    ("float16_t", Scalar::Half),
    ("float", Scalar::Float),
    ("float32_t", Scalar::Float),
    ("double", Scalar::Double),
];

impl Scalar {
    pub fn is_float(self) -> bool {
        self >= Self::FloatLiteral
    }

    /// What a literal is when it meets nothing.
    pub fn concrete(self) -> Self {
        match self {
            Self::IntLiteral => Self::Int,
            Self::FloatLiteral => Self::Float,
            other => other,
        }
    }

    fn common(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::Bool | Self::IntLiteral | Self::FloatLiteral, high) => high,
            (_, Self::FloatLiteral) => Self::Float,
            (_, high) => high,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A scalar has one component.
    Vector(u8),
    Matrix(u8, u8),
}

pub const SCALAR: Shape = Shape::Vector(1);

impl Shape {
    pub fn count(self) -> u8 {
        match self {
            Self::Vector(count) => count,
            Self::Matrix(rows, columns) => rows * columns,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Type {
    Number(Scalar, Shape),
    Struct(String),
    /// A texture, a buffer or a sampler, with what it holds if that is written.
    Object(String, Option<Box<Type>>),
    /// With its length as written, which may be nothing.
    Array(Box<Type>, String),
    /// A template's, before it is known.
    Parameter(String),
    #[default]
    Unknown,
}

impl Type {
    /// Of a name such as `half3` or `float4x4`.
    pub fn number(word: &str) -> Option<Self> {
        SCALARS.iter().find_map(|&(name, scalar)| {
            let shape = match word.strip_prefix(name)?.as_bytes() {
                [] => SCALAR,
                [count @ b'1'..=b'4'] => Shape::Vector(count - b'0'),
                [rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4'] => {
                    Shape::Matrix(rows - b'0', columns - b'0')
                }
                _ => return None,
            };
            Some(Self::Number(scalar, shape))
        })
    }

    pub fn of_literal(text: &str) -> Self {
        let text = text.to_lowercase();
        let is_float = !text.starts_with("0x") && text.contains(['.', 'e', 'f', 'h']);
        let scalar = match text.chars().last() {
            Some('"' | 'l') => return Self::Unknown,
            Some('u') => Scalar::Uint,
            Some('f') if is_float => Scalar::Float,
            Some('h') => Scalar::Half,
            _ if is_float => Scalar::FloatLiteral,
            _ => Scalar::IntLiteral,
        };
        Self::Number(scalar, SCALAR)
    }

    /// What an operation on the two gives. A scalar is widened, and the longer vector is cut.
    pub fn common(&self, other: &Self) -> Self {
        let (&Self::Number(a, own), &Self::Number(b, others)) = (self, other) else {
            return if self == other { self.clone() } else { Self::Unknown };
        };
        let shape = match (own, others) {
            (SCALAR, shape) | (shape, SCALAR) => shape,
            (Shape::Vector(a), Shape::Vector(b)) => Shape::Vector(a.min(b)),
            (Shape::Matrix(a, b), Shape::Matrix(c, d)) => Shape::Matrix(a.min(c), b.min(d)),
            _ => return Self::Unknown,
        };
        Self::Number(a.common(b), shape)
    }

    /// The same shape, of other scalars.
    pub fn map(&self, change: impl FnOnce(Scalar) -> Scalar) -> Self {
        match *self {
            Self::Number(scalar, shape) => Self::Number(change(scalar), shape),
            _ => Self::Unknown,
        }
    }

    pub fn reshaped(&self, shape: Shape) -> Self {
        match *self {
            Self::Number(scalar, _) => Self::Number(scalar, shape),
            _ => Self::Unknown,
        }
    }

    /// What `[…]` gives.
    pub fn element(&self) -> Self {
        match self {
            Self::Number(_, Shape::Vector(_)) => self.reshaped(SCALAR),
            Self::Number(_, Shape::Matrix(_, columns)) => self.reshaped(Shape::Vector(*columns)),
            Self::Array(element, _) | Self::Object(_, Some(element)) => (**element).clone(),
            Self::Object(_, None) => Self::Number(Scalar::Float, Shape::Vector(4)),
            Self::Struct(_) | Self::Parameter(_) | Self::Unknown => Self::Unknown,
        }
    }
}

/// As it is written in a shader. An array's length follows its name, so an array has no such form.
impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(scalar, shape) => {
                let name = SCALARS.iter().find(|(_, own)| *own == scalar.concrete());
                out.write_str(name.map_or("", |(name, _)| name))?;
                match shape {
                    &SCALAR => Ok(()),
                    Shape::Vector(count) => write!(out, "{count}"),
                    Shape::Matrix(rows, columns) => write!(out, "{rows}x{columns}"),
                }
            }
            Self::Struct(name) | Self::Parameter(name) | Self::Object(name, None) => {
                out.write_str(name)
            }
            Self::Object(name, Some(element)) => write!(out, "{name}<{element}>"),
            Self::Array(..) | Self::Unknown => out.write_str("?"),
        }
    }
}

/// Whether a word names a texture, a buffer, a sampler or the like.
pub fn is_object(word: &str) -> bool {
    let kind = ["RW", "RasterizerOrdered", "Append", "Consume"]
        .iter()
        .find_map(|it| word.strip_prefix(it));
    "Texture1D Texture1DArray Texture2D Texture2DArray Texture2DMS Texture2DMSArray Texture3D \
     TextureCube TextureCubeArray Buffer StructuredBuffer ByteAddressBuffer ConstantBuffer \
     SamplerState SamplerComparisonState sampler sampler1D sampler2D sampler3D samplerCUBE \
     InputPatch OutputPatch PointStream LineStream TriangleStream"
        .split(' ')
        .any(|name| name == kind.unwrap_or(word))
}

pub fn is_raw(ty: &Type) -> bool {
    matches!(ty, Type::Object(name, _) if name.ends_with("ByteAddressBuffer"))
}
