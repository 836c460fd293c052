//! The source of a function's inputs, and the sink of its results: one chain of integer operations.
//!
//! Each link adds to the last and reverses its bits. An optimiser can tell nothing about such a value,
//! and a scheduler cannot reorder the links, so they cost the same with the function as without it.
//! Loads from a buffer would not: their order and their registers change with the code around them.

use lightlab_common::error::{Error, Result};
use naga::{
    AddressSpace, ArraySize, BinaryOperator, Block, Expression, Handle, MathFunction, Scalar,
    ScalarKind, Statement, StorageAccess, Type, TypeInner,
};

use super::builder::{Builder, Value};

/// Far more than any GPU has registers.
const MOST_LINKS: usize = 2048;

const F16_PAIR: TypeInner = TypeInner::Vector { size: naga::VectorSize::Bi, scalar: Scalar::F16 };

pub const READ_WRITE: AddressSpace =
    AddressSpace::Storage { access: StorageAccess::LOAD.union(StorageAccess::STORE) };

pub struct Chain {
    /// A `u32` that differs between invocations.
    last: Value,
    length: usize,
    /// A pointer to a `u32` in a buffer, which keeps alive what is stored to it.
    sink: Value,
}

/// The types of a struct's members, an array's elements or a matrix's columns. Others have no parts.
pub fn parts(builder: &mut Builder, ty: Handle<Type>) -> Vec<Handle<Type>> {
    match builder.module.types[ty].inner.clone() {
        TypeInner::Struct { members, .. } => members.iter().map(|member| member.ty).collect(),
        TypeInner::Array { base, size: ArraySize::Constant(size), .. } => {
            vec![base; (size.get() as usize).min(MOST_LINKS + 1)]
        }
        TypeInner::Matrix { columns, rows: size, scalar } => {
            vec![builder.ty(TypeInner::Vector { size, scalar }); columns as usize]
        }
        _ => Vec::new(),
    }
}

/// The number of components of a scalar or a vector, and their type.
fn shape(builder: &Builder, ty: Handle<Type>) -> Result<(u32, Scalar)> {
    let shape = builder.module.types[ty].inner.vector_size_and_scalar();
    let (size, scalar) =
        shape.ok_or_else(|| Error::new("an input or a result is not made of numbers"))?;
    Ok((size.map_or(1, u32::from), scalar))
}

/// The 32-bit type from which a scalar is converted, and to which it is converted back.
fn word_for(scalar: Scalar) -> Scalar {
    if scalar.kind == ScalarKind::Float { Scalar::F32 } else { Scalar::U32 }
}

/// Whether an operation in half precision is to be marked as such. Adreno's compiler takes a marked
/// one for 32 bits wide, and miscompiles or refuses one on f16.
fn is_relaxed(scalar: Scalar) -> bool {
    scalar == Scalar::F32
}

impl Chain {
    pub fn new(builder: &mut Builder, seed: Value) -> Self {
        let ty = builder.ty(TypeInner::Scalar(Scalar::U32));
        Self { last: seed, length: 0, sink: builder.global(READ_WRITE, ty) }
    }

    fn link(&mut self, builder: &mut Builder, addend: Value) -> Result<Value> {
        self.length += 1;
        if self.length > MOST_LINKS {
            let most = MOST_LINKS / 2;
            return Err(Error::new(format_args!(
                "its inputs and results hold over {most} numbers"
            )));
        }
        let sum = builder.binary(BinaryOperator::Add, self.last, addend);
        self.last = builder.math(MathFunction::ReverseBits, sum, None, false);
        Ok(self.last)
    }

    /// A scalar or a vector of this type, from new links. Two f16s share one, as they share a register.
    fn numbers(&mut self, builder: &mut Builder, ty: Handle<Type>) -> Result<Value> {
        let (count, scalar) = shape(builder, ty)?;
        let mut components = Vec::new();
        while components.len() < count as usize {
            let one = builder.add(Expression::Literal(naga::Literal::U32(1)));
            let bits = self.link(builder, one)?;
            if scalar == Scalar::F16 {
                let pair = builder.bitcast(bits, F16_PAIR);
                components.extend([0, 1].map(|index| builder.part(pair, index)));
            } else {
                let word = builder.bitcast(bits, TypeInner::Scalar(word_for(scalar)));
                components.push(builder.convert(word, scalar));
            }
        }
        components.truncate(count as usize);
        Ok(if count == 1 {
            components[0]
        } else {
            builder.add(Expression::Compose { ty, components })
        })
    }

