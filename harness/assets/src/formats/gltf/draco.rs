//! Decodes a primitive that `KHR_draco_mesh_compression` holds, into accessors.

use std::ops::RangeInclusive;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder, PointIndex};
use lighting_core::scene::limits;

use super::accessor::{Accessor, Component};
use super::container::Container;
use super::schema::Draco;
use crate::asset::MODEL_BYTES;

/// More than the attributes of any vertex take.
const VERTEX_BYTES: u64 = 512;

pub struct Decoded<'a> {
    extension: &'a Draco,
    mesh: Mesh,
}

impl<'a> Decoded<'a> {
    /// A few bytes can describe any number of triangles. So the stream is held to the counts that
    /// its accessors declare, which the model's limits have been checked against.
    pub fn new(
        container: &Container,
        extension: &'a Draco,
        triangles: usize,
        vertices: usize,
    ) -> Result<Self, String> {
        // Draco splits vertices along seams, so there may be more than are declared.
        let most_vertices = vertices.clamp(3 * triangles, 3 * limits::TRIANGLES.max(triangles));
        let limits = DecodeLimits::default()
            .with_max_faces(triangles as u64)
            .with_max_decoded_bytes(MODEL_BYTES.min(most_vertices as u64 * VERTEX_BYTES));
        let (bytes, _) = container.view(extension.buffer_view)?;
        let (mut buffer, mut mesh) = (DecoderBuffer::new(bytes).with_limits(limits), Mesh::new());
        let excess = || {
            format!(
                "its Draco stream holds more than the {triangles} triangles and {vertices} vertices declared"
            )
        };
        match MeshDecoder::new().decode(&mut buffer, &mut mesh) {
            Err(error) if error.kind() == ErrorKind::LimitExceeded => Err(excess()),
            Err(error) => Err(format!("its Draco stream is damaged or truncated: {error}")),
            Ok(()) if mesh.num_points() > most_vertices => Err(excess()),
            Ok(()) if mesh.num_faces() == 0 => Err("its Draco stream holds no triangles".into()),
            Ok(()) => Ok(Self { extension, mesh }),
        }
    }

    /// Always a list of triangles, whatever the primitive's mode.
    pub fn indices(&self) -> Accessor<'static> {
        let corners = self.mesh.faces().as_flattened().iter();
        let bytes = corners.flat_map(|corner| corner.0.to_le_bytes()).collect();
        Accessor::decoded(bytes, Component::U32, 1)
    }

    /// `None` if the attribute is not compressed. `widths` are the numbers of components that it may
    /// have.
    pub fn attribute(
        &self,
        name: &str,
        widths: RangeInclusive<usize>,
    ) -> Result<Option<Accessor<'static>>, String> {
        let Some(&id) = self.extension.attributes.get(name) else { return Ok(None) };
        let fault = |cause: &str| format!("{name}: attribute {id} of its Draco stream {cause}");
        let attribute = self.mesh.attribute_by_unique_id(id).ok_or_else(|| fault("is missing"))?;
        let component = match attribute.data_type() {
            DataType::Int8 => Component::I8,
            DataType::Uint8 => Component::U8,
            DataType::Int16 => Component::I16,
            DataType::Uint16 => Component::U16,
            DataType::Uint32 => Component::U32,
            DataType::Float32 => Component::F32,
            _ => return Err(fault("has a component type that glTF lacks")),
        };
        let width = usize::from(attribute.num_components());
        if !widths.contains(&width) {
            return Err(fault(&format!("cannot have {width} components")));
        }
        let (values, stride) = (attribute.buffer().data(), attribute.byte_stride() as usize);
        let mut bytes = Vec::new();
        for point in 0..self.mesh.num_points() as u32 {
            let start =
                (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(stride);
            let value = values.get(start..).and_then(|rest| rest.get(..width * component.size()));
            bytes.extend(value.ok_or_else(|| fault("lacks a value for some vertices"))?);
        }
        Ok(Some(Accessor::decoded(bytes, component, width)))
    }
}
