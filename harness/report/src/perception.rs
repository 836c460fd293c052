//! When two pictures count as looking the same.

/// Two pictures "look the same" if 99.9% of their pixels have a FLIP error below this. A mean would
/// not do: a wrong highlight is small, and the mean shrinks with every empty pixel around it.
pub const LOOKS_THE_SAME: f64 = 0.1;

/// A FLIP error at which a pixel belongs to a defect.
pub const STRONG: f64 = 0.25;

/// The connected pixels of strong error that make a defect, however large the picture is. FLIP
/// spreads two white pixels on black, as snapping can leave beside an edge, over 26.
pub const DEFECT_PIXELS: usize = 48;

/// `largest_region` is that of pixels with a [`STRONG`] error.
pub fn looks_the_same(flip_p999: f64, largest_region: usize) -> bool {
    flip_p999 < LOOKS_THE_SAME && largest_region < DEFECT_PIXELS
}
