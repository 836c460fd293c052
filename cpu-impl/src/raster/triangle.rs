//! A triangle in screen space: its fixed-point edge functions, and its interpolation planes.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::{SUBPIXEL_BITS, SUBPIXELS};

/// Snapped corners, in sub-pixels, wound so that the edge functions are positive inside.
#[derive(Clone, Copy)]
pub struct Corners(pub [[i32; 2]; 3]);

/// An edge as `x_step·x + y_step·y + at_origin` over sub-pixels, which is positive inside it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub x_step: i32,
    pub y_step: i32,
    pub at_origin: i64,
}

impl Edge {
    /// The value at the origin for steps of one pixel, biased so that covered pixels are at least 0
    /// under the top-left rule.
    #[inline(always)]
    pub fn in_pixels(self) -> i64 {
        let owns_its_line = (self.x_step > 0) | ((self.x_step == 0) & (self.y_step > 0));
        // Pixel centres are an integer number of pixels apart, so the low bits never change the
        // sign.
        (self.at_origin - i64::from(!owns_its_line)) >> SUBPIXEL_BITS
    }
}

impl Corners {
    /// Twice the area, which is negative if the corners wind the other way.
    #[inline(always)]
    pub fn area(&self) -> i64 {
        let [a, b, c] = self.0;
        i64::from(b[0] - a[0]) * i64::from(c[1] - a[1])
            - i64::from(c[0] - a[0]) * i64::from(b[1] - a[1])
    }

    /// The pixels whose centres lie within the bounding box, on one axis.
    #[inline(always)]
    pub fn pixels(&self, axis: usize, within: Range<i32>) -> Range<i32> {
        let [a, b, c] = &self.0;
        let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
        let first = (low + SUBPIXELS / 2 - 1) >> SUBPIXEL_BITS;
        let end = (high + SUBPIXELS / 2) >> SUBPIXEL_BITS;
        first.max(within.start)..end.min(within.end)
    }

    /// The edge opposite a corner, with the centre of pixel `origin` as its origin.
    #[inline(always)]
    pub fn edge(&self, corner: usize, origin: [i32; 2]) -> Edge {
        let (from, to) = (self.0[(corner + 1) % 3], self.0[(corner + 2) % 3]);
        let (x_step, y_step) = (from[1] - to[1], to[0] - from[0]);
        let x = i64::from(origin[0] * SUBPIXELS + SUBPIXELS / 2 - from[0]);
        let y = i64::from(origin[1] * SUBPIXELS + SUBPIXELS / 2 - from[1]);
        Edge { x_step, y_step, at_origin: i64::from(x_step) * x + i64::from(y_step) * y }
    }
}

/// A triangle in a tile's list.
#[derive(Clone, Copy, Default)]
pub struct Listed {
    /// For a [`Piece`], the first entry is its index in the batch.
    pub vertices: [u32; 3],
    /// The draw's index, with [`Self::IS_PIECE`] set for a piece.
    pub draw: u32,
}

impl Listed {
    pub const IS_PIECE: u32 = 1 << 31;
}

/// A part of a triangle that was clipped.
#[derive(Clone, Copy)]
pub struct Piece {
    pub corners: Corners,
    /// The corners before snapping.
    pub exact: [DVec2; 3],
    /// At each corner: 1 and the barycentrics of the second and third vertex, all divided by the
    /// depth. In an orthographic view the barycentrics are not divided.
    pub over_depth: [DVec3; 3],
    pub vertices: [u32; 3],
}

/// Linear functions of a pixel's position in its tile, as `[x step, y step, value at the origin]`.
#[derive(Clone, Copy, Default)]
pub struct Planes {
    pub inverse_depth: [f32; 3],
    /// The barycentrics of the second and third vertex, divided by the depth.
    pub barycentrics: [[f32; 3]; 2],
}

/// The planes of the second and third corner's screen-space barycentrics, from pixel `origin`.
#[inline(always)]
pub fn screen_barycentrics(
    corners: &Corners,
    mut exact: [DVec2; 3],
    origin: [i32; 2],
) -> [DVec3; 2] {
    let (second, third) = (exact[1] - exact[0], exact[2] - exact[0]);
    let mut area = second.perp_dot(third);
    // Snapping can make a sliver cover a pixel far outside itself, where its exact planes would
    // extrapolate wildly.
    if area < second.abs().element_sum().max(third.abs().element_sum()) {
        exact = corners.0.map(|[x, y]| DVec2::new(x.into(), y.into()));
        area = corners.area() as f64;
    }
    let (second, third, pixel) = (exact[1] - exact[0], exact[2] - exact[0], f64::from(SUBPIXELS));
    let to_origin = (DVec2::new(origin[0].into(), origin[1].into()) + 0.5) * pixel - exact[0];
    let plane = |gradient: DVec2| (gradient * pixel).extend(gradient.dot(to_origin));
    let scale = 1.0 / area;
    [plane(third.perp() * -scale), plane(second.perp() * scale)]
}

/// The plane through three values, from the planes of the second and third corner's barycentrics.
#[inline(always)]
pub fn plane_through([second, third]: [DVec3; 2], [a, b, c]: [f64; 3]) -> [f32; 3] {
    let mut plane = second * (b - a) + third * (c - a);
    plane.z += a;
    plane.as_vec3().to_array()
}
