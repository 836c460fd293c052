//! The bytes of a glTF file: its JSON, a GLB's chunks, and the buffers that it refers to.

use std::cell::{Cell, OnceCell, RefCell};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use lightlab_common::files::{self, Inputs};
use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::meshopt;
use super::schema::{Header, Meshopt, Root, entry};
use crate::asset::MODEL_BYTES;

/// The extensions that are read.
pub const EXTENSIONS: [&str; 16] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "EXT_texture_webp",
    "KHR_texture_basisu",
    "KHR_materials_specular",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_node_visibility",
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
    /// Likewise, each view that is compressed.
    decoded_views: Vec<OnceCell<Vec<u8>>>,
    /// Of buffer files and decoded views.
    bytes_read: Cell<u64>,
    /// The buffer files that have been read.
    pub inputs: RefCell<Inputs>,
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
            return Err(format!("needs the extension {name}, which lightlab does not read"));
        }
        let mut root: Root = parse(&json).map_err(invalid)?;
        root.extensions_used.extend(header.extensions_required);
        let buffers = root.buffers.iter().map(|_| OnceCell::new()).collect();
        Ok(Self {
            decoded_views: root.buffer_views.iter().map(|_| OnceCell::new()).collect(),
            root,
            folder,
            binary_chunk,
            buffers,
            bytes_read: Cell::new(0),
            inputs: RefCell::default(),
        })
    }

    /// The bytes of a buffer view, and its stride.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>), String> {
        let view = entry(&self.root.buffer_views, index, "buffer view")?;
        let compressed =
            view.extensions.meshopt.as_ref().or(view.extensions.older_meshopt.as_ref());
        let bytes = match compressed {
            Some(stream) => self.decoded_view(index, stream)?,
            None => self.range(index, view.buffer, view.byte_offset, view.byte_length)?,
        };
        Ok((bytes, view.byte_stride.filter(|&stride| stride != 0)))
    }

    fn range(
        &self,
        view: usize,
        buffer: usize,
        start: usize,
        length: usize,
    ) -> Result<&[u8], String> {
        let buffer = self.buffer(buffer)?;
        buffer.get(start..).and_then(|rest| rest.get(..length)).ok_or_else(|| {
            format!(
                "buffer view {view} has {length} bytes from byte {start}, past the end of its buffer of {}",
                buffer.len()
            )
        })
    }

    fn decoded_view(&self, index: usize, stream: &Meshopt) -> Result<&[u8], String> {
        if let Some(bytes) = self.decoded_views[index].get() {
            return Ok(bytes);
        }
        let fault = |cause| format!("the meshopt stream of buffer view {index} {cause}");
        let encoded = self.range(index, stream.buffer, stream.byte_offset, stream.byte_length)?;
        self.count_bytes(meshopt::decoded_length(stream).map_err(fault)?)?;
        let bytes = meshopt::decode(stream, encoded).map_err(fault)?;
        Ok(self.decoded_views[index].get_or_init(|| bytes))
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
        let path = files::locate(self.folder, uri)?;
        let bytes = files::read(&path, MODEL_BYTES).map_err(|error| error.to_string())?;
        self.inputs.borrow_mut().add(&path, files::content_hash(&bytes));
        self.count_bytes(bytes.len())?;
        Ok(bytes)
    }

    fn count_bytes(&self, length: usize) -> Result<(), String> {
        self.bytes_read.update(|total| total.saturating_add(length as u64));
        if self.bytes_read.get() > MODEL_BYTES {
            return Err(format!("the buffers pass the limit of {} MiB", MODEL_BYTES >> 20));
        }
        Ok(())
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
