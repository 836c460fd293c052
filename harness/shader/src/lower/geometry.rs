//! The built-in functions of vectors and matrices, by the expressions that define them in WGSL.

use super::builder::Builder;
use super::limits::{Lowered, Refusal};
use super::value::Value;
use lightlab_ir::{DotProduct, NodeId};
use lightlab_ir::{IntegerOp, Op};

pub type Vector = Vec<NodeId>;

pub fn transposed(columns: &[Vector]) -> Vec<Vector> {
    (0..columns[0].len()).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
}

/// The components of the first `N` operands, which are of one length.
pub fn vectors<const N: usize>(operands: &[Value]) -> Lowered<[Vector; N]> {
    let all: Vec<_> = operands.iter().take(N).map(Value::components).collect::<Lowered<_>>()?;
    let is_even = all.iter().all(|vector| vector.len() == all[0].len());
    all.try_into().ok().filter(|_| is_even).ok_or(Refusal::Invalid)
}

/// The columns of a square matrix.
pub fn square(matrix: &Value) -> Lowered<Vec<Vector>> {
    Some(matrix.columns()?)
        .filter(|columns| columns.len() == columns[0].len())
        .ok_or(Refusal::Invalid)
}

/// A matrix without one column and one row.
fn minor(columns: &[Vector], column: usize, row: usize) -> Vec<Vector> {
    let mut rest = columns.to_vec();
    rest.remove(column);
    rest.iter_mut().for_each(|column| _ = column.remove(row));
    rest
}

impl Builder {
    pub fn each(&mut self, op: Op, a: &[NodeId], b: &[NodeId]) -> Vector {
        a.iter().zip(b.iter().cycle()).map(|(&a, &b)| self.apply(op, &[a, b])).collect()
    }

    pub fn dot(&mut self, a: &[NodeId], b: &[NodeId]) -> NodeId {
        let (add, multiply) = match self.format(a[0]).is_float() {
            true => (Op::Add, Op::Mul),
            false => (Op::Integer(IntegerOp::Add), Op::Integer(IntegerOp::Mul)),
        };
        let (terms, first_new) = (self.each(multiply, a, b), self.nodes.len());
        let result = terms[1..].iter().fold(terms[0], |sum, &term| self.apply(add, &[sum, term]));
        if result as usize >= first_new && a.len() == 3 {
            self.dot_products.push(DotProduct { result, vectors: [a.to_vec(), b.to_vec()] });
        }
        result
    }

    pub fn length(&mut self, vector: &[NodeId]) -> NodeId {
        if vector.len() == 1 {
            return self.apply(Op::Abs, vector);
        }
        let squared = self.dot(vector, vector);
        // A length is shared, so that a test of it guards a later `normalize`.
        self.shared(|this| this.apply(Op::Sqrt, &[squared]))
    }

    pub fn normalize(&mut self, vector: &[NodeId]) -> Vector {
        let length = self.length(vector);
        self.each(Op::Unit, vector, &[length])
    }

    pub fn cross(&mut self, a: &[NodeId], b: &[NodeId]) -> Vector {
        let first = self.each(Op::Mul, &[a[1], a[2], a[0]], &[b[2], b[0], b[1]]);
        let second = self.each(Op::Mul, &[a[2], a[0], a[1]], &[b[1], b[2], b[0]]);
        self.each(Op::Sub, &first, &second)
    }

    pub fn reflect(&mut self, incident: &[NodeId], normal: &[NodeId]) -> Vector {
        let (two, cosine) = (self.number(2.0), self.dot(normal, incident));
        let scale = self.apply(Op::Mul, &[two, cosine]);
        let along = self.each(Op::Mul, normal, &[scale]);
        self.each(Op::Sub, incident, &along)
    }

    pub fn refract(&mut self, incident: &[NodeId], normal: &[NodeId], eta: NodeId) -> Vector {
        let (zero, one, cosine) = (self.number(0.0), self.number(1.0), self.dot(normal, incident));
        let squares = self.each(Op::Mul, &[cosine, eta], &[cosine, eta]);
        let sine_squared = self.apply(Op::Sub, &[one, squares[0]]);
        let bent = self.apply(Op::Mul, &[squares[1], sine_squared]);
        let k = self.apply(Op::Sub, &[one, bent]);
        let (is_reflected, safe) =
            (self.compare(Op::Less, k, zero), self.apply(Op::Max, &[k, zero]));
        let terms = [self.apply(Op::Mul, &[eta, cosine]), self.apply(Op::Sqrt, &[safe])];
        let scale = self.apply(Op::Add, &terms);
        let (a, b) = (self.each(Op::Mul, incident, &[eta]), self.each(Op::Mul, normal, &[scale]));
        let refracted = self.each(Op::Sub, &a, &b);
        refracted.into_iter().map(|x| self.select(is_reflected, zero, x)).collect()
    }

    pub fn face_forward(&mut self, normal: &[NodeId], a: &[NodeId], b: &[NodeId]) -> Vector {
        let (zero, cosine) = (self.number(0.0), self.dot(a, b));
        let faces = self.compare(Op::Less, cosine, zero);
        let turn = |&x: &NodeId| {
            let opposite = self.apply(Op::Neg, &[x]);
            self.select(faces, x, opposite)
        };
        normal.iter().map(turn).collect()
    }

    pub fn matrix_product(
        &mut self,
        code: spirv::Op,
        left: &Value,
        right: &Value,
    ) -> Lowered<Value> {
        let mut dots = |rows: &[Vector], vector: &[NodeId]| -> Vector {
            rows.iter().map(|row| self.dot(row, vector)).collect()
        };
        if code == spirv::Op::VectorTimesMatrix {
            return Ok(Value::of(dots(&right.columns()?, &left.components()?)));
        }
        let rows = transposed(&left.columns()?);
        Ok(match code == spirv::Op::MatrixTimesMatrix {
            true => Value::matrix(right.columns()?.iter().map(|column| dots(&rows, column))),
            false => Value::of(dots(&rows, &right.components()?)),
        })
    }

    fn cofactor(&mut self, columns: &[Vector], column: usize, row: usize) -> NodeId {
        let value = self.determinant(&minor(columns, column, row));
        if (column + row).is_multiple_of(2) { value } else { self.apply(Op::Neg, &[value]) }
    }

    pub fn determinant(&mut self, columns: &[Vector]) -> NodeId {
        match columns {
            [] => return self.number(1.0),
            [only] => return only[0],
            _ => {}
        }
        let cofactors: Vector =
            (0..columns.len()).map(|row| self.cofactor(columns, 0, row)).collect();
        self.dot(&columns[0], &cofactors)
    }

    pub fn inverse(&mut self, columns: &[Vector]) -> Value {
        let (determinant, size) = (self.determinant(columns), columns.len());
        Value::matrix((0..size).map(|column| {
            let cofactors: Vector =
                (0..size).map(|row| self.cofactor(columns, row, column)).collect();
            self.each(Op::Div, &cofactors, &[determinant])
        }))
    }
}
