//! The types and the precisions that a module declares.

use lightlab_ir::Format;
use rustc_hash::FxHashSet;
use spirv::{Dim, ImageFormat, Op, StorageClass};

use super::binary::{Binary, Declared};

/// From the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Low,
    Medium,
    High,
}

/// Other types are named by their ids.
#[derive(Clone, Copy, Debug)]
pub enum Type<'a> {
    Void,
    /// A number of another width is held as one of 32 bits, and is among the binary's `other_numbers`.
    Scalar(Format),
    Vector {
        component: u32,
        count: usize,
    },
    Matrix {
        column: u32,
        count: usize,
    },
    /// `length` is the id of a constant. The host decides the length of an array that has none.
    Array {
        element: u32,
        length: Option<u32>,
    },
    Struct(&'a [u32]),
    Pointer {
        class: StorageClass,
        to: u32,
    },
    Image {
        axes: usize,
        is_cube: bool,
        is_arrayed: bool,
    },
    /// A sampler, a ray query or the like.
    Opaque,
}

impl Binary {
    pub fn ty(&self, id: u32) -> Type<'_> {
        let Some(declaration) = self.definition(id) else { return Type::Opaque };
        let [first, second] = [1, 2].map(|index| declaration.word(index));
        // A type is declared after its parts. Holding to that keeps every walk over one finite.
        let is_earlier = |part| self.position(part) < self.position(id);
        let count = second as usize;
        match (declaration.op, first, second) {
            (Op::TypeVoid, ..) => Type::Void,
            (Op::TypeBool, ..) => Type::Scalar(Format::Bool),
            (Op::TypeInt, _, 0) => Type::Scalar(Format::U32),
            (Op::TypeInt, ..) => Type::Scalar(Format::I32),
            (Op::TypeFloat, 16, 0) if declaration.operands.len() == 2 => Type::Scalar(Format::F16),
            (Op::TypeFloat, ..) => Type::Scalar(Format::F32),
            (Op::TypePointer, ..) => match StorageClass::from_u32(first) {
                Some(class) => Type::Pointer { class, to: second },
                None => Type::Opaque,
            },
            (Op::TypeStruct, ..)
                if declaration.words_from(1).iter().all(|&member| is_earlier(member)) =>
            {
                Type::Struct(declaration.words_from(1))
            }
            _ if !is_earlier(first) => Type::Opaque,
            (Op::TypeVector, _, 1..=4) => Type::Vector { component: first, count },
            (Op::TypeMatrix, _, 1..=4) => Type::Matrix { column: first, count },
            (Op::TypeArray, ..) => Type::Array { element: first, length: Some(second) },
            (Op::TypeRuntimeArray, ..) => Type::Array { element: first, length: None },
            (Op::TypeSampledImage, ..) => self.ty(first),
            (Op::TypeImage, ..) => {
                let dim = Dim::from_u32(second);
                let axes = match dim {
                    Some(Dim::Dim1D | Dim::DimBuffer) => 1,
                    Some(Dim::Dim3D | Dim::DimCube) => 3,
                    _ => 2,
                };
                let is_arrayed = declaration.word(4) == 1;
                Type::Image { axes, is_cube: dim == Some(Dim::DimCube), is_arrayed }
            }
            _ => Type::Opaque,
        }
    }

    /// The types of numbers that no [`Format`] holds, every type that is made of one, and each value of such a type.
    pub(super) fn find_other_numbers(&self) -> FxHashSet<u32> {
        let mut found = FxHashSet::default();
        for instruction in &self.instructions {
            let (first, second) = (instruction.word(0), instruction.word(1));
            let other = match instruction.op {
                Op::TypeInt | Op::TypeFloat => {
                    Some(first).filter(|_| second != 32 && self.scalar(first) != Some(Format::F16))
                }
                Op::TypeVector | Op::TypeMatrix => Some(first).filter(|_| found.contains(&second)),
                _ if found.contains(&first) => self.result(instruction),
                _ => None,
            };
            found.extend(other);
        }
        found
    }

    /// What the host must know of an image beyond its axes: its texels' format, and whether a coordinate counts them.
    pub fn image_layout(&self, id: u32) -> Option<String> {
        let declaration =
            self.definition(id).filter(|_| matches!(self.ty(id), Type::Image { .. }))?;
        match (declaration.op, Dim::from_u32(declaration.word(2))) {
            (Op::TypeSampledImage, _) => self.image_layout(declaration.word(1)),
            (_, Some(Dim::DimRect)) => Some("Rect".into()),
            _ => ImageFormat::from_u32(declaration.word(7))
                .filter(|&format| format != ImageFormat::Unknown)
                .map(|format| format!("{format:?}")),
        }
    }

    /// What a pointer type points to. Any other type stands for itself.
    pub fn pointee(&self, id: u32) -> u32 {
        if let Type::Pointer { to, .. } = self.ty(id) { to } else { id }
    }

    /// The format of the numbers in a type, unless it is a struct or holds none.
    pub fn scalar(&self, mut id: u32) -> Option<Format> {
        loop {
            id = match self.ty(id) {
                Type::Scalar(format) => return Some(format),
                Type::Vector { component: part, .. }
                | Type::Matrix { column: part, .. }
                | Type::Array { element: part, .. } => part,
                _ => return None,
            };
        }
    }

    pub fn precision(&self, declared: Declared) -> Precision {
        match (self.relaxed.contains(&declared), self.low.contains(&declared)) {
            (false, _) => Precision::High,
            (true, false) => Precision::Medium,
            (true, true) => Precision::Low,
        }
    }
}
