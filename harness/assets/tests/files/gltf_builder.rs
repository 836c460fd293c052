//! Small glTF files, built in a test.

use base64::Engine;
use serde_json::{Value, json};

use crate::support::Folder;

pub const PRIMITIVE: &str = "meshes/0/primitives/0";

#[derive(Clone)]
pub struct Gltf {
    json: Value,
    pub buffer: Vec<u8>,
}

impl Gltf {
    /// One node with one primitive of these positions.
    pub fn of(positions: &[f32]) -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": {} }] }],
        });
        Self { json, buffer: Vec::new() }.attribute("POSITION", 3, positions)
    }

    /// From a GLB file with both chunks.
    pub fn from_glb(bytes: &[u8]) -> Self {
        let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap());
        let (json, rest) = bytes[20..].split_at(length as usize);
        Self { json: serde_json::from_slice(json).unwrap(), buffer: rest[8..].into() }
    }

    /// Of area ½, facing +Z.
    pub fn triangle() -> Self {
        Self::of(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0])
    }

    /// Sets the value at a path such as `nodes/0/scale`, making what is missing.
    pub fn set(mut self, path: &str, value: Value) -> Self {
        let node = path.split('/').fold(&mut self.json, |node, key| match key.parse::<usize>() {
            Ok(index) => {
                let mut items = node.as_array().cloned().unwrap_or_default();
                items.resize(items.len().max(index + 1), json!({}));
                *node = items.into();
                &mut node[index]
            }
            Err(_) => &mut node[key],
        });
        *node = value;
        self
    }

    /// Sets a key of the first primitive.
    pub fn primitive(self, key: &str, value: Value) -> Self {
        self.set(&format!("{PRIMITIVE}/{key}"), value)
    }

    fn length_of(&self, list: &str) -> usize {
        self.json[list].as_array().map_or(0, Vec::len)
    }

    /// Adds a buffer view.
    pub fn view(mut self, bytes: &[u8]) -> Self {
        let view =
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        let (at, length) = (self.length_of("bufferViews"), self.buffer.len());
        self.set(&format!("bufferViews/{at}"), view).set("buffers/0/byteLength", length.into())
    }

    /// Adds an accessor over a new view, and puts its index at `path`.
    pub fn accessor(self, path: &str, mut accessor: Value, bytes: &[u8]) -> Self {
        let at = self.length_of("accessors");
        accessor["bufferView"] = self.length_of("bufferViews").into();
        self.view(bytes).set(&format!("accessors/{at}"), accessor).set(path, at.into())
    }

    pub fn floats(self, path: &str, width: usize, values: &[f32]) -> Self {
        let shape = if width == 16 { "MAT4".into() } else { format!("VEC{width}") };
        let accessor =
            json!({ "componentType": 5126, "type": shape, "count": values.len() / width });
        self.accessor(path, accessor, &float_bytes(values))
    }

    pub fn attribute(self, name: &str, width: usize, values: &[f32]) -> Self {
        self.floats(&format!("{PRIMITIVE}/attributes/{name}"), width, values)
    }

    pub fn indices(self, indices: &[u8]) -> Self {
        let accessor = json!({ "componentType": 5121, "type": "SCALAR", "count": indices.len() });
        self.accessor(&format!("{PRIMITIVE}/indices"), accessor, indices)
    }

    /// Gives the primitive a base colour texture.
    pub fn textured(self, image: Value) -> Self {
        self.attribute("TEXCOORD_0", 2, &[0.0, 1.0, 1.0, 1.0, 0.0, 0.0])
            .primitive("material", json!(0))
            .set("materials/0/pbrMetallicRoughness/baseColorTexture/index", json!(0))
            .set("textures/0/source", json!(0))
            .set("images/0", image)
    }

    /// With the buffer in a data URI, unless it has another.
    pub fn text(&self) -> String {
        let mut json = self.json.clone();
        if json["buffers"][0]["uri"].is_null() {
            json["buffers"][0]["uri"] = data_uri(&self.buffer).into();
        }
        format!("{json:#}")
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + json.len() + self.buffer.len())];
        let (first, second) = ([word(json.len()), *b"JSON"], [word(self.buffer.len()), *b"BIN\0"]);
        [header.as_flattened(), first.as_flattened(), &json, second.as_flattened(), &self.buffer]
            .concat()
    }

    pub fn load(&self) -> lightlab_assets::load::Loaded {
        Folder::new().with("model.glb", self.glb()).load("model.glb")
    }
}

pub fn float_bytes(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn data_uri(bytes: &[u8]) -> String {
    let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
    format!("data:application/octet-stream;base64,{encoded}")
}
