//! Decodes a buffer view that `EXT_meshopt_compression` or `KHR_meshopt_compression` holds.

use bytemuck::{cast_slice, cast_slice_mut};

use super::schema::Meshopt;

/// The codec spends at least a byte on this many decoded ones.
const GREATEST_RATIO: usize = 1024;

/// The length of the decoded view. The decoder trusts what is checked here.
pub fn decoded_length(stream: &Meshopt) -> Result<usize, String> {
    let &Meshopt { count, byte_stride: stride, byte_length, .. } = stream;
    let (mode, filter) = (stream.mode.as_str(), stream.filter.as_deref().unwrap_or("NONE"));
    let fits = match (mode, filter) {
        ("ATTRIBUTES", "NONE" | "EXPONENTIAL") => stride % 4 == 0 && (4..=256).contains(&stride),
        ("ATTRIBUTES", "OCTAHEDRAL" | "COLOR") => matches!(stride, 4 | 8),
        ("ATTRIBUTES", "QUATERNION") => stride == 8,
        ("TRIANGLES" | "INDICES", "NONE") => matches!(stride, 2 | 4),
        _ => return Err(format!("has the mode {mode:?} and the filter {filter:?}, which is none")),
    };
    if !fits {
        return Err(format!("has a stride of {stride}, which {mode} with filter {filter} cannot"));
    }
    if mode == "TRIANGLES" && count % 3 != 0 {
        return Err(format!("has {count} indices, which do not make whole triangles"));
    }
    let length = count.checked_mul(stride).filter(|length| length / GREATEST_RATIO <= byte_length);
    length.ok_or_else(|| format!("is truncated: {byte_length} bytes cannot hold {count} elements"))
}

pub fn decode(stream: &Meshopt, encoded: &[u8]) -> Result<Vec<u8>, String> {
    fn bytes<T: bytemuck::Pod>(indices: meshopt::Result<Vec<T>>) -> Option<Vec<u8>> {
        indices.ok().map(|indices| cast_slice(&indices).to_vec())
    }
    let (length, count) = (decoded_length(stream)?, stream.count);
    let decoded = match (stream.mode.as_str(), stream.byte_stride) {
        ("TRIANGLES", 2) => bytes(meshopt::decode_index_buffer::<u16>(encoded, count)),
        ("TRIANGLES", _) => bytes(meshopt::decode_index_buffer::<u32>(encoded, count)),
        ("INDICES", 2) => bytes(meshopt::decode_index_sequence::<u16>(encoded, count)),
        ("INDICES", _) => bytes(meshopt::decode_index_sequence::<u32>(encoded, count)),
        _ => attributes(stream, encoded, length),
    };
    decoded
        .ok_or_else(|| format!("is damaged or truncated: it does not decode to {count} elements"))
}

fn attributes(stream: &Meshopt, encoded: &[u8], length: usize) -> Option<Vec<u8>> {
    // Words, since the filters need their alignment.
    let mut words = vec![0u32; length / 4];
    // The safe wrapper takes the stride as a type.
    // SAFETY: `words` has `count × stride` bytes, and the stride is a multiple of 4 up to 256, by
    // `decoded_length`. The decoder checks its reads against the length of `encoded`.
    let status = unsafe {
        meshopt::ffi::meshopt_decodeVertexBuffer(
            words.as_mut_ptr().cast(),
            stream.count,
            stream.byte_stride,
            encoded.as_ptr(),
            encoded.len(),
        )
    };
    if status != 0 {
        return None;
    }
    match (stream.filter.as_deref(), stream.byte_stride) {
        (Some("OCTAHEDRAL"), 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(&mut words)),
        (Some("OCTAHEDRAL"), _) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(&mut words)),
        (Some("COLOR"), 4) => meshopt::decode_filter_color::<u8>(cast_slice_mut(&mut words)),
        (Some("COLOR"), _) => meshopt::decode_filter_color::<u16>(cast_slice_mut(&mut words)),
        (Some("QUATERNION"), _) => meshopt::decode_filter_quat(cast_slice_mut(&mut words)),
        (Some("EXPONENTIAL"), _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(&mut words)),
        _ => {}
    }
    Some(cast_slice(&words).to_vec())
}
