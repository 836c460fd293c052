//! Reads the triangles and the vertex attributes of one glTF mesh primitive.

use std::ops::RangeInclusive;

use glam::{DVec2, DVec3, DVec4};

use super::accessor::Accessor;
use super::container::{Container, DRACO, unsupported};
use super::schema::Primitive;
use crate::asset::Geometry;

const UNUSED: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Topology {
    List,
    Strip,
    Fan,
}

/// A primitive that is checked and counted, and not yet read.
pub struct Triangles<'a> {
    container: &'a Container<'a>,
    primitive: &'a Primitive,
    topology: Topology,
    positions: Accessor<'a>,
    indices: Option<Accessor<'a>>,
}

impl<'a> Triangles<'a> {
    /// `None` for points and lines, and for a primitive without positions.
    pub fn open(
        container: &'a Container,
        primitive: &'a Primitive,
    ) -> Result<Option<Self>, String> {
        let topology = match primitive.mode.unwrap_or(4) {
            0..=3 => return Ok(None),
            4 => Topology::List,
            5 => Topology::Strip,
            6 => Topology::Fan,
            mode => return Err(format!("{mode} is not a primitive mode")),
        };
        let Some(&index) = primitive.attributes.get("POSITION") else { return Ok(None) };
        let has_no_fallback = |a: &super::schema::Accessor| a.buffer_view.is_none();
        if primitive.extensions.contains_key(DRACO)
            && container.root.accessors.get(index).is_some_and(has_no_fallback)
        {
            return Err(unsupported(DRACO));
        }
        let positions = Accessor::open(container, index, "POSITION", 3..=3)?;
        let open = |index| Accessor::open(container, index, "indices", 1..=1);
        let indices = primitive.indices.map(open).transpose()?;
        if indices.as_ref().is_some_and(|indices| !indices.is_unsigned() || indices.normalized) {
            return Err("its indices are not unsigned integers".into());
        }
        Ok(Some(Self { container, primitive, topology, positions, indices }))
    }

    pub fn count(&self) -> usize {
        let corners = self.indices.as_ref().unwrap_or(&self.positions).count;
        match self.topology {
            Topology::List => corners / 3,
            Topology::Strip | Topology::Fan => corners.saturating_sub(2),
        }
    }

    fn corners(&self, triangle: usize) -> [usize; 3] {
        let corners = match self.topology {
            Topology::List => [0, 1, 2].map(|step| 3 * triangle + step),
            Topology::Strip => [0, 1 + triangle % 2, 2 - triangle % 2].map(|step| triangle + step),
            Topology::Fan => [triangle + 1, triangle + 2, 0],
        };
        let indexed = |indices: &Accessor| corners.map(|at| indices.get::<1>(at)[0] as usize);
        self.indices.as_ref().map_or(corners, indexed)
    }

    fn attribute(
        &self,
        name: &str,
        widths: RangeInclusive<usize>,
    ) -> Result<Option<Accessor<'a>>, String> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let accessor = Accessor::open(self.container, index, name, widths)?;
        let (count, positions) = (accessor.count, self.positions.count);
        if count < positions {
            return Err(format!("{name} has {count} elements, and POSITION has {positions}"));
        }
        Ok(Some(accessor))
    }

    /// Reads only the vertices that are used: many primitives may share one long list.
    ///
    /// `renumbered` is working space, kept between calls.
    pub fn read(&self, renumbered: &mut Vec<u32>) -> Result<Geometry, String> {
        let normals = self.attribute("NORMAL", 3..=3)?;
        // Tangents mean nothing without the normals that they were made for.
        let tangents = self.attribute("TANGENT", 4..=4)?.filter(|_| normals.is_some());
        let uvs = [self.attribute("TEXCOORD_0", 2..=2)?, self.attribute("TEXCOORD_1", 2..=2)?];
        let mut colors = self.attribute("COLOR_0", 3..=4)?;
        colors.iter_mut().for_each(|colors| colors.normalized = true);

        let count = self.positions.count;
        renumbered.resize(renumbered.len().max(count), UNUSED);
        let (mut used, mut triangles) = (Vec::<u32>::new(), Vec::new());
        for triangle in 0..self.count() {
            let corners = self.corners(triangle);
            if let Some(index) = corners.iter().find(|&&index| index >= count) {
                return Err(format!("the index {index} is out of range: it has {count} vertices"));
            }
            triangles.push(corners.map(|index| {
                if renumbered[index] == UNUSED {
                    renumbered[index] = used.len() as u32;
                    used.push(index as u32);
                }
                renumbered[index]
            }));
        }
        used.iter().for_each(|&index| renumbered[index as usize] = UNUSED);

        // Exporters write NaN for what a face with no area leaves undefined.
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let vec3 = |v: [f64; 3]| DVec3::from(v).as_vec3();
        let vec4 = |v: [f64; 4]| DVec4::from(v.map(finite)).as_vec4();
        Ok(Geometry {
            positions: gather(Some(&self.positions), &used, vec3),
            normals: gather(normals.as_ref(), &used, |v| vec3(v.map(finite))),
            uvs: uvs
                .map(|uvs| gather(uvs.as_ref(), &used, |v| DVec2::from(v.map(finite)).as_vec2())),
            colors: gather(colors.as_ref(), &used, |v| vec4(v.map(|c| c.clamp(0.0, 1.0)))),
            tangents: gather(tangents.as_ref(), &used, vec4),
            triangles,
        })
    }
}

fn gather<const N: usize, T>(
    accessor: Option<&Accessor>,
    used: &[u32],
    convert: impl Fn([f64; N]) -> T,
) -> Vec<T> {
    let read =
        |accessor: &Accessor| used.iter().map(|&at| convert(accessor.get(at as usize))).collect();
    accessor.map(read).unwrap_or_default()
}