    /// The value times new numbers, in half precision. The function cannot have those, so the optimiser
    /// can neither share this operation with it nor cancel one of its own.
    fn scaled(&mut self, builder: &mut Builder, ty: Handle<Type>, left: Value) -> Result<Value> {
        let (right, (_, scalar)) = (self.numbers(builder, ty)?, shape(builder, ty)?);
        let product = Expression::Binary { op: BinaryOperator::Multiply, left, right };
        Ok(builder.add_at_precision(product, is_relaxed(scalar)))
    }

    /// A scalar or a vector that the optimiser knows nothing of. It is computed even if it is unused.
    pub fn draw(
        &mut self,
        builder: &mut Builder,
        ty: Handle<Type>,
        is_half: bool,
    ) -> Result<Value> {
        let (value, (_, scalar)) = (self.numbers(builder, ty)?, shape(builder, ty)?);
        if scalar == Scalar::F16 || is_half && scalar == Scalar::F32 {
            // Between two operations in half precision, the value is held as a caller would hold it.
            let other = self.numbers(builder, ty)?;
            let half = builder.math(MathFunction::Max, value, Some(other), is_relaxed(scalar));
            // Without the root, Adreno's count is off by what it takes to pack the results.
            let product = self.scaled(builder, ty, half)?;
            let used = builder.math(MathFunction::Sqrt, product, None, is_relaxed(scalar));
            return self.absorb(builder, ty, used).map(|()| half);
        }
        // Otherwise the conversion would be made only for the function, and count against it.
        if scalar.width != 4 {
            self.absorb(builder, ty, value)?;
        }
        Ok(value)
    }

    /// Absorbs a scalar or a vector that a function gave. One in half precision first meets another
    /// operation in that precision, as in a caller. Otherwise the function's last instruction could take
    /// over a conversion or a packing that the wrapper without it must pay for.
    pub fn keep(
        &mut self,
        builder: &mut Builder,
        ty: Handle<Type>,
        value: Value,
        is_half: bool,
    ) -> Result<()> {
        let (_, scalar) = shape(builder, ty)?;
        let is_narrow = scalar == Scalar::F16 || is_half && scalar == Scalar::F32;
        let value = if is_narrow { self.scaled(builder, ty, value)? } else { value };
        self.absorb(builder, ty, value)
    }

    /// Makes the rest of the chain depend on all of a scalar or a vector.
    pub fn absorb(&mut self, builder: &mut Builder, ty: Handle<Type>, value: Value) -> Result<()> {
        let (count, scalar) = shape(builder, ty)?;
        let component = |index| if count == 1 { value } else { builder.part(value, index) };
        let components: Vec<_> = (0..count).map(component).collect();
        for word in components.chunks(if scalar == Scalar::F16 { 2 } else { 1 }) {
            let word = if scalar == Scalar::F16 {
                let (ty, components) = (builder.ty(F16_PAIR), vec![word[0], word[word.len() - 1]]);
                builder.add(Expression::Compose { ty, components })
            } else {
                builder.convert(word[0], word_for(scalar))
            };
            let bits = builder.bitcast(word, TypeInner::Scalar(Scalar::U32));
            self.link(builder, bits)?;
        }
        Ok(())
    }

    pub fn store(&self, builder: &mut Builder) {
        builder.store(self.sink, self.last);
    }

    /// A branch that a scheduler moves no instruction across. `condition` must not be known.
    pub fn fence(&self, builder: &mut Builder, condition: Value) {
        let (accept, ()) = builder.block(|builder| self.store(builder));
        builder.push(Statement::If { condition, accept, reject: Block::new() });
    }
}
