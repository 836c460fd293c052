//! Compositing after Porter and Duff (1984). `a` is the source and `b` the backdrop; both are
//! premultiplied unless a function says otherwise.

use crate::num::{Real, Vector};

/// Red, green, blue and alpha.
pub type Rgba<R> = [R; 4];

#[inline(always)]
fn weighted<R: Real>(a: Rgba<R>, factor_a: R, b: Rgba<R>, factor_b: R) -> Rgba<R> {
    [
        a[0].mul_add(factor_a, b[0] * factor_b),
        a[1].mul_add(factor_a, b[1] * factor_b),
        a[2].mul_add(factor_a, b[2] * factor_b),
        a[3].mul_add(factor_a, b[3] * factor_b),
    ]
}

macro_rules! operators {
    (|$one:ident, $zero:ident, $alpha_a:ident, $alpha_b:ident|
     $($(#[$doc:meta])* $name:ident = ($factor_a:expr, $factor_b:expr);)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[allow(unused_variables)]
        pub fn $name<R: Real>(a: Rgba<R>, b: Rgba<R>) -> Rgba<R> {
            let ($one, $zero, $alpha_a, $alpha_b) = (a[3].lit(1.0), a[3].lit(0.0), a[3], b[3]);
            weighted(a, $factor_a, b, $factor_b)
        }
    )*};
}

operators! { |one, zero, alpha_a, alpha_b|
    /// `a` in front of `b`.
    over = (one, one - alpha_a);
    /// `a` where `b` is.
    composite_in = (alpha_b, zero);
    /// `a` where `b` is not.
    composite_out = (one - alpha_b, zero);
    /// `a` in front of `b`, only where `b` is.
    composite_atop = (alpha_b, one - alpha_a);
    /// Each where the other is not.
    composite_xor = (one - alpha_b, one - alpha_a);
    /// `b` in front of `a`.
    composite_dst_over = (one - alpha_b, one);
    /// `b` where `a` is.
    composite_dst_in = (zero, alpha_a);
    /// `b` where `a` is not.
    composite_dst_out = (zero, one - alpha_a);
    /// `b` in front of `a`, only where `a` is.
    composite_dst_atop = (one - alpha_b, alpha_a);
    /// Neither.
    composite_clear = (zero, zero);
    /// `a` alone.
    composite_src = (one, zero);
    /// `b` alone.
    composite_dst = (zero, one);
    /// The sum, unclamped.
    composite_plus = (one, one);
}

/// `a` at `t` = 0, fading to `b` at 1.
#[inline(always)]
pub fn composite_dissolve<R: Real>(a: Rgba<R>, b: Rgba<R>, t: R) -> Rgba<R> {
    weighted(a, t.lit(1.0) - t, b, t)
}

/// `a` times `b` in each channel, alpha included.
#[inline(always)]
pub fn composite_tint<R: Real>(a: Rgba<R>, b: Rgba<R>) -> Rgba<R> {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]]
}

/// From straight to premultiplied alpha.
#[inline(always)]
pub fn alpha_premultiply<R: Real>(color: Rgba<R>) -> Rgba<R> {
    let [red, green, blue, alpha] = color;
    [red * alpha, green * alpha, blue * alpha, alpha]
}

/// From premultiplied to straight alpha. An empty pixel becomes black.
#[inline(always)]
pub fn alpha_divide<R: Real>(color: Rgba<R>) -> Rgba<R> {
    let [red, green, blue, alpha] = color;
    let zero = alpha.lit(0.0);
    let covered = alpha.gt(zero);
    [
        R::select(covered, red / alpha, zero),
        R::select(covered, green / alpha, zero),
        R::select(covered, blue / alpha, zero),
        alpha,
    ]
}

/// [`over`] for straight alpha, in and out: premultiply, combine, divide.
#[inline(always)]
pub fn over_straight<R: Real>(a: Rgba<R>, b: Rgba<R>) -> Rgba<R> {
    alpha_divide(over(alpha_premultiply(a), alpha_premultiply(b)))
}

/// A point of an image under the affine transform whose rows are `x_row` and `y_row`.
#[inline(always)]
pub fn composite_affine<R: Real>(point: [R; 2], x_row: Vector<R>, y_row: Vector<R>) -> [R; 2] {
    let point = Vector([point[0], point[1], point[0].lit(1.0)]);
    [x_row.dot(point), y_row.dot(point)]
}
