//! Rectangles of pixels: a tile in the image, and a bounding box within a tile.

/// Where a tile lies in the image, in pixels.
#[derive(Clone, Copy)]
pub struct Area {
    pub origin: [i32; 2],
    pub size: [usize; 2],
}

/// A box of a tile's pixels, from `low` up to but not including `high`.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: [usize; 2],
    pub high: [usize; 2],
}
