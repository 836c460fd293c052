//! The bytes of a glTF file: its JSON, a GLB's chunks, and the buffers that it refers to.

use std::cell::{Cell, OnceCell};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use lightlab_common::files;
use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::schema::{Header, Root, entry};
use crate::asset::MODEL_BYTES;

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

/// Prefixes of extensions that affect only appearance. A file that requires one is still drawn.
const APPEARANCE_ONLY: [&str; 3] = ["KHR_materials_", "KHR_texture_", "EXT_texture_"];

pub struct Container<'a> {
    pub root: Root,
    pub folder: &'a Path,
    binary_chunk: Option<&'a [u8]>,
    /// Each is read when it is first needed.
    buffers: Vec<OnceCell<Vec<u8>>>,
    bytes_read: Cell<u64>,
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
        // The header is parsed first, since another version or an extension may change the form of
        // the rest.
        let header: Header = parse(&json).map_err(invalid)?;
        // Some old files have a number there.
        match header.asset.version.to_string().trim_matches('"') {
            "null" => return Err("is not glTF 2: it has no `asset.version`".into()),
            version if version.split('.').next() == Some("2") => {}
            version => return Err(format!("is glTF {version}; only version 2 can be read")),
        }
        let is_needed = |name: &&String| {
            !EXTENSIONS.contains(&name.as_str())
                && !APPEARANCE_ONLY.iter().any(|s| name.starts_with(s))
        };
        if let Some(name) = header.extensions_required.iter().find(is_needed) {
            return Err(unsupported(name));
        }
        let mut root: Root = parse(&json).map_err(invalid)?;
        root.extensions_used.extend(header.extensions_required);
        let buffers = root.buffers.iter().map(|_| OnceCell::new()).collect();
        Ok(Self { root, folder, binary_chunk, buffers, bytes_read: Cell::new(0) })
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
            _ => {
                let meshopt =
                    self.root.extensions_used.iter().find(|name| name.contains("meshopt"));
                let missing = || "it is missing: it has no `uri`, and no binary chunk".into();
                return Err(fault(meshopt.map_or_else(missing, |name| unsupported(name))));
            }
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
        let bytes = files::read(&files::locate(self.folder, uri)?, MODEL_BYTES);
        let bytes = bytes.map_err(|error| error.to_string())?;
        self.bytes_read.update(|total| total + bytes.len() as u64);
        if self.bytes_read.get() > MODEL_BYTES {
            return Err(format!("the buffers pass the limit of {} MiB", MODEL_BYTES >> 20));
        }
        Ok(bytes)
    }
}

/// An integer may be written 3.0, and some exporters write `null` for what they leave out.
fn parse<T: DeserializeOwned>(json: &str) -> serde_json::Result<T> {
    fn tidy(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(tidy),
            Value::Object(entries) => {
                entries.retain(|_, entry| !entry.is_null());
                entries.values_mut().for_each(tidy);
            }
            _ => match value.as_f64() {
                Some(number) if (number as u32) as f64 == number => *value = (number as u32).into(),
                _ => {}
            },
        }
    }
    serde_json::from_str(json).or_else(|first: serde_json::Error| {
        let mut value = serde_json::from_str(json)?;
        tidy(&mut value);
        // Only the first error has a line, which is of use if the fault is the same.
        let placed = |e: serde_json::Error| {
            if first.to_string().starts_with(&e.to_string()) { first } else { e }
        };
        serde_json::from_value(value).map_err(placed)
    })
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
