//! The most that a scene may hold. Every backend draws any scene within these limits, memory
//! permitting.

/// Pixels along either side of an image: the texture size that every WebGPU adapter has.
pub const IMAGE_SIDE: u32 = 8192;
/// Triangles in a scene, counting every instance.
pub const TRIANGLES: usize = 16_000_000;
/// Objects in a scene.
pub const OBJECTS: usize = 65_536;
/// Lights in a scene. Mesa's software drivers end a longer shader loop silently.
pub const LIGHTS: usize = 4096;
/// Lights under mixed shading, where each takes one of a GPU's 16 inter-stage variables.
pub const MIXED_LIGHTS: usize = 8;
/// Objects times lights in object space, where each object has its own copy of every light.
pub const OBJECT_SPACE_LIGHTS: usize = 1_000_000;
/// Entries in a table.
pub const TABLE_SIZE: u32 = 8192;
/// Cells in all square tables together; each distinct shininess has one table.
pub const SQUARE_TABLE_CELLS: usize = 1 << 24;
/// The exponent of a lobe. The GPU multiplies through 20 bits of it.
pub const SHININESS: f64 = 1e6;
/// The size of any coordinate, scale, colour or coefficient, so that no `f32` product overflows.
pub const MAGNITUDE: f64 = 1e9;
