//! Procedural wood (Peachey, 1985).

use crate::num::{Real, Vector};

/// The period of the noise. It keeps hashes small enough for every GPU to compute them exactly.
const PERIOD: f64 = 121.0;

/// Reduces an integer modulo the period. Adding ½ keeps a multiple of the period from rounding
/// down.
#[inline(always)]
fn wrapped<R: Real>(integer: R) -> R {
    integer
        - integer.lit(PERIOD) * ((integer + integer.lit(0.5)) * integer.lit(1.0 / PERIOD)).floor()
}

/// A permutation of the numbers below the period.
#[inline(always)]
fn shuffled<R: Real>(integer: R) -> R {
    wrapped(integer.mul_add(integer.lit(22.0), integer.lit(7.0)) * integer)
}

/// The wrapped cell of a coordinate, and the smoothstep of its position within that cell.
#[inline(always)]
fn cell<R: Real>(x: R) -> (R, R) {
    let (integer, t) = (x.floor(), x - x.floor());
    (wrapped(integer), t * t * t.mul_add(t.lit(-2.0), t.lit(3.0)))
}

#[inline(always)]
fn along_x<R: Real>(hash: R, (x, t): (R, R)) -> R {
    shuffled(hash + x).mix(shuffled(hash + x + x.lit(1.0)), t)
}

#[inline(always)]
fn along_y<R: Real>(hash: R, (y, t): (R, R), x: (R, R)) -> R {
    along_x(shuffled(hash + y), x).mix(along_x(shuffled(hash + y + y.lit(1.0)), x), t)
}

/// Smooth value noise from −1 to 1, with a cell for each unit.
#[inline(always)]
pub fn wood_noise<R: Real>(position: Vector<R>) -> R {
    let (x, y, (z, t)) = (cell(position.0[0]), cell(position.0[1]), cell(position.0[2]));
    let value = along_y(shuffled(z), y, x).mix(along_y(shuffled(z + z.lit(1.0)), y, x), t);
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
