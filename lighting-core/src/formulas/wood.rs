//! Procedural wood (Peachey, 1985).

use super::vector::Vector;
use crate::Real;

/// The noise repeats at this. Hashes stay so small that every GPU computes them exactly.
const PERIOD: f64 = 121.0;

/// The half keeps a multiple of the period from rounding to the wrong side.
#[inline(always)]
fn wrapped<R: Real>(whole: R) -> R {
    whole - whole.lit(PERIOD) * ((whole + whole.lit(0.5)) * whole.lit(1.0 / PERIOD)).floor()
}

/// A permutation of the numbers below the period.
#[inline(always)]
fn shuffled<R: Real>(whole: R) -> R {
    wrapped(whole.mul_add(whole.lit(22.0), whole.lit(7.0)) * whole)
}

/// The wrapped cell of a coordinate, and the eased share of the way across it.
#[inline(always)]
fn cell<R: Real>(x: R) -> (R, R) {
    let (whole, t) = (x.floor(), x - x.floor());
    (wrapped(whole), t * t * t.mul_add(t.lit(-2.0), t.lit(3.0)))
}

#[inline(always)]
fn along_x<R: Real>(hash: R, (x, share): (R, R)) -> R {
    shuffled(hash + x).mix(shuffled(hash + x + x.lit(1.0)), share)
}

#[inline(always)]
fn along_y<R: Real>(hash: R, (y, share): (R, R), x: (R, R)) -> R {
    along_x(shuffled(hash + y), x).mix(along_x(shuffled(hash + y + y.lit(1.0)), x), share)
}

/// Smooth value noise from −1 to 1, with a cell for each unit.
#[inline(always)]
pub fn wood_noise<R: Real>(position: Vector<R>) -> R {
    let (x, y, (z, share)) = (cell(position.0[0]), cell(position.0[1]), cell(position.0[2]));
    let value = along_y(shuffled(z), y, x).mix(along_y(shuffled(z + z.lit(1.0)), y, x), share);
    value.mul_add(z.lit(2.0 / (PERIOD - 1.0)), z.lit(-1.0))
}

/// 0 in light wood and 1 in dark. The trunk's axis is Y, and its rings are one unit apart.
#[inline(always)]
pub fn wood_grain<R: Real>(position: Vector<R>, turbulence: R) -> R {
    let [x, y, z] = position.0;
    // Cells are long along the trunk. The offset keeps round coordinates off their borders.
    let (wide, long, offset) = (x.lit(0.3), x.lit(0.1), x.lit(0.37));
    let (a, b, c) = (x.mul_add(wide, offset), y.mul_add(long, offset), z.mul_add(wide, offset));
    let x = turbulence.mul_add(wood_noise(Vector([a, b, c])), x);
    let z = turbulence.mul_add(wood_noise(Vector([c, a, b])), z);
    let radius = x.mul_add(x, z * z).root();
    // A year's wood darkens slowly, and the next year's begins abruptly.
    let year = radius - radius.floor();
    let ramp = (year * x.lit(1.25)).min((x.lit(1.0) - year) * x.lit(5.0));
    ramp * ramp
}
