//! Three-component vectors and colours of any [`Real`].

use std::ops::{Add, Mul, Sub};

use glam::{DAffine3, DMat3, DVec3};

use super::real::{Real, TINY};

/// A vector, or an RGB colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vector<R>(pub [R; 3]);

impl<R: Real> Vector<R> {
    /// A constant of the same kind as `like`.
    #[inline(always)]
    pub fn lit(like: R, value: DVec3) -> Self {
        Self([like.lit(value.x), like.lit(value.y), like.lit(value.z)])
    }

    /// The dot product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        R::dot(self.0, other.0)
    }

    /// The sum of the components. Like a dot product's, it may be taken in any order.
    #[inline(always)]
    pub fn total(self) -> R {
        R::dot(self.0, [self.0[0].lit(1.0); 3])
    }

    /// The sum of three vectors, each times its weight, in any order.
    #[inline(always)]
    pub fn combination([Self(a), Self(b), Self(c)]: [Self; 3], weights: [R; 3]) -> Self {
        Self([
            R::dot([a[0], b[0], c[0]], weights),
            R::dot([a[1], b[1], c[1]], weights),
            R::dot([a[2], b[2], c[2]], weights),
        ])
    }

    /// The cross product.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, other.0);
        Self([y * c - z * b, z * a - x * c, x * b - y * a])
    }

    /// Linear interpolation: `self` where `t` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn mix(self, other: Self, t: R) -> Self {
        (other - self).mul_add(t, self)
    }

    /// The first three of four components.
    #[inline(always)]
    pub fn truncate([x, y, z, _]: [R; 4]) -> Self {
        Self([x, y, z])
    }

    /// The three components, and a fourth.
    #[inline(always)]
    pub fn extend(self, last: R) -> [R; 4] {
        [self.0[0], self.0[1], self.0[2], last]
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: R, addend: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, addend.0);
        Self([x.mul_add(factor, a), y.mul_add(factor, b), z.mul_add(factor, c)])
    }

    /// The unit vector and the length, from one square root. Zero stays zero.
    #[inline(always)]
    pub fn unit_and_length(self) -> (Self, R) {
        let squared = self.dot(self);
        let inverse = squared.at_least(TINY).inverse_sqrt();
        (self * inverse, squared * inverse)
    }

    /// The vector, as a direction, times `matrix`.
    #[inline(always)]
    pub fn transform_vector(self, matrix: &DMat3) -> Self {
        let like = self.0[0];
        Self([
            self.dot(Self::lit(like, matrix.row(0))),
            self.dot(Self::lit(like, matrix.row(1))),
            self.dot(Self::lit(like, matrix.row(2))),
        ])
    }

    /// The vector, as a point, under `transform`.
    #[inline(always)]
    pub fn transform_point(self, transform: &DAffine3) -> Self {
        self.transform_vector(&transform.matrix3) + Self::lit(self.0[0], transform.translation)
    }
}

macro_rules! per_component {
    ($($operator:ident $method:ident),*) => {$(
        impl<R: Real> $operator for Vector<R> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ([x, y, z], [a, b, c]) = (self.0, other.0);
                Self([x.$method(a), y.$method(b), z.$method(c)])
            }
        }
    )*};
}

per_component!(Add add, Sub sub, Mul mul);

impl<R: Real> Mul<R> for Vector<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: R) -> Self {
        self * Self([factor; 3])
    }
}

/// The unit vector along `v`, however long or short that is. Zero stays zero.
pub fn direction_of(v: DVec3) -> DVec3 {
    (v / v.abs().max_element()).normalize_or_zero()
}
