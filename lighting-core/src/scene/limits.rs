//! The limits on a scene. A GPU adapter may have lower ones of its own.

/// Pixels along either side of an image: the texture size that every WebGPU adapter has.
pub const IMAGE_SIDE: u32 = 8192;
/// Samples along each side of a pixel. A side of the image times this is within [`IMAGE_SIDE`].
pub const SAMPLES: u32 = 16;
/// Triangles in a scene, counting every instance.
pub const TRIANGLES: usize = 16_000_000;
/// Objects in a scene.
pub const OBJECTS: usize = 65_536;
/// Lights in a scene. Mesa's software drivers end a longer shader loop silently.
pub const LIGHTS: usize = 4096;
/// Lights in one pass of mixed shading, tangent-space normal mapping or embossing, where each takes
/// some of a GPU's inter-stage variables.
pub const MIXED_LIGHTS: usize = 8;
/// Lights with a shadow map or a projector.
pub const MASKED_LIGHTS: usize = 8;
/// Lights with a projector, each of which takes one of a GPU's 16 texture slots.
pub const PROJECTORS: usize = 4;
/// Texels in all shadow maps together.
pub const SHADOW_TEXELS: usize = 1 << 28;
/// Objects times passes, under one pass a light.
pub const PASSES: usize = 262_144;
/// Texels along either side of a texture.
pub const TEXTURE_SIDE: u32 = 16_384;
/// Texels in one texture: a square of 8192, or a panorama twice as wide.
pub const TEXTURE_TEXELS: usize = 1 << 27;
/// Entries along each axis of a factored lobe's tables.
pub const FACTORED_SIZE: u32 = 257;
/// Distinct lobes to be factored, each of which is fitted when the scene is loaded.
pub const FACTORED_LOBES: usize = 256;
/// Objects times lights in object space, where each object has its own copy of every light.
pub const OBJECT_SPACE_LIGHTS: usize = 1_000_000;
/// Objects times lights under light culling for each object, which tests every pair.
pub const OBJECT_LIGHT_PAIRS: usize = 1 << 24;
/// Entries in a table.
pub const TABLE_SIZE: u32 = 8192;
/// Cells in all square tables together; each distinct shininess has one table.
pub const SQUARE_TABLE_CELLS: usize = 1 << 24;
/// Entries in all tables of one variable together; each distinct shininess has one table.
pub const TABLE_ENTRIES: usize = 1 << 26;
/// `factored_size` squared, summed over the lobes. The time that fitting takes is in proportion.
pub const FACTORED_ENTRIES: usize = 1 << 21;
/// Texels in all the maps that are derived from height maps: one for each `bump_height` of each.
pub const DERIVED_TEXELS: usize = 1 << 29;
/// Vertices in all outline shells, each of which is a copy of its object's mesh.
pub const SHELL_VERTICES: usize = 3 * TRIANGLES;
/// The exponent of a lobe. The GPU multiplies through 20 bits of it.
pub const SHININESS: f64 = 1e6;
/// The size of any coordinate, scale, colour or coefficient, so that no `f32` product overflows.
pub const MAGNITUDE: f64 = 1e9;
