//! The precision of one rasteriser, in each respect that the graphics APIs leave open.

#[derive(Clone, Copy, Debug)]
pub struct RasterPrecision {
    /// How finely it snaps vertices.
    pub subpixel_bits: u32,
    /// Whether it may be a mip level and a sixteenth of a texel off.
    pub has_hardware_sampler: bool,
    pub blends_in_half_precision: bool,
    /// The brightest colour that it may drop as too faint to compute.
    pub faintest: f64,
}
