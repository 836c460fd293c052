//! The bytes of a glTF file: its JSON, a GLB's chunks, and the buffers that it refers to.

use std::cell::OnceCell;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use percent_encoding::percent_decode_str;

use super::schema::{Header, Root, entry};
use crate::files;
use crate::load::model::MODEL_BYTES;

pub const DRACO: &str = "KHR_draco_mesh_compression";

/// The extensions that are read.
pub const EXTENSIONS: [&str; 8] = [
    "KHR_lights_punctual",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_materials_transmission",
    "KHR_materials_ior",
    "EXT_mesh_gpu_instancing",
];

/// Without one of these the shape is still right, so a file that requires it is drawn.
const ONLY_LOOKS: [&str; 3] = ["KHR_materials_", "KHR_texture_", "EXT_texture_"];

pub struct Container<'a> {
    pub root: Root,
    pub folder: &'a Path,
    binary_chunk: Option<&'a [u8]>,
    /// Each is read when it is first needed.
    buffers: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> Container<'a> {
    pub fn open(bytes: &'a [u8], folder: &'a Path) -> Result<Self, String> {
        let (json, binary_chunk) =
            if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
        let json = files::decode_text(json.to_vec())
            .map_err(|_| "is not glTF: it is neither JSON nor a GLB file")?;
        let invalid = |error: serde_json::Error| match error.is_eof() {
            true => format!("is truncated: {error}"),
            false => format!("is not valid glTF: {error}"),
        };
        // First, because another version or an extension may give the rest another form.
        let header: Header = serde_json::from_str(&json).map_err(invalid)?;
        match header.asset.version.as_str() {
            "" => return Err("is not glTF 2: it has no `asset.version`".into()),
            version if version.split('.').next() == Some("2") => {}
            version => return Err(format!("is glTF {version}; only version 2 can be read")),
        }
        let is_needed = |name: &&String| {
            !EXTENSIONS.contains(&name.as_str()) && !ONLY_LOOKS.iter().any(|s| name.starts_with(s))
        };
        if let Some(name) = header.extensions_required.iter().find(is_needed) {
            return Err(unsupported(name));
        }
        let mut root: Root = serde_json::from_str(&json).map_err(invalid)?;
        root.extensions_used.extend(header.extensions_required);
        let buffers = root.buffers.iter().map(|_| OnceCell::new()).collect();
        Ok(Self { root, folder, binary_chunk, buffers })
    }

    /// The bytes of a buffer view, and its stride.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>), String> {
        let view = entry(&self.root.buffer_views, index, "buffer view")?;
        let buffer = self.buffer(view.buffer)?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let bytes = bytes.ok_or_else(|| {
            format!(
                "buffer view {index} has {} bytes from byte {}, past the end of its buffer of {}",
                view.byte_length,
                view.byte_offset,
                buffer.len()
            )
        })?;
        Ok((bytes, view.byte_stride.filter(|&stride| stride != 0)))
    }

    fn buffer(&self, index: usize) -> Result<&[u8], String> {
        let (buffer, cell) = (entry(&self.root.buffers, index, "buffer")?, &self.buffers[index]);
        let fault = |cause| format!("buffer {index}: {cause}");
        let bytes = match (&buffer.uri, cell.get(), self.binary_chunk) {
            (_, Some(bytes), _) => bytes,
            (Some(uri), None, _) => {
                let bytes = data_uri(uri).unwrap_or_else(|| self.file(uri)).map_err(fault)?;
                cell.get_or_init(|| bytes)
            }
            (None, None, Some(chunk)) if index == 0 => chunk,
            _ => return Err(fault("it is missing: it has no `uri`, and no binary chunk".into())),
        };
        let (length, declared) = (bytes.len(), buffer.byte_length);
        if length < declared {
            return Err(fault(format!(
                "it is truncated: {length} bytes of the {declared} declared"
            )));
        }
        Ok(bytes)
    }

    fn file(&self, uri: &str) -> Result<Vec<u8>, String> {
        files::read(&files::locate(self.folder, uri)?, MODEL_BYTES).map_err(|e| e.to_string())
    }
}

pub fn unsupported(extension: &str) -> String {
    let remedy = match extension {
        DRACO => "; export it without Draco compression",
        _ if extension.contains("meshopt") => "; export it without meshopt compression",
        _ => "",
    };
    format!("needs the extension {extension}, which lightlab does not read{remedy}")
}

/// What a `data:` URI holds, or `None` for any other URI.
pub fn data_uri(uri: &str) -> Option<Result<Vec<u8>, String>> {
    uri.get(..5).filter(|scheme| scheme.eq_ignore_ascii_case("data:"))?;
    let Some((kind, data)) = uri.split_once(',') else {
        return Some(Err("its data URI has no comma".into()));
    };
    let mut data: Vec<u8> = percent_decode_str(data).collect();
    if !kind.to_ascii_lowercase().ends_with(";base64") {
        return Some(Ok(data));
    }
    data.retain(|byte| !byte.is_ascii_whitespace());
    let decoded = STANDARD_PAD_INDIFFERENT.decode(data);
    Some(decoded.map_err(|error| format!("its data URI is not valid base64: {error}")))
}

/// The JSON chunk of a GLB file, and its binary chunk.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    let truncated = |needed: usize| {
        format!("is truncated: it has {} bytes, and its headers ask for {needed}", bytes.len())
    };
    let range = |start: usize, length: usize| {
        let end = start.saturating_add(length);
        bytes.get(start..end).ok_or_else(|| truncated(end))
    };
    let word = |at: usize| {
        range(at, 4).map(|word| u32::from_le_bytes([word[0], word[1], word[2], word[3]]) as usize)
    };
    let (version, length) = (word(4)?, word(8)?);
    if version != 2 {
        return Err(format!("is GLB version {version}; only version 2 can be read"));
    }
    range(0, length)?;
    let (mut json, mut binary, mut at) = (None, None, 12);
    while at + 8 <= length {
        let chunk = range(at + 8, word(at)?)?;
        match range(at + 4, 4)? {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    Ok((json.ok_or("is a GLB file with no JSON chunk")?, binary))
}
